from collections import Counter

import numpy as np
import pytest

from parls.graph.subgraph import lists_of
from parls.graph.verify import verify_clique
from parls.preparation.problem_tables import bare_problem
from parls.problem import Plan
from parls.provers.clause_learning import formula
from parls.provers.clause_learning.encoding import Encoding
from parls.provers.clause_learning.grouping import Cover, greedy_cover
from parls.provers.clause_learning.prover import ClauseLearning
from parls.provers.clause_learning.regrouping import Regrouping, regroup
from parls.provers.clause_learning.walk import Walk, take_steps
from parls.scheduling.incumbent import Incumbent
from parls.scheduling.open_work import Subproblem
from parls.scheduling.schedule import CLAUSE_LEARNING, METHOD_NAMED
from parls.scheduling.slices import run_within
from parls.scheduling.tuning import Tuning
from tests.islands.simulation import Simulation, only
from tests.islands.test_provers import best_of, problem_of, regular, small_conflicts
from tests.presolve.cases import with_conflicts
from tests.provers.branch_and_bound.cases import maximal_cliques, random_matrix


def formula_graph(seed, variables, clauses):
    """A vertex for each literal of each clause, relabelled. The first assignment satisfies it."""
    chance = np.random.default_rng(seed)
    names = np.concatenate([chance.choice(variables, 3, replace=False) for _ in range(clauses)])
    signs, owners = chance.integers(2, size=3 * clauses), np.arange(3 * clauses) // 3
    signs[::3] = 1
    conflicts = (owners[:, None] == owners) | (names[:, None] == names) & (signs[:, None] != signs)
    np.fill_diagonal(conflicts, False)
    order = chance.permutation(3 * clauses)
    return with_conflicts(conflicts[order][:, order], np.ones(3 * clauses, int))


def proved(graph, best, start=0, regrouping=300, budget=100):
    incumbent = Incumbent()
    incumbent.hear(start)
    tuning = Tuning(
        slice_work=1,
        longest_sat_slice=1,
        regrouping_work_per_entry=regrouping,
        least_sat_conflicts=budget,
    )
    prover = ClauseLearning(bare_problem(graph), Plan(1, 1, tuning=tuning), incumbent)
    prover.begin(Subproblem())
    while not prover.is_finished:
        prover.advance(1)
        assert prover.bound >= best
    assert incumbent.known_weight == prover.bound == best
    if start < best:
        assert verify_clique(graph, np.frombuffer(incumbent.clique, np.int32)) == best
    return prover


@pytest.mark.slow
@pytest.mark.parametrize("budget", [1, 100])  # With one conflict a slice, it also asks outright.
def test_it_agrees_with_an_independent_solver(budget):
    cores = 0
    for seed in range(45):
        chance = np.random.default_rng(seed)
        count = int(chance.integers(2, 40))
        conflicts = random_matrix(chance, count, chance.choice([0.0, 0.1, 0.2, 0.5]))
        graph = with_conflicts(conflicts, chance.integers(1, (2, 4, 10**12)[seed % 3], count))
        best = best_of(graph)
        cores += proved(graph, best, (0, best - 1, best, 0)[seed % 4], seed % 5 * 5, budget).nodes
    assert cores > 50


def test_it_satisfies_a_formula_from_its_relabelled_graph():
    proved(formula_graph(1, 100, 420), 420)


def encoded(graph, seed=1):
    return Encoding(graph, run_within(greedy_cover(lists_of(graph)), 10**12), seed)


def test_the_graph_of_a_formula_has_a_variable_for_each_literal():
    encoding = encoded(formula_graph(1, 20, 150))
    assert (encoding.variable_count, len(encoding.conflicts)) == (40, 40)


def test_the_walk_satisfies_a_formula():
    graph = formula_graph(3, 250, 1000)
    take_steps(walk := Walk(encoding := encoded(graph), 1), 200_000_000, 0)
    assert verify_clique(graph, encoding.clique_of(np.array(walk.best.view, bool))) == 1000


def test_the_walk_knows_the_weight_of_its_best_clique():
    for seed in range(30):
        graph = small_conflicts(seed)
        take_steps(walk := Walk(encoding := encoded(graph, seed), seed), 1 + 5_000 * seed, 0)
        clique = encoding.clique_of(np.array(walk.best.view, bool))
        assert verify_clique(graph, clique) == walk.record


@pytest.mark.parametrize("top", [1, 3, 500])
def test_it_proves_top_lists_and_size_limits_or_keeps_a_true_bound(top):
    for seed in range(45):
        graph, max_size = small_conflicts(seed), (None, 2, 4, 7)[seed % 4]
        judged = maximal_cliques(graph, max_size)
        expected, incumbent = sorted(judged.values(), reverse=True)[:top], Incumbent(top)
        prover = ClauseLearning(
            bare_problem(graph), Plan(1, 1, top=top, max_size=max_size), incumbent
        )
        prover.begin(Subproblem())
        while not (prover.is_finished or prover.is_stuck):
            prover.advance(10**9)
        found = [judged[tuple(np.frombuffer(each, "i4"))] for _, each, _ in incumbent.top.ranked()]
        if prover.is_finished:
            assert (found or [incumbent.weight]) == expected
        else:
            assert max_size and (top > 1 or graph.weights.max() > 1)
            assert all(each <= prover.bound for each in Counter(expected) - Counter(found))


def test_other_islands_race_it():
    tuning = only(CLAUSE_LEARNING, slice_work=1, regrouping_work_per_entry=100, race_work=0)
    graph = regular(0, 32, 8)
    team = Simulation(graph, problem_of(graph), Plan(3, 1, "exact", tuning=tuning))
    assert team.run() == "optimal"
    assert team.monitor.incumbent_weight == best_of(graph)
    provers = [island.workers[-1].prover for island in team.islands.values()]
    assert len({each._seed for each in provers if each}) == 3


def test_regrouping_finds_the_groups_that_greed_misses():
    graph = formula_graph(2, 30, 120)
    singles = Cover([[vertex] for vertex in range(360)], [1] * 360)
    regroup(state := Regrouping(lists_of(graph), singles, 1), 20_000_000)
    assert formula.Formula(Encoding(graph, state.cover(), 1)).bound == 120


def test_a_cover_that_does_not_match_the_graph_is_refused():
    graph = regular(0, 10, 3)
    cover = run_within(greedy_cover(lists_of(graph)), 10**9, lambda: False)
    merged = Cover([cover.groups[0] + cover.groups[1], *cover.groups[2:]], cover.weights[1:])
    for wrong in (merged, Cover(cover.groups[1:], cover.weights[1:])):
        with pytest.raises(RuntimeError, match="do not match"):
            Encoding(graph, wrong, 1)


def test_it_ranks_high_only_with_even_weights_and_little_room():
    def rank(graph, gap):
        return METHOD_NAMED[CLAUSE_LEARNING].rank(bare_problem(graph).features, gap, Tuning())

    assert rank(regular(0, 200, 3), 0.01) == 1
    assert rank(regular(0, 200, 3), 0.2) < 0.01
    assert rank(regular(2, 200, 3), 0.01) < 0.01
