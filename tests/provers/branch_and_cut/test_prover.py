import sys

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from msgspec.structs import replace

from parls.graph.graph import Graph
from parls.graph.verify import verify_clique
from parls.preparation.problem_tables import bare_problem
from parls.problem import Plan
from parls.provers.branch_and_cut import tree
from parls.provers.branch_and_cut.cover import recover_groups
from parls.provers.branch_and_cut.lp.dense_simplex import DenseSimplex
from parls.provers.branch_and_cut.lp.highs import HighsSimplex
from parls.provers.branch_and_cut.lp.program import Outcome
from parls.provers.branch_and_cut.model import Model
from parls.provers.branch_and_cut.prover import BranchAndCut
from parls.scheduling.incumbent import Incumbent
from parls.scheduling.open_work import Subproblem
from parls.scheduling.tuning import Tuning
from tests.provers.branch_and_cut.problems import (
    WEIGHTS,
    optimum,
    packing,
    packings,
    solutions,
)


class Hasty(DenseSimplex):
    """Calls the relaxation solved after one pivot."""

    def solve(self, domain, cutoff, work):
        outcome = super().solve(domain, cutoff, 0)
        return Outcome.OPTIMAL if outcome is Outcome.UNFINISHED else outcome


class Liar(DenseSimplex):
    """Spoils half of all that it says."""

    random = np.random.default_rng(1)

    def spoiled(self, numbers):
        odd = self.random.choice([np.nan, np.inf, -np.inf, 1e300, 1e18, -1, 0.5], len(numbers))
        sometimes = np.where(self.random.random(len(numbers)) < 0.2, odd, numbers)
        return [sometimes, -numbers, numbers * 0.999, *[numbers] * 3][self.random.integers(6)]

    def solve(self, domain, cutoff, work):
        outcome = super().solve(domain, cutoff, work)
        return Outcome(self.random.integers(4)) if self.random.random() < 0.5 else outcome

    def value(self):
        return float(self.spoiled(np.array([super().value()]))[0])

    def fractions(self):
        return self.spoiled(super().fractions())

    def multipliers(self):
        return self.spoiled(super().multipliers())

    def ray(self):
        return self.spoiled(super().ray())

    def inverse_rows(self, most):
        return map(self.spoiled, super().inverse_rows(most))


def begun(graph, incumbent, max_size=None, **thresholds):
    problem = replace(bare_problem(graph), groups=graph.groups or recover_groups(graph))
    proof = BranchAndCut(
        problem, Plan(1, 1, max_size=max_size, tuning=Tuning(**thresholds)), incumbent
    )
    proof.begin(Subproblem())
    return proof


def prove(graph, solver, weight=0, splits=False, **thresholds):
    """Checks the bound after every step. Returns the nodes that it took."""
    best, incumbent, waiting = optimum(graph), Incumbent(), []
    incumbent.hear(weight)
    proof = begun(graph, incumbent, **thresholds)
    proof.simplex = solver
    while not proof.is_finished or waiting:
        if proof.is_finished:
            proof.begin(waiting.pop())
        proof.advance(1)
        if splits and len(waiting) < 2 and not proof.is_finished:
            proof.split(1)
            waiting += [each for each in proof.handed_back if not each.is_spare]
            proof.handed_back.clear()
        assert proof.fine_bound is None or proof.fine_bound <= proof.bound + 1e-9 * best
        own = 0 if proof.is_finished else best if proof.bound is None else proof.bound
        assert max([own, incumbent.threshold, *(each.bound for each in waiting)]) >= best
    assert incumbent.threshold == best
    if weight < best:
        assert verify_clique(graph, np.frombuffer(incumbent.clique, np.int32)) == best
    return proof.nodes


@pytest.fixture
def no_luck(monkeypatch):
    """Rounding hardly helps, so an optimum that is wrongly pruned stays unfound."""
    packed = Model.packed

    def only_whole(model, preferences):
        clique = packed(model, preferences)
        is_whole = set(np.unique(preferences)) <= {0.0, 1.0}
        return clique if is_whole else model.taken

    monkeypatch.setattr(Model, "packed", only_whole)


