"""Several past runs, overlaid."""

from __future__ import annotations

import asyncio
from collections.abc import Sequence
from pathlib import Path
from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType

from parls.errors import InputError
from parls.graph.quoting import printable
from parls.run.recording import read_recording
from parls.run.state import RunState
from parls_tui.dashboard.drawing.scales import Scales
from parls_tui.dashboard.screens.charted import ChartedScreen
from parls_tui.dashboard.widgets.frame.key_bar import KeyBar
from parls_tui.dashboard.widgets.frame.title_bar import TitleBar
from parls_tui.dashboard.widgets.history.comparison_chart import ComparisonChart
from parls_tui.dashboard.widgets.history.comparison_table import ComparisonTable


class CompareScreen(ChartedScreen):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("escape", "app.pop_screen", "Back", tooltip="Back to the history")
    ]

    def __init__(self, paths: Sequence[Path], scales: Scales) -> None:
        super().__init__(scales)
        self._paths = list(paths)
        self._chart = ComparisonChart(scales)

    def compose(self) -> ComposeResult:
        yield TitleBar("Compare runs")
        yield self._chart
        yield ComparisonTable()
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
        if len({run.graph.fingerprint for run in runs}) > 1:
            warning = ("! the graphs or their weights differ", "warning")
            self.query_one(TitleBar).show("Compare runs", [], warning)
        self._chart.runs = runs
        self.query_one(ComparisonTable).list_runs(runs)
        self.redraw()

    def redraw(self) -> None:
        self._chart.redraw()


def _final_state(path: Path) -> RunState:
    return RunState.from_events(read_recording(path))
