"""Every island as a sparkline, all on one scale."""

from __future__ import annotations

from dataclasses import replace
from typing import ClassVar

from textual import events
from textual.binding import Binding, BindingType
from textual.markup import escape

from parls.graph.quoting import counted
from parls.run.island_state import IslandState
from parls_tui.dashboard.drawing.grid_layout import (
    NARROWEST_CAPTIONED,
    GridLayout,
    grid_layout,
    rows_for_captions,
)
from parls_tui.dashboard.drawing.island_cell import CellPainter
from parls_tui.dashboard.drawing.lines import Line, centred, merged
from parls_tui.dashboard.drawing.ranking import LEGEND, Ranking
from parls_tui.dashboard.drawing.scales import Scales
from parls_tui.dashboard.drawing.schedule import ROLE_LEGEND
from parls_tui.dashboard.drawing.setting_labels import badges, legend, parameter_names
from parls_tui.dashboard.runs.watched import WatchedRun
from parls_tui.dashboard.widgets.base.canvas import Canvas
from parls_tui.dashboard.widgets.islands.notices import IslandChosen
from parls_tui.dashboard.wording import credit_text, waiting_text, weight_text

LAST_GAP = 1  # Of a row of cells with settings. It may fall outside the grid.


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
        self._left = self._top = self._width = self._legend_rows = 0

    def draw(self, width: int, height: int) -> list[Line]:
        state = self._watched.state
        if not state.islands:
            self._shown = []
            self.set_titles("Islands")
            return centred(waiting_text(state), width, height)
        ranks = range(1, state.island_count + 1)
        key = self._legend(width)
        rows = height - self._legend_rows
        grid = grid_layout(len(ranks), width, max(1, rows))
        if not grid.has_captions:
            grid = grid_layout(len(ranks), width + LAST_GAP, max(1, rows))
        if not grid.has_captions:
            key, rows = [], height
            grid = grid_layout(len(ranks), width, rows)
            if grid.has_captions:  # Letters and values would be a riddle without their legend.
                grid = replace(grid, cell_width=NARROWEST_CAPTIONED - 1)
        self._grid = grid
        self._left = (width - grid.columns * grid.cell_width + 1) // 2
        self._shown = [
            self._best_of(ranks[start : start + grid.islands_per_cell])
            for start in range(0, len(ranks), grid.islands_per_cell)
        ]
        ranking = Ranking(state)
        painter = CellPainter(state, self._scales, ranking, grid)
        cells = [painter.paint(i, chosen=n == self._cursor) for n, i in enumerate(self._shown)]
        self._describe(ranking, len(ranks), painter.has_role_marks)
        self._top = (rows - grid.rows * grid.cell_height + 1) // 2
        above: list[Line] = [[]] * self._top
        lines = above + [
            merged([(" " * self._left, ""), *(span for part in parts for span in part)])
            for start in range(0, len(cells), grid.columns)
            for parts in zip(*cells[start : start + grid.columns], strict=True)
        ]
        below: list[Line] = [[]] * (height - len(lines) - len(key))
        return lines + below + [[(" ", ""), *line] for line in key if painter.needs_legend]

    def height_with_settings(self, width: int) -> int:
        """The least at which each cell has its setting, and the legend names the values."""
        self._legend(width)
        count = self._watched.state.island_count
        return rows_for_captions(count, width + LAST_GAP) + self._legend_rows

    def _legend(self, width: int) -> list[Line]:
        """It never gives rows back, so that the grid stays put as strategies come and go."""
        state = self._watched.state
        key = legend(parameter_names(state), badges(state), width - 2)
        self._legend_rows = max(self._legend_rows * (width == self._width), len(key))
        self._width = width
        return key

    def _best_of(self, ranks: range) -> IslandState | None:
        islands = self._watched.state.islands
        present = (islands[rank] for rank in ranks if rank in islands)
        return max(present, key=lambda island: island.best_weight, default=None)

    def _describe(self, ranking: Ranking, count: int, has_role_marks: bool) -> None:
        state = self._watched.state
        low, high = (weight_text(w, state) for w in (ranking.axis.low, ranking.axis.high))
        title = f"{counted(count, 'island')} on one scale, ▁ {low} to ▇ {high}"
        if self._grid.islands_per_cell > 1:
            title += f", the best of each {self._grid.islands_per_cell}"
        subtitle = LEGEND + f"  {ROLE_LEGEND}" * has_role_marks
        if self._grid.has_captions:
            is_guess = any(island.finder_is_guessed for island in ranking.islands)
            under = f" · under each: what {'probably ' * is_guess}found its best"
            subtitle += under * (not has_role_marks or len(subtitle + under) + 4 <= self._width)
        if self._cursor is not None and (island := self._at(self._cursor)):
            weight = weight_text(island.best_weight, state)
            subtitle = escape(f"island {island.rank}: {weight}, {credit_text(island)}")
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
