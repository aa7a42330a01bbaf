from dataclasses import replace
from operator import attrgetter

import numpy as np
import pytest

from parls.graph.generators import power_law_graph, random_graph, road_graph, with_weights
from parls.graph.verify import verify_clique
from parls.islands.island import search_briefly
from parls.presolve import steps
from parls.presolve.steps import presolve
from parls.provers.branch_and_bound.proof import Proof, whole_proof
from tests.provers.branch_and_bound.cases import (
    adjacency,
    conflict_graph,
    graph_of,
    optimum,
    random_matrix,
    small_graph,
    wide_graph,
)
from tests.search.graphs import encoded


def prepare(graph, **options):
    reduced, reduced.problem = presolve(graph, search_briefly, **options)
    return reduced


def best_after_the_islands(graph, reduced):
    assert verify_clique(graph, reduced.clique) == reduced.weight
    if reduced.problem is None:
        assert reduced.is_proved
        return reduced.weight
    proof = Proof(reduced.problem.order)
    proof.begin(whole_proof(reduced.problem.order))
    found = proof.advance(reduced.weight_to_beat, 10**12)
    clique = reduced.lift(np.frombuffer(found, np.int32)) if found else reduced.clique
    best = verify_clique(graph, clique)
    assert best == proof.tree.best_weight + reduced.offset <= reduced.upper_bound
    return best


def test_small_graphs_with_weights_of_any_sign_are_proved():
    for seed in range(500):
        graph = small_graph(seed)
        signs = np.random.default_rng(seed).choice([-1, 0, 1, 1, 1, 1], graph.vertex_count)
        graph = replace(graph, weights=graph.weights * signs)
        reduced = prepare(graph)
        assert reduced.problem is None
        assert best_after_the_islands(graph, reduced) == optimum(graph)


@pytest.mark.parametrize("first_work", [1, 3000])
def test_what_is_left_when_the_budgets_run_out_still_holds_the_optimum(first_work, monkeypatch):
    cuts = {
        "SMALL_GRAPH": 0,
        "SHORT_WORK": 0,
        "CLOSE_WORK": 0,
        "SPARSE_WORK_PER_ENTRY": 0,
        "SEARCH_ITERATIONS": 1,
    }
    for name, value in (cuts | {"FIRST_WORK": first_work}).items():
        monkeypatch.setattr(steps, name, value)
    graphs = [make(seed) for seed in range(150) for make in (small_graph, conflict_graph)]
    graphs += [wide_graph(seed) for seed in range(8)]
    graphs += [with_weights(power_law_graph(300, 1300, seed), "random") for seed in range(8)]
    left = 0
    for graph in graphs:
        reduced = prepare(graph)
        assert best_after_the_islands(graph, reduced) == optimum(graph)
        left += reduced.problem is not None
    assert left > 20


def test_a_stop_at_any_moment_gives_no_false_proof():
    graph = with_weights(random_graph(100, 0.85), "mod200")
    best = prepare(graph).weight
    for polls in range(6):
        answers = iter([False] * polls)
        reduced = prepare(graph, stop=lambda answers=answers: next(answers, True))
        assert best_after_the_islands(graph, reduced) == best


def test_a_hard_core_in_a_sparse_graph_is_all_that_is_left():
    random = np.random.default_rng(1)
    adjacent = random_matrix(random, 3000, 0.003)
    adjacent[:330, :330] = random_matrix(random, 330, 0.93)
    reduced = prepare(graph_of(adjacent, random.integers(1, 200, 3000)))
    assert not reduced.is_proved
    assert reduced.problem.vertex_count == 330


def test_a_network_is_proved_without_islands():
    graph = with_weights(power_law_graph(20_000, 200_000), "mod200")
    reduced = prepare(graph)
    assert (reduced.problem, reduced.is_proved) == (None, True)
    assert verify_clique(graph, reduced.clique) == reduced.weight


def test_a_large_independent_set_gets_bounds_and_no_quadratic_arrays():
    graph = replace(with_weights(random_graph(6000, 0.003), "mod200"), complement=True)
    reduced = prepare(graph)
    assert 0 < verify_clique(graph, reduced.clique) == reduced.weight < reduced.upper_bound
    assert reduced.problem.order is None


def test_both_kinds_of_lists_leave_the_same_problem():
    graph = with_weights(random_graph(400, 0.9), "mod200")
    plain, other = (
        prepare(each) for each in (graph, graph_of(adjacency(graph), graph.weights, True))
    )
    for part in ("topology", "weights", "order.vertices", "order.estimated_work"):
        assert encoded(attrgetter(part)(plain.problem)) == encoded(attrgetter(part)(other.problem))
    assert plain.clique.tolist() == other.clique.tolist()


@pytest.mark.parametrize(("search", "keep_all"), [(None, False), (search_briefly, True)])
def test_only_useless_vertices_go_when_every_clique_must_stay(search, keep_all):
    graph = replace(road_graph(400), weights=np.arange(400) % 7)
    reduced, problem = presolve(graph, search, keep_all=keep_all, start=[0])
    assert problem.vertex_count == np.count_nonzero(graph.weights)
    assert reduced.lift(reduced.lower(np.array([7, 8], np.int32))).tolist() == [8]
    assert reduced.is_proved == keep_all
