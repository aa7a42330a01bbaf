from decimal import Decimal
from fractions import Fraction
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from parls.errors import InputError
from parls.graph.graph import WEIGHT_SUM_LIMIT
from parls.io.weights.scaling import scale_weights


def scaled(column):
    return scale_weights(column, lambda vertex, cause: InputError(f"{vertex} {cause}"))


def exact(column):
    return [Fraction(str(weight)) for weight in column]


def given_back(column):
    weights, scale, _, true, _ = scaled(column)
    assert sum(map(abs, weights.tolist())) < WEIGHT_SUM_LIMIT
    if true is None:
        return [Fraction(weight, scale) for weight in weights.tolist()]
    return [Fraction(weight, true.scale) for weight in true.of(range(len(column)))]


def sums(column):
    """The size, solver weight and true weight of each set of the first few vertices."""
    result, vertices = scaled(column), range(min(len(column), 5))
    true = [weight * result.true_weights.scale for weight in exact(column)]
    return [
        (size, sum(int(result.weights[v]) for v in chosen), sum(true[v] for v in chosen))
        for size in range(len(vertices) + 1)
        for chosen in combinations(vertices, size)
    ]


small = st.integers(-9, 9)
tiered = st.builds(
    lambda rows, units: [f"{sum(map(int.__mul__, row, units))}e-3" for row in rows],
    st.lists(st.tuples(small, small, small), min_size=1, max_size=20),
    st.sampled_from([(10**23, 0, 1), (10**60, 10**25, 7), (2**140, 2**70, 1)]),
)
floats = st.lists(
    st.floats(-1e290, 1e290) | st.floats(-1, 1) | st.floats(0, 1e-300), min_size=1, max_size=30
)
integers = st.lists(st.integers(-(10**30), 10**30), min_size=1, max_size=30)
prices = st.lists(st.decimals(-(10**13), 10**13, places=4).map(str), min_size=1, max_size=30)


@settings(max_examples=60)
@given(tiered | floats | integers | prices)
def test_every_weight_is_given_back_exactly_and_stays_positive(column):
    for spelled in (column, list(map(str, column)), [Decimal(str(w)) for w in column]):
        assert given_back(spelled) == exact(column)
        assert (scaled(spelled).weights > 0).tolist() == [weight > 0 for weight in exact(column)]


@settings(max_examples=60)
@given(tiered)
def test_tiers_keep_every_comparison(column):
    result = scaled(column)
    assert not result.rounded
    if true := result.true_weights:
        assert true.keeps_order and true.slack(6) == 0
        ordered = sorted({(solver, weight) for _, solver, weight in sums(column)})
        assert [weight for _, weight in ordered] == sorted({weight for _, weight in ordered})
        for solver, weight in ordered:
            assert true.approximate(solver) == true.upper_bound(solver, 6) == weight
            assert true.approximate(solver - 1) < weight < true.approximate(solver + 1)
        for solver, weight in ordered[::7]:
            assert true.least_solver_weight(int(weight)) == solver
            assert true.least_solver_weight(int(weight) + 1) == solver + 1


@pytest.mark.slow
@settings(max_examples=60)
@given(floats | integers | st.lists(st.fractions(-9, 10**9), min_size=1, max_size=30))
def test_bounds_slack_and_targets_hold_for_every_set(column):
    if true := scaled(column).true_weights:
        sets = sums(column)
        for size, solver, weight in sets:
            assert weight <= true.upper_bound(solver, size)
            assert solver < true.least_solver_weight(int(weight) + 1, size)
        heaviest_so_far = -WEIGHT_SUM_LIMIT
        for _, solver, _ in sorted(sets, key=lambda entry: (entry[2], -entry[1])):
            assert true.keeps_order or solver >= heaviest_so_far - true.slack(6)
            heaviest_so_far = max(heaviest_so_far, solver)


def test_penalties_beside_decimals_shrink_to_just_above_the_decimals():
    result = scaled(["3e+20", "0.25", "1e+20", "1.5"])
    assert result.weights.tolist() == [3 * 8, 1, 8, 6]
    assert "2 tiers" in result.note
    assert result.true_weights.total([0, 1]) == 3 * 10**22 + 25


@pytest.mark.parametrize("size", [1e-30, 1, 1e30])
@pytest.mark.parametrize("count", [100, 3000])
def test_ordinary_floats_are_rounded_to_the_nearest_of_the_finest_steps(count, size):
    column = np.random.default_rng(count).random(count) * size
    weights, _, rounded, true, note = scaled(column)
    assert rounded and "rounded" in note and not true.keeps_order
    assert weights.sum() > WEIGHT_SUM_LIMIT // 11
    steps = [weight * true.scale / true.unit for weight in exact(column.tolist())]
    assert weights.tolist() == list(map(round, steps))


def test_a_later_change_to_the_callers_array_changes_nothing():
    column = np.random.default_rng(0).random(50)
    true, first = scaled(column).true_weights, Fraction(str(column[0]))
    column[0] = 7
    assert Fraction(true.total([0]), true.scale) == first


def test_fractions_are_scaled_by_their_common_denominator():
    result = scaled([Fraction(1, 3), 1, 0.5])
    assert (result.weights.tolist(), result.scale, result.rounded) == ([2, 6, 3], 6, False)
    harmonic = [Fraction(1, each) for each in range(1, 2000)]
    assert given_back(harmonic) == harmonic


@pytest.mark.parametrize(
    ("bad", "cause"), [("1e9999", "beyond the limit"), ("1e-9999", "cannot be held")]
)
def test_weights_out_of_all_range_are_refused(bad, cause):
    with pytest.raises(InputError, match=f"^1 .*{cause}"):
        scaled([0, bad])


def test_huge_integers_stay_whole():
    assert scaled([7, *(3**power for power in range(40, 70))]).true_weights.scale == 1
