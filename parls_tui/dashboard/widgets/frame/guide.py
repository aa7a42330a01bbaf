"""The demo's captions, which follow the run."""

from __future__ import annotations

import textwrap

from parls_tui.dashboard.captions import CAPTIONS, due_caption
from parls_tui.dashboard.drawing.lines import Line
from parls_tui.dashboard.runs.watched import WatchedRun
from parls_tui.dashboard.widgets.base.canvas import Canvas

MARGIN = 12


class Guide(Canvas):
    def __init__(self, watched: WatchedRun) -> None:
        super().__init__()
        self._watched = watched
        self._chosen: int | None = None  # Once the user turns the pages, the run no longer does.

    @property
    def _step(self) -> int:
        due = due_caption(self._watched.state, self._watched.progress() or 0.0)
        return due if self._chosen is None else self._chosen

    def turn(self) -> None:
        self._chosen = (self._step + 1) % len(CAPTIONS)
        self.redraw()

    def draw(self, width: int, height: int) -> list[Line]:
        step = self._step
        text = CAPTIONS[step](self._watched.state, self._watched.overlap.likeness)
        rows = textwrap.wrap(text, max(10, width - MARGIN), max_lines=height, placeholder=" …")
        margins: list[Line] = [
            [(f"{step + 1}/{len(CAPTIONS)} n", "incumbent"), (" next  ", "muted")],
            [("    x", "incumbent"), (" hide  ", "muted")],
            [(" " * MARGIN, "")],
        ]
        return [
            [*margin, (row, "strong")]
            for margin, row in zip(margins, [*rows, "", ""], strict=False)
        ]
