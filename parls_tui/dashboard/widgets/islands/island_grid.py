"""Every island as a sparkline, all on one scale."""

from __future__ import annotations

from statistics import median_low
from typing import ClassVar

from textual import events
from textual.binding import Binding, BindingType
from textual.markup import escape

from parls.graph.quoting import counted
from parls.run.state import IslandState
from parls_tui.dashboard.drawing.curves import sample
from parls_tui.dashboard.drawing.grid_layout import NARROWEST_LABELLED, GridLayout, grid_layout
from parls_tui.dashboard.drawing.lines import Line, centred, fit, merged
from parls_tui.dashboard.drawing.ranking import LEGEND, Ranking
from parls_tui.dashboard.drawing.scales import Scales
from parls_tui.dashboard.drawing.sparkline import sparkline
from parls_tui.dashboard.runs.watched import WatchedRun
from parls_tui.dashboard.widgets.base.canvas import Canvas
from parls_tui.dashboard.widgets.islands.messages import IslandChosen
from parls_tui.dashboard.wording import setting_text, waiting_text, weight_text

NARROWEST_SPARKLINE = 7  # Beside a label. With less room the label goes underneath.


class IslandGrid(Canvas, can_focus=True):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("left", "move(-1, 0)", "Previous island", show=False),
        Binding("right", "move(1, 0)", "Next island", show=False),
        Binding("up", "move(0, -1)", "Island above", show=False),
        Binding("down", "move(0, 1)", "Island below", show=False),
        Binding("enter", "open", "Island", tooltip="Open the island's history and clique"),
    ]

    def __init__(self, watched: WatchedRun, scales: Scales) -> None:
        super().__init__(classes="panel")
        self._watched, self._scales = watched, scales
        self._cursor: int | None = None  # A cell. None until the user points at one.
        self._grid = GridLayout(1, 1, 1, 1)
        self._shown: list[IslandState | None] = []
        self._left = self._top = 0

    def draw(self, width: int, height: int) -> list[Line]:
        state = self._watched.state
        if not state.islands:
            self._shown = []
            self.set_titles("Islands")
            return centred(waiting_text(state), width, height)
        ranks = range(1, state.island_count + 1)
        self._grid = grid = grid_layout(len(ranks), width, height)
        self._left = (width - grid.columns * grid.cell_width + 1) // 2
        self._shown = [
            self._best_of(ranks[start : start + grid.islands_per_cell])
            for start in range(0, len(ranks), grid.islands_per_cell)
        ]
        ranking = Ranking(state)
        painter = _CellPainter(self._watched, self._scales, ranking, grid)
        cells = [painter.paint(i, chosen=n == self._cursor) for n, i in enumerate(self._shown)]
        self._describe(ranking, len(ranks))
        self._top = (height - grid.rows * grid.cell_height + 1) // 2
        above: list[Line] = [[]] * self._top
        return above + [
            merged([(" " * self._left, ""), *(span for part in parts for span in part)])
            for start in range(0, len(cells), grid.columns)
            for parts in zip(*cells[start : start + grid.columns], strict=True)
        ]

    def _best_of(self, ranks: range) -> IslandState | None:
        islands = self._watched.state.islands
        present = (islands[rank] for rank in ranks if rank in islands)
        return max(present, key=lambda island: island.best_weight, default=None)

    def _describe(self, ranking: Ranking, count: int) -> None:
        state = self._watched.state
        low, high = (weight_text(w, state) for w in (ranking.axis.low, ranking.axis.high))
        title = f"{counted(count, 'island')} on one scale, ▁ {low} to ▇ {high}"
        if self._grid.islands_per_cell > 1:
            title += f", the best of each {self._grid.islands_per_cell}"
        subtitle = LEGEND
        if self._cursor is not None and (island := self._at(self._cursor)):
            weight = weight_text(island.best_weight, state)
            setting = setting_text(island.strategy, island.parameters)
            subtitle = escape(f"island {island.rank}: {weight}, {setting}")
        self.set_titles(title, subtitle)

    def _at(self, cell: int) -> IslandState | None:
        return self._shown[cell] if 0 <= cell < len(self._shown) else None

    def _leading_cell(self) -> int:
        ranks = [island.rank if island else None for island in self._shown]
        leader = self._watched.state.best_rank
        return ranks.index(leader) if leader in ranks else 0

    def action_move(self, right: int, down: int) -> None:
        if self._cursor is None:
            self._cursor = self._leading_cell()
        elif 0 <= (cell := self._cursor + right + down * self._grid.columns) < len(self._shown):
            self._cursor = cell
        self.redraw()

    def action_open(self) -> None:
        if island := self._at(self._leading_cell() if self._cursor is None else self._cursor):
            self.post_message(IslandChosen(island.rank))

    def on_click(self, event: events.Click) -> None:
        if (place := event.get_content_offset(self)) is None:
            return
        column = (place.x - self._left) // self._grid.cell_width
        cell = (place.y - self._top) // self._grid.cell_height * self._grid.columns + column
        if 0 <= column < self._grid.columns and self._at(cell):
            self._cursor = cell
            self.action_open()


