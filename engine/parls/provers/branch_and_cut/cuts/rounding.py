"""Chvatal-Gomory cuts: a combination of rows, rounded down, in integers throughout.

Any numerators over any denominator give a valid cut, so their source needs no trust.
"""

from __future__ import annotations

import math

import numpy as np

from parls.native import Bytes, Fixed, Float64s, Int32s, Int64s, Struct, entry, kernel
from parls.provers.branch_and_cut.inequalities import Floats, Inequalities, Matrix

# Within these, with denominators up to 2^16 and fewer than 2^28 entries, no sum overflows.
LARGEST_COEFFICIENT, LARGEST_LIMIT = 1 << 12, 1 << 16
LEAST_VIOLATION = 0.01
# Cuts that are alike are about equally good, so each is compared only with those just before it.
MOST_COMPARED = 200
_REASONS_ROOM = 1 << 23


class Cuts(Struct):
    """The cuts found for one fractional solution."""

    rows: Matrix
    fractions: Float64s
    found: Matrix
    efficacies: Float64s  # How far each cut lies from the solution.
    count: int
    room: Fixed  # For entries.
    longest: Fixed
    # The combination in hand: `combined` rows, each with a numerator.
    combination: Int32s
    numerators: Int64s
    combined: int
    sums: Int64s
    is_touched: Bytes
    touched: Int32s
    work: int
    # Only for a certificate: a denominator, a count, and so many rows with their numerators.
    reasons: Int64s
    reason_at: Int64s  # For each cut; 0 for a group.
    reasons_end: int
    reasons_room: Fixed

    @classmethod
    def empty(cls, rows: Inequalities, fractions: Floats, most: int, longest: int) -> Cuts:
        count = rows.column_count
        room = min(most * min(count, longest), 1_000_000 + 4 * len(rows.columns))
        found = Inequalities(
            count,
            np.zeros(most + 1, np.int64),
            np.empty(room + count, np.int32),
            np.empty(room + count, np.int32),
            np.zeros(most, np.int64),
        )
        reasons = _REASONS_ROOM if rows.names else 0
        return cls(
            rows=rows.matrix,
            fractions=fractions,
            found=found.matrix,
            efficacies=np.zeros(most),
            room=room,
            longest=longest,
            combination=np.zeros(len(rows) + 2 * count, np.int32),
            numerators=np.zeros(len(rows) + 2 * count, np.int64),
            sums=np.zeros(count, np.int64),
            is_touched=np.zeros(count, np.uint8),
            touched=np.zeros(count + 1, np.int32),
            reasons=Int64s.zeros(reasons),
            reason_at=Int64s.zeros(reasons and most),
            reasons_end=1,
            reasons_room=reasons,
        )

    @kernel
    def is_full(self) -> bool:
        return self.count == self.found.count or self.found.offsets[self.count] > self.room

    @kernel
    def keep(self, end: int, limit: int, efficacy: float) -> None:
        """Keeps the entries that were written up to `end` as a cut."""
        self.found.limits[self.count], self.efficacies[self.count] = limit, efficacy
        self.count += 1
        self.found.offsets[self.count] = end


@kernel
def round_combination(cuts: Cuts, denominator: int) -> None:
    """Keeps the cut if it is violated. No numerator may be negative."""
    rows, sums, found = cuts.rows, cuts.sums, cuts.found
    if cuts.is_full():
        return
    count = limit = 0
    for index in range(cuts.combined):
        row, numerator = cuts.combination[index], cuts.numerators[index]
        limit += numerator * rows.limits[row]
        for at in range(rows.offsets[row], rows.offsets[row + 1]):
            column = cuts.touched[count] = rows.columns[at]
            sums[column] += numerator * rows.coefficients[at]
            count += 1 - cuts.is_touched[column]
            cuts.is_touched[column] = 1
        cuts.work += 2 * (rows.offsets[row + 1] - rows.offsets[row])
    start = end = found.offsets[cuts.count]
    activity, norm, largest = 0.0, 0.0, 0
    for index in range(count):
        column = cuts.touched[index]
        coefficient = sums[column] // denominator
        # A column near 1 is rounded up instead, by adding a multiple of "it is at most 1".
        if cuts.fractions[column] > 0.5 and coefficient * denominator != sums[column]:
            coefficient += 1
            limit += coefficient * denominator - sums[column]
        sums[column] = cuts.is_touched[column] = 0
        if coefficient:
            largest = max(largest, abs(coefficient))
            found.columns[end] = column
            found.coefficients[end] = coefficient if largest <= LARGEST_COEFFICIENT else 0
            activity += coefficient * cuts.fractions[column]
            norm += float(coefficient) * coefficient
            end += 1
    cuts.work += 20 * count
    limit //= denominator
    is_small = largest <= LARGEST_COEFFICIENT and abs(limit) <= LARGEST_LIMIT
    is_good = is_small and end - start <= cuts.longest and activity - limit > LEAST_VIOLATION
    if is_good and (not cuts.reasons_room or _note_reason(cuts, denominator)):
        cuts.keep(end, limit, (activity - limit) / math.sqrt(max(norm, 1.0)))


