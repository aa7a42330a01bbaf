"""What the launching process does to a graph before any island starts."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from parls.exact.subgraph import Vertices, induced
from parls.graph.graph import Graph
from parls.search.prepare import search_problem
from parls.search.problem import Problem


@dataclass(frozen=True, eq=False)
class Prepared:
    """What is left to search, the best clique so far, and the way back to the input."""

    problem: Problem | None
    clique: Vertices
    weight: int
    upper_bound: int | None
    kept: Vertices

    @property
    def optimal(self) -> bool:
        return self.upper_bound == self.weight

    def lift(self, packed: bytes) -> Vertices:
        """A clique of the problem as input vertices."""
        return np.sort(self.kept[np.frombuffer(packed, np.int32)])

    def lower(self, vertices: Sequence[int]) -> bytes:
        """A clique of the input as one of the problem."""
        return np.flatnonzero(np.isin(self.kept, vertices)).astype(np.int32).tobytes()


def prepare(
    graph: Graph,
    strategy: str,
    *,
    repeatable: bool = False,
    start: Sequence[int] = (),
    keep_all: bool = False,
    stop: Callable[[], bool] | None = None,
) -> Prepared:
    kept = np.flatnonzero(graph.weights > 0).astype(np.int32)
    if not len(kept):
        return Prepared(None, kept, 0, 0, kept)
    clique = np.intersect1d(kept, start).astype(np.int32)
    weight = int(graph.weights[clique].sum())
    return Prepared(search_problem(induced(graph, kept)), clique, weight, None, kept)
