"""The demo's captions, which follow the run."""

from __future__ import annotations

import textwrap

from parls_tui.dashboard.captions import tour_of
from parls_tui.dashboard.drawing.lines import Line
from parls_tui.dashboard.runs.watched import WatchedRun
from parls_tui.dashboard.widgets.base.canvas import Canvas

MARGIN = 12
WIDTH_FOR_TWO_ROWS = 110


class Guide(Canvas):
    def __init__(self, watched: WatchedRun) -> None:
        super().__init__()
        self._watched = watched
        self._due = self._step = 0

    def get_content_height(self, container: object, viewport: object, width: int) -> int:
        return 2 if width >= WIDTH_FOR_TWO_ROWS else 3

    def _follow(self) -> None:
        """A page that the user has turned to stays until the run reaches a later one."""
        state = self._watched.state
        due = tour_of(state).due(state, self._watched.progress() or 0.0)
        if due != self._due:
            self._step = max(self._step, due) if due > self._due else due
            self._due = due

    def turn(self) -> None:
        self._follow()
        self._step = (self._step + 1) % len(tour_of(self._watched.state).captions)
        self.redraw()

    def draw(self, width: int, height: int) -> list[Line]:
        self._follow()
        captions = tour_of(self._watched.state).captions
        step = self._step % len(captions)  # The tour is known only once the run has begun.
        text = captions[step](self._watched.state, self._watched.overlap.likeness)
        rows = textwrap.wrap(text, max(10, width - MARGIN), max_lines=height, placeholder=" …")
        margins: list[Line] = [
            [(f"{step + 1}/{len(captions)} n", "incumbent"), (" next  ", "muted")],
            [("    x", "incumbent"), (" hide  ", "muted")],
            [(" " * MARGIN, "")],
        ]
        return [
            [*margin, (row, "strong")]
            for margin, row in zip(margins, [*rows, "", ""], strict=False)
        ]
