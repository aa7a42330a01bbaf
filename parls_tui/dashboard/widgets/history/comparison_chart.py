"""The best weight of several runs on one chart."""

from __future__ import annotations

import math
from collections.abc import Sequence

from parls.run.state import RunState
from parls_tui.dashboard.drawing.chart import DASHED, DOUBLE, HEAVY_DASHED, LIGHT
from parls_tui.dashboard.drawing.work import WorkUnit, work_unit
from parls_tui.dashboard.widgets.charts.weight_chart import Plot, Trace, WeightChart

# None is the thick line, which would mark one run as the best.
PENS = [
    ("median", DOUBLE),
    ("warning", LIGHT),
    ("good", HEAVY_DASHED),
    ("worst", DASHED),
    ("error", "∙∙∙∙∙∙"),
    ("strong", "~~~~~~"),
    ("incumbent", "++++++"),
    ("muted", "××××××"),  # noqa: RUF001
]
LETTERS = "ABCDEFGH"
BY_TIME, BY_ISLAND_WORK, BY_TOTAL_WORK = AXES = (
    "time",
    "each island's {}",
    "the {} of all islands together",
)


class ComparisonChart(WeightChart):
    marks_gains = False
    runs: Sequence[RunState] = ()
    across = BY_TIME

    def plot(self) -> Plot:
        """Covers the longest run, in the finest units."""
        unit = work_unit(self.runs)
        scale = max((run.graph.weight_scale for run in self.runs), default=1)
        traces = [
            Trace(
                letter,
                [
                    (self._place(run, at, unit), w * scale // run.graph.weight_scale)
                    for at, w in run.history
                ],
                *pen,
                # A run that ended in presolve took none of this axis: its weight is a level line.
                until=self._place(run, run.seconds, unit) if run.islands else math.inf,
            )
            for run, letter, pen in zip(self.runs, LETTERS, PENS, strict=False)
        ]
        end = max((self._place(run, run.seconds, unit) for run in self.runs), default=0)
        heading = f"Best weight by {self.across.format(unit.name)}"
        return Plot(
            traces, end, scale, unit=None if self.across == BY_TIME else unit, heading=heading
        )

    def _place(self, run: RunState, seconds: float, unit: WorkUnit) -> float:
        if self.across == BY_TIME:
            return seconds
        islands = run.island_count if self.across == BY_ISLAND_WORK else 1
        return sum(unit.done_by(island, seconds) for island in run.islands.values()) / islands
