"""A history lists (seconds, weight) in order of time. A curve samples it at columns."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Sequence

History = Sequence[tuple[float, int]]
Curve = list[int | None]  # None until the first gain.


def sample(history: History, times: Sequence[float]) -> Curve:
    curve: Curve = []
    held: int | None = None
    for seconds, weight in history:
        curve += [held] * (bisect_left(times, seconds) - len(curve))
        held = weight
    return curve + [held] * (len(times) - len(curve))
