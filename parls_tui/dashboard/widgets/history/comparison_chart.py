"""The best weight of several runs on one chart."""

from __future__ import annotations

from collections.abc import Sequence

import msgspec

from parls.run.state import RunState
from parls_tui.dashboard.drawing.chart import DASHED, DOUBLE, HEAVY, HEAVY_DASHED, LIGHT
from parls_tui.dashboard.widgets.charts.weight_chart import Trace, WeightChart

PENS = [
    ("incumbent", HEAVY),
    ("median", DOUBLE),
    ("good", LIGHT),
    ("worst", HEAVY_DASHED),
    ("error", DASHED),
    ("strong", "∙∙∙∙∙∙"),
    ("warning", "~~~~~~"),
    ("muted", "++++++"),
]
LETTERS = "ABCDEFGH"


class ComparisonChart(WeightChart):
    heading = "Best weight"
    runs: Sequence[RunState] = ()

    @property
    def state(self) -> RunState:
        """Covers the longest run, in the finest units."""
        state = RunState(seconds=max((run.seconds for run in self.runs), default=0))
        scale = max((run.graph.weight_scale for run in self.runs), default=1)
        state.graph = msgspec.structs.replace(state.graph, weight_scale=scale)
        return state

    def traces(self) -> list[Trace]:
        scale = self.state.graph.weight_scale
        return [
            Trace(
                letter,
                [(at, weight * scale // run.graph.weight_scale) for at, weight in run.history],
                *pen,
                until=run.seconds,
            )
            for run, letter, pen in zip(self.runs, LETTERS, PENS, strict=False)
        ]
