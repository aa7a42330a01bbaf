"""Each prover alone, split over islands, and stopped, killed and resumed at random points."""

import random
from collections import Counter
from dataclasses import replace as replaced

import networkx as nx
import numpy as np
import pytest
from msgspec.structs import replace

from parls.graph.graph import Graph
from parls.islands.workers import provers_for
from parls.preparation.problem_tables import searchable_problem, whole_problem
from parls.problem import Plan
from parls.provers.branch_and_bound.ordering import root_order
from parls.provers.branch_and_cut.cover import recover_groups
from parls.provers.branch_and_reduce.tasks import SavedTasks
from parls.scheduling.open_work import OpenWork
from parls.scheduling.schedule import (
    ARC_CONSISTENCY,
    BRANCH_AND_BOUND,
    BRANCH_AND_CUT,
    BRANCH_AND_REDUCE,
    CLAUSE_LEARNING,
    DECISION_DIAGRAM,
    METHODS,
)
from tests.islands.simulation import Simulation, only, sent
from tests.islands.test_all_workers import optimum
from tests.presolve.cases import side_by_side, with_conflicts
from tests.provers.branch_and_bound.cases import adjacency, maximal_cliques, random_matrix

OFTEN = {"slice_work": 1, "checkpoint_work": 1, "checkpoint_work_per_byte": 0}
BRANCHING = {"trial_efforts": ((1, 0),), "node_effort": (0, 0), "leaf_work": 0, "dense_leaf": 0}
BRANCHING |= {"small_component": 0, "longest_table": 0, "branched_early": 0}
ELIMINATING = {"patience": 0.0, "elimination_piece": 15_000, "free_cut": 2, "narrow_work": 0}
TUNINGS = {
    "bound": only(BRANCH_AND_BOUND, **OFTEN),
    "cut": only(BRANCH_AND_CUT, sweeps=(3,), cut_rounds=0, dive_tries=0, **OFTEN),
    "cut with cuts": only(BRANCH_AND_CUT, sweeps=(3,), cut_rounds=3, **OFTEN),
    "reduce": only(BRANCH_AND_REDUCE, **OFTEN),
    "reduce by branching": only(BRANCH_AND_REDUCE, **OFTEN, **BRANCHING),
    "reduce by elimination": only(BRANCH_AND_REDUCE, **OFTEN, **ELIMINATING),
    "diagram": only(DECISION_DIAGRAM, least_sweep_work=0, **OFTEN),
    "clauses": only(CLAUSE_LEARNING, regrouping_work_per_entry=10, **OFTEN),
}


def problem_of(graph, max_size=None, top=1, is_planned=True):
    order = root_order(graph, max_size) if is_planned else None
    groups = recover_groups(graph) if is_planned else None
    return whole_problem(searchable_problem(graph), graph, order, groups, 0, lists=top > 1)


def regular(seed, count, degree):
    conflicts = nx.to_numpy_array(nx.random_regular_graph(degree, count, seed), dtype=bool)
    weights = np.random.default_rng(seed).integers(50, (51, 70, 10**9)[seed % 3], count)
    return with_conflicts(conflicts, weights)


def graph_for(name, seed):
    if name == "reduce by elimination":
        return regular(seed, 44, 12)
    if name.startswith("reduce") and seed % 2:
        return side_by_side([regular(seed + part, 36, 10) for part in range(2)], seed)
    return regular(seed, 44 if name.startswith("reduce") else 32, 8)


def best_of(graph, max_size=None):
    return optimum(
        ~adjacency(graph) & ~np.eye(graph.vertex_count, dtype=bool), graph.weights, max_size
    )


def in_pieces(graph, problem, plan, seed, best, seen):
    """Ends runs early until one finishes. Returns that one, and all runners-up."""
    chance, runners_up = random.Random(seed), set()
    for attempt in range(200):
        plan = replace(plan, island_count=chance.randint(1, 4), is_recorded=True)
        team = Simulation(graph, problem, plan, chance.random())
        for _ in range(chance.randint(10, 40 + 20 * attempt**2)):
            if team.run(1):
                return team, runners_up | set(team.runners_up)
            assert team.monitor.incumbent_weight <= best <= (team.monitor.upper_bound or best)
            seen["shared"] += len(team.monitor.dealer.pools[0].held) > 1
        if chance.random() < 0.5:
            team.stop()
        monitor = team.monitor
        runners_up |= set(team.runners_up)
        weights = sorted(graph.weights[np.frombuffer(each, "i4")].sum() for each in runners_up)
        plan = replace(
            plan,
            open_work=sent(monitor.dealer.open_work(is_last=True), dict[str, OpenWork]),
            incumbent_weight=monitor.incumbent_weight,
            upper_bound=monitor.upper_bound,
            top_floor=int(weights[-plan.top]) if len(weights) >= plan.top else 0,
        )
        for name, work in plan.open_work.items():
            for each in (each for each in work.subproblems if each.state):
                seen["resumed"] += 1
                seen["keyed"] += bool(each.key)
                if name == BRANCH_AND_REDUCE:
                    seen.update(task[0] for task in SavedTasks.decode(each.state).tasks)
    raise AssertionError("the proof makes no progress")


