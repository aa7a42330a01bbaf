"""Which shape a prepared problem has, and its search state."""

from __future__ import annotations

from enum import IntEnum

from parls.native import Int64s
from parls.problem import Problem
from parls.search.shapes.adjacency_lists import AdjacencyListSearch
from parls.search.shapes.conflict_lists import ConflictListSearch
from parls.search.shapes.dense import narrowest_dense
from parls.search.state import Search


class Shape(IntEnum):
    DENSE = 0
    CONFLICT_LISTS = 1
    ADJACENCY_LISTS = 2


def search_class(problem: Problem) -> type[Search]:
    if problem.facts["shape"] == Shape.DENSE:
        return narrowest_dense(problem.facts["gain_span"])
    if problem.facts["shape"] == Shape.CONFLICT_LISTS:
        return ConflictListSearch
    return AdjacencyListSearch


def new_search(problem: Problem, seed: int) -> Search:
    if problem.facts["shape"] == Shape.CONFLICT_LISTS:
        return ConflictListSearch(problem, seed)
    if problem.facts["shape"] == Shape.ADJACENCY_LISTS:
        return AdjacencyListSearch(problem, seed)
    count = problem.facts["vertex_count"]
    search = narrowest_dense(problem.facts["gain_span"])(count, seed)
    weights, conflicts = Int64s(problem.arrays["weights"]), Int64s(problem.arrays["conflicts"])
    heaviest, most_evicted = problem.facts["heaviest_weight"], problem.facts["most_evicted"]
    search.use_graph(count, weights, conflicts, heaviest, most_evicted)
    return search
