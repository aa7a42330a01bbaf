"""The short way agrees with independent solvers, and with a run."""

import json
import pickle
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from unittest.mock import Mock

import igraph
import numpy as np
import pytest
import scipy.sparse

import parls
from parls.provers.branch_and_bound.screening import Screening
from tests.api.brute_force import make_case
from tests.benchmarks.frames import frame, greedy_size

WEIGHTS = {
    "whole": (-2, 0, 1, 2, 3, 7, 50),
    "near ties": (0.1, 0.2, 0.1 + 0.2, 0.3, 1e-19, 1000 / 3, 2000 / 3, 1000.0),
    "floats": np.random.default_rng(1).random(500).tolist(),
    "thirds": [Fraction(each, 3) for each in range(1, 6)],
    "huge": (2**51, 2**51 + 1, 1),
}


def graph_of(matrix):
    return igraph.Graph.Adjacency(matrix, "undirected")


def is_clique(matrix, vertices):
    return matrix[np.ix_(vertices, vertices)].sum() == len(vertices) * (len(vertices) - 1)


@pytest.fixture(params=["screened and proved", "left to a run"])
def way(request, monkeypatch):
    if request.param == "left to a run":
        monkeypatch.setattr(
            "parls.api.direct.MatrixProver.solve", lambda _, __, start, *a, **k: (start, False)
        )


@pytest.mark.slow
@pytest.mark.usefixtures("way")
@pytest.mark.parametrize("name", WEIGHTS)
def test_the_optimum_is_that_of_all_maximal_cliques(name):
    for seed in range(12):
        case = make_case(61 + 7 * seed, (0.03, 0.15, 0.3)[seed % 3], seed, False, WEIGHTS[name])
        exact = [max(0, Fraction(str(weight))) for weight in case.weights]
        best = max(sum(exact[v] for v in c) for c in graph_of(case.matrix).maximal_cliques())
        for given, complement in (
            (np.triu(case.matrix), False),
            (~case.matrix, True),
            (scipy.sparse.csc_matrix(np.tril(case.matrix)), False),
            (case.matrix.astype(np.int8), False),
        ):
            result = parls.solve(given, case.weights, complement=complement)
            assert result.optimal and is_clique(case.matrix, result.vertices)
            assert case.weigh(result.vertices) == best and float(result.weight) == float(best)


@pytest.mark.slow
@pytest.mark.usefixtures("way")
@pytest.mark.parametrize("outliers", [0.5, 0.9, 0.97, 0.99])
def test_frames_are_proved(outliers):
    for seed, spread in enumerate((0.5, 1, 1, 10)):
        matrix = frame(200 + 90 * seed, outliers, spread, seed)
        result = parls.solve(matrix)
        assert result.optimal and is_clique(matrix, result.vertices)
        assert result.size == max(map(len, graph_of(matrix).maximal_cliques()))


@pytest.mark.parametrize("kind", [np.asarray, scipy.sparse.csr_array])
def test_without_a_useful_vertex_the_clique_is_empty(kind):
    result = parls.solve(kind(frame(100, 0.5, 1)), [0, -1] * 50)
    assert (result.vertices, result.weight, result.optimal) == ([], 0, True)


def test_a_stored_zero_is_no_edge_and_a_stray_index_is_refused():
    given = scipy.sparse.csr_array(frame(100, 0.5, 1))
    given.data[:] = False
    assert parls.solve(given).size == 1
    given.data[:], given.indices[0] = True, 100
    with pytest.raises((parls.InputError, ValueError)):
        parls.solve(given)


@pytest.mark.usefixtures("way")
def test_the_result_describes_the_whole_input_as_a_run_does(tmp_path):
    matrix = ~frame(300, 0.99, 1)
    weights = np.random.default_rng(1).integers(0, 1000, 300) / 8
    short = parls.solve(matrix, weights, complement=True, seed=5)
    run = parls.solve(matrix, weights, complement=True, seed=5, progress=lambda _: None)
    matrix[:] = False  # The caller's array is the caller's to change.
    ours, theirs = (json.loads(pickle.loads(pickle.dumps(r)).to_json()) for r in (short, run))
    for each in (ours, theirs):
        each |= {"notes": sorted(each["notes"]), "preparation_seconds": 0}
    assert ours == theirs and short.cover() == run.cover() and short.top == run.top
    short.save(tmp_path / "short.txt")
    run.save(tmp_path / "run.txt")
    assert (tmp_path / "short.txt").read_text() == (tmp_path / "run.txt").read_text()


