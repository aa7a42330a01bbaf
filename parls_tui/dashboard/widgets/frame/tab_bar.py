"""The row of numbered tabs."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from textual import events
from textual.message import Message

from parls_tui.dashboard.drawing.lines import Line, span_at
from parls_tui.dashboard.widgets.base.canvas import Canvas

SHORT_NAMES = {"parameters": "params"}  # So that all tabs fit 80 columns.


class TabBar(Canvas):
    @dataclass
    class Clicked(Message):
        tab: str

    def __init__(self, tabs: Sequence[str]) -> None:
        super().__init__()
        self._tabs = tabs
        self.active = tabs[0]

    def draw(self, width: int, height: int) -> list[Line]:
        tight = sum(len(tab) + 3 for tab in self._tabs)
        pad = " " * (tight + len(self._tabs) <= width)
        short = SHORT_NAMES if tight >= width else {}
        return [
            [
                (f"▸{key} {short.get(tab, tab).title()} ", "cursor")
                if tab == self.active
                else (f" {key} {short.get(tab, tab).title()}{pad}", "muted")
                for key, tab in enumerate(self._tabs, 1)
            ]
        ]

    def on_click(self, event: events.Click) -> None:
        if (index := span_at(self.lines[0], event.x)) is not None:
            self.post_message(self.Clicked(self._tabs[index]))