@kernel
def _note_reason(cuts: Cuts, denominator: int) -> bool:
    at, count = cuts.reasons_end, cuts.combined
    if at + 2 + 2 * count > cuts.reasons_room:
        return False
    cuts.reason_at[cuts.count], cuts.reasons_end = at, at + 2 + 2 * count
    cuts.reasons[at], cuts.reasons[at + 1] = denominator, count
    for index in range(count):
        cuts.reasons[at + 2 + 2 * index] = cuts.combination[index]
        cuts.reasons[at + 3 + 2 * index] = cuts.numerators[index]
    return True


@entry
def gomory_cut(cuts: Cuts, multipliers: Float64s, largest: int) -> None:
    """From a row of the inverse of the basis, if its entries have a small common denominator."""
    denominator = 1
    cuts.work += 3 * cuts.rows.count
    for row in range(cuts.rows.count):
        if multipliers[row]:
            if not abs(multipliers[row]) < 1e6:
                return
            denominator *= _denominator(multipliers[row] * denominator, largest // denominator)
            if not denominator:
                return
    cuts.combined = 0
    for row in range(cuts.rows.count):
        if multipliers[row]:
            numerator = math.floor(multipliers[row] * denominator + 0.5) % denominator
            cuts.combination[cuts.combined], cuts.numerators[cuts.combined] = row, numerator
            cuts.combined += numerator > 0
    round_combination(cuts, denominator)
    for index in range(cuts.combined):
        cuts.numerators[index] = denominator - cuts.numerators[index]
    if denominator > 2:
        round_combination(cuts, denominator)


@kernel
def _denominator(number: float, largest: int) -> int:
    """By continued fractions. 0 if it is above `largest`."""
    previous, denominator, rest = 0, 1, number
    while abs(number * denominator - math.floor(number * denominator + 0.5)) > 1e-6:
        rest = 1 / (rest - math.floor(rest))
        if not rest <= largest:
            return 0
        previous, denominator = denominator, math.floor(rest) * denominator + previous
        if denominator > largest:
            return 0
    return denominator


@entry
def select(cuts: Cuts, order: Int32s, most: int, alike: float, is_chosen: Bytes) -> None:
    """Takes cuts in `order`, except those whose cosine with one before is above `alike`.

    A chosen cut's efficacy gives way to its squared norm.
    """
    found, dense = cuts.found, cuts.sums
    chosen = 0
    for index in range(cuts.count):
        cut, norm = order[index], 0.0
        for at in range(found.offsets[cut], found.offsets[cut + 1]):
            dense[found.columns[at]] = found.coefficients[at]
            norm += found.coefficients[at] ** 2
        is_new = True
        for earlier in range(max(0, chosen - MOST_COMPARED), chosen):
            other, product = order[earlier], 0
            for at in range(found.offsets[other], found.offsets[other + 1]):
                product += dense[found.columns[at]] * found.coefficients[at]
            cuts.work += 3 + found.offsets[other + 1] - found.offsets[other]
            if product >= alike * math.sqrt(norm * cuts.efficacies[other]):
                is_new = False
                break
        for at in range(found.offsets[cut], found.offsets[cut + 1]):
            dense[found.columns[at]] = 0
        if is_new:
            order[chosen], is_chosen[cut], cuts.efficacies[cut] = cut, 1, norm
            chosen += 1
            if chosen == most:
                return