def test_threads_solve_their_own_frames():
    matrices = [frame(300 + 10 * seed, 0.98, 0.7, seed) for seed in range(12)] * 4
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(parls.solve, matrices)) == list(map(parls.solve, matrices))


@pytest.mark.parametrize("options", [{}, {"progress": lambda _: None}], ids=["short way", "run"])
@pytest.mark.parametrize("limit", [1e-9, 0.003])
def test_a_missed_deadline_gives_at_least_the_greedy_clique(options, limit):
    matrix = make_case(700, 0.7, 1, False, [1]).matrix
    for given, complement in ((matrix, False), (~matrix, True), (graph_of(matrix), False)):
        result = parls.solve(given, complement=complement, wall_limit=limit, **options)
        assert (result.stop_reason, result.optimal) == ("wall_limit", False)
        assert is_clique(matrix, result.vertices) and result.size >= greedy_size(matrix)
        assert json.loads(result.to_json())["weight"] == result.size


def test_bundles_whose_conflicts_would_take_too_long_to_list_are_packed_greedily():
    random = np.random.default_rng(1)
    bundles = [set(random.choice(3000, 40).tolist()) for _ in range(1000)]
    prices, taken, greedy = random.permutation(1000) + 1, set(), 0
    for bid in np.argsort(-prices):
        if taken.isdisjoint(bundles[bid]):
            taken, greedy = taken | bundles[bid], greedy + prices[bid]
    result = parls.pack(bundles, prices, wall_limit=1e-9)
    assert result.weight >= greedy and json.loads(result.to_json())["graph"]["edges"] is None


def test_an_interrupt_returns_the_best_so_far(monkeypatch):
    matrix = make_case(200, 0.7, 1, False, [1]).matrix
    monkeypatch.setattr(
        "parls.provers.branch_and_bound.screening.screen", Mock(side_effect=KeyboardInterrupt)
    )
    result = parls.solve(matrix)
    assert (result.stop_reason, result.size) == ("signal", greedy_size(matrix))


def test_a_target_needs_no_run(monkeypatch):
    case = make_case(300, 0.9, 1, False, WEIGHTS["floats"])
    for module in ("direct", "solver"):
        monkeypatch.setattr(f"parls.api.{module}.run_call", None)
    for result in (
        parls.solve(case.matrix, case.weights, target=5),
        parls.Solver(case.matrix).solve(case.weights, target=5),
    ):
        assert (result.stop_reason, result.optimal, result.gap) == ("target", False, None)
        assert result.weight == float(case.weigh(result.vertices)) >= 5


@pytest.mark.parametrize(
    "options", [{"wall_limit": 0}, {"seed": -1}, {"top": True}, {"seed": None}]
)
def test_bad_options_are_refused(options):
    with pytest.raises(parls.InputError):
        parls.solve(frame(100, 0.5, 1), **options)


def test_screening_on_to_the_deadline_rules_out_no_optimum(monkeypatch):
    """As when too much is left for the prover, and too little time for a run."""
    run = Screening.run

    def hasty(self, matrix, weights, margin, _):
        return run(self, matrix, weights, margin, 0)

    monkeypatch.setattr("parls.provers.branch_and_bound.screening.Screening.run", hasty)
    monkeypatch.setattr("parls.api.direct._has_time_for_a_run", lambda *_: False)
    for seed in range(6):
        matrix = frame(1100, 0.97, 1, seed)
        result = parls.solve(matrix, wall_limit=100)
        assert result.optimal and result.size == max(map(len, graph_of(matrix).maximal_cliques()))
