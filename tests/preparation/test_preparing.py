from dataclasses import replace
from operator import attrgetter

import numpy as np
import pytest

from parls.graph.generators import power_law_graph, random_graph, regular_graph, with_weights
from parls.graph.packing import groups_of, packing_graph
from parls.graph.verify import verify_clique
from parls.preparation import preparing
from parls.presolve.greedy import degree_bound
from parls.problem import Plan
from parls.provers.branch_and_bound.proof import Proof, whole_proof
from parls.scheduling.schedule import BRANCH_AND_BOUND
from parls.scheduling.tuning import Tuning
from tests.islands.simulation import Simulation, only
from tests.presolve.cases import colouring_bound, with_conflicts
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
    reduced, reduced.problem = preparing.prepare(graph, **options)[:2]
    return reduced


def best_after_the_islands(graph, reduced):
    assert verify_clique(graph, reduced.clique) == reduced.incumbent.weight
    if reduced.problem is None:
        assert reduced.is_proved
        return reduced.incumbent.weight
    proof = Proof(reduced.problem.order)
    proof.begin(whole_proof(reduced.problem.order))
    found = proof.advance(reduced.weight_to_beat, 10**12)
    clique = reduced.lift(np.frombuffer(found, np.int32)) if found else reduced.clique
    best = verify_clique(graph, clique)
    assert best == proof.tree.best_weight + reduced.offset <= reduced.incumbent.upper_bound
    return best


def test_small_graphs_with_weights_of_any_sign_are_proved():
    for seed in range(500):
        graph = small_graph(seed)
        signs = np.random.default_rng(seed).choice([-1, 0, 1, 1, 1, 1], graph.vertex_count)
        graph = replace(graph, weights=graph.weights * signs)
        reduced = prepare(graph)
        assert reduced.problem is None
        assert best_after_the_islands(graph, reduced) == optimum(graph)


@pytest.mark.slow
@pytest.mark.parametrize("first_work", [1, 3000])
def test_what_is_left_when_the_budgets_run_out_still_holds_the_optimum(first_work):
    tuning = Tuning(
        small_graph=0,
        short_work=0,
        launch_work=0,
        sparse_work_per_entry=0,
        search_iterations=1,
        first_work=first_work,
    )
    graphs = [make(seed) for seed in range(150) for make in (small_graph, conflict_graph)]
    graphs += [wide_graph(seed) for seed in range(8)]
    graphs += [with_weights(power_law_graph(300, 1300, seed), "random") for seed in range(8)]
    left = 0
    for graph in graphs:
        reduced = prepare(graph, tuning=tuning)
        assert best_after_the_islands(graph, reduced) == optimum(graph)
        left += reduced.problem is not None
    assert left > 20


def test_a_stop_at_any_moment_gives_no_false_proof():
    graph = with_weights(random_graph(100, 0.85), "mod200")
    best = prepare(graph).incumbent.weight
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
    assert verify_clique(graph, reduced.clique) == reduced.incumbent.weight


def test_a_large_independent_set_gets_bounds_and_no_quadratic_arrays():
    graph = replace(with_weights(random_graph(6000, 0.003), "mod200"), complement=True)
    reduced = prepare(graph)
    assert (
        0
        < verify_clique(graph, reduced.clique)
        == reduced.incumbent.weight
        < reduced.incumbent.upper_bound
    )
    assert reduced.problem.order is None


def test_both_kinds_of_lists_leave_the_same_problem():
    graph = with_weights(random_graph(400, 0.9), "mod200")
    plain, other = (
        prepare(each) for each in (graph, graph_of(adjacency(graph), graph.weights, True))
    )
    for part in ("topology", "weights", "order.vertices", "order.estimated_work"):
        assert encoded(attrgetter(part)(plain.problem)) == encoded(attrgetter(part)(other.problem))
    assert plain.clique.tolist() == other.clique.tolist()


@pytest.mark.parametrize(
    "options", [{"proves": False}, {"top": 3, "tuning": Tuning(launch_work=0)}]
)
def test_only_useless_vertices_go_when_every_clique_must_stay(options):
    graph = replace(with_weights(random_graph(400, 0.9), "unit"), weights=np.arange(400) % 7)
    reduced, problem, _ = preparing.prepare(graph, start=[0], **options)
    assert problem.vertex_count == np.count_nonzero(graph.weights)
    assert reduced.lift(reduced.lower(np.array([7, 8], np.int32))).tolist() == [8]


def test_what_a_first_try_leaves_open_goes_to_the_islands():
    graph = with_weights(random_graph(200, 0.8), "mod200")
    tuning = Tuning(short_work=0, launch_work=0, first_work=5_000_000)
    reduced, problem, open_work = preparing.prepare(graph, tuning=tuning)

    def work_on_islands(open_work):
        plan = Plan(
            1,
            1,
            "exact",
            incumbent_weight=reduced.weight_to_beat,
            open_work=open_work,
            tuning=only(BRANCH_AND_BOUND),
        )
        team = Simulation(reduced.graph, problem, plan)
        assert team.run() == "optimal"
        return team.islands[1].workers[0].prover.work

    assert work_on_islands(open_work) < work_on_islands({}) - tuning.first_work // 4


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
    reduced = prepare(graph)
    assert (reduced.is_proved, reduced.incumbent.bounded_by) == (True, "branch and reduce")
    assert verify_clique(graph, reduced.clique) == sum(map(optimum, parts))


def test_folds_that_only_blur_a_graph_are_taken_back():
    """A covering problem with triples, as in the MANN graphs: a triangle for each triple."""
    random = np.random.default_rng(1)
    conflicts = np.zeros((660, 660), bool)
    for first in range(60, 660, 3):
        conflicts[first : first + 3, first : first + 3] = ~np.eye(3, dtype=bool)
        conflicts[range(first, first + 3), random.choice(60, 3, replace=False)] = True
    graph = with_conflicts(conflicts | conflicts.T, np.ones(660, np.int64))
    assert prepare(graph).graph is graph


def test_a_packing_whose_bundles_mostly_conflict_keeps_its_groups():
    chance = np.random.default_rng(1)
    is_member = chance.random((40, 400)) < 0.17
    offsets = np.concatenate(([0], is_member.sum(axis=1).cumsum()))
    groups = groups_of(offsets, is_member.nonzero()[1], 400)
    graph = packing_graph(groups, 10**9 * is_member.sum(axis=0) + chance.integers(1, 1000, 400))
    reduced, problem, _ = preparing.prepare(
        graph, tuning=Tuning(first_work=0, short_work=0, launch_work=0)
    )
    assert not reduced.graph.complement
    assert problem.groups.count == 40


def test_the_bound_of_a_regular_graph_is_at_most_half_of_its_vertices():
    graph = with_weights(regular_graph(5_000, 20), "unit")
    assert colouring_bound(graph) > 2_500 == prepare(graph).incumbent.upper_bound


def test_the_degree_bound_is_tight_on_an_even_cycle():
    conflicts = np.roll(np.eye(8, dtype=bool), 1, axis=0)
    assert degree_bound(with_conflicts(conflicts | conflicts.T, np.full(8, 3))) == 12
