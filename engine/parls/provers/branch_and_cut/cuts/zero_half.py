"""Zero-half cuts: half the sum of some rows, whose limits add up to an odd number, rounded down.

The cut is violated if the rows' slacks, and the columns with an odd sum, amount to less than 1.
Gaussian elimination modulo 2 finds such sums (Koster, Zymolka and Kutschka). It runs on a small
region around each fractional column, which keeps the cuts short and the work linear.
"""

from __future__ import annotations

import numpy as np

from parls.native import Bytes, Fixed, Float64s, Int32s, Int64s, Struct, entry, kernel
from parls.native.bits import bit, lowest_bit, without_lowest_bit
from parls.provers.branch_and_cut.cuts.rounding import Cuts, round_combination
from parls.provers.branch_and_cut.inequalities import Floats, Inequalities, Matrix

# A sum has a bit for each row of the region, and then one for each column.
ROW_WORDS, WORDS = 4, 12
MOST_ROWS, MOST_COLUMNS = 64 * ROW_WORDS, 64 * (WORDS - ROW_WORDS)
# Columns nearer than this to 0 or 1 are ignored, as are rows with more slack than this.
FRACTIONAL, MOST_SLACK = 0.01, 0.6
CUTS_PER_REGION = 10
# Of equally violated sums, this prefers the one with the fewest rows.
ROW_COST = 0.002
MOST_COST = 0.95


class Parities(Struct):
    odd: Matrix  # Each row's fractional columns with odd coefficients. Its limit is a parity.
    odd_of: Matrix
    slacks: Float64s
    distances: Float64s  # Of each column from 0 or 1.
    seeds: Int32s
    count: Fixed
    is_covered: Bytes  # The column has been near the middle of a region.
    # The region in hand.
    rows: Int32s
    columns: Int32s
    row_count: int
    column_count: int
    has_row: Bytes
    places: Int32s  # Of each column in `columns`, counted from 1.
    sums: Int64s
    is_odd: Bytes
    is_pivot: Bytes
    costs: Float64s
    order: Int32s

    @classmethod
    def of(cls, rows: Inequalities, fractions: Floats, random: np.random.Generator) -> Parities:
        distances, slacks = np.minimum(fractions, 1 - fractions), rows.slacks(fractions)
        is_fractional = distances > FRACTIONAL
        parities = rows.limits + rows.sums(rows.coefficients * (fractions > 0.5)[rows.columns])
        has_entry = is_fractional[rows.columns] & (rows.coefficients & 1 == 1)
        has_entry &= np.repeat(slacks < MOST_SLACK, rows.lengths)
        odd = rows.with_entries(has_entry, parities & 1)
        seeds = random.permutation(np.flatnonzero(is_fractional))
        return cls(
            odd=odd.matrix,
            odd_of=odd.transposed.matrix,
            slacks=slacks.clip(0) + ROW_COST,
            distances=distances,
            seeds=seeds.astype(np.int32),
            count=len(seeds),
            is_covered=Bytes.zeros(rows.column_count),
            rows=Int32s.zeros(MOST_ROWS),
            columns=Int32s.zeros(MOST_COLUMNS),
            has_row=Bytes.zeros(len(rows)),
            places=Int32s.zeros(rows.column_count),
            sums=Int64s.zeros(MOST_ROWS * WORDS),
            is_odd=Bytes.zeros(MOST_ROWS),
            is_pivot=Bytes.zeros(MOST_ROWS),
            costs=Float64s.zeros(MOST_ROWS),
            order=Int32s.zeros(MOST_COLUMNS),
        )


@entry
def zero_half_cuts(cuts: Cuts, region: Parities, done: int, work: int) -> int:
    for index in range(done, region.count):
        if cuts.work > work:
            return index
        if cuts.is_full() or region.is_covered[region.seeds[index]]:
            continue
        _gather(region, region.seeds[index])
        _eliminate(region)
        _round_the_best(cuts, region)
        cuts.work += 200 + 3 * region.row_count * region.column_count
        for place in range(region.row_count):
            region.has_row[region.rows[place]] = 0
        for place in range(region.column_count):
            region.places[region.columns[place]] = 0
            region.is_covered[region.columns[place]] |= 3 * place < region.column_count
    return region.count


