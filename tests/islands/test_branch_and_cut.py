from collections import defaultdict

import pytest
from msgspec.structs import replace
from scipy.optimize import LinearConstraint, milp
from scipy.sparse import csr_array

from parls.graph import applications
from parls.islands.messages import Order, Prices
from parls.problem import Plan
from parls.provers.branch_and_cut.cover import recover_groups
from parls.provers.branch_and_cut.prover import BranchAndCut
from parls.scheduling.cores import Allotment
from parls.scheduling.incumbent import Incumbent
from parls.scheduling.open_work import Subproblem
from parls.scheduling.schedule import BRANCH_AND_CUT
from parls.search.shapes.build import search_problem
from tests.islands.simulation import Simulation, only, plan_for
from tests.islands.test_provers import regular
from tests.provers.branch_and_cut.problems import WEIGHTS, optimum, packing

LONG_TREES = {"cut_rounds": 0, "dive_tries": 0, "sweeps": (3,), "slice_work": 300_000}


def problem_of(graph):
    return replace(search_problem(graph), groups=graph.groups or recover_groups(graph))


def test_islands_share_the_tree_and_the_bound_never_falls_below_the_optimum():
    helpers = 0
    for seed, kind in enumerate(WEIGHTS):
        graph, plan = (
            packing(seed, 44, kind, 4.5, (2,)),
            plan_for(3, "exact", BRANCH_AND_CUT, **LONG_TREES),
        )
        best, simulation = optimum(graph), Simulation(graph, problem_of(graph), plan)
        while not (reason := simulation.run(1)):
            assert (simulation.monitor.upper_bound or best) >= best
        assert (reason, simulation.monitor.incumbent_weight) == ("optimal", best)
        provers = [each.workers[0].prover for each in simulation.islands.values()]
        helpers += sum(bool(each and each.nodes) for each in provers) - 1
    assert helpers > 4


def test_islands_that_lose_their_time_hand_back_their_subproblems():
    recalled = 0
    for seed in range(4):
        graph = packing(seed, 44, "plain", 4.5, (2,))
        team = Simulation(
            graph, problem_of(graph), plan_for(3, "exact", BRANCH_AND_CUT, **LONG_TREES), seed
        )
        (pool,) = team.monitor.dealer.pools
        while len(pool.held) < 2 and not team.run(1):
            pass
        recalled += len(pool.held) > 1
        pool.engage([pool.home])
        for rank in team.islands.keys() - {pool.home}:
            team.orders[rank].append(Order(allotment=Allotment()))
        assert team.run(20_000) == "optimal"
        assert team.monitor.incumbent_weight == optimum(graph)
    assert recalled


def test_idle_islands_race_at_the_root_and_the_first_to_close_it_ends_the_proof():
    races = won = 0
    for seed in range(8):
        graph = packing(seed, 44, "ties", 4.5, (2,))
        plan = plan_for(3, "exact", BRANCH_AND_CUT, sweeps=(3,), slice_work=1)
        team = Simulation(graph, problem_of(graph), plan, seed)
        (pool,), others = team.monitor.dealer.pools, [2, 3]
        while not pool._helping and not team.run(1):
            pass
        races += bool(pool._helping)
        won += bool(pool._helping) and team.run(5000, ranks=others) == "optimal"
        assert team.run() == "optimal"
        assert team.monitor.incumbent_weight == optimum(graph)
    assert races >= won > 0


@pytest.mark.slow
def test_an_idle_island_seeks_cuts_and_the_proof_does_not_wait_for_a_silent_one():
    graph = applications.map_labels(900).graph()
    plan = plan_for(2, "exact", BRANCH_AND_CUT, errand_entries=0, slice_work=1_000_000)
    weights = set()
    for ranks in ([1, 2], [1]):
        team = Simulation(graph, problem_of(graph), plan)
        assert team.run(ranks=ranks) == "optimal"
        weights.add(team.monitor.incumbent_weight)
        notes = [note for order in team.orders[2] for note in order.notes]
        helper = team.islands[2].workers[0].prover
        assert helper.work if 2 in ranks else notes[0].subproblem.is_spare
    offsets, members = graph.groups.offsets.view, graph.groups.members.view
    rows = LinearConstraint(csr_array(([1] * len(members), members, offsets)), ub=1)
    judged = milp(
        -graph.weights, constraints=rows, integrality=1, bounds=(0, 1), options={"mip_rel_gap": 0}
    )
    assert weights == {round(-judged.fun)}


def test_every_island_gets_the_prices_of_a_large_problem():
    graph = applications.auction(2500).graph()
    plan = Plan(3, 1, upper_bound=10**9, tuning=only(BRANCH_AND_CUT))
    team, heard = Simulation(graph, problem_of(graph), plan), {}
    for _ in range(2000):
        if len(heard) < 3:
            team.step()
        for rank, orders in team.orders.items():
            notes = (note for order in orders for note in order.notes)
            heard.update((rank, len(e.reduced_costs)) for e in notes if isinstance(e, Prices))
    assert list(heard.values()) == [4 * 2500] * 3


def test_the_fine_bound_falls_while_the_bound_on_equal_weights_stands_still():
    graph, incumbent = regular(0, 80, 6), Incumbent()
    problem = replace(search_problem(graph), groups=recover_groups(graph))
    prover = BranchAndCut(problem, Plan(1, 1), incumbent)
    prover.begin(Subproblem())
    seen = defaultdict(set)
    while not prover.is_finished:
        prover.advance(1)
        if prover.fine_bound is not None:
            assert prover.bound - 50 <= prover.fine_bound <= prover.bound  # Each weighs 50.
            seen[prover.bound].add(prover.fine_bound)
    assert max(map(len, seen.values())) > 2
