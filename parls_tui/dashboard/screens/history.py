"""Past runs, to replay or to compare."""

from __future__ import annotations

import asyncio
from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType

from parls.run.recording import list_history
from parls_tui.dashboard.drawing.scales import Scales
from parls_tui.dashboard.navigation import OpenRequested
from parls_tui.dashboard.screens.base import DashboardScreen
from parls_tui.dashboard.screens.compare import CompareScreen
from parls_tui.dashboard.widgets.frame.key_bar import KeyBar
from parls_tui.dashboard.widgets.frame.title_bar import TitleBar
from parls_tui.dashboard.widgets.history.comparison_chart import PENS
from parls_tui.dashboard.widgets.history.run_table import RunTable


class HistoryScreen(DashboardScreen):
    AUTO_FOCUS = "RunTable"
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("c", "compare", "Compare", tooltip="Overlay the marked runs on one chart"),
        Binding("escape", "leave", "Back", tooltip="Open a graph"),
    ]

    def __init__(self, scales: Scales) -> None:
        super().__init__()
        self._scales = scales

    def compose(self) -> ComposeResult:
        yield TitleBar("History", ["mark runs with space, then compare them with c"])
        yield RunTable()
        yield KeyBar()

    def on_mount(self) -> None:
        self.run_worker(self._list_runs())

    async def _list_runs(self) -> None:
        self.query_one(RunTable).list_runs(await asyncio.to_thread(list_history))

    def action_compare(self) -> None:
        marked = self.query_one(RunTable).marked
        if 2 <= len(marked) <= len(PENS):
            self.app.push_screen(CompareScreen(marked, self._scales))
        else:
            self.notify(f"Mark from 2 to {len(PENS)} runs with space first.", severity="warning")

    def action_leave(self) -> None:
        self.post_message(OpenRequested())
