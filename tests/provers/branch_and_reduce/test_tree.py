"""Elimination, branching and the sum over components find what the independent judge finds."""

import math
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest

from parls.graph.verify import verify_clique
from parls.presolve.reduced_graph import ReducedGraph
from parls.provers.branch_and_reduce.components import branch_and_bound, solve_each, solve_narrow
from parls.provers.branch_and_reduce.tree import TooDeepError, Tree, heavier_clique, whole
from parls.provers.elimination import plan
from parls.provers.elimination.plan import plan_elimination
from parls.scheduling.incumbent import Incumbent
from parls.scheduling.tuning import Tuning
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
    elimination = finish(plan_elimination(graph, seed, Tuning()))
    assert elimination.fits.all()
    return verify_clique(graph, finish(elimination.solve(elimination.fits))[0])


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
    assert finish(plan_elimination(graph, 1, Tuning())).costs.sum() < 1000 * 900
    assert eliminated_weight(graph, 1) == best[-1]


def test_a_sweep_is_narrower_on_a_grid():
    conflicts = nx.to_numpy_array(nx.grid_2d_graph(24, 24), dtype=bool)
    graph = with_conflicts(conflicts, np.ones(576, np.int64))
    least_fill, sweep = (
        finish(plan_elimination(graph, seed, Tuning())).costs[0] for seed in (1, 2)
    )
    assert sweep < least_fill


def test_a_wide_component_does_not_hold_up_the_narrow_ones():
    wide = nx.to_numpy_array(nx.random_regular_graph(8, 400, seed=1), dtype=bool)
    narrow = [tough_graph(2), tough_graph(4)]
    graph = side_by_side([with_conflicts(wide, np.ones(400, np.int64)), *narrow], 1)
    reduced = ReducedGraph(graph)
    finish(solve_narrow(reduced, finish(plan_elimination(graph, 1, Tuning())), np.inf))
    assert reduced.graph.vertex_count == 400
    assert verify_clique(graph, reduced.clique) == sum(map(best_weight, narrow))


def test_small_components_are_solved_and_the_rest_is_left():
    for seed in range(30):
        graph = side_by_side([tough_graph(2 * seed, 8, 12), tough_graph(4 * seed, 20, 24)], seed)
        reduced = ReducedGraph(graph)
        finish(solve_each(reduced, branch_and_bound, 10**8, 12))
        assert reduced.graph.vertex_count < graph.vertex_count
        assert_is_exact(graph, reduced, seed)


@pytest.mark.slow
@pytest.mark.parametrize(("leaf_work", "dense_leaf"), [(0, 0), (9000, 0), (1, 18)])
def test_branching_adds_up_components_and_respects_its_floor(leaf_work, dense_leaf):
    tuning = Tuning(leaf_work=leaf_work, dense_leaf=dense_leaf, node_effort=(0, 0))
    for seed in range(12):
        graph, best = union_and_weight(seed)
        task = whole("node", graph)
        for floor in (-1, best - 1):
            assert verify_clique(graph, finish(heavier_clique(task, floor, tuning))[0]) == best
        assert finish(heavier_clique(task, best, tuning))[0] is None


SHORT_TABLES = {"longest_table": 8, "small_component": 0}


@pytest.mark.parametrize(
    "thresholds",
    [{}, SHORT_TABLES, SHORT_TABLES | {"patience": 1e30, "trial_efforts": ((1, 0),)}],
    ids=["all", "tables too short", "trials and branching"],
)
def test_the_proof_holds_the_optimum_between_its_bounds_at_every_pause(thresholds):
    for seed in range(10):
        (graph, best), incumbent = union_and_weight(seed, largest=36), Incumbent()
        tree = Tree([whole("root", graph)], graph, incumbent, Tuning(**thresholds))
        for _ in tree.steps():
            assert incumbent.weight <= best <= max(tree.bound, incumbent.weight)
        assert verify_clique(graph, np.frombuffer(incumbent.clique, np.int32)) == best


def test_a_tree_that_is_too_deep_proves_nothing():
    conflicts = nx.to_numpy_array(nx.random_regular_graph(8, 420, seed=1), dtype=bool)
    graph, incumbent = with_conflicts(conflicts, np.ones(420, np.int64)), Incumbent()
    tree = Tree(
        [whole("root", graph)], graph, incumbent, Tuning(deepest=0, trial_efforts=((1, 0),))
    )
    with pytest.raises(TooDeepError):
        finish(tree.steps())
    assert tree.bound > incumbent.weight
    assert len(tree.open_tasks()) == 2


def test_a_resumed_root_knows_its_work_to_go_before_any_more_trials():
    conflicts = nx.to_numpy_array(nx.random_regular_graph(5, 60, seed=1), dtype=bool)
    graph, tuning = with_conflicts(conflicts, np.arange(60) % 7 + 20), Tuning(narrow_work=0)
    task = replace(whole("root", graph), depth=2, work=1.0)
    tree = Tree([task], graph, Incumbent(), tuning)
    for _ in tree.steps():
        if tree.work_to_go < math.inf:
            break
    assert tree.root.saved().depth == 2
