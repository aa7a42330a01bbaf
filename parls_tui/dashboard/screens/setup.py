"""The graph's facts and the settings of the run to come."""

from __future__ import annotations

import os
import re
from dataclasses import replace
from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import HorizontalGroup, Vertical, VerticalScroll
from textual.widgets import Button, Input, Select, Static

from parls.errors import InputError, ParlsError
from parls.graph.quoting import counted
from parls.machine import usable_cores
from parls.run.graph_input import GraphInput
from parls.run.settings import Settings
from parls.search.strategies import STRATEGIES
from parls_tui.dashboard import glossary
from parls_tui.dashboard.navigation import OpenRequested, RunRequested
from parls_tui.dashboard.paths import sample_at, short_path
from parls_tui.dashboard.run_request import Job, RunRequest
from parls_tui.dashboard.screens.base import DashboardScreen
from parls_tui.dashboard.screens.loading import LoadingScreen
from parls_tui.dashboard.shell_command import shell_command
from parls_tui.dashboard.widgets.base.fact_sheet import Fact, FactSheet
from parls_tui.dashboard.widgets.frame.key_bar import KeyBar
from parls_tui.dashboard.widgets.frame.title_bar import TitleBar
from parls_tui.dashboard.widgets.start.choice import Choice
from parls_tui.dashboard.widgets.start.fields import (
    FIELDS,
    READING_FIELDS,
    RULE_NAMES,
    FieldError,
    fields_named,
    in_form_terms,
)
from parls_tui.dashboard.widgets.start.remedies import remedies_for
from parls_tui.dashboard.widgets.start.run_form import RunForm
from parls_tui.dashboard.wording import WEIGHT_RULES, density_text, printable_lines

REREAD = "The input has changed since it was read, so it is read again."
STOPS = "Input, Choice, Button"  # Of the arrow keys.
_PAGING = "Scroll the graph's facts"


