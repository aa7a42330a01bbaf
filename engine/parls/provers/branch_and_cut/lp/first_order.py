"""Rough multipliers for a relaxation of any size, at one pass over the rows for each step.

This is the augmented Lagrangian method, with one sweep of coordinate descent over the columns
between two updates of the multipliers.
"""

from __future__ import annotations

import numpy as np

from parls.native import Bytes, Float64s, Struct, entry
from parls.provers.branch_and_cut.inequalities import Flags, Floats, Inequalities, Integers, Matrix

# A row's penalty, as a share of what its columns would pay for it. From 0.15 to 1.5 all do well.
PENALTY = 0.5
# The multipliers circle around their limit, so a moving average with this weight is much nearer.
SMOOTHING = 0.1


class _State(Struct):
    columns: Matrix  # The transpose of the rows.
    weights: Float64s
    fractions: Float64s
    multipliers: Float64s
    averages: Float64s
    # A row's multiplier plus the penalty on its excess. It may be negative, and then counts as 0.
    prices: Float64s
    penalties: Float64s


class FirstOrder:
    def __init__(self, rows: Inequalities, weights: Integers) -> None:
        self._weights = weights.astype(np.float64)
        self._shares = self._weights / rows.transposed.lengths.clip(1)
        self.fractions = np.zeros(len(weights))
        self._load(rows, np.zeros(len(rows)))

    def sweep(self) -> None:
        _sweep(self._state)

    def multipliers(self) -> Floats:
        """Mended, so that few columns are left unpaid for."""
        multipliers, is_group = self._averages.copy(), self.rows.is_group.view(np.uint8)
        _mend(self._state, self.rows.matrix, is_group, multipliers, np.empty(len(self._weights)))
        return multipliers

    def is_priced(self) -> Flags:
        return self._multipliers > 0

    def change_rows(self, is_kept: Flags, added: Inequalities) -> None:
        multipliers = np.concatenate((self._multipliers[is_kept], np.zeros(len(added))))
        self._load(self.rows.only(is_kept) + added, multipliers)

    def _load(self, rows: Inequalities, multipliers: Floats) -> None:
        self.rows, self._multipliers, self._averages = rows, multipliers, multipliers.copy()
        penalties = PENALTY * (rows.limits - rows.slacks(self._shares)) / rows.lengths.clip(1)
        self._state = _State(
            columns=rows.transposed.matrix,
            weights=self._weights,
            fractions=self.fractions,
            multipliers=multipliers,
            averages=self._averages,
            prices=multipliers - penalties * rows.slacks(self.fractions),
            penalties=penalties,
        )


@entry
def _sweep(state: _State) -> None:
    columns, prices = state.columns, state.prices
    for column in range(columns.count):
        first, last = columns.offsets[column], columns.offsets[column + 1]
        profit = state.weights[column]
        for at in range(first, last):
            profit -= columns.coefficients[at] * max(prices[columns.columns[at]], 0.0)
        fraction = state.fractions[column]
        if profit <= 0 and fraction == 0:
            continue
        curvature = 1e-9
        for at in range(first, last):
            coefficient = columns.coefficients[at]
            curvature += coefficient * coefficient * state.penalties[columns.columns[at]]
        moved = state.fractions[column] = min(max(fraction + profit / curvature, 0.0), 1.0)
        for at in range(first, last):
            row = columns.columns[at]
            prices[row] += (moved - fraction) * columns.coefficients[at] * state.penalties[row]
    for row in range(columns.column_count):
        multiplier = max(prices[row], 0.0)
        prices[row] += multiplier - state.multipliers[row]
        state.multipliers[row] = multiplier
        state.averages[row] += SMOOTHING * (multiplier - state.averages[row])


@entry
def _mend(
    state: _State, rows: Matrix, is_group: Bytes, multipliers: Float64s, profits: Float64s
) -> None:
    """Sets each group's multiplier in turn to the middle of its best range, given the others."""
    columns = state.columns
    for column in range(columns.count):
        profit = state.weights[column]
        for at in range(columns.offsets[column], columns.offsets[column + 1]):
            profit -= columns.coefficients[at] * multipliers[columns.columns[at]]
        profits[column] = profit
    for _ in range(2):
        for row in range(rows.count):
            if not is_group[row]:
                continue
            first, last = rows.offsets[row], rows.offsets[row + 1]
            best = second = -multipliers[row]
            for at in range(first, last):
                profit = profits[rows.columns[at]]
                second = max(second, min(best, profit))
                best = max(best, profit)
            change = (best + second) / 2
            multipliers[row] += change
            for at in range(first, last):
                profits[rows.columns[at]] -= change
