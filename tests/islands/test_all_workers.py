"""Every worker at once, on what presolve leaves when it has no budget, against SciPy's MILP."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import coo_array

from parls.graph.graph import Graph
from parls.preparation.preparing import prepare
from parls.problem import Plan
from parls.scheduling.tuning import Tuning
from tests.islands.simulation import Simulation

NO_BUDGET = Tuning(
    small_graph=0, first_work=0, short_work=0, launch_work=0, reduces=False, search_iterations=1
)


def conflicts_of(kind, random):
    count = int(random.integers(50, 70))
    if kind == "groups":
        holds = random.random((count, count // 2)) < 5 / count
        return holds @ holds.T
    if kind == "boxes":
        places = random.random((count, 2))
        return (abs(places[:, None] - places) < 0.16).all(axis=2)
    upper = np.triu(random.random((count, count)) < (3.2 / count if kind == "sparse" else 0.15), 1)
    return upper | upper.T


def optimum(conflicts, weights, max_size):
    ends = np.argwhere(np.triu(conflicts, 1))
    shape = (len(ends), len(weights))
    pairs = coo_array((np.ones(ends.size), (np.arange(len(ends)).repeat(2), ends.ravel())), shape)
    rows = [LinearConstraint(pairs, ub=1), LinearConstraint(weights * 0 + 1, ub=max_size or np.inf)]
    exact = {"mip_rel_gap": 0}
    return round(
        -milp(-weights, constraints=rows, integrality=1, bounds=Bounds(0, 1), options=exact).fun
    )


def check(kind, seed):
    random = np.random.default_rng(seed)
    conflicts = conflicts_of(kind, random)
    np.fill_diagonal(conflicts, False)
    weights = random.integers(1, (2, 4, 1000)[seed % 3], len(conflicts))
    max_size = 7 if seed % 5 == 4 else None
    graph = replace(Graph.from_matrix(conflicts, weights), complement=True)
    reduced, problem, open_work = prepare(graph, max_size=max_size, tuning=NO_BUDGET)
    best = optimum(conflicts, weights, max_size)
    if problem is None:
        assert reduced.incumbent.weight == best
        return
    plan = Plan(
        1 + seed % 3,
        seed,
        ("auto", "exact")[seed % 2],
        max_size=max_size,
        open_work=open_work,
        incumbent_weight=reduced.incumbent.weight,
        upper_bound=reduced.incumbent.upper_bound,
    )
    team = Simulation(graph, problem, plan, seed)
    assert team.run() == "optimal"
    assert team.monitor.incumbent_weight == best


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["groups", "boxes", "sparse", "dense"])
def test_whoever_ends_the_proof_has_the_optimum(kind):
    for seed in range(2, 5):
        check(kind, seed)
