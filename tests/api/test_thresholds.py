"""Floats, fractions and returned weights as thresholds, against exact brute force."""

import json
from decimal import Decimal
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import parls
from parls.run.resume import read_recorded_state
from tests.api.brute_force import cases

TINY = Fraction(1, 10**30)
THIRDS = tuple(Fraction(each, 3) for each in (-1, 1, 2, 3, 4, 5))
PALETTES = {
    "floats": st.lists(st.integers(1, 2**53).map(lambda n: n / 2**53), min_size=9, max_size=20),
    "near ties": st.just((0.1, 0.2, 0.1 + 0.2, 0.3, 1e-19, 1 / 3, 2 / 3, 1.0)),
    "thirds": st.just(THIRDS),
    "fractions": st.lists(st.fractions(-1, 9), min_size=2, max_size=9),
    "close fractions": st.just((*THIRDS, Fraction(1, 3) + TINY / 7, Fraction(2, 3) - TINY / 11)),
    "decimals": st.just([Decimal(f"0.{digit * 30}") for digit in "123456"]),
    "mixed": st.just((Fraction(1, 3), Fraction(1, 6), 0.5, Decimal("0.25"), 1, 1 / 3)),
}
each_palette = pytest.mark.parametrize("name", PALETTES)


def maximal(case):
    cliques = set(case.cliques(exclude=[v for v, w in enumerate(case.weights) if w <= 0]))
    parts = {clique[:at] + clique[at + 1 :] for clique in cliques for at in range(len(clique))}
    return sorted(cliques - parts)


def listed(case, at_least=None):
    found = parls.cliques(case.matrix, case.weights, at_least, complement=case.complement)
    return sorted(tuple(each.vertices) for each in found)


@pytest.mark.slow
@each_palette
def test_lists_are_exact_for_any_threshold(name):
    @settings(max_examples=25)
    @given(PALETTES[name].flatmap(cases), st.integers(0, 99))
    def check(case, pick):
        weights = {clique: case.weigh(clique) for clique in maximal(case)}
        assert listed(case) == [each for each in weights if weights[each] == case.best()]
        exact = list(weights.values())[pick % len(weights)]
        for least in (exact, exact + TINY**2):
            assert listed(case, least) == [each for each in weights if weights[each] >= least]
        least = float(exact)
        assert listed(case, least) == [each for each in weights if float(weights[each]) >= least]

    check()


@pytest.mark.slow
@each_palette
def test_a_returned_weight_works_as_a_threshold(name):
    @settings(max_examples=25)
    @given(PALETTES[name].flatmap(cases))
    def check(case):
        def solve(**options):
            return parls.solve(case.matrix, case.weights, complement=case.complement, **options)

        best = solve()
        assert best.optimal and case.weigh(best.vertices) == case.best()
        assert best.weight == float(case.best()) == json.loads(best.to_json())["weight"]
        assert tuple(best.vertices) in listed(case, best.weight)
        search = {"strategy": "tabu", "iterations": 300}
        if (found := solve(**search)).weight > 0:
            exact = case.weigh(found.vertices)
            for target in (found.weight, exact):
                assert solve(target=target, **search).stop_reason == "target"
            assert solve(target=case.best() + TINY**2, **search).stop_reason != "target"

    check()


def test_a_run_in_thirds_is_recorded(tmp_path):
    options = {"target": Fraction(5, 3), "record": tmp_path / "run"}
    result = parls.solve([(0, 1), (1, 2)], THIRDS[1:4], **options)
    state = read_recorded_state(tmp_path / "run")
    assert Fraction(state.best_weight, state.graph.weight_scale) == Fraction(5, 3)
    assert result.weight == 5 / 3


@pytest.mark.parametrize(
    "weights",
    [[Fraction(10**1500, 10**1500 + odd) for odd in (1, 3, 7)], [1, 1, Decimal(f"1.{1:01500}")]],
    ids=["fractions", "decimals"],
)
def test_weights_that_cannot_be_compared_exactly_are_never_called_optimal_or_listed(weights):
    assert parls.solve([(0, 1), (1, 2)], weights).stop_reason == "within_rounding"
    with pytest.raises(parls.InputError, match="compared exactly"):
        parls.cliques([(0, 1), (1, 2)], weights)
