"""Runs strategies on a large sparse graph's neighbourhoods, with the dense kernels."""

from __future__ import annotations

from array import array

from parls.native import Int32s, Int64s
from parls.problem import Problem
from parls.search.neighbourhoods import Neighbourhood, cut_next
from parls.search.search_state import UNLIMITED, words_for
from parls.search.shapes.dense_search import DenseSearch, narrowest_dense
from parls.search.strategies.strategy import Parameters, Strategy
from parls.search.walker import Walker

CAPACITY = 4096  # Vertices; their matrix takes 2 MB.
# Work for each vertex of a neighbourhood, times the rounds so far: a few moves at first.
VERTEX_WORK = 200
CALL_WORK = 20_000  # What Python costs for each neighbourhood.


def neighbourhood_search_class(problem: Problem) -> type[DenseSearch]:
    capacity = min(CAPACITY, problem.vertex_count)
    return narrowest_dense(capacity * problem.weights.heaviest)


class NeighbourhoodWalker(Walker):
    """Its best clique outlasts turns: a neighbourhood that cannot beat it is skipped."""

    search: DenseSearch

    def __init__(self, problem: Problem, seed: int) -> None:
        count = problem.vertex_count
        capacity = min(CAPACITY, count)
        super().__init__(neighbourhood_search_class(problem)(capacity, seed))
        self._heaviest = problem.weights.heaviest
        self._part = Neighbourhood(
            lists=problem.lists(),
            random=self.search.random,
            capacity=capacity,
            roots=Int32s.zeros(count),
            vertices=Int32s.zeros(capacity),
            place=Int32s.zeros(count),
            weights=Int64s.zeros(capacity),
            conflicts=Int64s.zeros(capacity * words_for(capacity)),
        )
        self._best_weight, self._best_clique = 0, b""
        self.search.turn_ends_at = 0

    def begin(self, strategy: Strategy, parameters: Parameters, start: bytes, work: int) -> None:
        self._setting = strategy, parameters
        weigh = self._part.lists.weights.__getitem__
        kept = sorted(memoryview(start).cast("i"), key=weigh, reverse=True)[: self.search.max_size]
        if (weight := sum(map(weigh, kept))) > self._best_weight:
            self._best_weight, self._best_clique = weight, array("i", sorted(kept)).tobytes()

    def advance(self, work: int) -> None:
        search = self.search
        end = search.work + work
        while search.work < end and search.iterations < search.iteration_limit:
            if search.work >= search.turn_ends_at:
                self._cut(end - search.work)
            else:
                super().advance(min(end, search.turn_ends_at) - search.work)
            if search.best_weight > self._best_weight:
                self._best_weight = search.best_weight
                self._best_clique = self._lifted(super().best_clique())
            if search.noted_weight or self._best_weight >= search.target:
                return

    def _cut(self, work: int) -> None:
        search, part = self.search, self._part
        found = cut_next(part, min(self._best_weight, search.notable_weight), work)
        search.work += part.work + CALL_WORK
        if found:
            search.use_graph(part.count, part.weights, part.conflicts, self._heaviest)
            super().begin(*self._setting, b"", VERTEX_WORK * part.count * (1 + part.rounds))
        elif search.iteration_limit != UNLIMITED:
            search.iterations += 1  # With nothing left to search, the run must still end.

    def _lifted(self, clique: bytes) -> bytes:
        places = memoryview(clique).cast("i")
        return array("i", sorted(self._part.vertices[place] for place in places)).tobytes()

    @property
    def best_weight(self) -> int:
        return self._best_weight

    def best_clique(self) -> bytes:
        return self._best_clique

    def noted_clique(self) -> bytes:
        return self._lifted(super().noted_clique())
