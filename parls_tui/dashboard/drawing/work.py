"""Between an island's time and its work, by interpolating between its reports."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from operator import itemgetter

from parls.run.island_state import IslandState, Work
from parls.run.state import RunState
from parls_tui.dashboard.wording import seconds_text, short_count, tick_text


@dataclass(frozen=True)
class WorkUnit:
    name: str
    field: int  # Of `Work`.
    short_text: Callable[[float], str]
    suffix: str
    tick_text: Callable[[float], str]

    def text(self, work: float) -> str:
        return f"{self.short_text(work)} {self.suffix}"

    def done(self, island: IslandState) -> float:
        return float(island.work[-1][self.field]) if island.work else 0.0

    def done_by(self, island: IslandState, seconds: float) -> float:
        return _interpolated(island.work, seconds, given=0, wanted=self.field)

    def seconds_for(self, island: IslandState, work: float) -> float:
        return _interpolated(island.work, work, given=self.field, wanted=0)


ITERATIONS = WorkUnit("iterations", 1, short_count, "iterations", short_count)
CPU_TIME = WorkUnit("CPU time", 2, seconds_text, "of CPU", tick_text)


def work_unit(runs: Iterable[RunState]) -> WorkUnit:
    """CPU time where all runs have it: an iteration of one strategy may cost 50 of another."""
    searched = [run for run in runs if run.iterations]
    has_cpu = all(any(map(CPU_TIME.done, run.islands.values())) for run in searched)
    return CPU_TIME if has_cpu else ITERATIONS


def _interpolated(points: Sequence[Work], value: float, given: int, wanted: int) -> float:
    """On a line that starts at the origin and ends at the last point."""
    index = bisect_left(points, value, key=itemgetter(given))
    if index == len(points):
        return points[-1][wanted] if points else 0.0
    before, after = points[index - 1] if index else Work(0.0, 0, 0.0), points[index]
    if after[given] == before[given]:
        return after[wanted]
    share = (value - before[given]) / (after[given] - before[given])
    return before[wanted] + share * (after[wanted] - before[wanted])
