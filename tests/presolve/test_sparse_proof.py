"""Elimination, branching and the sum over components find what the independent judge finds."""

import networkx as nx
import numpy as np
import pytest

from parls.graph.verify import verify_clique
from parls.presolve import branching, sparse_proof
from parls.presolve.branching import heavier_clique
from parls.presolve.components import branch_and_bound, solve_each, solve_narrow
from parls.presolve.elimination import plan
from parls.presolve.elimination.plan import plan_elimination
from parls.presolve.reduced_graph import ReducedGraph
from parls.presolve.rules.folding import TrialLimits
from parls.presolve.sparse_proof import SparseProof
from tests.presolve.cases import (
    assert_is_exact,
    best_weight,
    finish,
    side_by_side,
    tough_graph,
    with_conflicts,
)
from tests.provers.branch_and_bound.cases import conflict_graph


def eliminated_weight(graph, seed):
    elimination = finish(plan_elimination(graph, seed))
    assert elimination.fits.all()
    return verify_clique(graph, finish(elimination.solve(elimination.fits)))


def union_and_weight(seed, count=3, largest=30):
    parts = [tough_graph(2 * (seed * count + index), 20, largest) for index in range(count)]
    return side_by_side(parts, seed), sum(map(best_weight, parts))


def test_elimination_finds_the_optimum():
    for seed in range(200):
        for graph in (conflict_graph(seed), tough_graph(seed, 10, 32)):
            assert eliminated_weight(graph, seed) == best_weight(graph)


def test_elimination_stays_within_its_arrays(monkeypatch):
    for name in ("extend_order", "build_diagrams", "schedule", "fill_tables", "read_choices"):
        monkeypatch.setattr(plan, name, getattr(plan, name).interpreted)
    for seed in range(8):
        graph = tough_graph(seed, 10, 18)
        assert eliminated_weight(graph, seed) == best_weight(graph)


def test_intervals_are_cheap_however_many_overlap():
    """Bags of several words. The judge is the textbook recurrence over the intervals' ends."""
    random = np.random.default_rng(1)
    starts, weights = random.integers(0, 1000, 900), random.integers(1, 999, 900)
    ends = starts + random.integers(100, 260, 900)
    conflicts = (starts[:, None] < ends) & (starts < ends[:, None]) & ~np.eye(900, dtype=bool)
    best = [0]
    for time in range(1, 1260):
        endings = np.flatnonzero(ends == time)
        best.append(max([best[-1], *(best[starts[i]] + weights[i] for i in endings)]))
    graph = with_conflicts(conflicts, weights)
    assert finish(plan_elimination(graph, 1)).costs.sum() < 1000 * 900
    assert eliminated_weight(graph, 1) == best[-1]


def test_a_sweep_is_narrower_on_a_grid():
    conflicts = nx.to_numpy_array(nx.grid_2d_graph(24, 24), dtype=bool)
    graph = with_conflicts(conflicts, np.ones(576, np.int64))
    least_fill, sweep = (finish(plan_elimination(graph, seed)).costs[0] for seed in (1, 2))
    assert sweep < least_fill


def test_a_wide_component_does_not_hold_up_the_narrow_ones():
    wide = nx.to_numpy_array(nx.random_regular_graph(8, 400, seed=1), dtype=bool)
    narrow = [tough_graph(2), tough_graph(4)]
    graph = side_by_side([with_conflicts(wide, np.ones(400, np.int64)), *narrow], 1)
    reduced = ReducedGraph(graph)
    finish(solve_narrow(reduced, finish(plan_elimination(graph, 1)), np.inf))
    assert reduced.graph.vertex_count == 400
    assert verify_clique(graph, reduced.clique) == sum(map(best_weight, narrow))


def test_small_components_are_solved_and_the_rest_is_left():
    for seed in range(30):
        graph = side_by_side([tough_graph(2 * seed, 8, 12), tough_graph(4 * seed, 20, 24)], seed)
        reduced = ReducedGraph(graph)
        finish(solve_each(reduced, branch_and_bound, 10**8, 12))
        assert reduced.graph.vertex_count < graph.vertex_count
        assert_is_exact(graph, reduced, seed)


@pytest.mark.parametrize(("leaf_work", "dense_leaf"), [(0, 0), (9000, 0), (1, 18)])
def test_branching_adds_up_components_and_respects_its_floor(leaf_work, dense_leaf, monkeypatch):
    monkeypatch.setattr(branching, "LEAF_WORK", leaf_work)
    monkeypatch.setattr(branching, "DENSE_LEAF", dense_leaf)
    monkeypatch.setattr(branching, "NODE_EFFORT", TrialLimits(0, 0))
    for seed in range(12):
        graph, best = union_and_weight(seed)
        for floor in (-1, best - 1):
            assert verify_clique(graph, finish(heavier_clique(graph, floor))) == best
        assert finish(heavier_clique(graph, best)) is None


@pytest.mark.parametrize("means", ["all", "trials and branching", "tables too short"])
def test_the_proof_holds_the_optimum_between_its_bounds_at_every_pause(means, monkeypatch):
    if means != "all":
        monkeypatch.setattr(plan, "LONGEST_TABLE", 8)
        monkeypatch.setattr(sparse_proof, "SMALL_COMPONENT", 0)
    if means == "trials and branching":
        monkeypatch.setattr(sparse_proof, "PATIENCE", 1e30)
        monkeypatch.setattr(sparse_proof, "EFFORTS", [(1, 0)])
    for seed in range(10):
        graph, best = union_and_weight(seed, largest=36)
        reduced = ReducedGraph(graph)
        for _ in SparseProof(reduced).run():
            assert reduced.weight <= best <= (reduced.upper_bound or best)
        assert reduced.is_proved
        assert verify_clique(graph, reduced.clique) == best


def test_a_tree_that_is_too_deep_proves_nothing(monkeypatch):
    monkeypatch.setattr(branching, "DEEPEST", 0)
    monkeypatch.setattr(sparse_proof, "EFFORTS", [(1, 0)])
    conflicts = nx.to_numpy_array(nx.random_regular_graph(8, 420, seed=1), dtype=bool)
    reduced = ReducedGraph(with_conflicts(conflicts, np.ones(420, np.int64)))
    finish(SparseProof(reduced).run())
    assert not reduced.is_proved
