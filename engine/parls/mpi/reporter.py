"""Runs an island's slices and decides when it reports, in a rank or in the calling process."""

from __future__ import annotations

import time

from parls.islands.island import Island
from parls.mpi.messages import Reported

TICK_SECONDS = 0.25
# News from all islands together stays below this many reports a second, which a monitor can take.
_REPORTS_PER_SECOND = 20_000


class Reporter:
    def __init__(self, island: Island, island_count: int) -> None:
        self.island = island
        self._shortest_gap = island_count / _REPORTS_PER_SECOND
        self._first_slice_at: float | None = None
        self._reported_at = time.perf_counter()
        self._has_reported_work = self._has_reported_end = False

    def advance(self) -> bool:
        """One slice. False if the island has nothing to do."""
        if self._first_slice_at is None:
            self._first_slice_at = time.perf_counter()
        if self.island.finished or self.island.idle:
            return False
        self.island.advance()
        return True

    @property
    def is_due(self) -> bool:
        """An island with nothing to say still reports at each tick, to show that it is alive."""
        if self._first_slice_at is not None and not self._has_reported_work:
            return True
        if self.island.finished and not self._has_reported_end:
            return True
        gap = time.perf_counter() - self._reported_at
        return gap >= self._shortest_gap and (gap >= TICK_SECONDS or self.island.has_news)

    def report(self, *, is_last: bool = False) -> Reported:
        ends_now = self.island.finished and not self._has_reported_end
        report = self.island.report(final=is_last or ends_now)
        self._reported_at = now = time.perf_counter()
        self._has_reported_work = self._first_slice_at is not None
        self._has_reported_end = self.island.finished
        age = now - (self._first_slice_at or now) - report.seconds_to_best
        return Reported(report, max(0.0, age), is_last)
