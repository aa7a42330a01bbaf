"""What `parls solve` says on standard error while it runs."""

from __future__ import annotations

import logging
import math
import os
import sys
import time
from contextlib import suppress
from typing import TYPE_CHECKING

from parls.graph.quoting import counted, printable
from parls.graph.weights import format_weight
from parls.run.events import CliqueFound, Event, Logged, PhaseChanged, RunFinished, RunStarted
from parls.run.result import STOP_DESCRIPTIONS, gap_of
from parls.run.state import RunState
from parls_tui.cli.streams import say

if TYPE_CHECKING:
    from rich.progress import Progress

_BAR_DELAY_SECONDS = 0.3  # A quick answer needs no bar, nor the time that importing Rich takes.
_REDRAW_SECONDS = 0.2


class Narrator:
    """`verbosity` is -1 for warnings only, 0 by default, and 1 for every gain and log record."""

    def __init__(self, verbosity: int, *, has_default_limit: bool) -> None:
        self._verbosity, self._has_default_limit = verbosity, has_default_limit
        is_terminal = bool(sys.stderr and sys.stderr.isatty()) and os.getenv("TERM") != "dumb"
        self._has_bar = is_terminal and verbosity >= 0
        self._draw_at = time.monotonic() + _BAR_DELAY_SECONDS
        self._bar: Progress | None = None
        self._said_once: set[str] = set()

    def note(self, message: str, verbosity: int = 0) -> None:
        if self._verbosity < verbosity or message in self._said_once:
            return
        if message.startswith("Compiling"):
            self._said_once.add(message)
        if self._bar:
            with suppress(OSError):
                self._bar.console.out(*map(printable, message.split("\n")), sep="\n")
        else:
            say(message)

    def show_reading(self, share: float) -> None:
        self._draw("Reading", share)

    def show_checking(self, share: float) -> None:
        self._draw("Checking", share)

    def tell(self, event: Event, state: RunState) -> None:
        """`state` already holds the event."""
        match event:
            case RunStarted(graph=graph):
                kind = "the complement, " if graph.complement else ""
                size = f"{counted(graph.vertices, 'vertex')}, {counted(graph.edges, 'edge')}"
                if graph.bundles_option is not None or not graph.edges_are_counted:
                    kind, size = "", counted(graph.vertices, "bundle")
                self.note(f"{graph.name}: {kind}{size}, weights: {graph.weights}")
                for note in graph.notes:
                    self.note(f"Note: {note}")
            case PhaseChanged(phase="starting", detail="") if not state.islands:
                self.note(self._describe_search(state))
            case PhaseChanged(detail=detail) if detail.startswith("Compiling"):
                self.note(detail)
            case CliqueFound(clique=clique, rank=rank) if clique is state.best:
                self.note(f"{event.seconds:9.3f} s  {_describe_best(state)}, rank {rank}", 1)
            case Logged(rank=rank, level=level, message=message):
                needed = -1 if level >= logging.WARNING else 1
                self.note(message if rank is None else f"Rank {rank}: {message}", needed)
            case RunFinished(stop_reason=reason) if state.best and not state.error:
                self.close()
                times = _describe_times(state)
                method = f" by {state.proved_by}" if reason == "optimal" and state.proved_by else ""
                self.note(f"{_describe_best(state)}: {STOP_DESCRIPTIONS[reason]}{method} ({times})")

    def show(self, state: RunState) -> None:
        if not self._has_bar:
            return
        if state.phase != "searching" or not state.best:
            self._draw(f"{state.phase.capitalize()} {printable(state.detail)}", None)
            return
        shares = [state.seconds / state.time_limit] if state.time_limit else []
        if limit := state.settings.iterations:
            shares.append(state.iterations / (limit * state.island_count))
        text = f"{_describe_best(state)}, {state.seconds:.0f} s, {state.rate:,.0f} iterations/s"
        self._draw(text, max(shares, default=None))

    def close(self) -> None:
        self._has_bar = False
        if self._bar:
            with suppress(OSError):
                self._bar.stop()
            self._bar = None

    def _describe_search(self, state: RunState) -> str:
        settings, limits = state.settings, []
        if settings.time_limit:
            default = " (the default; see --time-limit)" if self._has_default_limit else ""
            limits.append(f"{settings.time_limit:g} s{default}")
        if settings.wall_limit:
            limits.append(f"{settings.wall_limit:g} s in all")
        if settings.iterations:
            limits.append(f"{counted(settings.iterations, 'iteration')} an island")
        extent = f"for at most {' or '.join(limits)}" if limits else "until it is stopped"
        islands = counted(state.island_count, "island")
        return f"Searching with {islands} ({settings.strategy}, seed {settings.seed}) {extent}"

    def _draw(self, text: str, share: float | None) -> None:
        if not self._has_bar or time.monotonic() < self._draw_at:
            return
        self._draw_at = time.monotonic() + _REDRAW_SECONDS
        try:
            bar = self._bar = self._bar or _start_bar()
            bar.tasks[0].total = None if share is None else 1
            bar.update(bar.task_ids[0], description=text, completed=share or 0, refresh=True)
        except OSError:
            self._has_bar = False


def _describe_best(state: RunState) -> str:
    scale, size = state.graph.weight_scale, len(state.best.vertices) if state.best else 0
    text = f"Weight {format_weight(state.best_weight, scale)}, size {size:,}"
    if state.upper_bound is None or state.upper_bound == state.best_weight:
        return text
    bound, gap = format_weight(state.upper_bound, scale), 100 * (gap_of(state) or 0)
    text += f", upper bound {bound}, gap {gap:.3g}%"
    return (
        f"{text}, {math.floor(100 * state.settled)}% of the graph settled"
        if state.settled and 0.01 <= state.settled < 1
        else text
    )


def _describe_times(state: RunState) -> str:
    if state.islands:
        return f"{state.seconds:,.2f} s of search, best at {state.seconds_to_best:,.3f} s"
    presolved = f"{state.preparation_seconds:,.3f} s of presolve"
    is_settled = state.stop_reason in ("optimal", "within_rounding", "target", "gap")
    return f"{presolved} left nothing to search, so no rank was needed" if is_settled else presolved


def _start_bar() -> Progress:
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TextColumn

    bar = Progress(
        BarColumn(bar_width=16),
        TextColumn("{task.description}", markup=False),
        console=Console(stderr=True, highlight=False),
        auto_refresh=False,
        transient=True,
        redirect_stdout=False,
        redirect_stderr=False,
    )
    bar.add_task("")
    bar.start()
    return bar
