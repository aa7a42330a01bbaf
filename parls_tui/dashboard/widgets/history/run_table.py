"""Past runs as rows."""

from __future__ import annotations

import time
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import ClassVar

from textual.binding import Binding, BindingType

from parls.graph.quoting import printable
from parls.graph.weights import format_weight
from parls.run.recording import RecordedRun
from parls_tui.dashboard.drawing.lines import common_start
from parls_tui.dashboard.navigation import ReplayRequested
from parls_tui.dashboard.widgets.base.table import SORT_BINDINGS, Column, LazyTable
from parls_tui.dashboard.widgets.history.constraints_column import constraints_column
from parls_tui.dashboard.wording import seconds_text, short_name


@dataclass
class HistoryPlace:
    """Where the user was in the history. It outlives the screen, which a replay replaces."""

    marked: list[Path] = field(default_factory=list)
    pointed_at: Path | None = None
    sorted_by: str | None = None
    reversed: bool = False


class RunTable(LazyTable[RecordedRun]):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("enter", "choose", "Replay", tooltip="Replay this run, or attach to it"),
        Binding("space", "mark", "Mark", tooltip="Mark this run for comparing"),
        *SORT_BINDINGS,
    ]
    empty_text = "Reading the history…"

    def __init__(self, place: HistoryPlace) -> None:
        super().__init__()
        self._place, self.marked = place, place.marked
        self.sorted_by, self.reversed = place.sorted_by, place.reversed

    def on_unmount(self) -> None:
        self._note_place()

    def _note_place(self) -> None:
        place = self._place
        place.sorted_by, place.reversed = self.sorted_by, self.reversed
        if run := self.current:
            place.pointed_at = run.path

    def list_runs(self, runs: Sequence[RecordedRun]) -> None:
        self._note_place()
        listed = {run.path for run in runs}
        self.marked[:] = [path for path in self.marked if path in listed]
        shared = common_start(list({short_name(run.graph) for run in runs}))
        self.empty_text = "No runs yet. Each run, from here or from parls solve, will be listed."
        weight_width = max([5, *(len(_weight(run)) for run in runs)])
        columns: list[Column[RecordedRun]] = [
            Column("", 1, lambda run: "✓" * (run.path in self.marked)),
            Column("Started", 12, _started, lambda run: run.started_at, descending=True),
            Column.label(
                "Graph", 12, lambda r: short_name(r.graph), lambda r: r.graph.name, shared
            ),
            *constraints_column(runs, lambda run: run.settings),
            Column.figure("Ranks", 6, lambda run: run.settings.ranks or 1, str),
            Column("Strategy", 9, _strategy, _strategy, optional=True),
            Column("Best", weight_width, _weight, _user_weight, right=True, descending=True),
            Column("Time", 8, _time, lambda run: run.seconds, right=True, descending=True),
            Column("Ended", 12, _ending, _ending),
            Column("Seed", 10, lambda run: str(run.settings.seed), right=True, optional=True),
            Column("Weights", 14, lambda run: printable(run.graph.weights), optional=True),
        ]
        self.show(columns, runs)
        for index, run in enumerate(self.rows):
            if run.path == self._place.pointed_at and index != self.cursor:
                self.action_jump(index)

    def ink(self, row: RecordedRun) -> str:
        return "incumbent" if row.path in self.marked else "good" if row.under_way else ""

    def choose(self, row: RecordedRun) -> None:
        self.post_message(ReplayRequested(row.path))

    def action_mark(self) -> None:
        if (run := self.current) is None:
            return
        if run.path in self.marked:
            self.marked.remove(run.path)
        else:
            self.marked.append(run.path)
        self.action_move(1)


def _started(run: RecordedRun) -> str:
    return time.strftime("%b %d %H:%M", time.localtime(run.started_at))


def _strategy(run: RecordedRun) -> str:
    return printable(run.settings.strategy)


def _time(run: RecordedRun) -> str:
    """Of the search, which a run that ends in presolve does not have."""
    is_presolved = not run.seconds and run.stop_reason in (
        "optimal",
        "within_rounding",
        "target",
        "gap",
    )
    return "presolve" if is_presolved else seconds_text(run.seconds)


def _weight(run: RecordedRun) -> str:
    return format_weight(run.best_weight, run.graph.weight_scale)


def _user_weight(run: RecordedRun) -> float:
    return run.best_weight / run.graph.weight_scale


def _ending(run: RecordedRun) -> str:
    if run.optimal:
        return "✓ optimal"
    if run.stop_reason is None:
        return "● under way" if run.under_way else "✗ cut off"
    return run.stop_reason.replace("_", " ").replace("requested", "stopped")
