"""A run as it unfolds. Live runs and recordings differ only in their keys."""

from __future__ import annotations

import time
from typing import ClassVar, Generic, TypeVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Vertical

from parls_tui.dashboard import glossary
from parls_tui.dashboard.drawing.scales import Scales
from parls_tui.dashboard.runs.watched import WatchedRun
from parls_tui.dashboard.screens.charted import ChartedScreen
from parls_tui.dashboard.screens.island import IslandScreen
from parls_tui.dashboard.screens.save import SaveScreen
from parls_tui.dashboard.widgets.base.canvas import Canvas
from parls_tui.dashboard.widgets.base.fact_sheet import Fact
from parls_tui.dashboard.widgets.charts.convergence_chart import ConvergenceChart
from parls_tui.dashboard.widgets.charts.scaling_pane import ScalingPane
from parls_tui.dashboard.widgets.cliques.graph_picture import GraphPicture
from parls_tui.dashboard.widgets.cliques.likeness import Likeness
from parls_tui.dashboard.widgets.cliques.result_pane import SAVE_TOOLTIP, ResultPane
from parls_tui.dashboard.widgets.frame.guide import Guide
from parls_tui.dashboard.widgets.frame.key_bar import KeyBar
from parls_tui.dashboard.widgets.frame.proof_line import ProofLine
from parls_tui.dashboard.widgets.frame.scoreboard import Scoreboard
from parls_tui.dashboard.widgets.frame.tab_bar import TabBar
from parls_tui.dashboard.widgets.frame.timeline import Timeline
from parls_tui.dashboard.widgets.frame.title_bar import TitleBar
from parls_tui.dashboard.widgets.islands.island_table import IslandTable, SettingsLegend
from parls_tui.dashboard.widgets.islands.log_table import LogTable
from parls_tui.dashboard.widgets.islands.notices import IslandChosen
from parls_tui.dashboard.widgets.islands.overview import Overview
from parls_tui.dashboard.widgets.islands.schedule_pane import SchedulePane
from parls_tui.dashboard.widgets.islands.settings_pane import SettingsPane
from parls_tui.dashboard.wording import printable_lines, title_facts

TABS = ("overview", "islands", "chart", "parameters", "log", "result", "graph", "scaling", "cores")
POLL_SECONDS = 0.1
FRAME_SECONDS = 0.35  # Lively to the eye, and light on cores that the islands need.
FOCUSED = "IslandGrid, LazyTable, ScalingPane .facts"  # The first of these on a tab gets the keys.

AnyRun = TypeVar("AnyRun", bound=WatchedRun)
View = (
    Canvas
    | IslandTable
    | LogTable
    | Overview
    | ResultPane
    | ScalingPane
    | SchedulePane
    | SettingsPane
)


