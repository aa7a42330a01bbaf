"""The app: it switches screens, and holds what they share."""

from __future__ import annotations

import asyncio
from collections.abc import Iterable
from functools import partial
from pathlib import Path
from typing import Any, ClassVar

from textual.app import App, SystemCommand
from textual.binding import ActiveBinding, Binding, BindingType
from textual.screen import Screen
from textual.theme import Theme

from parls.errors import InputError, ParlsError
from parls.run.graph_input import GraphInput
from parls_tui.dashboard import navigation
from parls_tui.dashboard.captions import shows_a_proof
from parls_tui.dashboard.carry_over import CarryOver
from parls_tui.dashboard.drawing.scales import Scales
from parls_tui.dashboard.launch import Launch
from parls_tui.dashboard.paths import sample_at
from parls_tui.dashboard.run_request import Job, RunRequest
from parls_tui.dashboard.runs.live import LiveRun
from parls_tui.dashboard.runs.replay import ReplayedRun
from parls_tui.dashboard.screens.base import DashboardScreen
from parls_tui.dashboard.screens.confirm import ConfirmScreen
from parls_tui.dashboard.screens.help import HelpScreen
from parls_tui.dashboard.screens.history import HistoryScreen
from parls_tui.dashboard.screens.live import LiveScreen
from parls_tui.dashboard.screens.loading import LoadingScreen
from parls_tui.dashboard.screens.open import OpenScreen
from parls_tui.dashboard.screens.replay import ReplayScreen
from parls_tui.dashboard.screens.setup import REREAD, SetupScreen
from parls_tui.dashboard.themes import DARK, EXTRA_COLOURS, LIGHT
from parls_tui.dashboard.widgets.history.run_table import HistoryPlace
from parls_tui.dashboard.widgets.start.remedies import form_may_help
from parls_tui.dashboard.wording import printable_lines


