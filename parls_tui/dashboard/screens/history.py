"""Past runs, to replay or to compare."""

from __future__ import annotations

import asyncio
from contextlib import suppress
from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType

from parls.run.locations import history_folder
from parls.run.recording import RecordedRun, list_history, runs_under_way
from parls_tui.dashboard import glossary
from parls_tui.dashboard.drawing.scales import Scales
from parls_tui.dashboard.navigation import OpenRequested
from parls_tui.dashboard.screens.base import DashboardScreen
from parls_tui.dashboard.screens.compare import CompareScreen
from parls_tui.dashboard.widgets.base.fact_sheet import Fact
from parls_tui.dashboard.widgets.frame.key_bar import KeyBar
from parls_tui.dashboard.widgets.frame.title_bar import TitleBar
from parls_tui.dashboard.widgets.history.comparison_chart import PENS
from parls_tui.dashboard.widgets.history.run_table import HistoryPlace, RunTable

REFRESH_SECONDS = 1.0


class HistoryScreen(DashboardScreen):
    AUTO_FOCUS = "RunTable"
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("c", "compare", "Compare", tooltip="Overlay the marked runs on one chart"),
        Binding("escape", "leave", "Back", tooltip="Open a graph"),
    ]

    def __init__(self, scales: Scales, place: HistoryPlace) -> None:
        super().__init__()
        self._scales, self._table = scales, RunTable(place)

    def compose(self) -> ComposeResult:
        yield TitleBar("History", ["mark runs with space, then compare them with c"])
        yield self._table
        yield KeyBar()

    def on_mount(self) -> None:
        self.run_worker(self._list_runs())

    async def _list_runs(self) -> None:
        """Reads the history again whenever a run may have started, gone on or ended."""
        signs: object = None
        while True:
            before, signs = signs, await asyncio.to_thread(_signs_of_change)
            if signs != before:
                self._table.list_runs(await asyncio.to_thread(list_history))
            await asyncio.sleep(REFRESH_SECONDS)

    def terms(self) -> list[Fact]:
        return glossary.explained(glossary.HISTORY)

    def action_compare(self) -> None:
        marked = self._table.marked
        if 2 <= len(marked) <= len(PENS):
            self.app.push_screen(CompareScreen(marked, self._scales))
        else:
            self.notify(f"Mark from 2 to {len(PENS)} runs with space first.", severity="warning")

    def action_leave(self) -> None:
        self.post_message(OpenRequested())


def _signs_of_change() -> tuple[list[RecordedRun], dict[str, int]]:
    """A short run may come and go between two looks, and leave only its file."""
    sizes = {}
    for path in history_folder().glob("*.jsonl"):
        with suppress(OSError):
            sizes[path.name] = path.stat().st_size
    return runs_under_way(), sizes
