"""Real provers and a real work pool under a real monitor."""

import math
import subprocess
import sys

import pytest
from msgspec.structs import replace

from parls.graph.generators import random_graph, with_weights
from parls.islands.effort import FULL_EFFORT
from parls.islands.messages import ProofOrder, ProofReport, Report
from parls.islands.monitor import Monitor
from parls.islands.pools.reach import seconds_to_go
from parls.islands.pools.work_pool import WorkPool
from parls.islands.workers import branch_and_bound, workers_for
from parls.islands.workers.branch_and_bound import BranchAndBound
from parls.problem import Plan
from parls.provers.branch_and_bound.ordering import root_order
from parls.provers.branch_and_bound.subproblem import Subproblem
from parls.search.shapes.build import search_problem
from tests.islands.simulation import Simulation, only_workers
from tests.provers.branch_and_bound.cases import optimum, small_graph

NAME = BranchAndBound.name


def problem_of(graph, estimate=0):
    return replace(search_problem(graph), order=replace(root_order(graph), estimated_work=estimate))


@pytest.fixture(autouse=True)
def no_local_search(monkeypatch):
    only_workers(monkeypatch, BranchAndBound)


@pytest.fixture
def one_node_a_slice(monkeypatch):
    monkeypatch.setattr(branch_and_bound, "SLICE_WORK", 1)


@pytest.mark.usefixtures("one_node_a_slice")
def test_a_complete_proof_has_the_optimum_whatever_the_timing():
    for seed in range(60):
        graph = small_graph(seed, largest=32)
        plan = Plan(island_count=1 + seed % 5, seed=1, strategy=("exact", "auto")[seed % 2])
        team = Simulation(graph, problem_of(graph), plan, seed)
        assert team.run() == "optimal"
        assert team.monitor.incumbent_weight == team.monitor.upper_bound == optimum(graph)


@pytest.mark.usefixtures("one_node_a_slice")
@pytest.mark.parametrize("iterations", [None, 10**9])
def test_a_silent_ranks_subproblem_is_never_counted(iterations):
    graph = random_graph(40, 0.7)
    team = Simulation(graph, problem_of(graph), Plan(3, 1, "exact", iterations, upper_bound=9999))
    for action in (team.work, team.hear, team.obey, team.work, team.hear):
        action(2)
    assert team.run(steps=8000, ranks=[1, 3]) is None
    assert team.monitor.upper_bound > team.monitor.incumbent_weight
    assert team.run() == "optimal"


def test_a_proof_waits_for_the_clique_that_it_pruned_with():
    monitor = Monitor(problem_of(random_graph(9, 0.5)), Plan(1, 1, "exact"))
    monitor.receive(Report(1, 10, clique=b""))
    monitor.receive(Report(1, 12, notes=[ProofReport(NAME, finished=True, pruned_at=12)]))
    assert (monitor.incumbent_weight, monitor.upper_bound) == (10, 12)


def test_the_bound_is_that_of_the_open_subproblems():
    pool = WorkPool("any", Subproblem(0, 1, bound=90), Plan(2, 1), 0)
    pool.engage({1: 1.0, 2: 1.0})
    pool.receive(1, ProofReport("any", returned=Subproblem(0, 1, bound=70), bound=80))
    assert pool.upper_bound == 80
    pool.receive(1, ProofReport("any", finished=True, pruned_at=50))
    assert pool.upper_bound == 70
    pool.receive(2, ProofReport("another", finished=True))
    assert pool.upper_bound == 70


def test_every_rank_gets_a_fair_part_of_the_work(monkeypatch):
    monkeypatch.setattr(branch_and_bound, "SLICE_WORK", 50_000)
    graph = with_weights(random_graph(150, 0.85), "mod200")
    team = Simulation(graph, problem_of(graph), Plan(8, 1, "exact"))
    team.run()
    work = [island.report().notes[0].work for island in team.islands.values()]
    assert min(work) > 0.5 * max(work)


def test_iterations_are_nodes_and_a_cut_proof_is_no_proof():
    graph = random_graph(200, 0.9)
    team = Simulation(graph, problem_of(graph), Plan(3, 1, "exact", iterations=500))
    assert team.run() == "iterations"
    assert [island.report().iterations for island in team.islands.values()] == [500] * 3


def test_auto_with_iterations_never_proves():
    assert not workers_for(problem_of(random_graph(20, 0.5)), Plan(2, 1, "auto", iterations=500))


@pytest.mark.parametrize("islands", [1, 2, 63])
def test_a_hopeless_proof_gets_under_five_percent(islands):
    monitor = Monitor(problem_of(random_graph(9, 0.5), 10**16), Plan(islands, 1))
    orders = [order for r in range(1, islands + 1) for _, order in monitor.receive(Report(r))]
    assert 0 < sum(order.efforts[NAME] for order in orders) < 0.05 * islands


def test_a_better_estimate_brings_every_island_in():
    monitor = Monitor(problem_of(random_graph(9, 0.5), 10**16), Plan(3, 1))
    for rank in (1, 2, 3):
        monitor.receive(Report(rank))
    orders = dict(monitor.receive(Report(1, notes=[ProofReport(NAME, estimate=1e9)])))
    assert [orders[rank].efforts[NAME] for rank in (1, 2, 3)] == [FULL_EFFORT] * 3
    assert orders[1].notes == [ProofOrder(NAME)]


def test_a_proof_that_overruns_its_estimate_loses_its_effort():
    assert seconds_to_go(1e9, work=2 * 10**9, other_seconds=1) == 2
    assert seconds_to_go(1e9, work=10**10, other_seconds=1) == math.inf


def test_ranks_need_neither_numpy_nor_numba():
    code = "import sys, parls.islands.island; sys.exit(bool({'numpy', 'numba'} & set(sys.modules)))"
    subprocess.run([sys.executable, "-c", code], check=True)