class _CellPainter:
    """Gives a cell as much as its size allows: sparkline, rank, weight, parameters."""

    def __init__(
        self, watched: WatchedRun, scales: Scales, ranking: Ranking, grid: GridLayout
    ) -> None:
        self._state = state = watched.state
        self._ranking = ranking
        self._height = grid.cell_height
        self._gap = 0 if grid.cell_width < 3 else 1 if grid.cell_width < 16 else 2
        self._width = grid.cell_width - self._gap
        self._rank_width = len(str(state.island_count)) + 1
        self._weight_width = len(weight_text(ranking.best, state))
        side = max(self._rank_width, self._weight_width) + 1
        self._side = 0  # The width of a label beside the sparkline.
        if self._height > 2 and self._width - side >= NARROWEST_SPARKLINE:
            self._side = side
        elif self._height == 1 and grid.cell_width >= NARROWEST_LABELLED:
            self._side = self._rank_width + 1
        elif self._height == 1 and self._width > 1:
            self._side = 1
        first = median_low([island.history[0][0] for island in ranking.islands] or [0.0])
        self._times = scales.time_axis(first, state.seconds).columns(self._width - self._side)

    def paint(self, island: IslandState | None, *, chosen: bool) -> list[Line]:
        if island is None:
            lines: list[Line] = [[(" " * self._width, "")] for _ in range(self._height)]
            lines[max(0, self._height - 2)] = [("·" * self._width, "faint")]
        else:
            lines = self._lines(island, chosen)
        # The gap takes the ink before it, which makes for fewer spans.
        return [[*line, (" " * self._gap, "" if chosen else line[-1][1])] for line in lines]

    def _lines(self, island: IslandState, chosen: bool) -> list[Line]:
        ink, mark = self._ranking.ink(island), self._ranking.mark(island)
        ink += " cursor" * chosen
        label_ink = ink if chosen or mark != " " else "strong"
        name = f"{'▸' if chosen else mark}{island.rank}"
        if self._height == 1:
            if self._width == 1 and (chosen or mark != " "):
                return [[(name[0], ink)]]
            label = name.ljust(self._side) if self._side > 1 else name[: self._side]
            return [[(label, label_ink), (self._sparkline(island, 1)[0], ink)]]
        caption: Line = [
            (
                fit(setting_text(island.strategy, island.parameters, self._width), self._width),
                "muted",
            )
        ]
        weight = weight_text(island.best_weight, self._state)
        if self._side:
            rows = self._sparkline(island, self._height - 1)
            labels = [""] * (len(rows) - 2) + [name, weight]
            inks = [label_ink] * (len(rows) - 1) + [ink]
            return [
                [(fit(label, self._side), row_ink), (row, ink)]
                for label, row_ink, row in zip(labels, inks, rows, strict=True)
            ] + [caption]
        if self._rank_width + self._weight_width >= self._width:
            name = name.strip()
            weight = self._gap_text(island, self._width - len(name) - 1)
        label_line: Line = [(name, label_ink), (weight.rjust(self._width - len(name)), ink)]
        below = [label_line, caption] if self._height > 2 else [label_line]
        return [[(row, ink)] for row in self._sparkline(island, self._height - len(below))] + below

    def _gap_text(self, island: IslandState, room: int) -> str:
        gap = self._ranking.best - island.best_weight
        text = f"-{weight_text(gap, self._state)}" if gap else "top"
        return text if len(text) <= room and island.history else ""

    def _sparkline(self, island: IslandState, rows: int) -> list[str]:
        return sparkline(sample(island.history, self._times), self._ranking.axis, rows)
