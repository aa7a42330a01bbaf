"""Real provers and a real ledger, with messages that arrive late, in order for each rank."""

import random
import subprocess
import sys
from collections import deque

import msgspec
import numpy as np
import pytest

from parls.exact.ordering import proof_problem
from parls.exact.subproblem import ProofOrder, ProofReport
from parls.graph.generators import random_graph, with_weights
from parls.graph.verify import verify_clique
from parls.islands.effort import FULL_EFFORT, is_within_reach
from parls.islands.work_pool import Ledger
from parls.islands.workers import branch_and_bound as prover
from parls.islands.workers.branch_and_bound import Prover
from parls.problem import Problem
from parls.search.plan import Plan
from tests.exact.cases import optimum, small_graph

OFFSET = 1000


def problem_of(graph, **facts):
    return proof_problem(graph) | Problem({"weight_offset": OFFSET, **facts}, {})


def sent(message, kind):
    return msgspec.msgpack.decode(msgspec.msgpack.encode(message), type=kind)


class Team:
    def __init__(self, graph, plan, seed=1, **facts):
        problem = problem_of(graph, **facts)
        self.graph, self.random = graph, random.Random(seed)
        self.ledger = Ledger(problem, plan)
        self.provers = {r: Prover(problem, plan, r) for r in range(1, plan.island_count + 1)}
        self.reports = {rank: deque() for rank in self.provers}
        self.orders = {rank: deque() for rank in self.provers}
        self.known = dict.fromkeys(self.provers, OFFSET)
        self.best = OFFSET

    def work(self, rank):
        if found := self.provers[rank].advance(self.known[rank]):
            weight, clique = found
            assert weight == verify_clique(self.graph, np.frombuffer(clique, np.int32)) + OFFSET
            self.known[rank] = weight
        report = sent(self.provers[rank].report(), ProofReport | None)
        self.reports[rank].append((report, self.known[rank]))

    def hear(self, rank):
        while self.reports[rank]:
            report, weight = self.reports[rank].popleft()
            self.best = max(self.best, weight)
            for target, order in self.ledger.receive(rank, report, self.best):
                self.orders[target].append(sent(order, ProofOrder))

    def obey(self, rank):
        if self.orders[rank]:
            self.provers[rank].follow(self.orders[rank].popleft())

    def run(self, steps=10**6, ranks=None):
        for _ in range(steps):
            if self.ledger.complete:
                return
            action = self.random.choice([self.work, self.hear, self.obey])
            action(self.random.choice(ranks or list(self.provers)))


@pytest.fixture
def one_node_a_slice(monkeypatch):
    monkeypatch.setattr(prover, "SLICE_WORK", 1)


@pytest.mark.usefixtures("one_node_a_slice")
def test_a_complete_proof_has_the_optimum_whatever_the_timing():
    for seed in range(200):
        graph = small_graph(seed, largest=32)
        plan = Plan(island_count=1 + seed % 5, seed=1, strategy=("exact", "auto")[seed % 2])
        team = Team(graph, plan, seed)
        team.run()
        assert team.ledger.complete
        assert team.best == team.ledger.upper_bound(team.best) == optimum(graph) + OFFSET


@pytest.mark.usefixtures("one_node_a_slice")
@pytest.mark.parametrize("iterations", [None, 10**9])
def test_a_silent_ranks_share_is_never_counted(iterations):
    plan = Plan(island_count=3, seed=1, strategy="exact", iterations=iterations)
    team = Team(random_graph(40, 0.7), plan, proof_upper_bound=OFFSET + 9999)
    for action in (team.work, team.hear, team.obey, team.work, team.hear):
        action(2)
    team.run(steps=8000, ranks=[1, 3])
    assert not team.ledger.complete
    assert team.ledger.upper_bound(team.best) == OFFSET + 9999
    team.run()
    assert team.ledger.complete


def test_a_proof_waits_for_the_clique_that_it_pruned_with():
    ledger = Ledger(problem_of(random_graph(9, 0.5)), Plan(1, 1, "exact"))
    ledger.receive(1, None, 10)
    ledger.receive(1, ProofReport(finished=True, pruned_at=12), 10)
    assert (ledger.complete, ledger.upper_bound(10)) == (False, 12)
    ledger.receive(1, None, 12)
    assert ledger.complete


def test_every_rank_gets_a_fair_part_of_the_work(monkeypatch):
    monkeypatch.setattr(prover, "SLICE_WORK", 50_000)
    team = Team(with_weights(random_graph(150, 0.85), "mod200"), Plan(8, 1, "exact"))
    team.run()
    work = [each.report().work for each in team.provers.values()]
    assert min(work) > 0.5 * max(work)


def test_iterations_are_nodes_and_a_cut_proof_is_no_proof():
    team = Team(random_graph(200, 0.9), Plan(3, 1, "exact", iterations=500))
    team.run(steps=300)
    assert [(each.nodes, each.exhausted) for each in team.provers.values()] == [(500, True)] * 3
    assert not team.ledger.complete


def test_auto_with_iterations_never_proves():
    team = Team(random_graph(20, 0.5), Plan(2, 1, "auto", iterations=500))
    team.run(steps=100)
    assert not any(each.nodes or each.wants_turn(9.0) for each in team.provers.values())
    assert not team.ledger.complete


@pytest.mark.parametrize("islands", [1, 2, 63])
def test_a_hopeless_proof_gets_under_five_percent(islands):
    ledger = Ledger(problem_of(random_graph(9, 0.5), proof_estimate=10**16), Plan(islands, 1))
    orders = [order for r in range(1, islands + 1) for _, order in ledger.receive(r, None, 0)]
    assert 0 < sum(order.effort for order in orders) < 0.05 * islands


def test_a_better_estimate_brings_every_island_in():
    ledger = Ledger(problem_of(random_graph(9, 0.5), proof_estimate=10**16), Plan(3, 1))
    for rank in (1, 2, 3):
        ledger.receive(rank, None, 0)
    orders = dict(ledger.receive(1, ProofReport(estimate=1e9), 0))
    assert [orders[rank].effort for rank in (1, 2, 3)] == [FULL_EFFORT] * 3
    assert orders[1].split


def test_a_proof_that_overruns_its_estimate_loses_its_effort():
    assert is_within_reach(1e9, work=2 * 10**9, other_seconds=1)
    assert not is_within_reach(1e9, work=10**10, other_seconds=1)


def test_a_prover_waits_until_the_search_has_earned_it_a_slice():
    problem, plan = problem_of(random_graph(200, 0.9), proof_estimate=10**16), Plan(1, 1)
    scout = Prover(problem, plan, 1)
    scout.follow(Ledger(problem, plan).receive(1, None, 0)[0][1])
    assert [scout.wants_turn(seconds) for seconds in (0.0, 0.1, 0.3)] == [False, False, True]


def test_ranks_need_neither_numpy_nor_numba():
    code = "import sys, parls.islands.island; sys.exit(bool({'numpy', 'numba'} & set(sys.modules)))"
    subprocess.run([sys.executable, "-c", code], check=True)
