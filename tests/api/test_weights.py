"""Weights that 64-bit integers cannot hold as they are."""

import json
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import parls
from parls.graph.generators import road_graph
from parls.run.resume import read_recorded_state
from tests.api.brute_force import cases, make_case, with_groups_alone

NEAR_TIES = (0.1, 0.2, 0.1 + 0.2, 0.3, 1e-19, 1000 / 3, 2000 / 3, 1000.0)
TIERS = (10**20, 2 * 10**20, 0.25, 1.5, 3.0000001)


def printed(result, key):
    return Fraction(json.loads(result.to_json(), parse_float=Fraction)[key])


@pytest.mark.slow
@pytest.mark.parametrize("weights", [NEAR_TIES, TIERS], ids=["near ties", "tiers"])
def test_the_true_optimum_is_proved_and_shown(weights):
    @settings(max_examples=120)
    @given(cases(weights))
    def check(case):
        result = parls.solve(case.matrix, case.weights, complement=case.complement)
        assert (result.optimal, result.stop_reason, result.gap) == (True, "optimal", 0)
        assert case.weigh(result.vertices) == case.best()
        assert printed(result, "weight") == printed(result, "upper_bound") == case.best()

    check()


@pytest.mark.parametrize("seed", (0, 1, 2, 3))
def test_ordinary_floats_are_proved(seed):
    case = make_case(60 + 30 * seed, 0.5, seed, seed % 2 == 0, [1])
    weights = np.random.default_rng(seed).random(len(case.matrix))
    result = parls.solve(case.matrix, weights, complement=case.complement, ranks=1)
    assert result.optimal and result.weight == pytest.approx(weights[result.vertices].sum())


def test_floats_are_proved_on_a_graph_too_large_to_list():
    graph = replace(road_graph(20_000), complement=True)
    assert parls.solve(graph, np.random.default_rng(1).random(20_000), ranks=1).optimal


@pytest.mark.slow
@pytest.mark.parametrize("is_listed", [True, False], ids=["listed", "groups alone"])
def test_floats_are_proved_on_a_packing_with_thousands_of_ties(is_listed):
    """Each bid has a twin that is dearer by less than the search can see."""
    random = np.random.default_rng(1)
    starts, lengths = random.integers(6000, size=2500), random.integers(1, 30, 2500)
    bundles = [range(start, start + length) for start, length in zip(starts, lengths, strict=True)]
    prices = random.random(2500).tolist()
    prices += np.nextafter(prices, 1).tolist()
    given, options = ([list(each) for each in 2 * bundles], prices), {"ranks": 1, "time_limit": 100}
    result = (
        parls.pack(*given, **options)
        if is_listed
        else parls.solve(with_groups_alone(*given), **options)
    )
    best = [Fraction(0)] * 6031  # For the items below each.
    for bid in np.argsort(starts + lengths):
        weight = best[bundles[bid].start] + Fraction(str(prices[2500 + bid]))
        if weight > best[end := bundles[bid].stop]:
            best[end:] = [weight] * (6031 - end)
    assert result.optimal and printed(result, "weight") == best[-1]


@settings(max_examples=60)
@given(cases(NEAR_TIES), st.sampled_from([None, 1, 2, 3]))
def test_near_ties_are_settled_under_constraints(case, max_size):
    limits = {"include": [0], "exclude": [1], "max_size": max_size}
    result = parls.solve(case.matrix, case.weights, complement=case.complement, **limits)
    assert result.optimal and case.weigh(result.vertices) == case.best(**limits)


def test_near_ties_that_cannot_be_listed_leave_a_true_bound(monkeypatch):
    monkeypatch.setattr("parls.run.settling.cliques_at_least", lambda *_: None)
    monkeypatch.setattr("parls.run.settling.SecondProofs.heaviest", lambda *_: None)
    case = make_case(40, 0.3, 1, False, np.random.default_rng(1).random(99).tolist())
    result = parls.solve(case.matrix, case.weights, iterations=100)
    assert (result.optimal, result.stop_reason) == (False, "within_rounding")
    assert printed(result, "upper_bound") >= case.best()


def test_a_target_in_tiers_is_in_the_users_units(tmp_path):
    weights = [10**20, 0.5, 10**20, 0.25]
    options = {"strategy": "tabu", "iterations": 500}
    assert parls.solve([(0, 1), (2, 3)], weights, target=10**20, **options).stop_reason == "target"
    for digits, reason in (("5", "target"), ("51", "iterations")):
        target = Decimal(f"{10**20}.{digits}")
        result = parls.solve(
            [(0, 1), (2, 3)], weights, target=target, record=tmp_path / "run", **options
        )
        assert result.stop_reason == reason
        assert read_recorded_state(tmp_path / "run").settings.target == target
    missed = parls.solve([(0, 1), (2, 3)], weights, target=10**20 + 1, **options)
    assert (missed.stop_reason, missed.vertices) == ("iterations", [0, 1])
