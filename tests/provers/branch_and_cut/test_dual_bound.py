import math
from fractions import Fraction

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from parls.provers.branch_and_cut.domain import Domain
from parls.provers.branch_and_cut.dual_bound import NO_BOUND, DualBound
from parls.provers.branch_and_cut.inequalities import Inequalities, running_sum
from tests.provers.branch_and_cut.problems import dense

COLUMNS = 8
POINTS = np.arange(1 << COLUMNS)[:, None] >> np.arange(COLUMNS) & 1
SEEDS = st.integers(0, 10**6)


def random_program(seed):
    """Rows of any sign and a domain, which one point is known to satisfy, and all that do."""
    random = np.random.default_rng(seed)
    matrix = random.choice([0, 0, 0, 1, 1, 2, -1, 5], (4, COLUMNS))
    point, slacks = random.integers(0, 2, COLUMNS), random.choice([0, 0, 1, 3], 4)
    rows = Inequalities(
        COLUMNS,
        running_sum(np.count_nonzero(matrix, axis=1)),
        np.nonzero(matrix)[1].astype(np.int32),
        matrix[matrix != 0].astype(np.int32),
        matrix @ point + slacks,
    )
    is_fixed = random.random(COLUMNS) < 0.2
    is_tight = (slacks == 0) & (random.random(4) < 0.5)
    domain = Domain(is_fixed & (point == 1), ~is_fixed | (point == 1), is_tight)
    return rows, domain, random


def points_in(rows, domain):
    slacks = rows.limits - POINTS @ dense(rows).T
    holds = (slacks >= 0).all(axis=1) & (slacks[:, domain.is_tight] == 0).all(axis=1)
    fits = ((domain.is_taken <= POINTS) & (domain.is_allowed >= POINTS)).all(axis=1)
    return POINTS[holds & fits]


@settings(max_examples=200)
@given(SEEDS, st.sampled_from([1, 10**12, 1 << 53]), st.lists(st.floats(), max_size=1))
def test_any_multipliers_give_a_true_bound_and_true_fixings(seed, unit, odd):
    rows, domain, random = random_program(seed)
    weights = random.integers(-1, 6, COLUMNS) * unit + random.integers(0, 2, COLUMNS)
    multipliers = random.choice([0, 0, 1, 0.5, 1 / 3, 2, -1], 4) * unit
    multipliers[: len(odd)] = odd
    dual_bound = DualBound(rows, weights, domain, multipliers)
    points = points_in(rows, domain)
    values = points @ weights
    assert dual_bound.bound >= values.max()
    for wanted in (values.max(), values.max() - unit):
        fixed = domain.copy()
        dual_bound.fix(fixed, int(wanted))
        kept = points_in(rows, fixed) @ weights
        assert np.count_nonzero(kept >= wanted) == np.count_nonzero(values >= wanted)


@given(SEEDS, st.sampled_from([1, 10**12, 1 << 53]))
def test_the_bound_is_the_one_that_fractions_give(seed, unit):
    rows, domain, random = random_program(seed)
    weights = random.integers(0, 6, COLUMNS) * unit + random.integers(0, 2, COLUMNS)
    multipliers = random.random(4) * unit
    exact = np.array([Fraction(each) for each in multipliers])
    reduced = weights.astype(object) - exact @ dense(rows).astype(object)
    best = np.where(reduced > 0, domain.is_allowed, domain.is_taken).astype(object)
    value = exact @ rows.limits.astype(object) + reduced @ best
    bound = DualBound(rows, weights, domain, multipliers).bound
    assert math.floor(value - Fraction(1, 10**5)) <= bound <= math.floor(value + Fraction(1, 10**5))


def test_multipliers_that_could_overflow_prove_nothing():
    rows, domain, _ = random_program(1)
    assert DualBound(rows, np.ones(COLUMNS, np.int64), domain, np.full(4, 1e18)).bound == NO_BOUND


@settings(max_examples=200)
@given(SEEDS)
def test_propagation_loses_no_solution(seed):
    rows, domain, random = random_program(seed)
    domain.is_taken[random.integers(COLUMNS)] = True
    before = points_in(rows, domain)
    if domain.propagate(rows):
        assert np.array_equal(points_in(rows, domain), before)
        assert domain.is_free.any() or len(before) == 1
    else:
        assert not len(before)
