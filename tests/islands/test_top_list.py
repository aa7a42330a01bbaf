"""The top list and the falling bound, with real islands and late messages."""

import numpy as np
from msgspec.structs import replace

from parls.graph.generators import random_graph, with_weights
from parls.problem import Plan
from parls.provers.branch_and_bound.listing.whole import listing_order
from parls.provers.branch_and_bound.ordering import root_order
from parls.provers.branch_and_bound.planning import with_last_bounds
from parls.scheduling.schedule import BRANCH_AND_BOUND
from parls.search.shapes.build import search_problem
from tests.islands.simulation import Simulation, only
from tests.provers.branch_and_bound.cases import maximal_cliques, optimum, small_graph

ONE_NODE_A_SLICE = only(BRANCH_AND_BOUND, slice_work=1)


def team_of(graph, order, plan, seed):
    plan = replace(plan, tuning=ONE_NODE_A_SLICE)
    return Simulation(graph, replace(search_problem(graph), order=order), plan, seed)


def test_a_proved_top_list_is_among_the_runners_up_whatever_the_timing():
    for seed in range(60):
        graph, top, max_size = small_graph(seed, 14), 2 + seed % 7, [None, None, 3][seed % 3]
        judged = maximal_cliques(graph, max_size)
        expected = sorted(judged.values(), reverse=True)[:top]
        floor = expected[-1] - 1 if len(expected) == top and seed % 2 else 0
        iterations = 10**6 if seed % 5 == 0 else None
        plan = Plan(1 + seed % 4, 1, "exact", iterations, top=top, top_floor=floor)
        team = team_of(graph, listing_order(graph, root_order(graph, max_size)), plan, seed)
        while not team.monitor.is_top_proved:
            team.step()
        found = [tuple(sorted(np.frombuffer(each, np.int32))) for each in team.runners_up]
        assert len(set(found)) == len(found)
        assert sorted((judged[clique] for clique in found), reverse=True)[:top] == expected
        assert team.monitor.upper_bound == team.monitor.incumbent_weight == expected[0]


def test_the_bound_falls_as_roots_are_finished_and_never_below_the_optimum():
    shown = []
    for seed in range(12):
        graph = with_weights(random_graph(30, 0.6, seed), "mod200")
        # With more work, the first bound is the optimum.
        order, best = with_last_bounds(graph, root_order(graph), step_work=1), optimum(graph)
        team, bounds = team_of(graph, order, Plan(1 + seed % 3, 1, "exact"), seed), set()
        while team.monitor.upper_bound != team.monitor.incumbent_weight:
            team.step()
            bounds.add(team.monitor.upper_bound)
        assert min(bounds - {None}) == best
        shown.append(len(bounds))
    assert sum(shown) > 4 * len(shown)
