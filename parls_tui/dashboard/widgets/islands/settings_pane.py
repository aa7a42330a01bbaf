"""Which settings lead: where the islands' effort goes, and what each setting has found."""

from __future__ import annotations

from textual.app import ComposeResult
from textual.containers import Vertical

from parls.graph.quoting import printable
from parls_tui.dashboard.drawing.chart import AXIS_ROWS, time_labels
from parls_tui.dashboard.drawing.effort import recent_shares, shares_over_time
from parls_tui.dashboard.drawing.lines import Line, fit
from parls_tui.dashboard.drawing.ranking import STAR
from parls_tui.dashboard.drawing.scales import Scales
from parls_tui.dashboard.drawing.setting_labels import badges
from parls_tui.dashboard.drawing.sparkline import share_bars
from parls_tui.dashboard.runs.watched import WatchedRun
from parls_tui.dashboard.widgets.base.canvas import Canvas
from parls_tui.dashboard.widgets.islands.parameter_table import ParameterTable
from parls_tui.dashboard.wording import share_text

SHARE_WIDTH = 7
LONGEST_NAME = 18
TALLEST_STRIP = 3
LOWEST_TABLE = 2  # Its heading and a row.
EFFORT_SHARE = 0.5  # Of the pane's height, at most.


class EffortChart(Canvas):
    """A strip for each strategy. A full strip is all of the islands' time."""

    def __init__(self, watched: WatchedRun, scales: Scales) -> None:
        super().__init__()
        self._watched, self._scales = watched, scales

    def draw(self, width: int, height: int) -> list[Line]:
        state = self._watched.state
        if not state.effort or not (used := state.effort[-1].spent):
            return []
        marks = {name: badge for name, badge in badges(state).items() if name in used}
        side = min(LONGEST_NAME, max(map(len, marks))) + 4
        columns = max(2, width - side - SHARE_WIDTH - 1)
        time = self._scales.time_axis(state.effort[0].seconds, state.seconds)
        shares = shares_over_time(state.effort, time.columns(columns))
        recent = recent_shares(state.effort)
        rows = max(1, (height - 1 - AXIS_ROWS) // len(marks))
        heading = fit(" Effort: share of the islands' time", width - SHARE_WIDTH - 1)
        lines: list[Line] = [[(heading + "Lately ".rjust(SHARE_WIDTH + 1), "heading")]]
        for name, badge in marks.items():
            strip = share_bars([share.get(name, 0.0) for share in shares], rows)
            for index, row in enumerate(strip, 1):
                label = f" {badge.letter} {printable(name)}" * (index == rows)
                figure = share_text(recent.get(name, 0.0)) * (index == rows)
                lines.append([(fit(label, side) + row, badge.ink), (figure.rjust(SHARE_WIDTH), "")])
        return lines + time_labels(time, side - 2, columns)


class SettingsPane(Vertical):
    def __init__(self, watched: WatchedRun, scales: Scales) -> None:
        super().__init__(classes="panel")
        self._watched = watched
        self._effort, self.table = EffortChart(watched, scales), ParameterTable(watched)
        self._height = 0  # The latest on screen. A hidden widget has none.
        self.border_title = "Which settings lead"
        self.border_subtitle = f"{STAR} the highest mean of its kind"

    def compose(self) -> ComposeResult:
        yield self._effort
        yield self.table

    def on_resize(self) -> None:
        if self.size.height != self._height:
            self.redraw()

    def redraw(self) -> None:
        effort = self._watched.state.effort
        strips = len(effort[-1].spent) if effort else 0
        self._height = self.size.height or self._height
        room = int(self._height * EFFORT_SHARE) - 1 - AXIS_ROWS
        rows = max(1, min(TALLEST_STRIP, room // max(1, strips)))
        height = 1 + strips * rows + AXIS_ROWS
        fits = height + LOWEST_TABLE <= self._height or not self._height
        self._effort.styles.height = height if strips > 1 and fits else 0
        self._effort.redraw()
        self.table.redraw()
