"""Rough multipliers for a relaxation of any size, at one pass over the groups for each step.

This is the augmented Lagrangian method, with one sweep of coordinate descent over the vertices
between two updates of the multipliers.
"""

from __future__ import annotations

import numpy as np

from parls.native import Float64s, Struct, entry
from parls.relaxation.rows import Floats, Integers, Matrix, Rows

# A group's penalty, as a share of what its members would pay for it. From 0.15 to 1.5 all do well.
PENALTY = 0.5


class _State(Struct):
    groups_of: Matrix
    weights: Float64s
    fractions: Float64s
    # A group's multiplier plus the penalty on its excess. It may be negative, and then counts as 0.
    prices: Float64s
    penalties: Float64s


class FirstOrder:
    def __init__(self, groups: Rows, weights: Integers) -> None:
        self._groups, self._weights = groups, weights.astype(np.float64)
        self.fractions = np.zeros(len(weights))
        self._multipliers = np.zeros(len(groups))
        shares = self._weights / np.maximum(groups.transposed.lengths, 1)
        penalties = PENALTY * (groups.limits - groups.slacks(shares)) / groups.lengths.clip(1)
        self._state = _State(
            groups_of=groups.transposed.matrix,
            weights=self._weights,
            fractions=self.fractions,
            prices=-penalties,
            penalties=penalties,
        )

    def sweep(self) -> None:
        _sweep(self._state, self._multipliers)

    def multipliers(self) -> Floats:
        """Mended, so that few vertices are left unpaid for."""
        multipliers = self._multipliers.copy()
        _repair(self._state, self._groups.matrix, multipliers, np.empty(len(self._weights)))
        return multipliers


@entry
def _sweep(state: _State, multipliers: Float64s) -> None:
    groups_of, prices = state.groups_of, state.prices
    for vertex in range(groups_of.count):
        first, last = groups_of.offsets[vertex], groups_of.offsets[vertex + 1]
        profit = state.weights[vertex]
        for at in range(first, last):
            profit -= max(prices[groups_of.columns[at]], 0.0)
        fraction = state.fractions[vertex]
        if profit <= 0 and fraction == 0:
            continue
        curvature = 0.0
        for at in range(first, last):
            curvature += state.penalties[groups_of.columns[at]]
        moved = min(max(fraction + profit / curvature, 0.0), 1.0) if last > first else 1.0
        state.fractions[vertex] = moved
        for at in range(first, last):
            group = groups_of.columns[at]
            prices[group] += (moved - fraction) * state.penalties[group]
    for group in range(groups_of.column_count):
        multiplier = max(prices[group], 0.0)
        prices[group] += multiplier - multipliers[group]
        multipliers[group] = multiplier


@entry
def _repair(state: _State, groups: Matrix, multipliers: Float64s, profits: Float64s) -> None:
    """Sets each multiplier in turn to the middle of its best range, given the others."""
    groups_of = state.groups_of
    for vertex in range(groups_of.count):
        profit = state.weights[vertex]
        for at in range(groups_of.offsets[vertex], groups_of.offsets[vertex + 1]):
            profit -= multipliers[groups_of.columns[at]]
        profits[vertex] = profit
    for _ in range(2):
        for group in range(groups.count):
            first, last = groups.offsets[group], groups.offsets[group + 1]
            best = second = -multipliers[group]
            for at in range(first, last):
                profit = profits[groups.columns[at]]
                second = max(second, min(best, profit))
                best = max(best, profit)
            change = (best + second) / 2
            multipliers[group] += change
            for at in range(first, last):
                profits[groups.columns[at]] -= change
