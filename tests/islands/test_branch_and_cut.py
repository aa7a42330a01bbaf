import math

import pytest
from msgspec.structs import replace

from parls.graph import applications
from parls.islands.pools import relaxation
from parls.islands.pools.prices import Prices
from parls.islands.pools.relaxation import CutReport, RelaxationPool
from parls.islands.workers import branch_and_cut
from parls.islands.workers.branch_and_cut import BranchAndCut
from parls.problem import Plan
from parls.provers.branch_and_cut import prover, tree
from parls.provers.branch_and_cut.cover import recover_groups
from parls.search.shapes.build import search_problem
from tests.islands.simulation import Simulation, only_workers
from tests.provers.branch_and_cut.problems import WEIGHTS, optimum, packing


def problem_of(graph):
    return replace(search_problem(graph), groups=graph.groups or recover_groups(graph))


@pytest.fixture
def long_trees(monkeypatch):
    only_workers(monkeypatch, BranchAndCut)
    monkeypatch.setattr(tree, "MOST_ROUNDS", 0)
    monkeypatch.setattr(tree, "DIVE_TRIES", 0)
    monkeypatch.setattr(prover, "SWEEPS", (3,))
    monkeypatch.setattr(branch_and_cut, "SLICE_WORK", 300_000)


def test_islands_share_the_tree_and_the_bound_never_falls_below_the_optimum(long_trees):
    helpers = 0
    for seed, kind in enumerate(WEIGHTS):
        graph = packing(seed, 44, kind, 4.5, (2,))
        best, simulation = optimum(graph), Simulation(graph, problem_of(graph), Plan(3, 1, "exact"))
        while not (reason := simulation.run(1)):
            assert (simulation.monitor.upper_bound or best) >= best
        assert (reason, simulation.monitor.incumbent_weight) == ("optimal", best)
        helpers += sum(bool(each.workers[0]._prover) for each in simulation.islands.values()) - 1
    assert helpers > 4


def test_islands_that_lose_their_time_return_their_subproblems(long_trees, monkeypatch):
    recalls = []
    follow, ask = BranchAndCut.follow, RelaxationPool._ask_for_time

    def count(worker, note):
        recalls.append(isinstance(note, relaxation.Recall) and worker.has_work)
        follow(worker, note)

    def fickle(pool):
        ask(pool)
        is_alone = len(pool._held) > 1 or any(recalls)
        pool.remaining_seconds, pool.scout_effort = (math.inf if is_alone else 1.0), 0.5

    monkeypatch.setattr(BranchAndCut, "follow", count)
    monkeypatch.setattr(RelaxationPool, "_ask_for_time", fickle)
    recalled = 0
    for seed in range(4):
        graph = packing(seed, 44, "plain", 4.5, (2,))
        simulation = Simulation(graph, problem_of(graph), Plan(3, 1), seed)
        assert simulation.run(20_000) == "optimal"
        assert simulation.monitor.incumbent_weight == optimum(graph)
        recalled += any(recalls)
        recalls.clear()
    assert recalled


def test_every_island_gets_the_prices_of_a_large_problem(monkeypatch):
    only_workers(monkeypatch, BranchAndCut)
    heard, follow = {}, BranchAndCut.follow

    def listen(worker, note):
        if isinstance(note, Prices):
            heard[worker] = len(note.reduced_costs)
        follow(worker, note)

    monkeypatch.setattr(BranchAndCut, "follow", listen)
    graph = applications.auction(2500).graph()
    simulation = Simulation(graph, problem_of(graph), Plan(3, 1, upper_bound=10**9))
    for _ in range(2000):
        if len(heard) < 3:
            simulation.run(1)
    assert list(heard.values()) == [4 * 2500] * 3


def pool_with_gap(gap, clock=lambda: 0.0):
    plan = Plan(2, 1, incumbent_weight=round(10**6 * (1 - gap)), upper_bound=10**6)
    pool = RelaxationPool("cut", problem_of(packing(1, 30)), plan, clock)
    pool.engage({1: pool.scout_effort})
    return pool


def test_a_weak_relaxation_gets_nothing_at_first_and_little_later():
    now = [0.0]
    pool = pool_with_gap(0.2, lambda: now[0])
    assert (pool.scout_effort, pool.remaining_seconds) == (0, math.inf)
    now[0] = 60.0
    pool.hear_incumbent(800_001, b"")
    assert pool.scout_effort == relaxation.IDLE


def test_a_close_relaxation_keeps_its_time_only_while_its_bound_falls():
    pool = pool_with_gap(0.05)
    efforts = [pool.scout_effort]
    for seconds, bound in [(1, 980_000), (2, 970_000), (5, 969_000), (13, 968_000)]:
        pool.receive(1, CutReport("cut", bound=bound, work=seconds * 10**9))
        efforts.append(pool.scout_effort)
    assert efforts == [relaxation.EAGER] * 4 + [relaxation.STEADY]
    pool.receive(1, CutReport("cut", bound=968_000, work=13 * 10**9, estimate=15e9))
    assert pool.remaining_seconds == pytest.approx(2)
