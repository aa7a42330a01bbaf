"""What reductions have left of a graph, and the best clique found on the way."""

from __future__ import annotations

import numpy as np

from parls.graph.graph import Graph
from parls.graph.subgraph import Vertices, induced
from parls.presolve.greedy import first_fit
from parls.presolve.lifting import Lifting


class ReducedGraph:
    """The input's best clique is `clique`, or else the lifted best clique of `graph`."""

    def __init__(self, graph: Graph) -> None:
        self.graph = graph
        self.offset = 0  # What a clique of `graph` gains when it is lifted.
        self.clique: Vertices = np.empty(0, np.int32)  # In the input's vertices.
        self.weight = 0
        self.is_proved = False
        self._liftings: list[Lifting] = []
        self._bound: int | None = None

    @property
    def upper_bound(self) -> int | None:
        """On the input's cliques."""
        return self.weight if self.is_proved else self._bound

    def tighten(self, bound: int) -> None:
        """No clique of `graph` is heavier than `bound`."""
        bound += self.offset
        self._bound = bound if self._bound is None else min(bound, self._bound)
        self.is_proved |= self._bound <= self.weight

    @property
    def weight_to_beat(self) -> int:
        """For a clique of `graph`. Never negative."""
        return self.weight - self.offset

    def offer(self, clique: Vertices) -> bool:
        """Keeps a clique of `graph` if it is the best so far."""
        weight = int(self.graph.weights[clique].sum()) + self.offset
        if weight <= self.weight:
            return False
        self.clique, self.weight = self.lift(clique), weight
        return True

    def replace(self, graph: Graph, lifting: Lifting) -> None:
        self.graph = graph
        self.offset += lifting.weight
        self._liftings.append(lifting)
        self.offer(np.empty(0, np.int32))
        self.is_proved |= not graph.vertex_count

    def keep(self, kept: Vertices) -> None:
        if len(kept) < self.graph.vertex_count or not len(kept):
            self.replace(induced(self.graph, kept), Lifting(self.graph.vertex_count, kept))

    def lift(self, clique: Vertices) -> Vertices:
        for lifting in reversed(self._liftings):
            clique = lifting.lift(clique)
        return np.sort(clique)

    def lower(self, clique: Vertices) -> Vertices:
        for lifting in self._liftings:
            clique = lifting.lower(clique)
        if any(len(lifting.journal) for lifting in self._liftings):
            # Later vertices stand for more members, so they win a conflict.
            clique = first_fit(self.graph, clique[::-1])
        return np.sort(clique)
