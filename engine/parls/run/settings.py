"""What the user asks of a run."""

from __future__ import annotations

import math
from collections.abc import Iterable
from decimal import Decimal
from numbers import Integral, Real
from typing import Any

import msgspec

from parls.errors import InputError

DASHBOARD_RANKS = 64
DEFAULT_TIME_LIMIT = 10.0  # Seconds, for a run that is given no limit.
MAX_RANKS = 1 << 16
MAX_TOP = 10_000
_LARGEST_COUNT = (1 << 63) - 1  # Kernels count in 64 bits.

Ranges = dict[str, tuple[float, float]]
Target = int | float | Decimal  # A decimal only where a float would lose digits.


class Settings(msgspec.Struct, frozen=True, kw_only=True):
    """Validates itself: a senseless value raises `InputError`."""

    ranks: int | None = None  # None: an island for each usable core, plus the monitor.
    strategy: str = "auto"
    time_limit: float | None = None  # Infinity runs until it is stopped.
    iterations: int | None = None
    target: Target | None = None  # In the user's units.
    seed: int = 1
    parameters: Ranges = {}  # low == high fixes one.
    top: int = 1
    hostfile: str | None = None
    mpiexec: str | None = None
    mpi_args: tuple[str, ...] = ()
    gap: float | None = None  # Of the bound.
    wall_limit: float | None = None  # Seconds, for the whole call.
    include: tuple[Any, ...] = ()  # Labels.
    exclude: tuple[Any, ...] = ()
    max_size: int | None = None

    def __post_init__(self) -> None:
        if self.ranks is not None:
            _check_count("ranks", self.ranks, 1, MAX_RANKS)
        if self.iterations is not None:
            _check_count("iterations", self.iterations, 1, _LARGEST_COUNT)
        _check_count("the seed", self.seed, 0, _LARGEST_COUNT)
        _check_count("top", self.top, 1, MAX_TOP)
        if self.max_size is not None:
            _check_count("the largest size", self.max_size, 0, _LARGEST_COUNT)
        for name, limit in (("time", self.time_limit), ("wall", self.wall_limit)):
            if limit is not None and not (_is_number(limit) and limit > 0):
                raise InputError(f"the {name} limit must be above 0 seconds, not {limit!r}")
        if self.gap is not None and not (_is_number(self.gap) and 0 <= self.gap < 1):
            raise InputError(
                f"the gap must be a fraction from 0 to below 1, as 0.05 is for 5%, not {self.gap!r}"
            )
        if self.target is not None and not (_is_number(self.target) and 0 < self.target < math.inf):
            raise InputError(f"the target must be a finite weight above 0, not {self.target!r}")
        for name, (low, high) in self.parameters.items():
            if not -math.inf < low <= high < math.inf:
                raise InputError(f"parameter {name!r} needs finite values, the lower one first")
        if self.strategy != "auto" or self.parameters:
            from parls.search.strategies import check_strategy, needs_partition

            check_strategy(self.strategy, self.parameters)
            if self.max_size is not None and needs_partition(self.strategy):
                raise InputError(f"{self.strategy} cannot limit a clique's size; use auto")
        if self.ranks == 1 and self.names_a_launcher:
            raise InputError(
                "one rank runs without MPI; drop --hostfile, --mpiexec and --mpi-arg, "
                "or ask for more ranks"
            )

    @property
    def is_repeatable(self) -> bool:
        return self.iterations is not None

    @property
    def has_limit(self) -> bool:
        return (self.time_limit, self.iterations, self.wall_limit) != (None, None, None)

    @property
    def names_a_launcher(self) -> bool:
        return bool(self.hostfile or self.mpiexec or self.mpi_args)

    def with_defaults(self) -> Settings:
        """With the time limit that a run will use. An infinite limit is then None."""
        time_limit = self.time_limit
        if not self.has_limit:
            time_limit = DEFAULT_TIME_LIMIT
        return msgspec.structs.replace(
            self,
            time_limit=None if time_limit == math.inf else time_limit,
            wall_limit=None if self.wall_limit == math.inf else self.wall_limit,
        )


def next_seed(seed: int) -> int:
    """A seed for the run that follows. Not `seed + 1`, which users give to sibling runs."""
    return (seed * 48_271 + 1_000_003) % 2_147_483_647


def parse_target(text: str) -> Target:
    """Keeps every digit."""
    try:
        number = int(text) if text.strip().isdecimal() else float(text)
        return (
            number
            if not math.isfinite(number) or Decimal(str(number)) == Decimal(text)
            else Decimal(text)
        )
    except (ValueError, ArithmeticError):
        raise InputError(f"the target must be a number, not {text!r}") from None


def parse_parameters(assignments: Iterable[str]) -> Ranges:
    """Reads `NAME=VALUE` and `NAME=LOW:HIGH`."""
    ranges = {}
    for assignment in assignments:
        name, _, values = assignment.partition("=")
        if name.strip() in ranges:
            raise InputError(
                f"parameter {name.strip()!r} is given twice; give one value, or a range as "
                "NAME=LOW:HIGH"
            )
        low, colon, high = values.partition(":")
        try:
            ranges[name.strip()] = (float(low), float(high if colon else low))
        except ValueError:
            raise InputError(
                f"a parameter is written NAME=VALUE or NAME=LOW:HIGH, not {assignment!r}"
            ) from None
    return ranges


def _is_number(value: object) -> bool:
    return isinstance(value, Real | Decimal) and not isinstance(value, bool)


def _check_count(name: str, value: int, least: int, most: int) -> None:
    is_whole = type(value) is int or (_is_number(value) and isinstance(value, Integral))
    if not (is_whole and least <= value <= most):
        span = f"from {least} to {'2^63 - 1' if most == _LARGEST_COUNT else f'{most:,}'}"
        raise InputError(f"{name} must be a whole number {span}, not {value!r}")
