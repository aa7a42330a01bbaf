"""Draws tiers of weights together, keeping the order of all sums.

Models often mix penalties such as 1e20, for hard constraints, with small decimals. If each weight
is `q * unit + r` and all the `|r|` sum to less than `unit`, then two sums compare by their `q` and
only then by their `r`. Any other unit above the sum of the `|r|` gives the same comparisons.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping
from itertools import accumulate
from math import gcd
from typing import NamedTuple

# A gap between tiers is closed only if that saves a decimal digit.
LEAST_GAP = 10
# Splits within splits. This bounds the work on weights such as 1, 100, 10000 and so on.
MOST_DEPTH = 8

# How many vertices have each weight.
Counts = Mapping[int, int]


class Tier(NamedTuple):
    """Weights that are divided by their greatest common divisor."""

    unit: int

    @property
    def tier_count(self) -> int:
        return 1

    def shrink(self, weight: int) -> int:
        return weight // self.unit

    def expand(self, shrunk: int) -> int:
        return shrunk * self.unit


class Split(NamedTuple):
    """An upper and a lower part, each of which may have tiers of its own."""

    unit: int
    shrunk_unit: int
    least_lower_sum: int  # Shrunk, and 0 unless some remainders are negative.
    upper: Tiers
    lower: Tiers

    @property
    def tier_count(self) -> int:
        return self.upper.tier_count + self.lower.tier_count

    def shrink(self, weight: int) -> int:
        multiple, rest = _nearest(weight, self.unit)
        return self.upper.shrink(multiple) * self.shrunk_unit + self.lower.shrink(rest)

    def expand(self, shrunk: int) -> int:
        """Grows with `shrunk`, and turns the shrunk sum of any vertices into their true sum."""
        multiple = (shrunk - self.least_lower_sum) // self.shrunk_unit
        rest = shrunk - multiple * self.shrunk_unit
        return self.upper.expand(multiple) * self.unit + self.lower.expand(rest)


Tiers = Tier | Split


def find_tiers(counts: Counts, depth: int = MOST_DEPTH) -> Tiers:
    divisor = gcd(*counts) or 1
    unit = _unit_above_widest_gap(counts, divisor) if depth else None
    if unit is None:
        return Tier(divisor)
    multiples: Counter[int] = Counter()
    rests: Counter[int] = Counter()
    for weight, count in counts.items():
        multiple, rest = _nearest(weight, unit)
        multiples[multiple] += count
        rests[rest] += count
    lower = find_tiers(rests, depth - 1)
    sums = [lower.shrink(rest) * count for rest, count in rests.items()]
    least = sum(part for part in sums if part < 0)
    return Split(unit, sum(map(abs, sums)) + 1, least, find_tiers(multiples, depth - 1), lower)


def _nearest(weight: int, unit: int) -> tuple[int, int]:
    multiple = (2 * weight + unit) // (2 * unit)
    return multiple, weight - multiple * unit


def _unit_above_widest_gap(counts: Counts, divisor: int) -> int | None:
    heaviest_first = sorted(counts, key=abs, reverse=True)
    chosen, widest = None, LEAST_GAP - 1
    for unit in _candidate_units(heaviest_first, divisor):
        most, rests = unit // (widest + 1), 0
        for weight in heaviest_first:
            rest = weight % unit
            if most < rest < unit - most:
                break
            if (rests := rests + min(rest, unit - rest) * counts[weight]) > most:
                break
        else:
            if rests:
                chosen, widest = unit, unit // rests
    return chosen


def _candidate_units(heaviest_first: list[int], divisor: int) -> Iterator[int]:
    """Common divisors of the heaviest weights; and, for `1e20 + 0.5`, powers of 10 and of 2."""
    if not heaviest_first or not heaviest_first[0]:
        return
    yield from dict.fromkeys(map(abs, accumulate(heaviest_first, gcd)))
    most = 3 * abs(heaviest_first[0]) // 2
    for base in (10, 2):
        unit = base
        while unit <= most:
            if unit > divisor:
                yield unit
            unit *= base