class SetupScreen(DashboardScreen):
    AUTO_FOCUS = "#start"
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("ctrl+r", "start", "Start", tooltip="Start the run"),
        Binding("ctrl+y", "copy", "Copy command", tooltip="Copy the equivalent command"),
        Binding("ctrl+g", "weight", "Use mod200", tooltip="Take the benchmarks' weights, mod200"),
        Binding("escape", "leave", "Back", tooltip="Open another graph"),
        Binding("up", "move(-1)", "Previous field", show=False, priority=True),
        Binding("down", "move(1)", "Next field", show=False, priority=True),
        Binding("pageup", "page(-1)", "Facts up", show=False, tooltip=_PAGING),
        Binding("pagedown", "page(1)", "Facts down", show=False, tooltip=_PAGING),
    ]

    def __init__(self, source: GraphInput, request: RunRequest, read: Job | ParlsError) -> None:
        """`read` is the graph, or the reason why it cannot be read as `source` says."""
        super().__init__()
        self._request = request
        self._job = read if isinstance(read, Job) else None
        self._failure = None if isinstance(read, Job) else (source, str(read))
        self._sheet = FactSheet(self._facts(source))
        self._form = RunForm(source, request)
        self._advice = Static(id="advice", markup=False)
        self._command_line = Static(id="command", classes="panel", markup=False)
        self._command_line.border_title = "The same run from a shell"
        self._command_line.border_subtitle = "^y copies all of it"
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
            self._focus_remedy()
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
        if self._validate() and event.select.id in READING_FIELDS:
            has_failed = self._failure and self._failure[0] == self._form.source()
            if self._needs_reading and not has_failed:  # A list also reports its first value.
                self._reload(then_start=False)

    def on_input_submitted(self, event: Input.Submitted) -> None:
        if event.input.id in READING_FIELDS and self._needs_reading:
            self._reload(then_start=False)
        else:
            self.action_start()

    def on_choice_submitted(self) -> None:
        self.action_start()

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        if action == "weight":
            return bool(self._job and _is_unweighted(self._job))
        # A list of values that is open has the arrow keys to itself.
        return action != "move" or not any(choice.expanded for choice in self.query(Choice))

    def action_weight(self) -> None:
        self.query_one("#weights", Input).value = "mod200"
        if self._validate():
            self._reload(then_start=False)

    def action_move(self, step: int) -> None:
        (self.focus_next if step > 0 else self.focus_previous)(STOPS)

    def action_page(self, step: int) -> None:
        facts = self.query_one(".facts")
        facts.scroll_relative(y=step * facts.size.height, animate=False)

    def on_button_pressed(self) -> None:
        self.action_start()

    def _validate(self) -> RunRequest | None:
        try:
            source, request = self._form.source(), self._form.request()
        except InputError as error:
            self.command = ""
            self.show_problem(str(error))
            return None
        self.command = shell_command(source, request)
        self._command_line.update(printable_lines(self.command))
        self._advice.update(_crowding(request.settings))
        self.remove_class("-troubled")
        if self._failure and self._failure[0] == source:
            self._show_failure(*self._failure)
        return request

    def _show_failure(self, source: GraphInput, cause: str) -> None:
        remedies = remedies_for(source, cause)
        is_unnamed = remedies and not fields_named(cause)
        self.show_problem(str(FieldError(remedies[0], _short(cause))) if is_unnamed else cause)

    def _focus_remedy(self) -> None:
        if self._failure and (remedies := remedies_for(*self._failure)):
            self.call_after_refresh(self.query_one(f"#{remedies[0]}").focus)

    def show_problem(self, problem: str) -> None:
        self._advice.update(f"✗ {printable_lines(in_form_terms(_short(problem)))}")
        self.add_class("-troubled")

    def show_refusal(self, cause: str) -> None:
        """Why the run could not start. Only now are the constraints checked against the graph."""
        id, file = None, self._form.request().certificate if self.command else None
        if constraint := re.search(r"\b(?:cannot (include|exclude) it|(include)d)\b", cause):
            id = constraint[1] or constraint[2]
        elif file and (cause.startswith(f"{file}:") or re.search(r"\bcertif", cause)):
            id = "certificate"
        if id:
            cause = str(FieldError(id, cause))
            self.query_one(f"#{id}").focus()
        self.show_problem(cause)

    def action_start(self) -> None:
        if (request := self._validate()) is None:
            self.app.bell()
        elif self._job is None or self._needs_reading:
            self._reload(then_start=True)
        else:
            self.post_message(RunRequested(replace(self._job, request=request), from_form=True))

    def _reload(self, *, then_start: bool) -> None:
        def loaded(outcome: Job | ParlsError | None) -> None:
            self.call_next(self.refresh_bindings)
            if isinstance(outcome, ParlsError):
                self._job, self._failure = None, (source, str(outcome))
                self._sheet.show(self._facts(source))
                self._validate()
            elif outcome:
                self._job, self._failure = outcome, None
                self._sheet.show(self._facts(source))
                self._validate()
                if then_start:
                    self.action_start()

        source = self._form.source()
        self.app.push_screen(LoadingScreen(source, self._request), loaded)

    def action_copy(self) -> None:
        if self._validate():
            self.app.copy_to_clipboard(self.command)
            self.notify("Copied the command.")

    def action_leave(self) -> None:
        self.post_message(OpenRequested())

    def _facts(self, source: GraphInput) -> list[Fact]:
        sample, request = sample_at(source.path), self._request
        facts: list[Fact] = [("File", short_path(source.path or ""), "strong")]
        if sample:
            facts = [(sample.name, sample.story, "strong")]
        if self._job:
            facts += _graph_facts(self._job)
        elif self._failure:
            names = " or ".join(FIELDS[id].name for id in remedies_for(*self._failure))
            advice = f"change {names}, or the file," if names else "correct the file"
            facts.append(("Not read", f"{advice} and press Enter", "warning"))
        files = {"Start": request.start, "Output": request.output}
        return facts + [(role, str(path), "") for role, path in files.items() if path]


def _short(message: str) -> str:
    return message.removeprefix(os.path.join(os.getcwd(), ""))


def _crowding(settings: Settings) -> str:
    ranks, cores = settings.ranks or 1, usable_cores()
    if ranks <= cores or settings.names_a_launcher:
        return ""
    return f"! {ranks} ranks outnumber the {counted(cores, 'core')} here, so they take turns."


def _is_unweighted(job: Job) -> bool:
    return (job.source.weights, job.graph.weight_source) == ("auto", "unit")


def _graph_facts(job: Job) -> list[Fact]:
    from parls.io.weights.weighing import MOD200_OFFER

    source, graph = job.source, job.graph
    size = counted(graph.vertex_count, "vertex")
    if graph.is_listed:
        density = density_text(graph.vertex_count, graph.edge_count)
        size += f", {counted(graph.edge_count, 'edge')}, density {density}"
    rule = WEIGHT_RULES.get(graph.weight_source)
    weights = graph.weight_source + f": {rule}" * (graph.weight_source in RULE_NAMES)
    offer = "none in the file, so all are 1. ^g takes the benchmarks' mod200"
    return [
        ("Size", size + " (the complement)" * (graph.complement and source.bundles is None), ""),
        ("Weights", offer, "near") if _is_unweighted(job) else ("Weights", weights, ""),
        *(("Note", in_form_terms(note), "muted") for note in graph.notes if note != MOD200_OFFER),
    ]
