"""The user's exact weights, for graphs whose 64-bit weights only stand in for them.

A *true* weight is the user's times `scale`, as an integer of any size. A *solver* weight is in the
units of `Graph.weights`.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from parls.graph.tiers import Tiers

Vertices = Sequence[int] | NDArray[Any]


@dataclass(frozen=True, eq=False)
class TrueWeights(ABC):
    # Whether any two cliques compare the same way by true and by solver weight.
    keeps_order: ClassVar[bool]

    numbers: NDArray[Any]  # Floats, fractions, or anything that `str` spells as a plain decimal.
    scale: int  # A power of ten, or the fractions' common denominator.

    def of(self, vertices: Vertices) -> list[int]:
        return times(self.numbers[np.asarray(vertices, np.intp)].tolist(), self.scale)

    def total(self, vertices: Vertices) -> int:
        return sum(self.of(vertices))

    @abstractmethod
    def approximate(self, solver_weight: int) -> int:
        """About the true weight of a clique with this solver weight; exactly, if `keeps_order`."""

    @abstractmethod
    def upper_bound(self, solver_bound: int, most_members: int) -> int:
        """No clique within this solver weight and size is truly heavier."""

    @abstractmethod
    def least_solver_weight(self, true_target: int, most_members: int = 0) -> int:
        """A clique of this solver weight, with at most `most_members`, truly reaches the target.

        With the default of 0, it is the least solver weight whose `approximate` reaches it.
        """

    @abstractmethod
    def slack(self, most_members: int) -> int:
        """By how much solver weight a truly heavier clique can fall short of a lighter one."""


@dataclass(frozen=True, eq=False)
class TieredWeights(TrueWeights):
    keeps_order = True

    tiers: Tiers

    def approximate(self, solver_weight: int) -> int:
        return self.tiers.expand(int(solver_weight))

    def upper_bound(self, solver_bound: int, most_members: int) -> int:
        return self.approximate(solver_bound)

    def least_solver_weight(self, true_target: int, most_members: int = 0) -> int:
        # Expanding never lessens a magnitude, so the answer lies in (low, high].
        low, high = -abs(true_target) - 1, abs(true_target)
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (low, middle) if self.approximate(middle) >= true_target else (middle, high)
        return high

    def slack(self, most_members: int) -> int:
        return 0


@dataclass(frozen=True, eq=False)
class RoundedWeights(TrueWeights):
    """Each solver weight is the nearest multiple of `unit`, but a positive one is at least 1."""

    keeps_order = False

    unit: int  # The true weight of one unit of solver weight.
    raised: int  # How many positive weights would have been rounded to 0.

    def approximate(self, solver_weight: int) -> int:
        return int(solver_weight) * self.unit

    def upper_bound(self, solver_bound: int, most_members: int) -> int:
        return self.approximate(solver_bound) + most_members * self.unit // 2

    def least_solver_weight(self, true_target: int, most_members: int = 0) -> int:
        halves = 2 * true_target + self._halves_gained(most_members) * self.unit
        return -(-halves // (2 * self.unit))

    def slack(self, most_members: int) -> int:
        return (most_members + self._halves_gained(most_members)) // 2

    def _halves_gained(self, members: int) -> int:
        """The most that rounding adds to a clique, in half units."""
        return members + min(members, self.raised)


def times(numbers: Sequence[Any], scale: int) -> list[int]:
    """Exact products. A float counts as its shortest spelling, which is what the user typed."""
    ratios = ((n if type(n) is Fraction else Decimal(str(n))).as_integer_ratio() for n in numbers)
    return [numerator * scale // denominator for numerator, denominator in ratios]
