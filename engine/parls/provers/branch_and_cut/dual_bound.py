"""The exact bound that any multipliers prove. No other code decides what may be pruned.

For multipliers y, and any solution x, weights.x <= y.limits + (weights - y.rows).x, provided that
y is not negative on a row that may be slack. Each column then takes the value that makes its term
largest. Numbers have a whole part and `FRACTION_BITS` of fraction, in two integers.
"""

from __future__ import annotations

import math

import numpy as np

from parls.native import Bytes, Float64s, Int64s, Struct, entry
from parls.provers.branch_and_cut.domain import Domain
from parls.provers.branch_and_cut.inequalities import Floats, Inequalities, Integers, Matrix

FRACTION_BITS = 24
FRACTION_MASK = (1 << FRACTION_BITS) - 1
# With weights below 2^60, sums that stay under these cannot overflow.
WEIGHT_LIMIT = 1 << 60
MOST_WHOLE, MOST_FRACTION = 2.0**61, 2.0 ** (61 - FRACTION_BITS)
NO_BOUND = 1 << 62


class _Sums(Struct):
    wholes: Int64s  # Of the reduced weights.
    fractions: Int64s
    if_flipped: Int64s
    if_slack: Int64s


class DualBound:
    """`bound` is the most that a solution in the domain can weigh, or else `NO_BOUND`."""

    def __init__(
        self, rows: Inequalities, weights: Integers, domain: Domain, multipliers: Floats
    ) -> None:
        self.reduced_weights = weights.copy()  # Rounded down.
        # The bound if a free column goes against the sign of its reduced weight,
        self._if_flipped = np.empty(rows.column_count, np.int64)
        # and if a row is slack.
        self._if_slack = np.empty(len(rows), np.int64)
        self._was_free = domain.is_free
        sums = _Sums(
            wholes=self.reduced_weights,
            fractions=np.zeros(rows.column_count, np.int64),
            if_flipped=self._if_flipped,
            if_slack=self._if_slack,
        )
        if len(multipliers) != len(rows):
            raise ValueError("a dual bound takes one multiplier for each row")
        self.bound = _certify(rows.matrix, multipliers, *domain.buffers, sums)

    def fix(self, domain: Domain, wanted: int) -> None:
        """Reduced-cost fixing: decides what all solutions that weigh `wanted` or more share.

        `domain` lies within the certified one.
        """
        if self.bound == NO_BOUND:
            return
        domain.is_tight[self._if_slack < wanted] = True
        is_fixed = self._was_free & (self._if_flipped < wanted)
        is_paying = self.reduced_weights >= 0
        domain.is_taken[is_fixed & is_paying] = True
        domain.is_allowed[is_fixed & ~is_paying] = False


@entry
def _certify(
    rows: Matrix,
    multipliers: Float64s,
    is_taken: Bytes,
    is_allowed: Bytes,
    is_tight: Bytes,
    sums: _Sums,
) -> int:
    whole = fraction = 0
    whole_size = fraction_size = 0.0
    for row in range(rows.count):
        multiplier = multipliers[row]
        if not (multiplier > 0 or (multiplier < 0 and is_tight[row])):
            continue
        first, last = rows.offsets[row], rows.offsets[row + 1]
        largest = max(1, abs(rows.limits[row]))
        for at in range(first, last):
            largest = max(largest, abs(rows.coefficients[at]))
        whole_size += (abs(multiplier) + 1) * largest
        fraction_size += largest
        if whole_size > MOST_WHOLE or fraction_size > MOST_FRACTION:
            return NO_BOUND
        units = math.floor(multiplier)
        parts = int((multiplier - units) * FRACTION_MASK)
        whole += units * rows.limits[row]
        fraction += parts * rows.limits[row]
        for at in range(first, last):
            sums.wholes[rows.columns[at]] -= units * rows.coefficients[at]
            sums.fractions[rows.columns[at]] -= parts * rows.coefficients[at]
    for column in range(rows.column_count):
        units = sums.wholes[column] + (sums.fractions[column] >> FRACTION_BITS)
        parts = sums.fractions[column] & FRACTION_MASK
        sums.wholes[column], sums.fractions[column] = units, parts
        if is_allowed[column] if units >= 0 else is_taken[column]:
            whole += units
            fraction += parts
            if abs(whole) >= NO_BOUND - WEIGHT_LIMIT:
                return NO_BOUND
    for column in range(rows.column_count):
        sign = 1 if sums.wholes[column] >= 0 else -1
        rest = (fraction - sign * sums.fractions[column]) >> FRACTION_BITS
        sums.if_flipped[column] = whole - sign * sums.wholes[column] + rest
    for row in range(rows.count):
        multiplier = multipliers[row] if multipliers[row] > 0 else 0.0
        units = math.floor(multiplier)
        parts = int((multiplier - units) * FRACTION_MASK)
        sums.if_slack[row] = whole - units + ((fraction - parts) >> FRACTION_BITS)
    return whole + (fraction >> FRACTION_BITS)
