"""Real provers and a real work pool under a real monitor."""

import subprocess
import sys

import pytest
from msgspec.structs import replace

from parls.graph.generators import random_graph, with_weights
from parls.islands.messages import ErrandDone, ProofOrder, ProofReport, Report, Steering
from parls.islands.monitor import Monitor
from parls.islands.pools.work_pool import WorkPool
from parls.problem import Plan
from parls.provers.branch_and_bound.ordering import root_order
from parls.scheduling.incumbent import Incumbent
from parls.scheduling.open_work import OpenWork, Subproblem
from parls.scheduling.schedule import BRANCH_AND_BOUND as NAME
from parls.scheduling.schedule import BRANCH_AND_CUT as CUT
from parls.scheduling.schedule import METHOD_NAMED
from parls.search.shapes.build import search_problem
from tests.islands.simulation import Simulation, only, plan_for
from tests.provers.branch_and_bound.cases import optimum, small_graph

ALONE, ONE_NODE_A_SLICE = only(NAME), only(NAME, slice_work=1)


def problem_of(graph):
    return replace(search_problem(graph), order=root_order(graph))


def with_estimate(islands, estimate):
    open_work = {NAME: OpenWork([Subproblem()], estimate=estimate)}
    return Plan(islands, 1, open_work=open_work, tuning=ALONE)


@pytest.mark.slow
def test_a_complete_proof_has_the_optimum_whatever_the_timing():
    for seed in range(60):
        graph = small_graph(seed, largest=32)
        plan = plan_for(1 + seed % 5, ("exact", "auto")[seed % 2], NAME, slice_work=1)
        team = Simulation(graph, problem_of(graph), plan, seed)
        assert team.run() == "optimal"
        assert team.monitor.incumbent_weight == team.monitor.upper_bound == optimum(graph)


@pytest.mark.parametrize("iterations", [None, 10**9])
def test_a_silent_ranks_subproblem_is_never_counted(iterations):
    graph = random_graph(40, 0.7)
    team = Simulation(
        graph,
        problem_of(graph),
        Plan(3, 1, "exact", iterations, upper_bound=9999, tuning=ONE_NODE_A_SLICE),
    )
    while 2 not in team.monitor.dealer.pools[0].held:
        team.step()
    assert team.run(steps=8000, ranks=[1, 3]) is None
    assert team.monitor.upper_bound > team.monitor.incumbent_weight
    assert team.run() == "optimal"


def test_a_proof_waits_for_the_clique_that_it_pruned_with():
    monitor = Monitor(problem_of(random_graph(9, 0.5)), plan_for(1, "exact", NAME))
    monitor.steer(Steering())
    monitor.receive(Report(1, 10, clique=b""))
    monitor.receive(Report(1, 12, notes=[ProofReport(NAME, 1, finished=True, pruned_at=12)]))
    assert (monitor.incumbent_weight, monitor.upper_bound) == (10, 12)


def busy_pool():
    pool = WorkPool(METHOD_NAMED[CUT], Plan(2, 1, upper_bound=90), Incumbent())
    pool.engage([1, 2])
    return pool


def test_the_bound_is_that_of_the_open_subproblems():
    pool = busy_pool()
    pool.receive(1, ProofReport(CUT, 1, handed_back=[Subproblem(bound=70)], bound=80))
    assert pool.bound == 80
    pool.receive(1, ProofReport(CUT, 1, finished=True, pruned_at=50))
    assert pool.bound == 70
    pool.receive(2, ProofReport("another", 1, finished=True))
    assert pool.bound == 70


def test_the_end_of_a_race_is_not_taken_for_that_of_the_subproblem_that_replaced_it():
    pool = busy_pool()
    pool.receive(1, ProofReport(CUT, 1, handed_back=[Subproblem(is_spare=True)]))
    pool.receive(1, ProofReport(CUT, 1, handed_back=[Subproblem(bound=70)]))
    pool.receive(2, ProofReport(CUT, 1, finished=True))
    pool.receive(1, ProofReport(CUT, 1, finished=True))
    assert (pool.bound, list(pool.held)) == (70, [2])


def test_a_save_keeps_the_bound_of_all_that_it_covers():
    pool = busy_pool()
    pool.receive(1, ProofReport(CUT, 1, handed_back=[Subproblem(b"part", 85)], bound=60))
    assert pool.open_work().subproblems == [Subproblem(bound=90), Subproblem(b"part", 85)]


def test_every_rank_gets_a_fair_part_of_the_work():
    graph = with_weights(random_graph(150, 0.85), "mod200")
    team = Simulation(graph, problem_of(graph), plan_for(8, "exact", NAME, slice_work=50_000))
    team.run()
    work = [island.workers[0].prover.work for island in team.islands.values()]
    assert min(work) > 0.5 * max(work)


def test_iterations_are_nodes_and_a_cut_proof_is_no_proof():
    graph = random_graph(200, 0.9)
    team = Simulation(graph, problem_of(graph), Plan(3, 1, "exact", iterations=500, tuning=ALONE))
    assert team.run() == "iterations"
    assert [island.report().iterations for island in team.islands.values()] == [500] * 3


@pytest.mark.parametrize("islands", [1, 2, 63])
def test_a_hopeless_proof_gets_under_five_percent(islands):
    monitor = Monitor(problem_of(random_graph(9, 0.5)), with_estimate(islands, 1e16))
    allotments = [order.allotment for _, order in monitor.steer(Steering()) if order.allotment]
    assert 0 < sum(each.efforts.get(NAME, 0) for each in allotments) < 0.05 * islands


def test_a_better_estimate_brings_every_island_in():
    now = [0.0]
    monitor = Monitor(problem_of(random_graph(9, 0.5)), with_estimate(3, 1e16), lambda: now[0])
    monitor.steer(Steering())
    now[0] = 1.0
    orders = dict(monitor.receive(Report(1, notes=[ProofReport(NAME, 1, estimate=1e9)])))
    efforts = [orders[rank].allotment.efforts[NAME] for rank in (1, 2, 3)]
    assert sum(efforts) == pytest.approx(3 * ALONE.proof_share, abs=0.02)
    assert orders[1].notes == [ProofOrder(NAME, idle_ranks=2)]


def test_ranks_need_neither_numpy_nor_numba():
    code = "import sys, parls.islands.island; sys.exit(bool({'numpy', 'numba'} & set(sys.modules)))"
    subprocess.run([sys.executable, "-c", code], check=True)


def test_an_errand_that_no_rank_does_comes_back_empty():
    pool = WorkPool(METHOD_NAMED[CUT], Plan(2, 1), Incumbent())
    pool.engage([1, 2])
    errands = [Subproblem(key=key, is_spare=True) for key in (7, 8)]
    pool.receive(1, ProofReport(CUT, 1, handed_back=errands))
    pool.receive(2, ProofReport(CUT, 1, finished=True))
    done = [(rank, each.key, each.answer) for rank, each in pool.outbox if type(each) is ErrandDone]
    assert done == [(1, 8, b""), (1, 7, b"")]
