"""The base of the charts of weight over time."""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction

from parls.run.state import RunState
from parls_tui.dashboard.drawing.axes import SPREAD_KNEES
from parls_tui.dashboard.drawing.chart import DOTTED, Chart, Series
from parls_tui.dashboard.drawing.curves import History, sample
from parls_tui.dashboard.drawing.lines import Line, centred, line_width
from parls_tui.dashboard.drawing.scales import Scales
from parls_tui.dashboard.widgets.base.canvas import Canvas
from parls_tui.dashboard.wording import waiting_text, weight_text

LEAD_IN = 0.8  # The time axis starts a little before the first gain, to show its step.


@dataclass(frozen=True)
class Trace:
    name: str
    history: History
    ink: str
    stroke: str
    until: float = math.inf  # The line ends here.


class WeightChart(Canvas):
    heading = ""
    shaded = False  # Between the first trace and the last.

    def __init__(self, scales: Scales) -> None:
        super().__init__(classes="panel")
        self._scales = scales

    @property
    def state(self) -> RunState:
        """Gives the end of the time axis, the target and the units."""
        raise NotImplementedError

    def traces(self) -> list[Trace]:
        """The main one first."""
        raise NotImplementedError

    def draw(self, width: int, height: int) -> list[Line]:
        self.set_titles(self.heading, self._scales.caption())
        state = self.state
        traces = [trace for trace in self.traces() if trace.history]
        if not traces:
            return centred(waiting_text(state) if state.finished else "", width, height)
        latest = [trace.history[-1][1] for trace in traces]
        high, spread = max(latest), max(latest) - min(latest)
        low = min(weight for trace in traces for _, weight in trace.history)
        target = _scaled_target(state)
        # A far target gets a row above the axis, or it would squash the gains.
        is_far = target is not None and self._scales.zoom and target - high > spread
        if target is not None and not is_far:
            spread += SPREAD_KNEES * max(0, target - high)  # No need to magnify the empty part.
            low, high = min(low, target), max(high, target)
        label_width = len(weight_text(max(high, target or 0), state)) + _decimals(state)
        columns = max(2, width - label_width - 2)
        # A clique from before the search is at time 0, which a log axis does not have.
        first = min((at for trace in traces for at, _ in trace.history if at > 0), default=0)
        time = self._scales.time_axis(first * LEAD_IN, state.seconds)
        series = _series(traces, time.columns(columns))
        band = (series[-1].curve, series[0].curve) if self.shaded else None
        lines = [self._legend(traces, target, label_width)]
        if target is not None and is_far:
            label = weight_text(target, state).rjust(label_width)
            lines.append([(f"{label} ↑{DOTTED[0] * columns}", "target")])
        elif target is not None:
            series.append(Series([target] * columns, "target", DOTTED))
        axis = self._scales.weight_axis(low, high, spread)
        chart = Chart(series, time, axis, lambda weight: weight_text(weight, state), band)
        return lines + chart.draw(label_width, height - len(lines))

    def _legend(self, traces: list[Trace], target: int | None, label_width: int) -> Line:
        entries = [(t.stroke, t.name, t.history[-1][1], t.ink) for t in traces]
        if target is not None:
            entries.append((DOTTED, "target", target, "target"))
        legend = [
            (f" {stroke[0] * 2} {name} {weight_text(weight, self.state)}  ", ink)
            for stroke, name, weight, ink in entries
        ]
        if line_width(legend) > self.size.width:
            legend = [(f" {stroke[0] * 2} {name} ", ink) for stroke, name, _, ink in entries]
        return [(" " * min(label_width + 1, self.size.width - line_width(legend)), ""), *legend]


def _series(traces: list[Trace], times: list[float]) -> list[Series]:
    series = []
    for trace in traces:
        curve = sample(trace.history, times)
        for column in range(1, len(times)):
            if times[column - 1] > trace.until:
                curve[column] = None
        series.append(Series(curve, trace.ink, trace.stroke, marks_gains=trace is traces[0]))
    return series


def _scaled_target(state: RunState) -> int | None:
    target = state.settings.target
    return None if target is None else math.ceil(Fraction(str(target)) * state.graph.weight_scale)


def _decimals(state: RunState) -> int:
    """Room for the trailing zeros that the top label may lack."""
    return len(str(state.graph.weight_scale)) if state.graph.weight_scale > 1 else 0
