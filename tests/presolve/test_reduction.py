"""Each reduction keeps the optimum, and every clique that it leaves lifts at its exact weight."""

import numpy as np
import pytest

from parls.graph.generators import power_law_graph, road_graph, with_weights
from parls.graph.graph import Graph
from parls.graph.subgraph import with_shorter_lists
from parls.graph.verify import verify_clique
from parls.presolve.attempt import Attempt
from parls.presolve.greedy import colouring_bound, greedy_clique
from parls.presolve.reduced_graph import ReducedGraph
from parls.presolve.reduction import reduce
from parls.presolve.rules.peeling import Peeling
from tests.presolve.cases import assert_cliques_lift, with_conflicts
from tests.provers.branch_and_bound.cases import (
    adjacency,
    graph_of,
    optimum,
    random_matrix,
    small_graph,
)


def never():
    return False


def as_neighbour_lists(graph):
    return graph_of(adjacency(graph), graph.weights)


@pytest.mark.parametrize("graph", [road_graph(20_000), power_law_graph(20_000, 100_000)])
def test_large_conflict_graphs_shrink_and_lift(graph):
    graph = Graph(graph.offsets, graph.neighbours, with_weights(graph, "mod200").weights, True)
    remainder = ReducedGraph(graph)
    reduce(remainder, never)
    assert remainder.graph.vertex_count < 0.8 * graph.vertex_count
    assert verify_clique(graph, remainder.clique) == remainder.weight
    assert_cliques_lift(graph, remainder, 1)


def test_separate_parts_of_the_conflicts_are_solved_one_by_one():
    random = np.random.default_rng(1)
    parts = [
        graph_of(random_matrix(random, size, 0.3), random.integers(90, 99, size))
        for size in (40, 41, 42, 43)
    ]
    adjacent, start = np.ones((166, 166), bool), 0
    for part in parts:
        end = start + part.vertex_count
        adjacent[start:end, start:end], start = adjacency(part), end
    graph = graph_of(adjacent, np.concatenate([part.weights for part in parts]))
    remainder = ReducedGraph(graph)
    reduce(remainder, never)
    assert remainder.graph.vertex_count <= 43
    assert optimum(remainder.graph) + remainder.offset == sum(map(optimum, parts))
    assert_cliques_lift(graph, remainder, 1)


def test_all_reductions_together_keep_the_optimum():
    for seed in range(1000):
        graph = small_graph(seed)
        remainder = ReducedGraph(graph)
        reduce(remainder, never)
        assert verify_clique(graph, remainder.clique) == remainder.weight
        assert max(remainder.weight, optimum(remainder.graph) + remainder.offset) == optimum(graph)


def test_peeling_and_screening_keep_every_heavier_clique():
    peeled = screened = 0
    for seed in range(600):
        graph = as_neighbour_lists(small_graph(seed))
        best = optimum(graph)
        peeling = Peeling(graph)
        peeling.peel(best // 2)
        kept = peeling.peel(best - 1)
        assert optimum(graph, kept) == best
        assert verify_clique(graph, peeling.greedy_clique()) > 0
        peeled += graph.vertex_count - len(kept)

        remainder = ReducedGraph(graph)
        attempt = Attempt(remainder, never)
        attempt.run(seed * 5)
        kept = attempt.still_needed(seed % 3)
        assert max(remainder.weight, optimum(graph, kept)) == best
        screened += graph.vertex_count - len(kept)
    assert min(peeled, screened) > 1000


def test_the_quick_bounds_enclose_the_optimum():
    for seed in range(600):
        graph = small_graph(seed)
        assert (adjacency(with_shorter_lists(graph)) == adjacency(graph)).all()
        assert verify_clique(graph, greedy_clique(graph)) <= optimum(graph)
        assert optimum(graph) <= colouring_bound(graph)


def test_folds_that_only_blur_a_graph_are_taken_back():
    """A covering problem with triples, as in the MANN graphs: a triangle for each triple."""
    random = np.random.default_rng(1)
    conflicts = np.zeros((660, 660), bool)
    for first in range(60, 660, 3):
        conflicts[first : first + 3, first : first + 3] = ~np.eye(3, dtype=bool)
        conflicts[range(first, first + 3), random.choice(60, 3, replace=False)] = True
    reduced = ReducedGraph(graph := with_conflicts(conflicts | conflicts.T, np.ones(660, np.int64)))
    reduce(reduced, never)
    assert reduced.graph is graph
