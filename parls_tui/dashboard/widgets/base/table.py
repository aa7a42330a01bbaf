"""A table that formats only the rows in view, so 500,000 rows cost no more than 50."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, Generic, TypeVar

from textual import events
from textual.binding import Binding, BindingType
from textual.geometry import Region, Size
from textual.scroll_view import ScrollView
from textual.strip import Strip

from parls_tui.dashboard.drawing.lines import Line, abridged, bar, fit, line_width, merged
from parls_tui.dashboard.widgets.base.inks import Inks

Row = TypeVar("Row")
LEAST_SPARE_FOR_WIDE_GAPS = 12  # With fewer spare cells, columns are one blank apart.
SORT_BINDINGS = [
    Binding("o", "sort", "Sort", tooltip="Sort by the next column (or click a heading)"),
    Binding("O", "reverse", "Reverse", show=False, tooltip="Reverse the order"),
]


@dataclass(frozen=True)
class Column(Generic[Row]):
    title: str
    width: int
    value: Callable[[Row], str | float]  # A text, or a share of the width to draw as a bar.
    key: Callable[[Row], Any] | None = None  # Makes it sortable.
    right: bool = False
    grows: bool = False
    descending: bool = False  # The order in which it is sorted first.
    optional: bool = False  # Left out of a narrow table.
    common_start: int | None = None  # Set for users' labels: see `abridged`.

    @classmethod
    def label(
        cls,
        title: str,
        width: int,
        text: Callable[[Row], str],
        key: Callable[[Row], Any] | None = None,
        common_start: int = 0,
    ) -> Column[Row]:
        """A name of any length, which gets the spare room."""
        return cls(title, width, text, key, grows=True, common_start=common_start)

    @classmethod
    def figure(
        cls, title: str, width: int, key: Callable[[Row], Any], text: Callable[[Any], str]
    ) -> Column[Row]:
        """A number, sorted from the largest down."""
        return cls(title, width, lambda row: text(key(row)), key, right=True, descending=True)


class LazyTable(ScrollView, Generic[Row], can_focus=True):
    ALLOW_SELECT = False
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("up", "move(-1)", "Previous row", show=False),
        Binding("down", "move(1)", "Next row", show=False),
        Binding("pageup", "page(-1)", "Previous page", show=False),
        Binding("pagedown", "page(1)", "Next page", show=False),
        Binding("home", "jump(0)", "First row", show=False),
        Binding("end", "jump(-1)", "Last row", show=False),
    ]
    empty_text = ""

    def __init__(self, *, id: str | None = None) -> None:
        super().__init__(id=id)
        self._inks = Inks(self)
        self.columns: Sequence[Column[Row]] = ()
        self.rows: Sequence[Row] = ()
        self.cursor = 0
        self.sorted_by: str | None = None
        self.reversed = False
        self._given: Sequence[Row] = ()
        self._placed: list[tuple[Column[Row], int]] = []
        self._placed_for = 0
        self._resized_to = Size(0, 0)
        self._gap = " "
        self._painted: dict[int, Line] = {}

    def ink(self, row: Row) -> str:
        return ""

    def choose(self, row: Row) -> None:
        """Called for Enter, or a click on the cursor's row."""

    @property
    def current(self) -> Row | None:
        return self.rows[self.cursor] if self.rows else None

    def show(self, columns: Sequence[Column[Row]], rows: Sequence[Row]) -> None:
        self.columns, self._given, self.rows = columns, rows, rows
        for column in columns:
            if column.title == self.sorted_by and column.key:
                self.rows = sorted(rows, key=column.key, reverse=column.descending != self.reversed)
        self.cursor = max(0, min(self.cursor, len(rows) - 1))
        self.virtual_size = Size(0, len(rows) + 1)
        self._place_columns()
        self.repaint_changes()

    def repaint_changes(self) -> None:
        width, height = self.size
        for y in range(height):
            if self._painted.get(y) != self.line(y):
                self.refresh(Region(0, y, width, 1))

    def sort_by(self, title: str) -> None:
        self.reversed = title == self.sorted_by and not self.reversed
        self.sorted_by = title
        self.show(self.columns, self._given)
        self.action_jump(0)

    def action_sort(self) -> None:
        titles = [column.title for column, _ in self._placed if column.key]
        if titles:
            index = titles.index(self.sorted_by) if self.sorted_by in titles else -1
            self.sort_by(titles[(index + 1) % len(titles)])

    def action_reverse(self) -> None:
        if self.sorted_by:
            self.sort_by(self.sorted_by)

    def action_choose(self) -> None:
        if self.rows:
            self.choose(self.rows[self.cursor])

    def action_move(self, step: int) -> None:
        self.action_jump(max(0, self.cursor + step))

    def action_page(self, step: int) -> None:
        self.action_move(step * max(1, self.size.height - 2))

    def action_jump(self, index: int) -> None:
        last = max(0, len(self.rows) - 1)
        self.cursor = last if index < 0 else min(index, last)
        lowest_top = self.cursor - max(0, self.size.height - 2)
        top = max(lowest_top, min(self.scroll_offset.y, self.cursor))
        # Forced, since a table that has just been shown or filled has no scrollbar yet.
        self.scroll_to(y=top, animate=False, immediate=True, force=True)
        self.repaint_changes()

    def on_click(self, event: events.Click) -> None:
        if (place := event.get_content_offset(self)) is None:
            return
        if place.y == 0:
            self._click_heading(place.x)
        elif (index := place.y - 1 + self.scroll_offset.y) == self.cursor:
            self.action_choose()
        elif index < len(self.rows):
            self.action_jump(index)

    def _click_heading(self, x: int) -> None:
        for column, width in self._placed:
            x -= width + len(self._gap)
            if x < 0:
                if column.key:
                    self.sort_by(column.title)
                return

    def redraw(self) -> None:
        """For a table of live data: calls `show` with the present rows."""

    def on_resize(self) -> None:
        if self.size not in (Size(0, 0), self._resized_to):  # Being shown again is no change.
            self._resized_to = self.size
            self.redraw()

    def render_lines(self, crop: Region) -> list[Strip]:
        if self._placed_for != self.size.width:  # The first frame after a layout.
            self._place_columns()
        return super().render_lines(crop)

    def on_focus(self) -> None:
        self.repaint_changes()

    def on_blur(self) -> None:
        self.repaint_changes()

    def _place_columns(self) -> None:
        self._placed_for = self.size.width
        room = self.size.width - self.styles.scrollbar_size_vertical - 1
        columns = list(self.columns)
        self._gap = "  "

        def spare() -> int:
            return room - sum(column.width + len(self._gap) for column in columns)

        if spare() < LEAST_SPARE_FOR_WIDE_GAPS:
            self._gap = " "
        for column in reversed(self.columns):
            if column.optional and spare() < 0:
                columns.remove(column)
        growing = sum(column.grows for column in columns)
        extra = spare() // max(1, growing)
        self._placed = [(c, max(4, c.width + extra) if c.grows else c.width) for c in columns]

    def line(self, y: int) -> Line:
        if y == 0:
            return self._spans([self._heading(column) for column, _ in self._placed], "heading")
        index = y - 1 + self.scroll_offset.y
        if index >= len(self.rows):
            return [(f" {self.empty_text}", "muted")] if index == 0 else []
        row = self.rows[index]
        values = [column.value(row) for column, _ in self._placed]
        if index == self.cursor and self.has_focus:
            return self._spans(values, "cursor", "▸")
        return self._spans(values, self.ink(row))

    def _heading(self, column: Column[Row]) -> str:
        if column.title != self.sorted_by:
            return column.title
        return column.title + ("▼" if column.descending != self.reversed else "▲")

    def _spans(self, values: Sequence[str | float], ink: str, pointer: str = " ") -> Line:
        line = [(pointer, ink)]
        for value, (column, width) in zip(values, self._placed, strict=True):
            if isinstance(value, str):
                if column.common_start is not None:
                    value = abridged(value, width, column.common_start)
                line.append((fit(value, width, right=column.right) + self._gap, ink))
            else:
                line.append((bar(value, width) + self._gap, ink or "middle"))
        return merged([*line, (" " * (self.size.width - line_width(line)), ink)])

    def notify_style_update(self) -> None:
        super().notify_style_update()
        self._inks.forget()

    def render_line(self, y: int) -> Strip:
        self._painted[y] = line = self.line(y)
        return self._inks.strip(line, self.size.width)
