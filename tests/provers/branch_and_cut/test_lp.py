import dataclasses

import numpy as np
import pytest
from scipy.optimize import linprog

from parls.graph import applications
from parls.preparation.preparing import prepare
from parls.provers.branch_and_cut.dual_bound import DualBound
from parls.provers.branch_and_cut.lp.dense_simplex import DenseSimplex
from parls.provers.branch_and_cut.lp.highs import HighsSimplex
from parls.provers.branch_and_cut.lp.program import Outcome
from parls.provers.branch_and_cut.model import Model
from parls.scheduling.tuning import Tuning
from tests.provers.branch_and_cut.problems import dense
from tests.provers.branch_and_cut.test_cuts import solved
from tests.provers.branch_and_cut.test_dual_bound import COLUMNS, random_program


def reference(rows, weights, domain):
    matrix, is_tight = dense(rows), domain.is_tight
    bounds = np.stack((domain.is_taken, domain.is_allowed), axis=1).astype(float)
    result = linprog(-weights, matrix, rows.limits, matrix[is_tight], rows.limits[is_tight], bounds)
    return -result.fun if result.success else None


@pytest.mark.parametrize("solver", [DenseSimplex, HighsSimplex])
def test_a_simplex_solver_agrees_with_scipy_from_one_domain_to_the_next(solver):
    refuted = 0
    for seed in range(30):
        rows, domain, random = random_program(seed)
        weights = random.integers(-100, 1000, COLUMNS)
        program = solver(rows, weights)
        for _ in range(4):
            outcome, value = solved(program, domain), reference(rows, weights, domain)
            if value is None:
                assert outcome is Outcome.INFEASIBLE
                assert DualBound(rows, 0 * weights, domain, program.ray() * 1e6).bound < 0
                refuted += 1
                break
            assert program.value() == pytest.approx(value, abs=0.01)
            assert DualBound(rows, weights, domain, program.multipliers()).bound <= value + 0.01
            domain.is_tight[random.integers(len(rows))] = True
            column = random.integers(COLUMNS)
            domain.is_taken[column] = domain.is_allowed[column] = random.integers(2)
    assert refuted > 5


@pytest.mark.slow
@pytest.mark.parametrize(
    "problem", [applications.auction(1500, 450), applications.map_labels(1200)], ids=["bids", "map"]
)
def test_the_first_bound_is_within_two_percent_of_the_relaxation(problem):
    graph = problem.graph()
    model = Model.of_groups(graph.groups, graph.weights)
    program = HighsSimplex(model.rows, model.weights)
    solved(program, model.domain())
    bare = dataclasses.replace(graph, is_listed=False)  # Nothing but the relaxation bounds it.
    bound = prepare(bare, tuning=Tuning(launch_work=1)).reduced.incumbent.bound
    assert program.value() - 1 <= bound <= 1.02 * program.value()
