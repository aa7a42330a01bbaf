"""How far the run has come, with a dot where the best clique improved."""

from __future__ import annotations

from dataclasses import dataclass

from textual import events
from textual.message import Message

from parls_tui.dashboard.drawing.lines import Line, Span, merged
from parls_tui.dashboard.runs.watched import WatchedRun
from parls_tui.dashboard.widgets.base.canvas import Canvas


class Timeline(Canvas):
    @dataclass
    class Clicked(Message):
        share: float

    def __init__(self, watched: WatchedRun) -> None:
        super().__init__()
        self._watched = watched

    def draw(self, width: int, height: int) -> list[Line]:
        state = self._watched.state
        done = min(width, round((self._watched.progress() or 0) * width))
        cells: list[Span] = [("━", "near")] * done + [("─", "faint")] * (width - done)
        if done and state.seconds:
            for seconds, _ in state.history:
                cells[min(done - 1, int(seconds / state.seconds * done))] = ("●", "incumbent")
        return [merged(cells)]

    def on_click(self, event: events.Click) -> None:
        place = event.get_content_offset_capture(self)
        self.post_message(self.Clicked(place.x / max(1, self.size.width - 1)))
