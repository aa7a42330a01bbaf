import json
import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import parls
from tests.api.brute_force import Case, cases, make_case
from tests.run.processes import own_processes

NUMBERS = [
    (-3, 0, 1, 2, 7),
    (0.1, 0.2, 0.3, 0.1 + 0.2, -1.5),
    (1e-30, 1 / 3, 2 / 3, 1.0, 1e-17),
    (1.0, 2.0),
]


@pytest.mark.slow
@settings(max_examples=80)
@given(cases(), st.lists(st.sampled_from([*NUMBERS, None]), min_size=1, max_size=4), st.booleans())
def test_each_new_weighting_is_proved(case, kinds, as_array):
    random, count = np.random.default_rng(len(kinds)), len(case.matrix)
    with parls.Solver(case.matrix, complement=case.complement) as solver:
        for numbers in kinds:
            weights = random.choice(numbers, count) if numbers else random.normal(size=count)
            case.weights = weights.tolist()
            result = solver.solve(weights if as_array else case.weights)
            weights[:] = 0  # The caller's array is the caller's to change.
            assert result.optimal and case.weigh(result.vertices) == case.best()
            assert tuple(result.vertices) in case.cliques()
            assert result.weight == float(case.best()) == json.loads(result.to_json())["weight"]


def test_it_takes_labels_options_and_bad_weights_as_solve_does():
    with parls.Solver([("a", "b"), ("b", "c")]) as solver:
        assert solver.vertices == ["a", "b", "c"]
        assert solver.solve([1, 2, 3]).vertices == ["b", "c"]
        assert solver.solve({"a": 1, "b": 2, "c": 3}, exclude=["c"]).vertices == ["a", "b"]
        assert solver.solve([1, 2, 3], max_size=1).vertices == ["c"]
        for bad in ([1, 2], [1, float("nan"), 2]):
            with pytest.raises(parls.InputError, match="weight"):
                solver.solve(bad)
    with pytest.raises(parls.InputError, match="closed"):
        solver.solve([1, 2, 3])


@pytest.mark.slow
def test_its_ranks_stay_until_it_is_closed_and_it_starts_from_the_last_answer():
    case = make_case(300, 0.9, 1, False, range(1, 200))
    with parls.Solver(case.matrix, ranks=3) as solver:
        first = solver.solve(case.weights, strategy="tabu", time_limit=0.1)
        ranks = {process.pid for process in own_processes() if "parls.mpi" in process.cmdline()}
        second = solver.solve(case.weights, strategy="tabu", time_limit=1e-6)
        assert len(ranks) >= 3 and ranks <= {process.pid for process in own_processes()}
    assert second.weight >= first.weight
    assert not own_processes()


def test_results_can_be_sent_to_another_process():
    for result in (parls.Solver([(0, 1)]).solve([1, 2]), parls.pack([[1], [1, 2]], [1, 2])):
        assert pickle.loads(pickle.dumps(result)).to_json() == result.to_json()


@pytest.mark.slow
@settings(max_examples=40)
@given(st.lists(st.sets(st.integers(2, 9), min_size=1, max_size=3), min_size=1, max_size=9))
def test_bundles_are_solved_again_and_listed(bundles):
    shares = np.array([[a is not b and bool(a & b) for a in bundles] for b in bundles])
    case, random = Case(shares, [], True), np.random.default_rng(len(bundles))
    with parls.Solver(bundles=bundles) as solver:
        for weights in (random.integers(1, 4, len(bundles)), random.random(len(bundles))):
            case.weights = weights.tolist()
            best = [each for each in case.cliques() if case.weigh(each) == case.best()]
            assert tuple(solver.solve(weights).vertices) in best
            listed = parls.cliques(bundles=bundles, weights=weights)
            assert sorted(tuple(each.vertices) for each in listed) == sorted(best)


@pytest.mark.parametrize("call", [parls.Solver, parls.cliques])
def test_a_graph_and_bundles_are_not_mixed(call):
    for options in ({}, {"graph": [(0, 1)], "bundles": [[2]]}, {"bundles": [[2]], "format": "csv"}):
        with pytest.raises(parls.InputError, match="bundles"):
            call(**options)


def test_no_independent_set_holds_a_vertex_with_a_self_loop():
    edges = [(0, 1), (1, 2), (2, 2)]
    assert parls.Solver(edges, complement=True).solve([1, 2, 9]).vertices == [1]
    assert parls.solve(edges, [1, 2, 9], complement=True).vertices == [1]
