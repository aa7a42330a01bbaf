"""The first tab: the islands, and under them as much else as there is room for."""

from __future__ import annotations

from textual.app import ComposeResult
from textual.containers import Horizontal, Vertical

from parls_tui.dashboard.drawing.scales import Scales
from parls_tui.dashboard.runs.watched import WatchedRun
from parls_tui.dashboard.widgets.charts.convergence_chart import ConvergenceChart
from parls_tui.dashboard.widgets.cliques.graph_picture import GraphPicture
from parls_tui.dashboard.widgets.islands.island_grid import IslandGrid
from parls_tui.dashboard.widgets.islands.settings_pane import SettingsPane

BORDER = 2
FEW_ISLANDS = 8
MOST_CAPTIONED = 256  # The settings of more islands would leave the chart no room on any screen.
# Of the height, for the row under the grid. At 160x48 the second leaves 63 cells three rows each.
SHARE_UNDER_FEW, SHARE_UNDER_MANY = 0.62, 0.36
LOWEST_CHART, LOWEST_PANE = 6, 9  # With their borders.
WIDTH_FOR_SETTINGS, WIDTH_FOR_GRAPH = 120, 150


class Overview(Vertical):
    """The islands' settings get their room first, so nothing vanishes as the window grows."""

    def __init__(self, watched: WatchedRun, scales: Scales) -> None:
        super().__init__()
        self._watched = watched
        self._grid, self._chart = IslandGrid(watched, scales), ConvergenceChart(watched, scales)
        self._picture, self._settings = GraphPicture(watched), SettingsPane(watched, scales)
        self._settings.table.can_focus = False
        self._below = Horizontal(self._chart, self._picture, self._settings)
        self._below.display = False

    def compose(self) -> ComposeResult:
        yield self._grid
        yield self._below

    def on_resize(self) -> None:
        self._arrange()

    def redraw(self) -> None:
        self._arrange()
        for view in (self._grid, self._chart, self._picture):
            view.redraw()
        if self._settings.display:
            self._settings.redraw()

    def _arrange(self) -> None:
        width, height = self.size
        if not height:
            return
        count = self._watched.state.island_count
        rows = int(height * (SHARE_UNDER_FEW if count <= FEW_ISLANDS else SHARE_UNDER_MANY))
        if count <= MOST_CAPTIONED:
            rows = min(rows, height - BORDER - self._grid.height_with_settings(width - BORDER))
        elif rows < LOWEST_PANE:
            rows = 0
        self._below.display = rows >= LOWEST_CHART
        self._below.styles.height = max(0, rows)
        self._settings.display = rows >= LOWEST_PANE and width >= WIDTH_FOR_SETTINGS
        self._picture.display = rows >= LOWEST_PANE and width >= WIDTH_FOR_GRAPH
