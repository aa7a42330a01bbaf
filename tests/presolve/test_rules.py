"""Each rule keeps the optimum, and every clique that it leaves lifts at its exact weight."""

import numpy as np
import pytest

from parls.graph.verify import verify_clique
from parls.presolve.reduced_graph import ReducedGraph
from parls.presolve.reduction import fix_critical_set
from parls.presolve.rules import folding, struction, trials
from parls.presolve.rules.folding import Folding, TrialLimits
from parls.provers.branch_and_reduce.diving import bound_of, good_clique
from parls.provers.branch_and_reduce.group_bound import group_bound
from parls.scheduling.slices import run_within
from tests.presolve.cases import assert_is_exact, best_weight, finish, tough_graph, with_conflicts
from tests.provers.branch_and_bound.cases import (
    conflict_graph,
    optimum,
    random_matrix,
    random_weights,
)

RULES = {"try_struction", "remove_dominated", "merge_twin", "remove_unconfined"}


def checked_result(graph, folded, seed):
    reduced = ReducedGraph(graph)
    reduced.replace(*folded.result())
    assert_is_exact(graph, reduced, seed)
    return reduced.graph


def shrunk(graph, seed):
    finish((folded := Folding(graph)).shrink())
    return checked_result(graph, folded, seed)


def interpret(monkeypatch):
    """Rules can then be patched, and every access is checked as well."""
    monkeypatch.setattr(folding, "reduce_for", trials.reduce_for.interpreted)


def test_the_judge_agrees_with_networkx():
    for graph in map(conflict_graph, range(60)):
        assert best_weight(graph) == optimum(graph)


@pytest.mark.slow
def test_the_plain_rules_keep_the_optimum():
    graphs = [make(seed) for seed in range(300) for make in (conflict_graph, tough_graph)]
    sizes = [(shrunk(g, seed).vertex_count, g.vertex_count) for seed, g in enumerate(graphs)]
    assert sum(0 < after < before for after, before in sizes) > 60


@pytest.mark.slow
@pytest.mark.parametrize("rule", sorted(RULES))
def test_each_rule_alone_keeps_the_optimum(rule, monkeypatch):
    for other in RULES - {rule}:
        monkeypatch.setattr(trials, other, lambda *arguments: False)
    interpret(monkeypatch)
    graphs = [conflict_graph(seed, 14) for seed in range(100)]
    assert sum(shrunk(graph, 1).vertex_count < graph.vertex_count for graph in graphs) > 30


def test_a_forced_struction_without_its_dominated_options_keeps_the_optimum(monkeypatch):
    dropped, drop = [], struction.drop_dominated_options

    def counting(graph, around, vertex, count, most):
        dropped.append(count - (kept := drop(graph, around, vertex, count, most)))
        return kept

    monkeypatch.setattr(struction, "drop_dominated_options", counting)
    for seed in range(150):
        folded = Folding(graph := tough_graph(seed, 12, 20))
        folded._reducer.most_growth = 20
        trials._force(folded._reducer, seed % 12)
        checked_result(graph, folded, seed)
    assert np.count_nonzero(dropped) > 40


@pytest.mark.slow
def test_trials_keep_the_optimum_and_shrink_what_the_plain_rules_leave():
    gains = 0
    for seed in range(200):
        graph = shrunk(tough_graph(seed), seed)
        if graph.vertex_count:
            effort = TrialLimits(1 + seed % 4, seed % 7, 3 + seed % 13)
            finish((folded := Folding(graph)).run_trials(effort, seed))
            gains += checked_result(graph, folded, seed).vertex_count < graph.vertex_count
    assert gains > 40


@pytest.mark.slow
def test_folding_can_be_left_at_any_step_even_inside_a_trial():
    left_in_a_trial = 0
    for seed in range(200):
        folded = Folding(graph := tough_graph(seed, 24, 32))
        run_within(folded.run_trials(TrialLimits(3, 6), seed, slice_work=1), 200 * seed)
        left_in_a_trial += folded._conflicts.trial > 0
        checked_result(graph, folded, seed)
    assert left_in_a_trial > 30


def test_trials_stay_within_their_arrays(monkeypatch):
    interpret(monkeypatch)
    for seed in (2, 4, 8):
        finish(
            (folded := Folding(graph := tough_graph(seed, 26, 30))).run_trials(TrialLimits(2, 4), 1)
        )
        checked_result(graph, folded, seed)


def test_the_critical_set_keeps_the_optimum():
    fixed = 0
    for seed in range(300):
        reduced = ReducedGraph(graph := conflict_graph(seed))
        finish(fix_critical_set(reduced, 10**9))
        assert_is_exact(graph, reduced, seed)
        fixed += 0 < reduced.graph.vertex_count < graph.vertex_count
    assert fixed > 30


def test_bipartite_conflicts_are_solved_outright():
    for seed in range(200):
        random = np.random.default_rng(seed)
        sides = random.integers(2, size=(count := int(random.integers(1, 30))))
        conflicts = random_matrix(random, count, random.random()) & (sides[:, None] != sides)
        reduced = ReducedGraph(graph := with_conflicts(conflicts, random_weights(random, count)))
        finish(fix_critical_set(reduced, 10**9))
        assert reduced.is_proved
        assert_is_exact(graph, reduced, seed)


def test_a_flow_that_runs_out_of_work_fixes_nothing():
    reduced = ReducedGraph(graph := tough_graph(1))
    finish(fix_critical_set(reduced, 100))
    assert reduced.graph is graph


def test_the_cover_bounds_the_optimum():
    for graph in map(conflict_graph, range(300)):
        assert best_weight(graph) <= finish(group_bound(graph))[0] <= graph.weights.sum()


def test_dives_enclose_the_optimum():
    guessed = 0
    for seed in range(150):
        graph, effort = tough_graph(seed, 24, 36), TrialLimits(seed % 2, 2)
        weight = verify_clique(graph, finish(good_clique(graph, effort, seed)))
        bound, _ = finish(bound_of(graph, effort))
        assert weight <= best_weight(graph) <= bound
        guessed += weight < bound
    assert guessed > 20