class WatchScreen(ChartedScreen, Generic[AnyRun]):
    AUTO_FOCUS = ".-shown IslandGrid"  # A hidden grid must not take the keys.
    BINDINGS: ClassVar[list[BindingType]] = [
        *(
            Binding(str(key), f"show('{tab}')", tab.title(), show=False, tooltip="Go to a tab")
            for key, tab in enumerate(TABS, 1)
        ),
        Binding("w", "save", "Save", show=False, tooltip=SAVE_TOOLTIP),
        Binding("n", "next_caption", "Next caption", show=False, tooltip="The next caption"),
        Binding(
            "x", "captions", "Captions", show=False, tooltip="Show or hide the guide's captions"
        ),
    ]

    STEERING: ClassVar[tuple[str, ...]] = ()  # The actions that also work on an island's screen.

    def __init__(
        self, watched: AnyRun, scales: Scales, *, guided: bool = False, tab: str = "overview"
    ) -> None:
        super().__init__(scales)
        self.watched = watched
        self._title, self._tabs = TitleBar(), TabBar(TABS)
        self._tabs.active = tab
        self._scoreboard, self._timeline = Scoreboard(watched), Timeline(watched)
        self._proof_line, self._guide = ProofLine(watched), Guide(watched)
        self.set_class(guided, "-guided")
        self._views: dict[str, list[View]] = {}
        self._stale = True
        self._frame_due = 0.0
        self._shown_status: tuple[object, ...] = ()

    def compose(self) -> ComposeResult:
        watched, scales = self.watched, self.scales
        self._views = {
            "overview": [Overview(watched, scales)],
            "islands": [IslandTable(watched), SettingsLegend(watched)],
            "chart": [ConvergenceChart(watched, scales)],
            "parameters": [SettingsPane(watched, scales)],
            "log": [LogTable(watched)],
            "result": [ResultPane(watched, scales)],
            "graph": [GraphPicture(watched), Likeness(watched, scales)],
            "scaling": [ScalingPane(watched, scales)],
            "cores": [SchedulePane(watched, scales)],
        }
        yield self._title
        yield self._scoreboard
        yield self._proof_line
        yield self._timeline
        yield self._tabs
        for tab in TABS:
            pane = Vertical(*self._views[tab], id=tab)
            pane.display = tab == self._tabs.active
            yield pane.set_class(pane.display, "-shown")
        yield self._guide
        yield KeyBar()

    def on_mount(self) -> None:
        self.set_interval(POLL_SECONDS, self.poll)
        self.poll()

    def on_resize(self) -> None:
        self._stale = True

    def on_screen_resume(self) -> None:
        self.refresh_bindings()
        self.redraw()

    def poll(self) -> None:
        self._stale |= self.watched.advance()
        while self.watched.problems:
            problem = printable_lines(self.watched.problems.pop(0))
            self.notify(problem, severity="error", markup=False, timeout=15)
        while self.watched.warnings:
            warning = printable_lines(self.watched.warnings.pop(0))
            self.notify(warning, severity="warning", markup=False, timeout=15)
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

    @property
    def island_screen(self) -> IslandScreen | None:
        """If one lies on top of this screen."""
        return self.app.screen if isinstance(self.app.screen, IslandScreen) else None

    def status_changed(self) -> None:
        (self.island_screen or self).refresh_bindings()
        state = self.watched.state
        if state.finished and not state.islands and self._tabs.active == "overview":
            self.action_show("result")

    def redraw(self) -> None:
        self._stale, self._frame_due = False, time.monotonic() + FRAME_SECONDS
        if self.island_screen:
            self.island_screen.redraw()
        if not self.is_current:
            return
        state = self.watched.state
        self.set_class(not state.islands, "-no-islands")
        self._title.show(
            state.graph.name, title_facts(state), self.watched.status(), self.watched.notices()
        )
        for widget in (self._scoreboard, self._proof_line, self._timeline, self._guide):
            widget.redraw()
        for view in self._views.get(self._tabs.active, ()):
            view.redraw()

    def action_show(self, tab: str) -> None:
        self.get_child_by_id(self._tabs.active).remove_class("-shown", update=False).display = False
        self.get_child_by_id(tab).add_class("-shown", update=False).display = True
        self._tabs.active = tab
        self._tabs.redraw()
        self._frame_due = time.monotonic() + FRAME_SECONDS  # The tab is about to be drawn anew.
        for view in self._views[tab]:
            view.redraw()  # Before the layout, so that the tab's first frame is whole.
        focus = self.get_child_by_id(tab).query(FOCUSED)
        self.set_focus(next((each for each in focus if each.can_focus), None), scroll_visible=False)
        self.refresh_bindings()

    def on_tab_bar_clicked(self, message: TabBar.Clicked) -> None:
        self.action_show(message.tab)

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        if action == "next_caption":
            return self.has_class("-guided")
        return action != "save" or self.watched.state.best is not None

    def action_next_caption(self) -> None:
        self._guide.turn()

    def action_captions(self) -> None:
        self.toggle_class("-guided")
        self.refresh_bindings()

    def terms(self) -> list[Fact]:
        tab = self._tabs.active
        terms = [
            *glossary.explained(glossary.FIRST),
            glossary.BLANK,
            *glossary.explained(glossary.TABS[tab]),
        ]
        if tab in glossary.TABS_WITH_SETTINGS:
            terms += [
                glossary.BLANK,
                *glossary.settings_of(self.watched.state, self.watched.strategies()),
            ]
        return [*terms, glossary.BLANK, *glossary.explained(glossary.HEADER)]

    def action_save(self) -> None:
        self.app.push_screen(
            SaveScreen(self.watched, "svg" if self._tabs.active == "graph" else "txt")
        )

    def on_island_chosen(self, message: IslandChosen) -> None:
        steering = [key for _, key in self._bindings if key.action.split("(")[0] in self.STEERING]
        self.app.push_screen(IslandScreen(self.watched, message.rank, self.scales, self, steering))
