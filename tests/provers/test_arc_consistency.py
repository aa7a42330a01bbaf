from collections import Counter
from dataclasses import replace as replaced

import networkx as nx
import numpy as np
import pytest

from parls.graph.generators import constraint_graph, with_weights
from parls.graph.verify import verify_clique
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


@pytest.mark.slow
def test_a_proof_in_pieces_ends_at_the_optimum():
    seen, tuning = Counter(), only(ARC_CONSISTENCY, **OFTEN | {"slice_work": 21_000})
    for seed in range(12):
        graph = with_weights(
            constraint_graph(10, 6, 45, (0.28, 0.33, 0.45)[seed % 3], seed), "unit"
        )
        best, problem = largest_clique(graph), partitioned_problem(graph)
        poor = (0, best - 1)[seed % 2]
        plan = Plan(1, 1, "exact", incumbent_weight=poor, tuning=tuning)
        team, _ = in_pieces(graph, problem, plan, seed, best, seen)
        assert team.monitor.incumbent_weight == team.monitor.upper_bound == best
        seen[best] += 1
    assert all(seen[each] for each in (8, 9, 10, "shared", "resumed")), seen


@pytest.mark.parametrize(("groups", "values"), [(1, 3), (5, 1), (6, 4), (4, 63)])
def test_from_no_incumbent_it_finds_the_optimum(groups, values):
    for seed, tightness in enumerate((0.0, 0.3, 0.5, 0.7, 0.95, 1.0)):
        pairs = groups * (groups - 1) // 2
        graph = with_weights(constraint_graph(groups, values, pairs, tightness, seed), "unit")
        problem, best = partitioned_problem(graph), groups
        if tightness > 0.9 or (tightness and values < 63):
            best = largest_clique(graph)
        prover = alone(problem)
        assert prover.is_finished and prover.incumbent.weight == prover.bound == best
        assert verify_clique(graph, np.frombuffer(prover.incumbent.clique, np.int32)) == best


def test_it_is_stuck_where_the_groups_to_miss_are_too_many_to_try():
    problem = partitioned_problem(with_weights(constraint_graph(40, 4, 780, 0.3), "unit"))
    prover = alone(problem)
    assert prover.is_stuck and prover.bound < len(problem.partition.sizes) - 2
    prover.begin(prover.open_work())
    bound = prover.bound
    prover.advance(1_000)
    assert prover.is_stuck and prover.bound == bound


def test_a_solution_that_is_lighter_than_the_bound_proves_nothing():
    graph = constraint_graph(3, 2, 0, 0.0)
    prover = alone(partitioned_problem(replaced(graph, weights=np.arange(1, 7))))
    assert prover.is_stuck and prover.bound >= 12
