"""A series over time, in bounded memory."""

from __future__ import annotations

import math
from itertools import groupby
from typing import Any, TypeVar

Point = TypeVar("Point", bound=tuple[Any, ...])

_FIRST_INSTANT = 0.001  # Seconds; log time starts here.


def extend_trace(trace: list[Point], point: Point, capacity: int) -> None:
    """Appends `point`, whose first item is its time, and thins the trace when it is full.

    The first point and the latest quarter stay as they are. The others are spread over log time
    and linear time alike, so a chart on either axis keeps its detail.
    """
    trace.append(point)
    if len(trace) <= capacity:
        return
    recent = capacity // 4
    older, end = trace[1:-recent], max(point[0], _FIRST_INSTANT)

    def slot(seconds: float) -> int:
        log_share = math.log1p(seconds / _FIRST_INSTANT) / math.log1p(end / _FIRST_INSTANT)
        return int((log_share + seconds / end) * recent)

    # The first of each slot: the last would be replaced again and again, and leave a gap.
    trace[1:-recent] = [next(points) for _, points in groupby(older, lambda kept: slot(kept[0]))]