class Dashboard(App[ParlsError]):
    """Exits with an error only if the graph or file that the command line names is unusable."""

    TITLE = "Par-LS"
    CSS_PATH: ClassVar[Any] = sorted((Path(__file__).parent / "styles").glob("*.tcss"))
    HORIZONTAL_BREAKPOINTS = [(0, "-narrow"), (120, "-wide")]  # noqa: RUF012
    VERTICAL_BREAKPOINTS = [(0, "-short"), (34, "-tall")]  # noqa: RUF012
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("question_mark", "help", "Help", tooltip="The keys, and what things mean"),
        Binding("d", "switch_theme", "Light or dark", show=False, tooltip="Light or dark theme"),
        Binding("q", "quit", "Quit", tooltip="Quit. It asks first if that would stop a run"),
        Binding("ctrl+c", "interrupt", "Quit", show=False),
    ]

    def __init__(self, launch: Launch | None = None) -> None:
        super().__init__()
        self._launch = launch or Launch()
        self.preferences = self._launch.preferences
        values = self.preferences.values
        self.scales = Scales(values.log_time, values.zoom)
        self._carry_over = CarryOver(self._launch)
        self.live_run: LiveRun | None = None  # The run that was started last.
        self._starting = False
        self._is_guided = self._launch.is_demo  # For its first run.
        self._history_place = HistoryPlace()
        self._folder = Path.cwd()  # Of the file browser.
        self.register_theme(DARK)
        self.register_theme(LIGHT)
        self.theme = values.theme if values.theme in self.available_themes else DARK.name

    def get_theme_variable_defaults(self) -> dict[str, str]:
        return EXTRA_COLOURS

    def on_mount(self) -> None:
        self.theme_changed_signal.subscribe(self, self._remember_theme)
        self._colour_page()
        self.post_message(self._launch.first)
        if self.preferences.problem:
            self.notify(printable_lines(self.preferences.problem), severity="warning", markup=False)

    def on_unmount(self) -> None:
        if self.live_run:
            self.live_run.close()

    def _remember_theme(self, theme: Theme) -> None:
        if theme.name != self.preferences.values.theme:
            self.preferences.update(theme=theme.name)
        self._colour_page()

    def _colour_page(self) -> None:
        """In a browser, the strips that whole cells leave over take the theme's background."""
        if self.is_web and self._driver:
            self._driver.write(f"\x1b]11;{self.get_css_variables()['background']}\x07")

    def on_scales_changed(self) -> None:
        self.preferences.update(log_time=self.scales.log_time, zoom=self.scales.zoom)

    def _show(self, screen: Screen[None]) -> None:
        while len(self.screen_stack) > 2:
            self.pop_screen()
        if len(self.screen_stack) > 1:
            self.switch_screen(screen)
        else:
            self.push_screen(screen)

    def _refuse(self, error: ParlsError) -> None:
        if len(self.screen_stack) == 1:
            self.exit(error)
        elif isinstance(self.screen, SetupScreen):
            self.screen.show_refusal(str(error))
        elif isinstance(self.screen, OpenScreen):
            self.screen.show_problem(str(error))
        else:
            self.notify(printable_lines(str(error)), severity="error", markup=False, timeout=15)

    def on_open_requested(self) -> None:
        self._show(OpenScreen(self.preferences.values.recent, self._folder))

    def on_folder_browsed(self, message: navigation.FolderBrowsed) -> None:
        self._folder = message.folder

    def on_history_requested(self) -> None:
        self._show(HistoryScreen(self.scales, self._history_place))

    def on_graph_chosen(self, message: navigation.GraphChosen) -> None:
        def loaded(outcome: Job | ParlsError | None) -> None:
            if isinstance(outcome, Job):
                self._carry_over.note_opened(source)
                is_picked = not (message.settings or message.run_at_once)
                is_old = is_picked and source.path in self.preferences.values.under_old_default
                if is_old and outcome.lacks_benchmark_weights:
                    outcome = outcome.with_benchmark_weights()
                # A recording, or a command that names no weights, must not erase the user's own.
                is_chosen = is_picked or (not message.settings and source.weights != "auto")
                self._remember_graph(outcome.source, keep_known=not is_chosen)
                step = navigation.RunRequested if message.run_at_once else navigation.SetupRequested
                self.post_message(step(outcome))
            elif outcome and not message.run_at_once and form_may_help(source, str(outcome)):
                self._carry_over.note_opened(source)
                self._show(SetupScreen(source, request, outcome))
            elif outcome:
                self._refuse(outcome)
            elif len(self.screen_stack) == 1:
                self.on_open_requested()

        if message.settings:
            source, request = message.source, RunRequest(message.settings)
        else:
            source, request = self._carry_over.applied_to(message.source)
        self.push_screen(LoadingScreen(source, request), loaded)

    def _remember_graph(self, source: GraphInput, *, keep_known: bool = False) -> None:
        if not sample_at(source.path):
            self.preferences.remember(source, keep_known=keep_known)

    def on_setup_requested(self, message: navigation.SetupRequested) -> None:
        self._show(SetupScreen(message.job.source, message.job.request, message.job))

    def on_run_requested(self, message: navigation.RunRequested) -> None:
        if message.from_form:
            self._carry_over.remember(message.job.request.settings)
            self._remember_graph(message.job.source)
        is_running = self.live_run and not self.live_run.is_over
        if self._starting or is_running:  # Start may be pressed twice.
            return
        self._starting, job = True, message.job
        if job.is_stale:
            self.push_screen(LoadingScreen(job.source, job.request), self._start_reread)
        else:
            self.run_worker(self._start(job))

    def _start_reread(self, outcome: Job | ParlsError | None) -> None:
        if isinstance(outcome, Job):
            self.notify(REREAD)
            self.run_worker(self._start(outcome))
            return
        self._starting = False
        if outcome:
            self._refuse(outcome)

    async def _start(self, job: Job) -> None:
        try:
            run = await asyncio.to_thread(LiveRun, job)
        except ParlsError as error:
            self._refuse(error)
            return
        finally:
            self._starting = False
        run.follow(self.live_run)
        self.live_run = run
        run.start()
        self._carry_over.note_started()
        # The first demo ends by pointing to the second.
        is_proof_demo = self._launch.is_demo and shows_a_proof(job.source.path)
        guided, tab = self._is_guided or is_proof_demo, "chart" if is_proof_demo else "overview"
        # Log time would squeeze the bound's fall against the chart's right edge.
        scales = Scales(log_time=False) if is_proof_demo else self.scales
        self._show(LiveScreen(run, scales, guided=guided, tab=tab))
        self._is_guided = False

    def on_replay_requested(self, message: navigation.ReplayRequested) -> None:
        try:
            self._show(ReplayScreen(ReplayedRun(message.path), self.scales))
        except InputError as error:
            self._refuse(error)

    async def action_quit(self) -> None:
        if isinstance(self.screen, ConfirmScreen):
            return
        if self.live_run and not self.live_run.state.finished:
            question = "Stop this run and quit? Its best clique stays in the history."
        elif self.is_web:
            question = "Close the dashboard in this tab?"
        else:
            self.exit()
            return
        self.push_screen(ConfirmScreen(question, "Quit"), lambda yes: self.exit() if yes else None)

    async def action_interrupt(self) -> None:
        """In a terminal Ctrl+C means "stop now". In a browser it is more likely meant to copy."""
        if self.is_web:
            await self.action_quit()
        else:
            self.exit()

    def action_switch_theme(self) -> None:
        self.theme = LIGHT.name if self.current_theme.dark else DARK.name

    def action_help(self) -> None:
        keys: dict[str, list[str]] = {}
        for _, binding, _, _ in _described_bindings(self.screen):
            keys.setdefault(binding.tooltip, []).append(self.get_key_display(binding))
        terms = self.screen.terms() if isinstance(self.screen, DashboardScreen) else []
        listed = [
            (" ".join(each) if len(each) < 4 else f"{each[0]} to {each[-1]}", meaning)
            for meaning, each in keys.items()
        ]
        self.push_screen(HelpScreen(listed, terms))

    def get_system_commands(self, screen: Screen[Any]) -> Iterable[SystemCommand]:
        for node, binding, _, _ in _described_bindings(screen):
            if binding.action != "command_palette":
                run = partial(self.run_action, binding.action, node)
                meaning = f"{binding.tooltip} ({self.get_key_display(binding)})"
                yield SystemCommand(binding.description, meaning, run)
        yield SystemCommand("Theme", "Choose among all themes", self.search_themes)


def _described_bindings(screen: Screen[Any]) -> list[ActiveBinding]:
    """The keys that help and the palette list. An action with two keys is listed once."""
    by_action: dict[str, ActiveBinding] = {}
    for active in screen.active_bindings.values():
        if active.binding.tooltip and active.enabled and active.binding.key != "ctrl+q":
            by_action.setdefault(active.binding.action, active)
    return list(by_action.values())
