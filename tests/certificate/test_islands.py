"""Each prover that logs, split over simulated islands and handed back at random points."""

import dataclasses
import random

import msgspec
import numpy as np
import pytest
from msgspec.structs import replace

from parls.certificate.format import HEADER, Header
from parls.certificate.statement import Statement
from parls.graph.constraints import Constraints
from parls.islands.messages import Steering
from parls.islands.workers import provers_for
from parls.native import Int32s
from parls.preparation.proof_log import Cover, ProofLog
from parls.problem import Plan
from parls.scheduling.open_work import OpenWork
from parls.scheduling.schedule import METHOD_NAMED
from tests.certificate.cases import checked, sealed
from tests.islands.simulation import Simulation, sent
from tests.islands.test_provers import TUNINGS, best_of, problem_of, regular


def certified_problem(graph, max_size=None):
    problem = problem_of(graph, max_size)
    names = Int32s(np.arange(graph.vertex_count, dtype=np.int32))
    return replace(problem, input_vertices=names, order=replace(problem.order, last_bounds=()))


def test_only_provers_that_log_run_for_a_certificate():
    graph = regular(1, 20, 3)
    usual = provers_for(problem_of(graph), Plan(2, 1))
    logging = [each for each in usual if each.logs]
    assert provers_for(certified_problem(graph), Plan(2, 1)) == logging != usual


def test_an_island_waits_until_its_steps_have_gone_on(monkeypatch):
    monkeypatch.setattr("parls.islands.workers.proving.TRAVELLING_BYTES", 0)
    graph = regular(1, 44, 8)
    team = Simulation(graph, certified_problem(graph), Plan(1, 1, "exact", tuning=TUNINGS["bound"]))
    team.run(300)
    count = len(team.passages)
    team.run(300)
    assert 0 < count == len(team.passages)
    for _ in range(10_000):
        team.run(10)
        for rank, order in team.monitor.steer(Steering()):
            team.orders[rank].append(sent(order))
    assert team.monitor.upper_bound == best_of(graph)


def text_of(graph, log, constraints):
    header = Header(Statement(graph, constraints).digest, 0, log.bound)
    return sealed([(HEADER, msgspec.json.encode(header)), *log.blocks()])


@pytest.mark.parametrize(
    "name", [name for name, each in TUNINGS.items() if METHOD_NAMED[each.methods[0]].logs]
)
def test_a_proof_in_pieces_gives_one_certificate_of_every_bound(name):
    deepest = 0
    for seed in range(8):
        graph, chance, log = regular(seed, 44, 8), random.Random(seed), ProofLog(None)
        graph = dataclasses.replace(graph, weights=graph.weights + 10**9 * (seed % 3 == 1))
        constraints, log.cover = Constraints(max_size=(None, 9)[seed % 4 == 3]), Cover(1 << 60)
        problem, reason = certified_problem(graph, constraints.max_size), None
        plan = Plan(1, 1, "exact", max_size=constraints.max_size, tuning=TUNINGS[name])
        while reason != "optimal":
            plan = replace(plan, island_count=chance.randint(1, 5), is_recorded=True)
            team = Simulation(graph, problem, plan)
            reason, monitor = team.run(chance.randint(100, 900)), team.monitor
            team.stop()
            log.add(team.passages)
            log.settle(monitor.upper_bound, plan.tuning.methods[0])
            if log.bound:
                assert checked(graph, text_of(graph, log, constraints), constraints).bound
            deepest = max([deepest, *(len(each.positions) for each in team.passages)])
            open_work = sent(monitor.dealer.open_work(is_last=True), dict[str, OpenWork])
            plan = replace(plan, open_work=open_work, incumbent_weight=monitor.incumbent_weight)
        assert log.bound == best_of(graph, constraints.max_size)
        log.close()
    assert deepest > 2
