"""Named facts, one under the other."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache

from rich.console import Console
from rich.text import Text

from parls_tui.dashboard.drawing.lines import Line
from parls_tui.dashboard.widgets.base.canvas import Canvas
from parls_tui.dashboard.wording import printable_lines

Fact = tuple[str, str, str]  # A name, a text and its ink.


class FactSheet(Canvas):
    """As tall as its wrapped text."""

    def __init__(self, facts: Sequence[Fact] = (), *, id: str | None = None) -> None:
        super().__init__(id=id)
        self._facts = facts

    def show(self, facts: Sequence[Fact]) -> None:
        if facts != self._facts:
            self._facts = facts
            self.refresh(layout=True)
            self.redraw()

    def get_content_height(self, container: object, viewport: object, width: int) -> int:
        return len(self.draw(width, 0))

    def draw(self, width: int, height: int) -> list[Line]:
        margin = max((len(name) for name, _, _ in self._facts), default=0) + 2
        lines: list[Line] = []
        for name, text, ink in self._facts:
            rows = _wrapped(text, max(8, width - margin), self.app.console)
            for index, row in enumerate(rows):
                lines.append([(("" if index else name).ljust(margin), "muted"), (row, ink)])
        return lines


@lru_cache(maxsize=256)
def _wrapped(text: str, width: int, console: Console) -> list[str]:
    """Cached, since each layout asks for the height more than once."""
    return [row.plain for row in Text(printable_lines(text)).wrap(console, width)]
