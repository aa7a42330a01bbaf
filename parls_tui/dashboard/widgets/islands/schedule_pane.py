"""Who has the cores: each search and prover, and the islands that hold a part of the proof."""

from __future__ import annotations

from collections.abc import Collection

from textual.app import ComposeResult
from textual.containers import Vertical

from parls.graph.quoting import counted, printable
from parls.run.events import MethodStatus
from parls.run.state import RunState
from parls_tui.dashboard.drawing.chart import AXIS_ROWS, time_labels
from parls_tui.dashboard.drawing.effort import recent_shares, shares_over_time
from parls_tui.dashboard.drawing.lines import Line, centred, fit, merged
from parls_tui.dashboard.drawing.scales import Scales
from parls_tui.dashboard.drawing.schedule import (
    PROVES,
    YIELDS,
    Role,
    islands_are_at_work,
    latest_methods,
    processor_time,
    roles,
)
from parls_tui.dashboard.drawing.setting_labels import badges
from parls_tui.dashboard.drawing.sparkline import share_bars
from parls_tui.dashboard.runs.watched import WatchedRun
from parls_tui.dashboard.widgets.base.canvas import Canvas
from parls_tui.dashboard.widgets.charts.convergence_chart import ConvergenceChart
from parls_tui.dashboard.wording import (
    closing_text,
    gap_text,
    is_proved,
    share_text,
    short_count,
    waiting_text,
    weight_text,
)

LONGEST_NAME = 20
TALLEST_STRIP = 3
HEADINGS = ("In all", "Lately", "Bound", "Open")
HEIGHT_FOR_CHART, CHART_SHARE = 32, 0.36


class ScheduleView(Canvas):
    def __init__(self, watched: WatchedRun, scales: Scales) -> None:
        super().__init__(classes="panel")
        self._watched, self._scales = watched, scales
        self.border_title = "The schedule: who has the cores"

    def draw(self, width: int, height: int) -> list[Line]:
        state = self._watched.state
        if not state.schedule:
            return centred(_why_none(state), width, height)
        methods = latest_methods(state)
        side = min(LONGEST_NAME, max(len("Yielding"), *(len(each.name) for each in methods))) + 2
        room = height - 2  # Under the first line and the heading.
        split = _split(state, side, width, room - len(methods) - AXIS_ROWS)
        # The rows of the split come and go. Their room stays, so that the strips keep still.
        for_split = 2 + sum(each.proves for each in methods)
        rows = (room - AXIS_ROWS - for_split) // len(methods)
        heading, *strips, rule, labels = self._table(methods, side, width, rows)
        axis = [rule, labels] * (len(strips) + AXIS_ROWS + len(split) <= room)
        if len(strips) > room > 0:
            left_out = f" … and {len(strips) - room + 1} more, in a taller window"
            strips[room - 1 :] = [[(left_out, "muted")]]
        return [
            _standing(state),
            heading,
            *strips,
            *axis,
            *split * (len(strips) + len(split) <= room),
        ]

    def _table(self, methods: list[MethodStatus], side: int, width: int, rows: int) -> list[Line]:
        state, rows = self._watched.state, max(1, min(TALLEST_STRIP, rows))
        used, marks = processor_time(state), badges(state)
        whole, lately = sum(used[-1].spent.values()) or 1.0, recent_shares(used)
        figures = [_figures(each, whole, lately.get(each.name, 0.0), state) for each in methods]
        widths = [max(map(len, column)) + 2 for column in zip(HEADINGS, *figures, strict=True)]
        columns = max(2, width - side - sum(widths) - 1)
        time = self._scales.time_axis(used[0].seconds, state.seconds)
        shares = shares_over_time(used, time.columns(columns))
        heading = fit(" Method", side) + fit("Share of processor time", columns)
        lines: list[Line] = [
            [(heading + "".join(map(str.rjust, HEADINGS, widths)) + " ", "heading")]
        ]
        for method, texts in zip(methods, figures, strict=True):
            badge = marks.get(method.name)
            ink = PROVES.ink if method.proves else badge.ink if badge else "near"
            *upper, last = share_bars([each.get(method.name, 0.0) for each in shares], rows)
            lines += [[(" " * side + row, ink)] for row in upper]
            label = fit(f" {printable(method.name)}", side - 1) + " "
            lines.append([(label + last, ink), ("".join(map(str.rjust, texts, widths)), "")])
        return lines + time_labels(time, side - 2, columns)


