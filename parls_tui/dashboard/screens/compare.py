"""Several past runs, overlaid."""

from __future__ import annotations

import asyncio
from collections.abc import Sequence
from pathlib import Path
from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.widgets import Static

from parls.errors import InputError
from parls.graph.quoting import counted, printable
from parls.run.recording import read_recording
from parls.run.state import RunState
from parls_tui.dashboard import glossary
from parls_tui.dashboard.drawing.scales import Scales
from parls_tui.dashboard.screens.charted import ChartedScreen
from parls_tui.dashboard.widgets.base.fact_sheet import Fact
from parls_tui.dashboard.widgets.frame.key_bar import KeyBar
from parls_tui.dashboard.widgets.frame.title_bar import TitleBar
from parls_tui.dashboard.widgets.history.comparison_chart import (
    AXES,
    BY_TIME,
    LETTERS,
    ComparisonChart,
)
from parls_tui.dashboard.widgets.history.comparison_table import ComparisonTable


class CompareScreen(ChartedScreen):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("x", "across", "Time or work", tooltip="Compare by time, or by work done"),
        Binding("escape", "app.pop_screen", "Back", tooltip="Back to the history"),
    ]

    def __init__(self, paths: Sequence[Path], scales: Scales) -> None:
        super().__init__(scales)
        self._paths = list(paths)
        self._chart = ComparisonChart(scales)

    def compose(self) -> ComposeResult:
        yield TitleBar("Compare runs")
        yield self._chart
        yield ComparisonTable()
        yield Static(classes="caution", markup=False)
        yield KeyBar()

    def on_mount(self) -> None:
        self.run_worker(self._read())

    async def _read(self) -> None:
        runs = []
        for path in self._paths:
            try:
                runs.append(await asyncio.to_thread(_final_state, path))
            except InputError as error:
                self.notify(printable(str(error)), severity="error", markup=False)
        self.query_one(TitleBar).show("Compare runs", [], (_difference(runs), "warning"))
        self._chart.runs = runs
        self.query_one(ComparisonTable).list_runs(runs)
        self.redraw()

    def redraw(self) -> None:
        self._chart.redraw()
        caution = _crowding(self._chart.runs) if self._chart.across == BY_TIME else ""
        self.query_one(".caution", Static).update(caution)

    def action_across(self) -> None:
        self._chart.across = AXES[(AXES.index(self._chart.across) + 1) % len(AXES)]
        self.redraw()

    def terms(self) -> list[Fact]:
        return glossary.explained(glossary.COMPARISON)


def _difference(runs: Sequence[RunState]) -> str:
    """Why the runs' weights may not be comparable."""
    if len({run.graph.fingerprint for run in runs}) > 1:
        return "! the graphs or their weights differ"
    constraints = {
        (frozenset(each.include), frozenset(each.exclude), each.max_size)
        for each in (run.settings for run in runs)
    }
    return "! the constraints differ" * (len(constraints) > 1)


def _crowding(runs: Sequence[RunState]) -> str:
    for letter, run in zip(LETTERS, runs, strict=False):
        if run.cores and len(run.islands) > run.cores:
            return (
                f"! {letter}'s {len(run.islands)} islands shared {counted(run.cores, 'core')}, "
                "which slowed each. Press x to compare by work."
            )
    return ""


def _final_state(path: Path) -> RunState:
    return RunState.from_events(read_recording(path))
