"""The graph's facts and the settings of the run to come."""

from __future__ import annotations

import os
from dataclasses import replace
from pathlib import Path
from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import HorizontalGroup, Vertical, VerticalScroll
from textual.widgets import Button, Input, Select, Static

from parls.errors import InputError, ParlsError
from parls.graph.quoting import counted
from parls.machine import usable_cores
from parls.run.command import solve_command
from parls.run.graph_input import GraphInput
from parls.run.settings import Settings
from parls.search.strategies import STRATEGIES
from parls_tui.dashboard import glossary
from parls_tui.dashboard.job import Job, RunRequest
from parls_tui.dashboard.navigation import OpenRequested, RunRequested
from parls_tui.dashboard.paths import sample_at, short_path, within
from parls_tui.dashboard.screens.base import DashboardScreen
from parls_tui.dashboard.screens.loading import LoadingScreen
from parls_tui.dashboard.widgets.base.fact_sheet import Fact, FactSheet
from parls_tui.dashboard.widgets.frame.key_bar import KeyBar
from parls_tui.dashboard.widgets.frame.title_bar import TitleBar
from parls_tui.dashboard.widgets.start.run_form import READING_FIELDS, RULE_NAMES, RunForm
from parls_tui.dashboard.wording import WEIGHT_RULES, density_text, printable_lines

REREAD = "The input has changed since it was read, so it is read again."


class SetupScreen(DashboardScreen):
    AUTO_FOCUS = "#start"
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("ctrl+r", "start", "Start", tooltip="Start the run"),
        Binding("ctrl+y", "copy", "Copy command", tooltip="Copy the equivalent command"),
        Binding("escape", "leave", "Back", tooltip="Open another graph"),
        Binding("up", "app.focus_previous", "Previous field", show=False),
        Binding("down", "app.focus_next", "Next field", show=False),
    ]

    def __init__(self, source: GraphInput, request: RunRequest, read: Job | ParlsError) -> None:
        """`read` is the graph, or the reason why it cannot be read as `source` says."""
        super().__init__()
        self._request = request
        self._job = read if isinstance(read, Job) else None
        self._failure = None if isinstance(read, Job) else (source, str(read))
        self._sheet = FactSheet(_facts(source, self._job))
        self._form = RunForm(source, request.settings)
        self._advice = Static(id="advice", markup=False)
        self._command_line = Static(id="command", classes="panel", markup=False)
        self._command_line.border_title = "The same run from a shell"
        self.command = ""  # Empty while the form is not valid.

    def compose(self) -> ComposeResult:
        yield TitleBar("Set up a run")
        with Vertical(classes="page"):
            with VerticalScroll(self._sheet, classes="panel facts") as graph:
                graph.border_title = "Graph"
            yield self._form
            yield self._command_line
            with HorizontalGroup(id="launch"):
                yield self._advice
                yield Button("Start ⏎", "primary", id="start", compact=True)
        yield KeyBar()

    def on_mount(self) -> None:
        self._validate()
        if self._job is None:
            self.call_after_refresh(self.query_one("#weights").focus)
        elif self._job.is_stale:
            self.notify(REREAD)
            self._reload(then_start=False)

    @property
    def _needs_reading(self) -> bool:
        """False while the form is not valid."""
        return bool(self.command) and (self._job is None or self._form.source() != self._job.source)

    def terms(self) -> list[Fact]:
        strategies = (glossary.strategy_terms(each, name) for name, each in STRATEGIES.items())
        return glossary.explained(glossary.FORM) + [term for terms in strategies for term in terms]

    def on_input_changed(self) -> None:
        self._validate()

    def on_select_changed(self, event: Select.Changed) -> None:
        self._validate()
        if event.select.id == "complement" and self._job and self._needs_reading:
            self._reload(then_start=False)

    def on_input_submitted(self, event: Input.Submitted) -> None:
        if event.input.id in READING_FIELDS and self._needs_reading:
            self._reload(then_start=False)
        else:
            self.action_start()

    def on_button_pressed(self) -> None:
        self.action_start()

    def _validate(self) -> Settings | None:
        try:
            source, settings = self._form.source(), self._form.settings()
        except InputError as error:
            self.command = ""
            self._command_line.update("…")
            self.show_problem(str(error))
            return None
        self.command = solve_command(
            short_path(source.path or ""),
            settings,
            weights=within(Path.cwd(), source.weights),
            complement=source.complement,
            format=source.format,
            columns=source.columns and (str(source.columns[0]), str(source.columns[1])),
            bundles=source.bundles,
        )
        self._command_line.update(printable_lines(self.command))
        self._advice.update(_crowding(settings))
        self._advice.remove_class("problem")
        if self._failure and self._failure[0] == source:
            self.show_problem(self._failure[1])
        return settings

    def show_problem(self, problem: str) -> None:
        problem = problem.removeprefix(os.path.join(os.getcwd(), ""))
        self._advice.update(f"✗ {printable_lines(problem)}")
        self._advice.add_class("problem")

    def action_start(self) -> None:
        if (settings := self._validate()) is None:
            self.app.bell()
        elif self._job is None or self._needs_reading:
            self._reload(then_start=True)
        else:
            request = replace(self._request, settings=settings)
            self.post_message(RunRequested(replace(self._job, request=request), from_form=True))

    def _reload(self, *, then_start: bool) -> None:
        def loaded(outcome: Job | ParlsError | None) -> None:
            if isinstance(outcome, ParlsError):
                self._failure = (source, str(outcome))
                self._validate()
            elif outcome:
                self._job, self._failure = outcome, None
                self._sheet.show(_facts(source, outcome))
                self._validate()
                if then_start:
                    self.action_start()

        source = self._form.source()
        self.app.push_screen(LoadingScreen(source, self._request), loaded)

    def action_copy(self) -> None:
        if self.command:
            self.app.copy_to_clipboard(self.command)
            self.notify("Copied the command.")

    def action_leave(self) -> None:
        self.post_message(OpenRequested())


def _crowding(settings: Settings) -> str:
    ranks, cores = settings.ranks or 1, usable_cores()
    if ranks <= cores or settings.names_a_launcher:
        return ""
    return f"! {ranks} ranks outnumber the {counted(cores, 'core')} here, so they take turns."


def _facts(source: GraphInput, job: Job | None) -> list[Fact]:
    sample = sample_at(source.path)
    named: list[Fact] = [("File", short_path(source.path or ""), "strong")]
    if sample:
        named = [(sample.name, sample.story, "strong")]
    if job is None:
        return [
            *named,
            ("Size", "not read yet: correct the fields below, and press Enter", "warning"),
        ]
    graph = job.graph
    size = counted(graph.vertex_count, "vertex")
    if graph.is_listed:
        density = density_text(graph.vertex_count, graph.edge_count)
        size += f", {counted(graph.edge_count, 'edge')}, density {density}"
    rule = WEIGHT_RULES.get(graph.weight_source)
    return [
        *named,
        ("Size", size + " (the complement)" * (graph.complement and source.bundles is None), ""),
        ("Weights", graph.weight_source + f": {rule}" * (graph.weight_source in RULE_NAMES), ""),
        *(("Note", note, "muted") for note in graph.notes),
    ]
