"""The base of the charts of weight over time, or over work."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import zip_longest

from parls.graph.weights import format_weight
from parls_tui.dashboard.drawing.axes import SplitAxis, WeightAxis
from parls_tui.dashboard.drawing.chart import AXIS_ROWS, Chart, Series
from parls_tui.dashboard.drawing.curves import History, sample
from parls_tui.dashboard.drawing.lines import Line, centred, line_width
from parls_tui.dashboard.drawing.scales import Scales
from parls_tui.dashboard.drawing.work import WorkUnit
from parls_tui.dashboard.widgets.base.canvas import Canvas
from parls_tui.dashboard.wording import tick_text

LEAD_IN = 0.8  # The time axis starts a little before the first gain, to show its step.
LIMIT_SHARE = 0.36  # Of the rows, for a bound or a target above the best weight.
LOWEST_FULL = 6  # A legend, the time axis, a row for the limits and two for the gains.


@dataclass(frozen=True)
class Trace:
    name: str
    history: History
    ink: str
    stroke: str
    until: float = math.inf  # The line ends here.


@dataclass(frozen=True)
class Plot:
    traces: Sequence[Trace]  # The main one first.
    end: float
    weight_scale: int
    limits: Sequence[Trace] = ()  # A bound or a target: they may lie far above the traces.
    bands: Sequence[tuple[str, str, str]] = ()  # A lower and an upper trace's name, and an ink.
    unit: WorkUnit | None = None  # Set if the histories count work, not time.
    note: str = ""  # Written into the last band, where there is room.
    empty_text: str = ""
    heading: str = ""  # In place of the chart's usual one.


class WeightChart(Canvas):
    heading = ""
    interleaves = True  # Equal curves take turns. Otherwise the first one hides the others.
    marks_gains = True

    def __init__(self, scales: Scales) -> None:
        super().__init__(classes="panel")
        self._scales = scales

    def plot(self) -> Plot:
        raise NotImplementedError

    def draw(self, width: int, height: int) -> list[Line]:
        plot = self.plot()
        traces = [trace for trace in plot.traces if trace.history]
        limits = [trace for trace in plot.limits if trace.history]
        heading, is_full = plot.heading or self.heading, height >= LOWEST_FULL
        if traces and not is_full:  # All rows go to the main line, and the title names it.
            traces, limits, heading = traces[:1], [], f"{heading}: {traces[0].name}"
        self.set_titles(heading, self._scales.caption("work" if plot.unit else "time"))
        if not traces:
            return centred(plot.empty_text, width, height)

        def weight_text(weight: int) -> str:
            return format_weight(weight, plot.weight_scale)

        top = max(weight for trace in traces + limits for _, weight in trace.history)
        decimals = len(str(plot.weight_scale)) if plot.weight_scale > 1 else 0
        label_width = len(str(top // plot.weight_scale)) + decimals
        # A clique from before the search is at time 0, which a log axis does not have.
        first = min((at for trace in traces for at, _ in trace.history if at > 0), default=0)
        time = self._scales.time_axis(first * LEAD_IN, plot.end)
        times = time.columns(max(2, width - label_width - 2))
        series = {
            trace.name: _series(trace, times, self.marks_gains and trace is traces[0])
            for trace in traces + limits
        }
        chart = Chart(
            list(series.values()),
            time,
            self._axis(traces, limits, times[0], height - 1 - AXIS_ROWS),
            weight_text,
            [
                (series[lower].curve, series[upper].curve, ink)
                for lower, upper, ink in plot.bands
                if lower in series and upper in series
            ],
            plot.unit.tick_text if plot.unit else tick_text,
            self.interleaves,
            plot.note,
            highest=max(trace.history[-1][1] for trace in traces),
        )
        if not is_full:
            return chart.draw(label_width, height, axis_rows=1)
        legend = _legend(limits + traces, plot.weight_scale, label_width, width)
        return [legend, *chart.draw(label_width, height - 1)]

    def _axis(
        self, traces: list[Trace], limits: list[Trace], start: float, rows: int
    ) -> WeightAxis | SplitAxis:
        latest = [trace.history[-1][1] for trace in traces]
        high, spread = max(latest), max(latest) - min(latest)
        ends = [trace.history[-1][1] for trace in limits]
        low = min(ends + [weight for trace in traces for _, weight in trace.history])
        firsts = [sample(trace.history, [start])[0] or trace.history[0][1] for trace in limits]
        farthest = max([high, *firsts])
        if farthest == high or not self._scales.zoom:
            return self._scales.weight_axis(low, farthest, spread)
        nearest = min((end for end in ends if end > high), default=high + 1)
        top_rows = max(1, round(rows * LIMIT_SHARE))
        if top_rows == 1:  # Its one label is then where the limit stands now.
            farthest = max(nearest, *ends)
        return SplitAxis(WeightAxis.zoomed(low, high, spread), nearest, farthest, top_rows, rows)


def _legend(traces: list[Trace], weight_scale: int, indent: int, width: int) -> Line:
    """Where not all weights fit, the last traces lose theirs first."""
    names = [f" {trace.stroke[0] * 2} {trace.name} " for trace in traces]
    weights = [f"{format_weight(trace.history[-1][1], weight_scale)}  " for trace in traces]
    while weights and len("".join(names + weights)) > width:
        weights.pop()
    texts = map("".join, zip_longest(names, weights, fillvalue=""))
    legend = [(text, trace.ink) for text, trace in zip(texts, traces, strict=True)]
    return [(" " * min(indent + 1, width - line_width(legend)), ""), *legend]


def _series(trace: Trace, times: list[float], marks_gains: bool) -> Series:
    curve = sample(trace.history, times)
    for column in range(1, len(times)):
        if times[column - 1] > trace.until:
            curve[column] = None
    return Series(curve, trace.ink, trace.stroke, marks_gains)
