from collections import Counter
from dataclasses import replace as replaced

import networkx as nx
import numpy as np
import pytest

from parls.graph.generators import constraint_graph, with_weights
from parls.preparation.partition_tables import partitioned_problem
from parls.problem import Plan
from parls.provers.arc_consistency.prover import ArcConsistency
from parls.scheduling.incumbent import Incumbent
from parls.scheduling.open_work import Subproblem
from parls.scheduling.schedule import ARC_CONSISTENCY
from tests.islands.simulation import only
from tests.islands.test_provers import OFTEN, in_pieces
from tests.provers.branch_and_bound.cases import adjacency


def largest_clique(graph):
    return nx.max_weight_clique(nx.from_numpy_array(adjacency(graph)), None)[1]


def alone(problem, threshold=0):
    incumbent = Incumbent()
    incumbent.hear(threshold)
    prover = ArcConsistency(problem, Plan(1, 1), incumbent)
    prover.begin(Subproblem())
    while not (prover.is_finished or prover.is_stuck):
        prover.advance(1_000)
    return prover


def test_a_proof_in_pieces_ends_at_the_optimum():
    seen, tuning = Counter(), only(ARC_CONSISTENCY, **OFTEN)
    for seed in range(20):
        graph = with_weights(constraint_graph(10, 6, 45, (0.28, 0.33)[seed % 2], seed), "unit")
        best, problem = largest_clique(graph), partitioned_problem(graph)
        if len(problem.partition.sizes) > 10 or best < 9:
            continue  # It could not close the gap alone.
        plan = Plan(1, 1, "exact", incumbent_weight=9, tuning=tuning)
        team, _ = in_pieces(graph, problem, plan, seed, best, seen)
        assert team.monitor.incumbent_weight == team.monitor.upper_bound == best
        seen[best] += 1
    assert all(seen[each] for each in (9, 10, "shared", "resumed")), seen


@pytest.mark.parametrize(("groups", "values"), [(1, 3), (5, 1), (6, 4), (4, 63)])
def test_from_no_incumbent_it_finds_a_solution_or_lowers_the_bound_by_one(groups, values):
    for seed, tightness in enumerate((0.0, 0.3, 0.5, 0.7, 0.95, 1.0)):
        pairs = groups * (groups - 1) // 2
        graph = with_weights(constraint_graph(groups, values, pairs, tightness, seed), "unit")
        problem, best = partitioned_problem(graph), groups
        if tightness > 0.9 or (tightness and values < 63):
            best = largest_clique(graph)
        prover, count = alone(problem), len(problem.partition.sizes)
        assert prover.bound == count - (best < count)
        assert prover.incumbent.weight == best * (best == count)


def test_a_solution_that_is_lighter_than_the_bound_proves_nothing():
    graph = constraint_graph(3, 2, 0, 0.0)
    prover = alone(partitioned_problem(replaced(graph, weights=np.arange(1, 7))))
    assert prover.is_stuck and prover.bound >= 12
