"""What the user asks of a run."""

from __future__ import annotations

import msgspec

DASHBOARD_RANKS = 64
DEFAULT_TIME_LIMIT = 10.0  # Seconds, for a headless run that is given no limit.


class Settings(msgspec.Struct, frozen=True, kw_only=True):
    """Validates itself: a senseless value raises `InputError`."""

    ranks: int | None = None  # None: an island for each usable core, plus the monitor.
    strategy: str = "auto"
    time_limit: float | None = None
    iterations: int | None = None
    target: float | None = None  # In the user's units. Integers stay exact.
    seed: int = 1
    parameters: dict[str, tuple[float, float]] = {}  # Ranges; low == high fixes one.
    top: int = 1
    hostfile: str | None = None
    mpiexec: str | None = None
    mpi_args: tuple[str, ...] = ()
