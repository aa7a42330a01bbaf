"""The base of the widgets that draw themselves."""

from __future__ import annotations

from itertools import zip_longest

from textual.geometry import Region, Size
from textual.strip import Strip
from textual.widget import Widget

from parls_tui.dashboard.drawing.lines import Line
from parls_tui.dashboard.widgets.base.inks import Inks


class Canvas(Widget):
    """Repaints only the lines that changed, which is what keeps a live run cheap to watch."""

    ALLOW_SELECT = False

    def __init__(self, *, id: str | None = None, classes: str | None = None) -> None:
        super().__init__(id=id, classes=classes)
        self._inks = Inks(self)
        self.lines: list[Line] = []
        self._drawn_at: Size | None = None  # None while the lines are out of date.

    def draw(self, width: int, height: int) -> list[Line]:
        raise NotImplementedError

    def redraw(self) -> None:
        width, height = self.size
        if not (width and height):
            self._drawn_at = None
            return
        before, self.lines, self._drawn_at = self.lines, self.draw(width, height), self.size
        changed = [
            Region(0, y, width, 1)
            for y, (old, new) in enumerate(zip_longest(before, self.lines))
            if old != new
        ]
        if changed:
            self.refresh(*changed)

    def set_titles(self, title: str, subtitle: str = "") -> None:
        """Takes markup, so never users' text. Setting a title repaints the whole widget."""
        if (title, subtitle) != getattr(self, "_titles", None):
            self._titles = (title, subtitle)
            self.border_title, self.border_subtitle = title, subtitle

    def on_hide(self) -> None:
        self._drawn_at = None

    def render_lines(self, crop: Region) -> list[Strip]:
        """Draws as soon as the size changes. Waiting for `Resize` would show one stale frame."""
        width, height = size = self.size
        if self._drawn_at != size and width and height:
            self.lines, self._drawn_at = self.draw(width, height), size
            self._styles_cache.clear()
        return super().render_lines(crop)

    def notify_style_update(self) -> None:
        super().notify_style_update()
        self._inks.forget()

    def render_line(self, y: int) -> Strip:
        return self._inks.strip(self.lines[y] if y < len(self.lines) else [], self.size.width)
