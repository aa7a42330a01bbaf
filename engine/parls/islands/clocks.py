"""Search time, and the time for which a process has been silent."""

from __future__ import annotations

import math
import os
import time
from collections.abc import Callable, Iterable

from parls.errors import InputError

HANG_SECONDS = 15.0  # Far beyond a tick, since a loaded machine starves low-priority islands.
START_PATIENCE = 12  # Starting may include a compilation on every host.
_LONGEST_STEP_SECONDS = 1.0

Clock = Callable[[], float]  # Seconds.


class Stopwatch:
    def __init__(self, clock: Clock) -> None:
        self._clock, self._counted = clock, 0.0
        self._is_running = False
        self._since = self._clock()  # When it last started or stopped.
        self._looked = (self._since, time.process_time())

    @property
    def seconds(self) -> float:
        return self.reading(ago=0.0)

    def reading(self, *, ago: float) -> float:
        """What it showed `ago` seconds ago, if it has started or stopped at most once since."""
        offset = self._clock() - ago - self._since
        return max(0.0, self._counted + (max if self._is_running else min)(offset, 0.0))

    def look(self) -> None:
        """Called often, so a long gap in which this process did nothing was a suspension."""
        (then, used_then), self._looked = self._looked, (self._clock(), time.process_time())
        idle = self._looked[0] - then - (self._looked[1] - used_then)
        if self._is_running and idle > _LONGEST_STEP_SECONDS:
            self._since += idle

    def set_running(self, is_running: bool) -> None:
        if is_running != self._is_running:
            self._counted, self._since = self.seconds, self._clock()
            self._is_running = is_running


def hang_seconds() -> float:
    text = os.environ.get("PARLS_HANG_SECONDS", "")
    try:
        seconds = float(text or HANG_SECONDS)
    except ValueError:
        seconds = math.nan
    if not seconds > 0:
        raise InputError(f"PARLS_HANG_SECONDS must be a number above 0, not {text!r}")
    return seconds


class Silence:
    """Finds ranks that hang. Time in which the listener itself was suspended does not count."""

    def __init__(
        self, patience: float = 1, of: Iterable[int] = (0,), clock: Clock = time.perf_counter
    ) -> None:
        self._clock, self.limit = clock, patience * hang_seconds()
        self._now = self._next_check = 0.0
        self._heard = dict.fromkeys(of, 0.0)
        self._looked = self._clock()

    def hear(self, rank: int = 0) -> None:
        self._heard[rank] = self._now

    def overdue(self) -> list[int]:
        last_look, self._looked = self._looked, self._clock()
        self._now += min(self._looked - last_look, _LONGEST_STEP_SECONDS)
        if self._now < self._next_check:
            return []
        self._next_check = min(self._heard.values()) + self.limit
        return [rank for rank, heard in self._heard.items() if self._now - heard >= self.limit]
