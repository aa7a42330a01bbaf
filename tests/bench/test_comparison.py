import json
import math
from decimal import Decimal

import pytest

from parls.bench.comparison import compare_solvers
from parls.bench.outputs import WRITERS
from parls.bench.result_table import Findings
from parls.bench.statistics import holm_corrected, signed_rank_p
from parls.bench.suite import suite_tables
from parls.bench.trial import Case, Trial


def runs(solver, weights, graph="g", **facts):
    return [
        Trial(
            case=Case(path=graph, solver=solver, seed=seed),
            graph=graph,
            weight=weight,
            size=1,
            **facts,
        )
        for seed, weight in enumerate(weights)
    ]


def written(trials, suffix):
    return WRITERS[suffix](Findings(suite_tables(trials), {}, compare_solvers(trials)))


def outcomes(trials, measure):
    rows = [row for row in compare_solvers(trials).rows if row["measure"] == measure]
    return [(row["wins"], row["ties"], row["losses"]) for row in rows]


def test_the_margin_is_students():
    (row,) = suite_tables(runs("a", [100, 200, 300]))[0].rows
    assert (row["mean"], row["deviation"]) == (200, 100)
    assert row["95% margin"] == round(4.3027 * 100 / math.sqrt(3), 1)
    assert suite_tables(runs("a", [100]))[0].rows[0]["deviation"] is None


@pytest.mark.slow
def test_signed_ranks_count_the_sign_patterns():
    assert signed_rank_p([1, 2, 3, 4, 5, math.inf, 0]) == pytest.approx(2 / 64)
    assert signed_rank_p([-1, 2, 3, 4, 5, 6]) == pytest.approx(4 / 64)
    assert signed_rank_p([0, 0]) == 1


def test_holms_correction_steps_down():
    assert holm_corrected([0.04, 0.01, 0.03, 0.6]) == pytest.approx([0.09, 0.04, 0.09, 0.6])


def test_seeds_are_the_pairs_of_one_graph_and_every_test_is_corrected():
    trials = runs("a", range(11, 17)) + runs("b", [10] * 6) + runs("c", [11, 12, 13, 14, 9, 20])
    assert outcomes(trials, "weight") == [(6, 0, 0), (1, 4, 1), (1, 0, 5)]
    first = compare_solvers(trials).rows[0]
    assert (first["p"], first["corrected p"]) == pytest.approx((2 / 64, 6 / 64))
    assert compare_solvers(runs("a", [1, 2])) is None


def test_graphs_are_the_pairs_of_a_suite_and_a_miss_loses():
    trials = []
    for graph, seconds in zip("uvwxyz", [0.1, 0.99, 1.02, 3, None, 0.2], strict=True):
        gains = [(seconds, 9)] if seconds else []
        trials += runs("a", [9, 9], graph, target=9, gains=gains)
        trials += runs("b", [9, 9], graph, target=9, gains=[(1, 9)])
    assert outcomes(trials, "time to target") == [(2, 2, 2)]
    assert outcomes(trials, "time to proof") == []


def test_a_proof_below_a_checked_clique_does_not_count():
    trials = runs("a", [10], optimal=True, search_seconds=5) + runs("b", [9], optimal=True)
    ours, theirs = suite_tables(trials)[0].rows
    assert (ours["proved"], ours["median to proof (s)"]) == (1, 5)
    assert (theirs["proved"], theirs["false proofs"]) == (None, 1)
    assert outcomes(trials, "time to proof") == [(1, 0, 0)]


def test_latex_has_a_column_for_each_solver_and_the_best_in_bold():
    trials = runs("a_1", [10, 30], "g") + runs("b", [25, 25], "g")
    trials += runs("a_1", [7], "h", optimal=True, search_seconds=2.0) + runs("b", [7], "h")
    lines = written(trials, ".tex").splitlines()
    assert r"graph & a\_1 & b \\" in lines
    assert r"g & 20 $\pm$ 14.1 & \textbf{25} \\" in lines
    assert r"h & \textbf{7} & \textbf{7} \\" in lines
    assert r"h & \textbf{2.00} & -- \\" in lines


def test_a_lower_tier_decides_a_comparison():
    heavy, light = Decimal("100000000000000000000.5"), Decimal("100000000000000000000.25")
    trials = runs("a", [heavy]) + runs("b", [light])
    content = json.loads(written(trials, ".json"), parse_float=Decimal)
    assert [row["mean"] for row in content["tables"][0]["rows"]] == [heavy, light]
    assert content["comparison"][0]["wins"] == 1
