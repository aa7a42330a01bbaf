"""Turns lines into strips, with the colours that `styles/inks.tcss` gives the inks."""

from __future__ import annotations

from rich.segment import Segment
from rich.style import Style
from textual.strip import Strip
from textual.widget import Widget

from parls_tui.dashboard.drawing.lines import Line

_NAMES = (
    "strong muted faint incumbent fresh near middle far median worst target good warning error "
    "beacon ground bound band gap cursor heading "
    "ghost strategy0 strategy1 strategy2 strategy3 strategy4 strategy5 strategy6"
)
# Screens declare these classes, since a widget would resolve them at each change of focus.
INK_CLASSES = {f"ink--{name}" for name in _NAMES.split()}


class Inks:
    def __init__(self, widget: Widget) -> None:
        self._widget = widget
        self._styles: dict[str, Style] = {}

    def forget(self) -> None:
        self._styles.clear()

    def strip(self, line: Line, width: int) -> Strip:
        """Blanks join the segment before them where they can, since each costs 40 bytes."""
        segments: list[Segment] = []
        before: Style | None = None
        for text, inks in line:
            style = self._style(inks)
            if before and not text.strip(" ") and style.bgcolor == before.bgcolor:
                segments[-1] = Segment(segments[-1].text + text, before)
            else:
                segments.append(Segment(text, before := style))
        return Strip(segments).adjust_cell_length(width, self._style(""))

    def _style(self, inks: str) -> Style:
        if inks not in self._styles:
            self._styles[inks] = self._mix(inks.split())
        return self._styles[inks]

    def _mix(self, names: list[str]) -> Style:
        widget = self._widget
        background, colour, style = widget.background_colors[1], widget.colors[3], Style()
        for name in names:
            rules = widget.screen.get_component_styles(f"ink--{name}").base
            background += rules.background
            if rules.has_rule("color"):
                colour = rules.color
            style += rules.text_style
        return style + Style.from_color((background + colour).rich_color, background.rich_color)
