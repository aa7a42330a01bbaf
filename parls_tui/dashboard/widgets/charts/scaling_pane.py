"""What parallelism buys: the expected best of 1, 2, 4 … islands."""

from __future__ import annotations

import math

from textual.app import ComposeResult
from textual.containers import Horizontal, Vertical, VerticalScroll

from parls.graph.quoting import counted
from parls.graph.weights import format_weight
from parls.run.state import RunState
from parls_tui.dashboard.drawing.chart import DASHED, DOUBLE, HEAVY_DASHED, LIGHT
from parls_tui.dashboard.drawing.fewer_islands import Scaling, derive_scaling
from parls_tui.dashboard.drawing.scales import Scales
from parls_tui.dashboard.runs.inheritance import Inheritance
from parls_tui.dashboard.runs.watched import WatchedRun
from parls_tui.dashboard.widgets.base.fact_sheet import Fact, FactSheet
from parls_tui.dashboard.widgets.base.table import Column, LazyTable
from parls_tui.dashboard.widgets.charts.weight_chart import Plot, Trace, WeightChart
from parls_tui.dashboard.wording import seconds_text, weight_text

PENS = [("good", DOUBLE), ("median", LIGHT), ("worst", HEAVY_DASHED), ("warning", DASHED)]
STALE_AFTER = 1.02  # It is derived again when the run has grown this much longer.
WAITING = "This needs two or more islands that have searched for a while."


class ScalingChart(WeightChart):
    heading = "Expected best (derived)"
    marks_gains = False
    scaling: Scaling | None = None

    def plot(self) -> Plot:
        if self.scaling is None:
            return Plot([], 0, 1, empty_text=WAITING)
        curves, sizes = self.scaling.curves, list(self.scaling.curves)
        steps = len(PENS) - 1
        drawn = {sizes[round(step * (len(sizes) - 1) / steps)] for step in range(steps + 1)}
        traces = [
            Trace(f"{counted(size, 'island')}:", curves[size], *pen)
            for size, pen in zip(sorted(drawn, reverse=True), PENS, strict=False)
        ]
        work, unit, scale = self.scaling.work, self.scaling.unit, self.scaling.weight_scale
        heading = f"Expected best by each island's {unit.name} (derived)"
        return Plot(traces, work, scale, unit=unit, heading=heading)


class ScalingTable(LazyTable[int], can_focus=False):
    """A row is a number of islands."""

    def list_teams(self, scaling: Scaling | None) -> None:
        best = {size: curve[-1][1] for size, curve in scaling.curves.items()} if scaling else {}
        scale = scaling.weight_scale if scaling else 1
        gains = {size: weight - best[1] for size, weight in best.items()}
        matches = {size: scaling.work_to_match_one(size) for size in best} if scaling else {}
        most = max([1, *gains.values()])
        texts = {size: format_weight(weight, scale) for size, weight in best.items()}
        gain_texts = {size: f"+{format_weight(gain, scale)}" for size, gain in gains.items()}
        columns: list[Column[int]] = [
            Column("Islands", 7, str, right=True),
            Column(
                "Expected best", max([13, *map(len, texts.values())]), texts.__getitem__, right=True
            ),
            Column(
                "Over one",
                max([8, *map(len, gain_texts.values())]),
                gain_texts.__getitem__,
                right=True,
            ),
            Column("Matches one at", 14, matches.__getitem__, right=True, optional=True),
            Column("", 4, lambda size: gains[size] / most, grows=True),
        ]
        self.show(columns, list(best))


class ScalingPane(Vertical):
    def __init__(self, watched: WatchedRun, scales: Scales) -> None:
        super().__init__()
        self._watched = watched
        self._chart, self._notes = ScalingChart(scales), FactSheet()
        self._table = ScalingTable()
        self._table.add_class("panel")
        self._derived_at: tuple[int, bool, float] = (0, False, 0.0)

    def compose(self) -> ComposeResult:
        yield self._chart
        with Horizontal():
            yield self._table
            with VerticalScroll(self._notes, classes="panel facts") as notes:
                notes.border_title = "How to read this"

    def redraw(self) -> None:
        state, given = self._watched.state, self._watched.inheritance
        identity, finished, seconds = self._derived_at
        is_fresh = seconds <= state.seconds < seconds * STALE_AFTER and self._chart.scaling
        if not is_fresh or (identity, finished) != (id(state), state.finished):
            self._derived_at = (id(state), state.finished, state.seconds)
            until = min(given.relaunches, default=math.inf)
            self._chart.scaling = derive_scaling(state, given.start_weight, until)
        scaling = self._chart.scaling
        work = f", at {scaling.unit.text(scaling.work)} each" if scaling else ""
        if (title := f"Derived{work}") != self._table.border_title:
            self._table.border_title = title
        self._table.list_teams(scaling)
        self._notes.show(_notes(state, scaling, given))
        self._chart.redraw()


def _notes(state: RunState, scaling: Scaling | None, given: Inheritance) -> list[Fact]:
    notes: list[Fact] = []
    if given.relaunches:
        cut = (
            f"Only the {seconds_text(given.relaunches[0])} before it count: "
            "then the islands were given each other's cliques."
        )
        notes.append(("Relaunch", cut, "warning"))
    if scaling is None:
        return notes or [("Not yet", WAITING, "")]
    method = (
        f"No smaller team was run. A row is the mean, over every choice of that many of the "
        f"{scaling.islands} islands, of their best weight at equal work."
    )
    notes.append(("Derived", method, ""))
    if state.islands_cooperate:
        caveat = "These islands learnt from each other: a few alone may do worse."
        notes.append(("Caution", caveat, "warning"))
    else:
        notes.append(("Fair", "These islands searched apart, as a smaller team would.", ""))
    if given.start_weight:
        weight = weight_text(given.start_weight, state)
        notes.append(("Start", f"Every team inherits {weight}. Only gains above it count.", ""))
    if left_out := len(state.islands) - scaling.islands:
        notes.append(("Left out", f"{counted(left_out, 'island')} that searched far less.", ""))
    if state.cores and state.island_count > state.cores:
        crowding = (
            f"{state.island_count} islands share {counted(state.cores, 'core')} here, so more "
            "islands add no work in a second. These gains need a core for each."
        )
        notes.append(("Cores", crowding, ""))
    return notes
