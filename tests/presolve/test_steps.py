from dataclasses import replace

import numpy as np
import pytest

from parls.exact.proof import Proof
from parls.graph.generators import power_law_graph, random_graph, road_graph, with_weights
from parls.graph.verify import verify_clique
from parls.islands.work_pool import first_share
from parls.presolve import steps as preparation
from parls.presolve.steps import prepare
from tests.exact.cases import (
    adjacency,
    conflict_graph,
    graph_of,
    optimum,
    random_matrix,
    small_graph,
    wide_graph,
)


def best_after_the_islands(graph, prepared):
    assert verify_clique(graph, prepared.clique) == prepared.weight
    if prepared.problem is None:
        assert prepared.optimal
        return prepared.weight
    offset = prepared.problem.facts["weight_offset"]
    proof = Proof(prepared.problem)
    proof.begin(first_share(prepared.problem))
    found = proof.advance(prepared.weight - offset, 10**12)
    best = verify_clique(graph, prepared.lift(found)) if found else prepared.weight
    assert best == proof.tree.best_weight + offset <= prepared.upper_bound
    return best


def test_small_graphs_with_weights_of_any_sign_are_proved():
    for seed in range(500):
        graph = small_graph(seed)
        signs = np.random.default_rng(seed).choice([-1, 0, 1, 1, 1, 1], graph.vertex_count)
        graph = replace(graph, weights=graph.weights * signs)
        prepared = prepare(graph, "auto")
        assert prepared.problem is None
        assert best_after_the_islands(graph, prepared) == optimum(graph)


@pytest.mark.parametrize("first_work", [1, 3000])
def test_what_is_left_when_the_budgets_run_out_still_holds_the_optimum(first_work, monkeypatch):
    cuts = {"TINY_GRAPH": 0, "CLOSE_WORK": 0, "SPARSE_WORK_PER_ENTRY": 0, "SEARCH_ITERATIONS": 1}
    for name, value in (cuts | {"FIRST_WORK": first_work, "ESTIMATE_WORK": 1}).items():
        monkeypatch.setattr(preparation, name, value)
    graphs = [make(seed) for seed in range(150) for make in (small_graph, conflict_graph)]
    graphs += [wide_graph(seed) for seed in range(8)]
    graphs += [with_weights(power_law_graph(300, 1300, seed), "random") for seed in range(8)]
    left = 0
    for graph in graphs:
        prepared = prepare(graph, "exact")
        assert best_after_the_islands(graph, prepared) == optimum(graph)
        left += prepared.problem is not None
    assert left > 20


def test_a_stop_at_any_moment_gives_no_false_proof():
    graph = with_weights(random_graph(100, 0.85), "mod200")
    best = prepare(graph, "auto").weight
    for polls in range(6):
        answers = iter([False] * polls)
        prepared = prepare(graph, "auto", stop=lambda answers=answers: next(answers, True))
        assert best_after_the_islands(graph, prepared) == best


def test_a_hard_core_in_a_sparse_graph_is_all_that_is_left():
    random = np.random.default_rng(1)
    adjacent = random_matrix(random, 3000, 0.003)
    adjacent[:330, :330] = random_matrix(random, 330, 0.93)
    prepared = prepare(graph_of(adjacent, random.integers(1, 200, 3000)), "auto")
    assert not prepared.optimal
    assert prepared.problem.facts["vertex_count"] == 330


def test_a_network_is_proved_without_islands():
    graph = with_weights(power_law_graph(20_000, 200_000), "mod200")
    prepared = prepare(graph, "auto")
    assert (prepared.problem, prepared.optimal) == (None, True)
    assert verify_clique(graph, prepared.clique) == prepared.weight


def test_a_large_independent_set_gets_bounds_and_no_quadratic_arrays():
    graph = replace(with_weights(random_graph(6000, 0.003), "mod200"), complement=True)
    prepared = prepare(graph, "auto")
    assert 0 < verify_clique(graph, prepared.clique) == prepared.weight < prepared.upper_bound
    assert "proof_vertex_count" not in prepared.problem.facts


def test_both_kinds_of_lists_leave_the_same_problem():
    graph = with_weights(random_graph(400, 0.9), "mod200")
    plain, other = (
        prepare(each, "auto") for each in (graph, graph_of(adjacency(graph), graph.weights, True))
    )
    assert plain.problem.facts == other.problem.facts
    assert plain.clique.tolist() == other.clique.tolist()


@pytest.mark.parametrize(("strategy", "keep_all"), [("paper", False), ("auto", True)])
def test_only_useless_vertices_go_when_every_clique_must_stay(strategy, keep_all):
    graph = road_graph(400)
    graph = replace(graph, weights=np.arange(400) % 7)
    prepared = prepare(graph, strategy, keep_all=keep_all, start=[0])
    assert prepared.problem.facts["vertex_count"] == np.count_nonzero(graph.weights)
    assert prepared.lift(prepared.lower([7, 8])).tolist() == [8]
    assert prepared.optimal == keep_all
