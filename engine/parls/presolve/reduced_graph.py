"""What reductions have left of a graph, and the best clique found on the way."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from parls.graph.graph import Graph
from parls.graph.subgraph import Vertices, induced, where
from parls.presolve.greedy import first_fit
from parls.presolve.lifting import Lifting, fixing


class Stage(NamedTuple):
    """A reduced graph at one time."""

    graph: Graph
    offset: int
    liftings: tuple[Lifting, ...]


class ReducedGraph:
    """The input's best clique is `clique`, or else the lifted best clique of `graph`."""

    def __init__(self, graph: Graph, max_size: int | None = None) -> None:
        self.graph, self.max_size = graph, max_size
        self.offset = 0  # What a clique of `graph` gains when it is lifted.
        self.clique: Vertices = np.empty(0, np.int32)  # In the input's vertices.
        self.weight = 0
        self.is_proved = False
        self._liftings: tuple[Lifting, ...] = ()
        self._bound: int | None = None

    @property
    def upper_bound(self) -> int | None:
        """On the input's cliques."""
        return self.weight if self.is_proved else self._bound

    @property
    def stage(self) -> Stage:
        return Stage(self.graph, self.offset, self._liftings)

    def return_to(self, stage: Stage) -> None:
        """Keeps the best clique and the bound."""
        self.graph, self.offset, self._liftings = stage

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
        """Keeps a clique of `graph` if it is the best so far: its heaviest `max_size` members."""
        if self.max_size is not None and len(clique) > self.max_size:
            clique = clique[np.argsort(-self.graph.weights[clique], kind="stable")[: self.max_size]]
        weight = int(self.graph.weights[clique].sum()) + self.offset
        if weight <= self.weight:
            return False
        self.clique, self.weight = self.lift(clique), weight
        self.is_proved |= self._bound is not None and self._bound <= weight
        return True

    def replace(self, graph: Graph, lifting: Lifting) -> None:
        self.graph = graph
        self.offset += lifting.weight
        self._liftings += (lifting,)
        self.offer(np.empty(0, np.int32))
        self.is_proved |= not graph.vertex_count

    def keep(self, kept: Vertices) -> None:
        if len(kept) < self.graph.vertex_count or not len(kept):
            self.replace(induced(self.graph, kept), Lifting(self.graph.vertex_count, kept))

    def fix(self, members: Vertices, is_left: NDArray[np.bool_]) -> None:
        """Some best clique holds `members`, and otherwise only vertices that go with them all."""
        graph, kept = self.graph, where(is_left)
        weight = int(graph.weights[members].sum())
        lifting = Lifting(graph.vertex_count, kept, weight, fixing(members))
        self.replace(induced(graph, kept), lifting)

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
