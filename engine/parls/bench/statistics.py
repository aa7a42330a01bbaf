"""The statistics behind the tables. A run that misses counts against a time, and is never dropped.

SciPy takes about a second to import, so it is imported only when a figure needs it.
"""

from __future__ import annotations

import math
from statistics import median
from typing import NamedTuple

CONFIDENCE = 0.95


class Timing(NamedTuple):
    seconds: float  # To the target, or all that the run spent if it missed.
    hit: bool


def median_seconds(timings: list[Timing]) -> float:
    """Infinite unless more than half of the runs hit."""
    return median(timing.seconds if timing.hit else math.inf for timing in timings)


def expected_seconds(timings: list[Timing], islands: int = 1) -> float:
    """The mean time to the first hit, when a run that misses is started again.

    For one island this is all the time spent, over the hits. For more, each island draws its time
    from these, and the run ends with the first hit or the last miss.
    """
    hits = sorted(timing.seconds for timing in timings if timing.hit)
    misses = sorted(timing.seconds for timing in timings if not timing.hit)
    count = len(timings)
    if not hits:
        return math.inf

    def all_among(some: int) -> float:
        return float((some / count) ** islands)

    spent = sum(s * (all_among(count - i) - all_among(count - i - 1)) for i, s in enumerate(hits))
    spent += sum(s * (all_among(i + 1) - all_among(i)) for i, s in enumerate(misses))
    return spent / (1 - all_among(len(misses)))


def confidence_margin(deviation: float, runs: int) -> float:
    """Half the width of Student's interval for a mean. `deviation` is that of the sample."""
    if not deviation:
        return 0.0
    from scipy.special import stdtrit

    return float(stdtrit(runs - 1, (1 + CONFIDENCE) / 2)) * deviation / math.sqrt(runs)


def signed_rank_p(differences: list[float]) -> float:
    """Wilcoxon's two-sided test, without the ties. An infinite difference ranks highest."""
    untied = [difference for difference in differences if difference]
    if len(untied) < 2:
        return 1.0
    from scipy.stats import wilcoxon

    beyond = 1 + max(filter(math.isfinite, map(abs, untied)), default=0)
    return float(wilcoxon([max(-beyond, min(each, beyond)) for each in untied]).pvalue)


def holm_corrected(p_values: list[float]) -> list[float]:
    """Holm's correction, which bounds the chance of even one false finding among all the tests."""
    corrected, highest = [1.0] * len(p_values), 0.0
    for rank, test in enumerate(sorted(range(len(p_values)), key=p_values.__getitem__)):
        highest = max(highest, (len(p_values) - rank) * p_values[test])
        corrected[test] = min(highest, 1.0)
    return corrected
