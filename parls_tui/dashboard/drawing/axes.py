"""How times and weights map to places on the screen."""

from __future__ import annotations

import math
from dataclasses import dataclass

EARLIEST_SECONDS = 0.001  # A log axis needs a start, and islands work in slices of about this.
# The knee is the curves' spread divided by this, which keeps both them and late gains apart.
SPREAD_KNEES = 6
LARGEST_ZOOM = 300  # Magnifying the top more would squash the early climb into one row.


@dataclass(frozen=True)
class TimeAxis:
    """In seconds, or in units of work where that stands in for time."""

    start: float
    end: float
    log: bool

    @classmethod
    def covering(cls, first: float, now: float, *, log: bool) -> TimeAxis:
        end = max(now, 2 * EARLIEST_SECONDS)
        return cls(min(max(first, EARLIEST_SECONDS), end / 2) if log else 0.0, end, log)

    def columns(self, count: int) -> list[float]:
        """The time at which each column ends. The last one holds all that has happened."""
        shares = [(column + 1) / count for column in range(count - 1)]
        if self.log:
            return [self.start * (self.end / self.start) ** s for s in shares] + [math.inf]
        return [self.end * share for share in shares] + [math.inf]

    def share(self, seconds: float) -> float:
        if self.log:
            return math.log(seconds / self.start) / math.log(self.end / self.start)
        return seconds / self.end

    def ticks(self) -> list[float]:
        """Round times, the roundest first."""
        top = math.floor(math.log10(self.end))
        if self.log:
            steps = (1, 3) if self.end > 10 * self.start else (1, 2, 5, 3)
            times = [m * 10.0**power for m in steps for power in range(top, -4, -1)]
        else:
            step = next(m * 10.0**top for m in (0.2, 0.5, 1, 2) if self.end / (m * 10.0**top) <= 8)
            times = [step * count for count in range(9)]
        return [seconds for seconds in times if self.start <= seconds <= self.end]


@dataclass(frozen=True)
class WeightAxis:
    """Linear, or with `knee`: linear for gaps to the top below that, and logarithmic beyond.

    The second keeps small, late gains visible.

    Gaps are taken between integers first, so weights beyond a float's precision stay apart.
    """

    low: int
    high: int
    knee: float | None = None

    @classmethod
    def zoomed(cls, low: int, high: int, spread: int) -> WeightAxis:
        """`spread` is the distance between the curves now, which should fill the upper part."""
        return cls(low, high, max(1.0, spread / SPREAD_KNEES, (high - low) / LARGEST_ZOOM))

    def share(self, weight: int) -> float:
        """0 at the bottom and below it, 1 at the top."""
        gap, span = self.high - weight, self.high - self.low
        if gap <= 0:
            return 1.0
        if gap >= span:
            return 0.0
        if self.knee is None:
            return 1 - gap / span
        return 1 - math.log1p(gap / self.knee) / math.log1p(span / self.knee)

    def weight_at(self, share: float) -> int:
        span = self.high - self.low
        if self.knee is None:
            return self.high - round((1 - share) * span)
        return self.high - round(self.knee * math.expm1((1 - share) * math.log1p(span / self.knee)))


@dataclass(frozen=True)
class SplitAxis:
    """Gives the top rows to a bound or a target, which would otherwise squash all the gains.

    Any weight above `below.high` is at least one row above it, so an open gap never looks closed.
    """

    below: WeightAxis
    nearest: int  # The lowest weight that the top rows must show, and the highest.
    farthest: int
    top_rows: int
    rows: int

    @property
    def _knee(self) -> float:
        high = self.below.high
        return max(1.0, (self.nearest - high) / 2, (self.farthest - high) / LARGEST_ZOOM)

    def _height(self, distance: int) -> float:
        return math.log1p((distance - 1) / self._knee)

    def share(self, weight: int) -> float:
        high, steps = self.below.high, self.rows - 1
        if weight <= high:
            return self.below.share(weight) * (steps - self.top_rows) / steps
        if weight >= self.farthest or self.top_rows == 1:
            return 1.0
        rise = self._height(weight - high) / self._height(self.farthest - high)
        return 1 - (1 - rise) * (self.top_rows - 1) / steps

    def weight_at(self, share: float) -> int:
        high, steps = self.below.high, self.rows - 1
        row = round((1 - share) * steps)
        if row >= self.top_rows:
            return self.below.weight_at((steps - row) / (steps - self.top_rows))
        if row == 0:
            return self.farthest
        height = (1 - row / (self.top_rows - 1)) * self._height(self.farthest - high)
        return high + 1 + round(self._knee * math.expm1(height))
