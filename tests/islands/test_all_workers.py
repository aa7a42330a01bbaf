"""Every worker at once, on what presolve leaves when it has no budget, against SciPy's MILP."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import coo_array

from parls.graph.graph import Graph
from parls.presolve import steps
from parls.problem import Plan
from tests.islands.simulation import Simulation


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


def check(kind, seed, monkeypatch):
    for name in ("SMALL_GRAPH", "FIRST_WORK", "SHORT_WORK", "CLOSE_WORK"):
        monkeypatch.setattr(steps, name, 0)
    monkeypatch.setattr(steps, "reduce", lambda *_: None)
    monkeypatch.setattr(
        steps, "first_try", lambda _, weights, *rest: (int(weights.sum()), np.empty(0, int))
    )
    random = np.random.default_rng(seed)
    conflicts = conflicts_of(kind, random)
    np.fill_diagonal(conflicts, False)
    weights = random.integers(1, (2, 4, 1000)[seed % 3], len(conflicts))
    max_size = 7 if seed % 5 == 4 else None
    graph = replace(Graph.from_matrix(conflicts, weights), complement=True)
    reduced, problem = steps.presolve(graph, lambda *_: b"", max_size=max_size)
    best = optimum(conflicts, weights, max_size)
    if problem is None:
        assert reduced.weight == best
        return
    plan = Plan(
        1 + seed % 3,
        seed,
        ("auto", "exact")[seed % 2],
        max_size=max_size,
        incumbent_weight=reduced.weight,
        upper_bound=reduced.upper_bound,
    )
    team = Simulation(graph, problem, plan, seed)
    assert team.run() == "optimal"
    assert team.monitor.incumbent_weight == best


@pytest.mark.parametrize("kind", ["groups", "boxes", "sparse", "dense"])
def test_whoever_ends_the_proof_has_the_optimum(kind, monkeypatch):
    for seed in range(2, 5):
        check(kind, seed, monkeypatch)
