import itertools
import math
from statistics import fmean

import pytest

from parls.bench.statistics import Timing, expected_seconds, median_seconds
from parls.bench.suite import suite_tables
from parls.bench.trial import Case, Trial

HITS_AND_MISSES = [
    Timing(1, True),
    Timing(2, True),
    Timing(6, True),
    Timing(9, False),
    Timing(10, False),
]


def test_misses_count_against_the_median_and_the_mean():
    assert median_seconds(HITS_AND_MISSES) == 6
    assert expected_seconds(HITS_AND_MISSES) == pytest.approx(28 / 3)
    assert median_seconds(HITS_AND_MISSES[1:]) == expected_seconds(HITS_AND_MISSES[3:]) == math.inf


def test_the_time_of_many_islands_is_that_of_all_their_possible_draws():
    draws = list(itertools.product(HITS_AND_MISSES, repeat=3))
    spent = [min((t.seconds for t in d if t.hit), default=max(t.seconds for t in d)) for d in draws]
    success = fmean(any(timing.hit for timing in draw) for draw in draws)
    assert expected_seconds(HITS_AND_MISSES, islands=3) == pytest.approx(fmean(spent) / success)


def test_a_row_sums_up_hits_misses_and_failures():
    def trial(seed, **fields):
        return Trial(case=Case(path="g", seed=seed, time_limit=8.0), graph="g", target=10, **fields)

    (table,) = suite_tables(
        [
            trial(1, weight=12, size=3, gains=[(0.5, 9), (1.0, 10), (3.0, 12)], search_seconds=8),
            trial(2, weight=10, size=2, gains=[(2.0, 10)], search_seconds=2),
            trial(3, weight=8, size=2, gains=[(0.1, 8)], search_seconds=8),
            trial(4, error="killed"),
        ]
    )
    wanted = {"runs": 4, "failed": 1, "best": 12, "mean": 10, "size": 3, "success %": 50}
    wanted |= {"median to target (s)": math.inf, "mean to target (s)": pytest.approx(9.5)}
    assert {name: table.rows[0][name] for name in wanted} == wanted
