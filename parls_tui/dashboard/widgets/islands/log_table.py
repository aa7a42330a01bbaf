"""The log of all ranks."""

from __future__ import annotations

import logging
import textwrap
from typing import ClassVar, NamedTuple

from textual.binding import Binding, BindingType

from parls.graph.quoting import printable
from parls.run.events import Logged
from parls_tui.dashboard.runs.watched import WatchedRun
from parls_tui.dashboard.widgets.base.table import Column, LazyTable
from parls_tui.dashboard.wording import seconds_text

LEVELS = (logging.INFO, logging.WARNING, logging.ERROR, logging.DEBUG)
MARGIN = 36  # The other columns, the border and the scroll bar.


class LogRow(NamedTuple):
    time: str
    rank: str
    level_name: str
    text: str
    level: int


class LogTable(LazyTable[LogRow]):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("f", "filter", "Level", tooltip="Filter the log by the next level")
    ]
    empty_text = "Nothing is logged at this level."

    def __init__(self, watched: WatchedRun) -> None:
        super().__init__()
        self._watched = watched
        self._level = LEVELS[0]
        self._drawn: tuple[int, int, int] | None = None
        self.add_class("panel")

    def action_filter(self) -> None:
        self._level = LEVELS[(LEVELS.index(self._level) + 1) % len(LEVELS)]
        self.redraw()
        self.action_jump(-1)

    def ink(self, row: LogRow) -> str:
        if row.level >= logging.WARNING:
            return "error" if row.level >= logging.ERROR else "warning"
        return "" if row.level >= logging.INFO else "muted"

    def redraw(self) -> None:
        state = self._watched.state
        width = self.screen.size.width  # Its own size is not known while it is hidden.
        wanted = (state.log_count, self._level, width)
        if wanted == self._drawn:
            return
        self._drawn = wanted
        records = [record for record in state.log if record.level >= self._level]
        level = logging.getLevelName(self._level)
        self.border_title = f"{level} and above: {len(records):,} of {state.log_count:,} records"
        at_end = self.cursor >= len(self.rows) - 1
        columns: list[Column[LogRow]] = [
            Column("Time", 8, lambda row: row.time, right=True),
            Column("Rank", 8, lambda row: row.rank, right=True),
            Column("Level", 8, lambda row: row.level_name),
            Column("Message", 10, lambda row: row.text, grows=True),
        ]
        room = max(10, width - MARGIN)
        self.show(columns, [row for record in records for row in _rows(record, room)])
        if at_end:
            self.cursor = max(0, len(self.rows) - 1)  # At once, or the next redraw would lose it.
            self.call_after_refresh(self.action_jump, -1)


def _rows(record: Logged, room: int) -> list[LogRow]:
    lines = []
    for line in map(printable, record.message.split("\n")):
        lines += [line] if len(line) <= room else textwrap.wrap(line, room) or [""]
    rank = "run" if record.rank is None else str(record.rank)
    level = logging.getLevelName(record.level)
    first = LogRow(seconds_text(record.seconds), rank, level, lines[0], record.level)
    return [first, *(LogRow("", "", "", line, record.level) for line in lines[1:])]
