"""What branch and cut asks of a simplex solver."""

from __future__ import annotations

from collections.abc import Iterator
from enum import IntEnum
from typing import Protocol

from parls.provers.branch_and_cut.domain import Domain
from parls.provers.branch_and_cut.inequalities import Flags, Floats, Inequalities


class Outcome(IntEnum):
    OPTIMAL = 0
    UNFINISHED = 1
    CUT_OFF = 2
    INFEASIBLE = 3
    UNKNOWN = 4  # Numerical trouble. Any multipliers give a sound bound, so the tree goes on.


class OutOfReachError(Exception):
    """No simplex solver at hand can do this program."""


class LinearProgram(Protocol):
    """Maximises the weights over the rows, within a domain. It starts from its last basis."""

    @property
    def work(self) -> int:
        """So far, in units of about a nanosecond."""

    def solve(self, domain: Domain, cutoff: float, work: int) -> Outcome:
        """Stops once the value is below `cutoff`, or after about `work`."""

    def probe(self, domain: Domain, cutoff: float, iterations: int) -> float:
        """The value after a few iterations in another domain. The basis stays as it was."""

    def value(self) -> float: ...

    def fractions(self) -> Floats: ...

    def multipliers(self) -> Floats: ...

    def ray(self) -> Floats:
        """After `INFEASIBLE`: multipliers of the rows that contradict the domain."""

    def inverse_rows(self, most: int) -> Iterator[Floats]:
        """Rows of the inverse of the basis, for the most fractional basic variables."""

    def change_rows(self, is_kept: Flags, added: Inequalities) -> None:
        """Drops slack rows, and appends others."""
