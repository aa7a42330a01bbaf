"""Each prover, split over simulated islands and handed back at random points."""

import random
from collections import Counter

import pytest
from msgspec.structs import replace

from parls.graph.constraints import Constraints
from parls.graph.generators import constraint_graph, with_weights
from parls.islands.messages import Steering
from parls.islands.workers import provers_for
from parls.preparation.partition_tables import partitioned_problem
from parls.preparation.proof_log import ProofLog
from parls.presolve.reduced_graph import Stage
from parls.problem import Plan
from parls.provers.branch_and_cut.tree import NodeTree
from parls.scheduling.open_work import OpenWork, Passage
from parls.scheduling.schedule import ARC_CONSISTENCY, CLAUSE_LEARNING
from parls.scheduling.tuning import Tuning
from tests.certificate.cases import NO_CONSTRAINTS, checked, kinds_in, text_of
from tests.islands.simulation import Simulation, only, sent
from tests.islands.test_provers import OFTEN, TUNINGS, best_of, graph_for, problem_of, regular
from tests.provers.branch_and_cut.problems import packing
from tests.provers.test_arc_consistency import largest_clique


def certifying(tuning):
    return replace(tuning, certifies=True)


def test_under_a_size_limit_only_trees_and_rows_run_for_a_certificate():
    plan = Plan(2, 1, max_size=4, tuning=certifying(Tuning()))
    provers = provers_for(problem_of(regular(1, 20, 3), 4), plan)
    assert {each.name for each in provers} == {"branch and bound", "branch and cut"}


def test_an_island_waits_until_its_steps_have_gone_on():
    graph, tuning = regular(1, 44, 8), replace(certifying(TUNINGS["bound"]), travelling_bytes=0)
    team = Simulation(graph, problem_of(graph), Plan(1, 1, "exact", tuning=tuning))
    team.run(300)
    count = len(team.passages)
    team.run(300)
    assert 0 < count == len(team.passages)
    for _ in range(10_000):
        team.run(10)
        for rank, order in team.monitor.steer(Steering()):
            team.orders[rank].append(sent(order))
    assert team.monitor.upper_bound == best_of(graph)


def certified_in_pieces(graph, problem, plan, seed, constraints=NO_CONSTRAINTS):
    """Stops or kills runs at random until one ends. Each bound on the way has its certificate."""
    chance, log, stage, seen = random.Random(seed), ProofLog(None), Stage(graph), Counter()
    plan = replace(plan, tuning=certifying(plan.tuning), max_size=constraints.max_size)
    log.add([Passage((), (), int(graph.weights.sum()))], stage)
    for attempt in range(200):
        plan = replace(plan, island_count=chance.randint(1, 4), is_recorded=True)
        team = Simulation(graph, problem, plan, chance.random())
        reason, monitor = team.run(chance.randint(30, 100 + 50 * attempt**2)), team.monitor
        if chance.random() < 0.5:
            team.stop()
        log.add(team.passages, stage)
        log.settle(monitor.upper_bound, plan.tuning.methods[0])
        if log.bound and not (constraints.max_size and log.bound > 2 * monitor.incumbent_weight):
            text = text_of(graph, log.bound, log.blocks(), constraints)
            assert checked(graph, text, constraints).bound == log.bound
            seen.update(kinds_in(text))
        seen["deep"] += any(len(each.positions) > 1 for each in team.passages)
        if reason or not monitor.dealer.pools[0].has_work:
            break
        open_work = sent(monitor.dealer.open_work(is_last=True), dict[str, OpenWork])
        log.rewind({name: each.logged for name, each in open_work.items()})
        plan = replace(plan, open_work=open_work, incumbent_weight=monitor.incumbent_weight)
    log.close()
    return log.bound, seen


EXPECTED = {
    "bound": ["tree", "deep"],
    "cut": ["branch", "deep"],
    "cut with cuts": ["cut"],
    "reduce": ["part", "tree", "eliminate"],
    "reduce by branching": ["take", "part", "pay", "deep"],
    "reduce by elimination": ["take", "eliminate"],
    "diagram": ["sweep"],
    "clauses": ["colour", "lemmas"],
}


@pytest.mark.slow
@pytest.mark.parametrize("name", TUNINGS)
def test_a_proof_in_pieces_gives_one_certificate_of_every_bound(name):
    seen = Counter()
    for seed in range(4):
        graph, has_size_limit = (
            graph_for(name, seed),
            name.startswith(("bound", "cut")) and seed == 3,
        )
        constraints = Constraints(max_size=7 if has_size_limit else None)
        problem, plan = (
            problem_of(graph, constraints.max_size),
            Plan(1, 1, "exact", tuning=TUNINGS[name]),
        )
        bound, kinds = certified_in_pieces(graph, problem, plan, seed, constraints)
        best = best_of(graph, constraints.max_size)
        # Cores that rest on other cores have no steps.
        assert bound >= best if name == "clauses" else bound == best
        seen += kinds
    assert all(seen[each] for each in EXPECTED[name]), seen


@pytest.mark.slow
def test_a_root_that_is_cut_afresh_is_certified_whether_or_not_that_closes_it(monkeypatch):
    closed, cut_afresh = [], NodeTree._cut_afresh

    def with_more_cuts(self, root):
        tuning = self._context.tuning
        self._context.tuning = replace(tuning, cut_rounds=(2, 30)[len(closed) % 2])
        closed.append((yield from cut_afresh(self, root)))
        self._context.tuning = tuning
        return closed[-1]

    monkeypatch.setattr(NodeTree, "_cut_afresh", with_more_cuts)
    tuning = replace(TUNINGS["cut"], fresh_patience=0, slice_work=3_000_000)
    for seed, kind in enumerate(["ties", "plain"] * 4):
        graph = packing(seed, 40, kind, 4.0, (2,))
        plan = Plan(1, 1, "exact", incumbent_weight=best_of(graph), tuning=tuning)
        assert certified_in_pieces(graph, problem_of(graph), plan, seed)[0] == best_of(graph)
    assert set(closed) == {False, True}


@pytest.mark.parametrize("method", [ARC_CONSISTENCY, CLAUSE_LEARNING])
def test_a_constraint_problem_without_a_solution_is_certified(method):
    seen = Counter()
    for seed in range(1, 20, 2):
        graph = with_weights(constraint_graph(10, 6, 45, 0.33, seed), "unit")
        problem = partitioned_problem(graph) if method == ARC_CONSISTENCY else problem_of(graph)
        if largest_clique(graph) == 9 and len(partitioned_problem(graph).partition.sizes) == 10:
            plan = Plan(1, 1, "exact", incumbent_weight=9, tuning=only(method, **OFTEN))
            bound, kinds = certified_in_pieces(graph, problem, plan, seed)
            seen[bound] += 1
            seen += kinds
    assert seen[9] > 1
    assert seen["choices" if method == ARC_CONSISTENCY else "lemmas"]
