"""A run as it unfolds. Live runs and recordings differ only in their keys."""

from __future__ import annotations

import time
from typing import ClassVar, Generic, TypeVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal, Vertical

from parls_tui.dashboard.drawing.scales import Scales
from parls_tui.dashboard.runs.watched import WatchedRun
from parls_tui.dashboard.screens.charted import ChartedScreen
from parls_tui.dashboard.screens.island import IslandScreen
from parls_tui.dashboard.screens.save import SaveScreen
from parls_tui.dashboard.widgets.charts.convergence_chart import ConvergenceChart
from parls_tui.dashboard.widgets.cliques.result_pane import SAVE_TOOLTIP, ResultPane
from parls_tui.dashboard.widgets.frame.key_bar import KeyBar
from parls_tui.dashboard.widgets.frame.scoreboard import Scoreboard
from parls_tui.dashboard.widgets.frame.tab_bar import TabBar
from parls_tui.dashboard.widgets.frame.timeline import Timeline
from parls_tui.dashboard.widgets.frame.title_bar import TitleBar
from parls_tui.dashboard.widgets.islands.island_grid import IslandGrid
from parls_tui.dashboard.widgets.islands.island_table import IslandTable
from parls_tui.dashboard.widgets.islands.log_table import LogTable
from parls_tui.dashboard.widgets.islands.messages import IslandChosen
from parls_tui.dashboard.widgets.islands.parameter_table import ParameterTable
from parls_tui.dashboard.wording import graph_facts, printable_lines

TABS = ("overview", "islands", "chart", "parameters", "log", "result")
POLL_SECONDS = 0.1
FRAME_SECONDS = 0.35  # Lively to the eye, and light on cores that the islands need.
FEW_ISLANDS = 8  # These leave room for the chart even on a small screen.

AnyRun = TypeVar("AnyRun", bound=WatchedRun)
View = IslandGrid | IslandTable | ConvergenceChart | ParameterTable | LogTable | ResultPane


class WatchScreen(ChartedScreen, Generic[AnyRun]):
    AUTO_FOCUS = "IslandGrid"
    BINDINGS: ClassVar[list[BindingType]] = [
        *(
            Binding(str(key), f"show('{tab}')", tab.title(), show=False, tooltip="Go to a tab")
            for key, tab in enumerate(TABS, 1)
        ),
        Binding("w", "save", "Save", show=False, tooltip=SAVE_TOOLTIP),
    ]

    def __init__(self, watched: AnyRun, scales: Scales) -> None:
        super().__init__(scales)
        self.watched = watched
        self._title, self._tabs = TitleBar(), TabBar(TABS)
        self._scoreboard, self._timeline = Scoreboard(watched), Timeline(watched)
        self._views: dict[str, list[View]] = {}
        self._stale = True
        self._frame_due = 0.0
        self._shown_status: tuple[object, ...] = ()

    def compose(self) -> ComposeResult:
        watched, scales = self.watched, self.scales
        beside_chart = ParameterTable(watched)
        beside_chart.can_focus = False
        self._views = {
            "overview": [
                IslandGrid(watched, scales),
                ConvergenceChart(watched, scales),
                beside_chart,
            ],
            "islands": [IslandTable(watched)],
            "chart": [ConvergenceChart(watched, scales)],
            "parameters": [ParameterTable(watched)],
            "log": [LogTable(watched)],
            "result": [ResultPane(watched, scales)],
        }
        yield self._title
        yield self._scoreboard
        yield self._timeline
        yield self._tabs
        for tab, (main, *below) in self._views.items():
            with Vertical(main, id=tab) as pane:
                pane.display = tab == self._tabs.active
                if below:
                    yield Horizontal(*below, id="below-grid")
        yield KeyBar()

    def on_mount(self) -> None:
        self.set_interval(POLL_SECONDS, self.poll)
        self.poll()

    def on_screen_resume(self) -> None:
        self.redraw()

    def poll(self) -> None:
        self._stale |= self.watched.advance()
        while self.watched.problems:
            problem = printable_lines(self.watched.problems.pop(0))
            self.notify(problem, severity="error", markup=False, timeout=15)
        state = self.watched.state
        status = (self.watched.status(), state.finished, state.best is None)
        if status != self._shown_status:
            self._shown_status = status
            self.status_changed()
            self.redraw()
        elif self._stale and time.monotonic() >= self._frame_due:
            self.redraw()
        if self.watched.behind:
            self.set_timer(0.005, self.poll)  # After any keys that are waiting.

    def status_changed(self) -> None:
        self.refresh_bindings()
        state = self.watched.state
        if state.finished and not state.islands and self._tabs.active == "overview":
            self.action_show("result")

    def redraw(self) -> None:
        self._stale, self._frame_due = False, time.monotonic() + FRAME_SECONDS
        if isinstance(self.app.screen, IslandScreen):
            self.app.screen.redraw()
        if not self.is_current:
            return
        state = self.watched.state
        self.set_class(state.island_count <= FEW_ISLANDS, "-few-islands")
        self.set_class(not state.islands, "-no-islands")
        self._title.show(state.graph.name, graph_facts(state.graph), self.watched.status())
        for widget in (self._scoreboard, self._timeline):
            widget.redraw()
        for view in self._views.get(self._tabs.active, ()):
            if view.size:
                view.redraw()

    def action_show(self, tab: str) -> None:
        self.get_child_by_id(self._tabs.active).display = False
        self.get_child_by_id(tab).display = True
        self._tabs.active = tab
        self._tabs.redraw()
        for view in self._views[tab]:
            view.redraw()  # Before the layout, so that the tab's first frame is whole.
        view = self._views[tab][0]
        focus = view.query_one("VertexTable") if isinstance(view, ResultPane) else view
        self.set_focus(focus if focus.can_focus else None, scroll_visible=False)
        self.refresh_bindings()

    def on_tab_bar_clicked(self, message: TabBar.Clicked) -> None:
        self.action_show(message.tab)

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        return action != "save" or self.watched.state.best is not None

    def action_save(self) -> None:
        self.app.push_screen(SaveScreen(self.watched))

    def on_island_chosen(self, message: IslandChosen) -> None:
        self.app.push_screen(IslandScreen(self.watched, message.rank, self.scales))