@pytest.mark.slow
@pytest.mark.parametrize("name", TUNINGS)
def test_a_proof_in_pieces_ends_at_the_optimum(name):
    seen = Counter()
    for seed in range(6):
        graph = graph_for(name, seed)
        best, problem = best_of(graph), problem_of(graph)
        # One short of the optimum, only the clique itself can end the proof.
        plan = Plan(1, 1, "exact", incumbent_weight=(best - 1) * (seed > 2), tuning=TUNINGS[name])
        team, _ = in_pieces(graph, problem, plan, seed, best, seen)
        assert team.monitor.incumbent_weight == team.monitor.upper_bound == best
    expected = {
        "diagram": ["resumed"],  # It shares by errands.
        "clauses": [],  # Only its bound travels.
        "cut with cuts": ["resumed"],
        "reduce": ["resumed", "root"],
        "reduce by branching": ["shared", "keyed", "join", "node"],
        "reduce by elimination": ["shared", "elimination"],
    }.get(name, ["shared", "resumed"])
    assert all(seen[each] for each in expected), seen


def small_conflicts(seed):
    chance = np.random.default_rng(seed)
    count = int(chance.integers(6, 16))
    conflicts = random_matrix(chance, count, chance.choice([0.0, 0.06, 0.15, 0.3]))
    conflicts[0, 1] = conflicts[1, 0] = True
    return with_conflicts(conflicts, chance.integers(1, (2, 4, 1000)[seed % 3], count))


@pytest.mark.slow
@pytest.mark.parametrize("name", ["bound", "cut", "cut with cuts", "reduce", "clauses"])
def test_every_prover_proves_top_lists_and_size_limits(name):
    for seed in range(36):
        graph, top, max_size = small_conflicts(seed), (1, 2, 5, 40)[seed % 4], None
        if top == 1 or seed % 5 == 0:
            max_size = 2 + seed % 3
        if max_size and name == "clauses" and (top > 1 or graph.weights.max() > 1):
            continue  # It may have to leave the proof to the others.
        judged = maximal_cliques(graph, max_size)
        expected = sorted(judged.values(), reverse=True)[:top]
        plan = Plan(1, 1, "exact", top=top, max_size=max_size, tuning=TUNINGS[name])
        problem = problem_of(graph, max_size, top)
        team, runners_up = in_pieces(graph, problem, plan, seed, expected[0], Counter())
        assert team.monitor.incumbent_weight == team.monitor.upper_bound == expected[0]
        if top > 1:
            assert team.monitor.is_top_proved
            weights = [judged[tuple(np.frombuffer(each, "i4").tolist())] for each in runners_up]
            assert sorted(weights, reverse=True)[:top] == expected


@pytest.mark.slow
@pytest.mark.parametrize("name", ["reduce by branching", "reduce by elimination"])
def test_the_proofs_for_a_top_list_or_a_size_limit_are_shared_and_resumed(name):
    seen = Counter()
    for seed, (top, max_size) in enumerate([(3, None), (1, 6), (2, 7)]):
        graph = regular(seed + 1, 40, 12)
        judged = maximal_cliques(graph, max_size)
        expected = sorted(judged.values(), reverse=True)[:top]
        plan = Plan(1, 1, "exact", top=top, max_size=max_size, tuning=TUNINGS[name])
        problem = problem_of(graph, max_size, top)
        team, runners_up = in_pieces(graph, problem, plan, seed, expected[0], seen)
        assert team.monitor.incumbent_weight == team.monitor.upper_bound == expected[0]
        weights = [judged[tuple(np.frombuffer(each, "i4").tolist())] for each in runners_up]
        assert top == 1 or sorted(weights, reverse=True)[:top] == expected
    assert seen["shared"] and seen["keyed"] and seen["resumed"], seen


@pytest.mark.parametrize("name", [each.name for each in METHODS if each.name != ARC_CONSISTENCY])
def test_no_prover_is_barred_from_a_graph_that_does_not_suit_it(name):
    """Arc consistency needs a partition, so its own tests put it through `in_pieces`."""
    conflicts = random_matrix(np.random.default_rng(1), 30, 0.45)
    graph = with_conflicts(conflicts, np.arange(1, 31))
    team = Simulation(
        graph, problem_of(graph, is_planned=False), Plan(2, 1, "exact", tuning=only(name))
    )
    assert team.run() == "optimal"
    assert team.monitor.incumbent_weight == best_of(graph)


def test_a_prover_whose_tables_do_not_fit_is_left_out():
    graph = replaced(Graph.from_matrix(np.zeros((300, 300), bool), np.ones(300)), complement=True)
    problem = problem_of(graph, is_planned=False)

    def has_it(**thresholds):
        return bool(provers_for(problem, Plan(1, 1, tuning=only(BRANCH_AND_BOUND, **thresholds))))

    assert has_it()
    assert not has_it(memory_bytes=100_000)


def test_only_the_branch_and_bound_proves_in_a_run_that_must_repeat():
    problem = problem_of(regular(1, 20, 3))
    assert len(provers_for(problem, Plan(2, 1))) == len(METHODS) - 1  # It has no partition.
    assert not provers_for(problem, Plan(2, 1, "auto", iterations=9))
    (method,) = provers_for(problem, Plan(2, 1, "exact", iterations=9))
    assert method.name == BRANCH_AND_BOUND


@pytest.mark.parametrize("plan", [Plan(2, 1, top=2), Plan(2, 1, max_size=3)])
def test_a_prover_of_one_unlimited_clique_stays_out_of_top_lists_and_size_limits(plan):
    names = [each.name for each in provers_for(problem_of(regular(1, 20, 3)), plan)]
    assert names == [BRANCH_AND_REDUCE, BRANCH_AND_CUT, BRANCH_AND_BOUND, CLAUSE_LEARNING]