@kernel
def _gather(region: Parities, seed: int) -> None:
    """Breadth first, for as long as the rows and their columns fit."""
    odd, odd_of = region.odd, region.odd_of
    region.columns[0], region.places[seed] = seed, 1
    region.row_count, region.column_count, visited = 0, 1, 0
    while visited < region.column_count and region.row_count < MOST_ROWS:
        column = region.columns[visited]
        visited += 1
        for place in range(odd_of.offsets[column], odd_of.offsets[column + 1]):
            row = odd_of.columns[place]
            most = region.column_count + odd.offsets[row + 1] - odd.offsets[row]
            if region.has_row[row] or region.row_count == MOST_ROWS or most > MOST_COLUMNS:
                continue
            index, words = region.row_count, region.sums + region.row_count * WORDS
            region.rows[index], region.has_row[row], region.row_count = row, 1, index + 1
            region.is_odd[index], region.is_pivot[index] = odd.limits[row], 0
            region.costs[index] = region.slacks[row]
            for word in range(WORDS):
                words[word] = 0
            words[index >> 6] = bit(index)
            for at in range(odd.offsets[row], odd.offsets[row + 1]):
                other = odd.columns[at]
                if not region.places[other]:
                    region.columns[region.column_count] = other
                    region.column_count += 1
                    region.places[other] = region.column_count
                position = MOST_ROWS + region.places[other] - 1
                words[position >> 6] |= bit(position)


@kernel
def _eliminate(region: Parities) -> None:
    """The most fractional column first, each by the cheapest sum that holds it."""
    order, sums = region.order, region.sums
    for place in range(region.column_count):
        at, distance = place, region.distances[region.columns[place]]
        while at and region.distances[region.columns[order[at - 1]]] < distance - FRACTIONAL:
            order[at] = order[at - 1]
            at -= 1
        order[at] = place
    for index in range(region.column_count):
        word, mask = (MOST_ROWS + order[index]) >> 6, bit(order[index])
        pivot, cheapest = -1, 1.0
        for row in range(region.row_count):
            is_usable = sums[row * WORDS + word] & mask and not region.is_pivot[row]
            if is_usable and region.costs[row] < cheapest:
                pivot, cheapest = row, region.costs[row]
        if pivot < 0:
            continue
        region.is_pivot[pivot] = 1
        for row in range(region.row_count):
            if row != pivot and sums[row * WORDS + word] & mask:
                for at in range(WORDS):
                    sums[row * WORDS + at] ^= sums[pivot * WORDS + at]
                region.is_odd[row] ^= region.is_odd[pivot]
                if not region.is_pivot[row]:
                    region.costs[row] = _total(
                        sums + row * WORDS, ROW_WORDS, region.rows, region.slacks
                    )


@kernel
def _round_the_best(cuts: Cuts, region: Parities) -> None:
    costs = region.costs
    for row in range(region.row_count):
        words, costs[row] = region.sums + row * WORDS, 1.0
        if region.is_odd[row]:
            costs[row] = _total(words, ROW_WORDS, region.rows, region.slacks) + _total(
                words + ROW_WORDS, WORDS - ROW_WORDS, region.columns, region.distances
            )
    for _ in range(CUTS_PER_REGION):
        best, cheapest = -1, MOST_COST
        for row in range(region.row_count):
            if costs[row] < cheapest:
                best, cheapest = row, costs[row]
        if best < 0:
            return
        costs[best], cuts.combined = 1.0, 0
        for row in range(region.row_count):
            if region.sums[best * WORDS + (row >> 6)] & bit(row):
                cuts.combination[cuts.combined] = region.rows[row]
                cuts.numerators[cuts.combined] = 1
                cuts.combined += 1
        round_combination(cuts, 2)


@kernel
def _total(words: Int64s, count: int, names: Int32s, amounts: Float64s) -> float:
    total = 0.0
    for index in range(count):
        word = words[index]
        while word:
            total += amounts[names[64 * index + lowest_bit(word)]]
            word = without_lowest_bit(word)
    return total
