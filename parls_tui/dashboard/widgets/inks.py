"""Turns lines into strips, with the colours that `styles/inks.tcss` gives the inks."""

from __future__ import annotations

from rich.segment import Segment
from rich.style import Style
from textual.strip import Strip
from textual.widget import Widget

from parls_tui.dashboard.drawing.lines import Line

_NAMES = (
    "strong muted faint leader fresh near middle far median worst target good warning error "
    "band cursor heading"
)
INK_CLASSES = {f"ink--{name}" for name in _NAMES.split()}


class Inks:
    def __init__(self, widget: Widget) -> None:
        self._widget = widget
        self._styles: dict[str, Style] = {}

    def forget(self) -> None:
        self._styles.clear()

    def strip(self, line: Line, width: int) -> Strip:
        segments = [Segment(text, self._style(inks)) for text, inks in line]
        return Strip(segments).adjust_cell_length(width, self._style(""))

    def _style(self, inks: str) -> Style:
        if inks not in self._styles:
            classes = [f"ink--{name}" for name in inks.split()]
            self._styles[inks] = self._widget.get_visual_style(*classes).rich_style
        return self._styles[inks]