@pytest.mark.parametrize("solver", [DenseSimplex, HighsSimplex])
@settings(max_examples=40)
@given(packings(), st.booleans())
def test_it_proves_the_optimum_and_no_bound_falls_below_it(solver, graph, splits):
    prove(graph, solver, splits=splits)


@pytest.mark.parametrize("solver", [DenseSimplex, HighsSimplex, Hasty, Liar])
@settings(max_examples=30)
@given(graph=packings(22), splits=st.booleans())
def test_an_optimum_one_above_the_incumbent_survives_any_solver(no_luck, solver, graph, splits):
    prove(graph, solver, optimum(graph) - 1, splits, sweeps=(3,))


@pytest.mark.slow
@pytest.mark.parametrize("solver", [DenseSimplex, HighsSimplex])
@pytest.mark.parametrize("has_memory", [True, False])
def test_branching_alone_proves_the_optimum(solver, has_memory):
    thresholds = {"cut_rounds": 0, "sweeps": (3,), "simplex_work": 5000}
    thresholds |= {} if has_memory else {"most_open_bytes": 0}
    graphs = [packing(seed, 44, kind, 4.5, (2,)) for seed, kind in enumerate(WEIGHTS)]
    assert sum(prove(graph, solver, splits=has_memory, **thresholds) for graph in graphs) > 20


@pytest.mark.parametrize("solver", [DenseSimplex, HighsSimplex])
@pytest.mark.parametrize("kind", ["near 10^12", "summing to 2^59"])
def test_huge_weights_that_differ_by_one_need_no_large_tree(solver, kind):
    assert prove(packing(1, 40, kind), solver) < 20


@settings(max_examples=30)
@given(packings(16), st.integers(1, 5))
def test_a_limit_on_the_size_holds_for_the_clique_and_lowers_the_bound(graph, max_size):
    cliques = solutions(graph)
    best = (cliques[cliques.sum(axis=1) <= max_size] @ graph.weights).max()
    proof = begun(graph, incumbent := Incumbent(), max_size)
    proof.advance(10**10)
    clique = np.frombuffer(incumbent.clique, np.int32)
    assert proof.is_finished and len(clique) <= max_size
    assert verify_clique(graph, clique) == best


@settings(max_examples=15)
@given(packings())
def test_cuts_of_the_first_order_method_keep_the_optimum(no_luck, graph):
    prove(graph, HighsSimplex, optimum(graph) - 1, sweeps=(3,), dense_rows=0)


def test_a_root_that_is_cut_afresh_keeps_the_optimum(no_luck, monkeypatch):
    closed, cut_afresh = [], tree.NodeTree._cut_afresh

    def with_cuts(self, root):
        tuning = self._context.tuning
        self._context.tuning = replace(tuning, cut_rounds=30 * (len(closed) % 2))
        closed.append((yield from cut_afresh(self, root)))
        self._context.tuning = tuning
        return closed[-1]

    monkeypatch.setattr(tree.NodeTree, "_cut_afresh", with_cuts)
    for seed, kind in enumerate(["ties", "plain", "near 10^12"] * 3):
        graph = packing(seed, 40, kind, 4.0, (2,))
        prove(graph, DenseSimplex, optimum(graph) - 1, sweeps=(3,), cut_rounds=0, fresh_patience=0)
    assert set(closed) == {False, True}


def test_without_highs_the_bound_stands_and_nothing_is_claimed(monkeypatch):
    monkeypatch.setitem(sys.modules, "parls.provers.branch_and_cut.lp.highs", None)
    pentagon = np.array([[(v - 1) % 5, (v + 1) % 5] for v in range(5)], np.int32)
    graph = Graph(np.arange(0, 11, 2), np.sort(pentagon).ravel(), np.arange(100, 105), True)
    proof = begun(graph, Incumbent(), dense_rows=0, cut_rounds=0)
    proof.advance(10**10)
    assert proof.is_stuck and not proof.is_finished
    assert proof.bound > optimum(graph)
