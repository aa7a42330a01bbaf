"""The search state for a problem's topology."""

from __future__ import annotations

from parls.problem import AdjacencyLists, BitMatrix, Problem
from parls.search.search_state import Search
from parls.search.shapes.adjacency_lists import AdjacencyListSearch
from parls.search.shapes.conflict_lists import ConflictListSearch
from parls.search.shapes.dense_search import narrowest_dense


def search_class(problem: Problem) -> type[Search]:
    if isinstance(problem.topology, BitMatrix):
        return narrowest_dense(problem.weights.gain_span)
    is_adjacency = isinstance(problem.topology, AdjacencyLists)
    return AdjacencyListSearch if is_adjacency else ConflictListSearch


def new_search(problem: Problem, seed: int) -> Search:
    topology, count, weights = problem.topology, problem.vertex_count, problem.weights
    if isinstance(topology, AdjacencyLists):
        return AdjacencyListSearch(problem, seed)
    if not isinstance(topology, BitMatrix):
        return ConflictListSearch(problem, seed)
    search = narrowest_dense(weights.gain_span)(count, seed)
    search.use_graph(
        count, weights.values, topology.conflicts, weights.heaviest, weights.most_evicted
    )
    return search
