"""The heaviest distinct cliques that a run has verified."""

from __future__ import annotations

import heapq

import numpy as np

from parls.graph.subgraph import Vertices
from parls.run.events import Clique


class TopCliques:
    """Keeps none if only one is asked for: that is the incumbent. Vertices are the input's."""

    def __init__(self, count: int) -> None:
        self.count = count if count > 1 else 0
        self.is_proved = False  # For the solver's weights.
        self.floor = 0  # Enough maximal cliques of at least this solver weight exist.
        self._cliques: dict[bytes, Clique] = {}
        self._lightest_first: list[tuple[int, bytes]] = []

    def __len__(self) -> int:
        return len(self._cliques)

    def __contains__(self, members: Vertices) -> bool:
        return _packed(members) in self._cliques

    def has_room_for(self, weight: int) -> bool:
        heap = self._lightest_first
        return len(heap) < self.count or (bool(heap) and weight >= heap[0][0])

    def add(self, members: Vertices, clique: Clique) -> None:
        if self.has_room_for(clique.weight) and members not in self:
            self._cliques[packed := _packed(members)] = clique
            heapq.heappush(self._lightest_first, (clique.weight, packed))
            if len(self._cliques) > self.count:
                del self._cliques[heapq.heappop(self._lightest_first)[1]]

    def ranked(self, members: Vertices, best: Clique) -> list[tuple[Vertices, Clique]]:
        """Heaviest first, and among equals the incumbent first."""
        others = sorted(self._cliques.items(), key=lambda kept: (-kept[1].weight, kept[0]))
        ranked = list(({_packed(members): best} | dict(others)).items())[: self.count]
        return [(np.frombuffer(packed, np.int32), clique) for packed, clique in ranked]


def _packed(members: Vertices) -> bytes:
    return members.astype(np.int32, copy=False).tobytes()
