"""Statistics of times to a target. A run that misses counts against them, and is never dropped."""

from __future__ import annotations

import math
from statistics import median
from typing import NamedTuple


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