class SchedulePane(Vertical):
    def __init__(self, watched: WatchedRun, scales: Scales) -> None:
        super().__init__()
        self._view, self._chart = ScheduleView(watched, scales), ConvergenceChart(watched, scales)
        self._chart.display = False

    def compose(self) -> ComposeResult:
        yield self._view
        yield self._chart

    def on_resize(self) -> None:
        self._chart.display = self.size.height >= HEIGHT_FOR_CHART
        self._chart.styles.height = int(self.size.height * CHART_SHARE)

    def redraw(self) -> None:
        self._view.redraw()
        self._chart.redraw()


def _why_none(state: RunState) -> str:
    if not state.islands:
        if state.finished and state.optimal:
            closing = f"\n{closing_text(state)}." * bool(state.proved_by)
            return f"There was no schedule: the proof was done before any island started.{closing}"
        return waiting_text(state)
    if state.finished:
        return "This run recorded no schedule.\nRecordings in versions 1 and 2 never have one."
    return "No schedule has been reported so far.\nRecordings in versions 1 and 2 never have one."


def _standing(state: RunState) -> Line:
    if is_proved(state):
        return [(f" ✓ {closing_text(state)}.", "good")]
    if state.upper_bound is None:
        return [(" There is no bound yet.", "muted")]
    source = f", from {printable(state.bounded_by)}" * bool(state.bounded_by)
    return [
        (f" The bound is {weight_text(state.upper_bound, state)}{source}: {gap_text(state)}.", "")
    ]


def _figures(method: MethodStatus, whole: float, lately: float, state: RunState) -> list[str]:
    bound = method.upper_bound
    return [
        share_text(method.cpu_seconds / whole),
        share_text(lately),
        "" if bound is None else weight_text(bound, state),
        short_count(method.subproblems) * (method.proves and not state.optimal),
    ]


def _split(state: RunState, side: int, width: int, rows: int) -> list[Line]:
    """A place for each island, in a row for each prover. They share one if `rows` are too few."""
    if not islands_are_at_work(state):
        return []
    listed = state.schedule[-1][1].methods
    groups: list[tuple[str, Collection[int], Role]] = [
        (printable(each.name), set(each.ranks), PROVES) for each in listed if each.ranks
    ]
    if len(groups) > 1 and len(groups) + 2 > rows:
        groups = [("proving", {rank for _, ranks, _ in groups for rank in ranks}, PROVES)]
    if yielding := {rank for rank, role in roles(state).items() if role is YIELDS}:
        groups.append(("yielding", yielding, YIELDS))
    count = state.island_count
    tally = len(f" {count} of {count} ")
    per_place = -(-count // max(1, width - side - tally))
    places = [range(first, first + per_place) for first in range(1, count + 1, per_place)]
    scale = f", {per_place} to a mark" * (per_place > 1)
    heading = fit(" At work", side) + f"{counted(count, 'island')}, by rank{scale}"
    lines: list[Line] = [[(fit(heading, width), "heading")]] * bool(groups)
    for name, ranks, role in groups:
        held = (any(rank in ranks for rank in place) for place in places)
        marks = [(role.mark, role.ink) if is_held else ("·", "faint") for is_held in held]
        label = fit(f" {name}", side - 1) + " "
        lines.append([(label, role.ink), *merged(marks), (f" {len(ranks)} of {count}", "")])
    return lines
