"""The top line of every screen."""

from __future__ import annotations

from collections.abc import Sequence

from rich.cells import cell_len

from parls.graph.quoting import printable
from parls_tui.dashboard.drawing.lines import Line, fit
from parls_tui.dashboard.widgets.base.canvas import Canvas

BRAND = " ◆ Par-LS "


class TitleBar(Canvas):
    def __init__(self, title: str = "", facts: Sequence[str] = ()) -> None:
        super().__init__()
        self._parts = (title, facts, ("", ""))
        self._notices: Sequence[str] = ()

    def show(
        self,
        title: str,
        facts: Sequence[str],
        status: tuple[str, str] = ("", ""),
        notices: Sequence[str] = (),
    ) -> None:
        """Notices get their room before the title, and facts get what is left."""
        self._parts, self._notices = (title, facts, status), notices
        self.redraw()

    def draw(self, width: int, height: int) -> list[Line]:
        title, facts, (status, ink) = self._parts
        notices = "".join(f" · {notice}" for notice in self._notices)
        room = max(0, width - len(BRAND) - len(status) - 2 - len(notices))
        title = fit(f" {printable(title)}", room).rstrip()
        room -= cell_len(title)
        text = ""
        for fact in facts:
            if cell_len(text + fact) + 3 <= room:
                text += f" · {fact}"
        return [
            [
                (BRAND, "incumbent"),
                (title, "strong"),
                (notices, "warning"),
                (fit(text, room), "muted"),
                (f" {status} ", ink),
            ]
        ]
