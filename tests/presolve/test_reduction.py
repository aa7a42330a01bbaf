"""Each reduction keeps the optimum, and every clique that it leaves lifts at its exact weight."""

import pytest
from msgspec.structs import replace

from parls.graph.generators import power_law_graph, road_graph, with_weights
from parls.graph.graph import Graph
from parls.graph.subgraph import with_shorter_lists
from parls.graph.verify import verify_clique
from parls.preparation.first_try import FirstTry
from parls.preparation.narrowing import screen
from parls.preparation.problem_tables import bare_problem
from parls.presolve.greedy import greedy_clique
from parls.presolve.reduced_graph import ReducedGraph
from parls.presolve.reduction import reduce
from parls.presolve.rules.peeling import Peeling
from parls.provers.branch_and_bound.ordering import root_order
from parls.scheduling.schedule import BRANCH_AND_BOUND, METHOD_NAMED
from parls.scheduling.tuning import Tuning
from tests.presolve.cases import assert_cliques_lift, colouring_bound
from tests.provers.branch_and_bound.cases import (
    adjacency,
    graph_of,
    optimum,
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
    assert verify_clique(graph, remainder.clique) == remainder.incumbent.weight
    assert_cliques_lift(graph, remainder, 1)


@pytest.mark.slow
def test_all_reductions_together_keep_the_optimum():
    for seed in range(1000):
        graph = small_graph(seed)
        remainder = ReducedGraph(graph)
        reduce(remainder, never)
        assert verify_clique(graph, remainder.clique) == remainder.incumbent.weight
        assert max(
            remainder.incumbent.weight, optimum(remainder.graph) + remainder.offset
        ) == optimum(graph)


@pytest.mark.slow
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
        order = root_order(graph)
        problem = replace(bare_problem(graph), order=order)
        tried = FirstTry(METHOD_NAMED[BRANCH_AND_BOUND], problem, remainder, Tuning(), None)
        tried.run(never, 1 + seed * 5)
        screen(remainder, order, tried, seed % 3, never)
        assert max(remainder.incumbent.weight, optimum(remainder.graph)) == best
        screened += graph.vertex_count - remainder.graph.vertex_count
    assert min(peeled, screened) > 1000


@pytest.mark.slow
def test_the_quick_bounds_enclose_the_optimum():
    for seed in range(600):
        graph = small_graph(seed)
        assert (adjacency(with_shorter_lists(graph)) == adjacency(graph)).all()
        assert verify_clique(graph, greedy_clique(graph)) <= optimum(graph)
        assert optimum(graph) <= colouring_bound(graph)
