"""Which vertices the islands' best cliques have in common."""

from __future__ import annotations

from collections import Counter

from parls.run.events import Clique, Label
from parls.run.trace import extend_trace

HISTORY_POINTS = 256


class Overlap:
    """Kept here rather than in `RunState`, so that only a watched run pays for it."""

    def __init__(self) -> None:
        self.holders: Counter[Label] = Counter()  # How many islands hold each vertex.
        self.cliques: dict[int, Clique] = {}  # By rank.
        self.history: list[tuple[float, float]] = []  # Seconds and likeness.
        self.changes = 0
        self._shared = 0  # Vertices in common, summed over all ordered pairs of islands.
        self._held = 0  # The cliques' sizes, summed.

    @property
    def likeness(self) -> float | None:
        """The vertices that two islands have in common, as a share of a clique: both are means."""
        others = len(self.cliques) - 1
        return self._shared / (others * self._held) if others > 0 and self._held else None

    def replace(self, rank: int, clique: Clique, seconds: float) -> None:
        old = set(self.cliques[rank].vertices) if rank in self.cliques else set()
        new = set(clique.vertices)
        for vertex in old - new:
            self.holders[vertex] -= 1
            self._shared -= 2 * self.holders[vertex]
            if not self.holders[vertex]:
                del self.holders[vertex]
        for vertex in new - old:
            self._shared += 2 * self.holders[vertex]
            self.holders[vertex] += 1
        self._held += len(new) - len(old)
        self.cliques[rank] = clique
        self.changes += 1
        if (likeness := self.likeness) is not None:
            extend_trace(self.history, (seconds, likeness), HISTORY_POINTS)
