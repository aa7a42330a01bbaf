"""A clique's vertices and their weights, with a search field."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Vertical
from textual.widgets import Input

from parls.graph.quoting import counted
from parls.graph.weights import format_weight
from parls.run.events import Clique, Label
from parls.run.result import plain_label
from parls_tui.dashboard.drawing.lines import common_start
from parls_tui.dashboard.widgets.base.table import SORT_BINDINGS, Column, LazyTable

WIDE = 50  # From here on there is room for a bar beside each weight.


class VertexTable(LazyTable[int]):
    """A row is a position in the clique."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("enter", "choose", "Label", show=False, tooltip="Show a long label in full"),
        *(replace(key, show=False) for key in SORT_BINDINGS),
    ]
    vertices: Sequence[Label] = ()

    def choose(self, row: int) -> None:
        self.notify(plain_label(self.vertices[row]), markup=False)


class VertexList(Vertical):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("slash", "find", "Find", tooltip="Search the clique's vertices"),
        Binding("c", "copy", "Copy", tooltip="Copy the clique's vertices"),
        Binding("escape", "end_search", "End the search", show=False),
    ]

    def __init__(self) -> None:
        super().__init__(classes="panel")
        self._search = Input(placeholder="/ find a vertex", compact=True)
        self.table = VertexTable()
        self._clique: Clique | None = None
        self._names: list[str] | None = None  # Made at the first search.
        self._scale, self._width = 1, 0
        self.border_title = "Vertices"

    def compose(self) -> ComposeResult:
        yield self._search
        yield self.table

    def show(self, clique: Clique | None, scale: int, missing: str = "No clique yet.") -> None:
        self.table.empty_text = "No vertex matches." if clique and clique.vertices else missing
        if clique is not self._clique or clique is None:
            self._clique, self._scale, self._names = clique, scale, None
            self._fill()

    def _fill(self) -> None:
        clique = self._clique or Clique(0, [], [])
        vertices, weights = clique.vertices, clique.weights
        rows: Sequence[int] = range(len(vertices))
        title = counted(len(vertices), "vertex")
        if query := self._search.value.strip().casefold():
            self._names = self._names or [str(vertex).casefold() for vertex in vertices]
            rows = [row for row, name in enumerate(self._names) if query in name]
            title = f"{len(rows):,} of {title}"
        if title != self.border_title:
            self.border_title = title
        has_names = bool(vertices) and isinstance(vertices[0], str)
        shared = common_start([plain_label(vertex) for vertex in vertices]) if has_names else 0
        heaviest = max(1, max(weights, default=1))
        columns: list[Column[int]] = [
            Column("#", len(str(len(vertices))) + 1, lambda row: f"{row + 1} ", int, right=True),
            Column.label(
                "Vertex", 8, lambda row: plain_label(vertices[row]), vertices.__getitem__, shared
            ),
            Column.figure(
                "Weight",
                max(7, len(format_weight(heaviest, 1)) + 2 * (self._scale > 1)),
                weights.__getitem__,
                lambda weight: format_weight(weight, self._scale),
            ),
        ]
        if self._width >= WIDE:
            columns.append(Column("", self._width // 3, lambda row: weights[row] / heaviest))
        self.table.vertices = vertices
        self.table.show(columns, rows)

    def on_resize(self) -> None:
        if self.size.width not in (0, self._width):
            self._width = self.size.width
            self._fill()

    def on_input_changed(self) -> None:
        self.table.action_jump(0)
        self._fill()

    def on_input_submitted(self) -> None:
        self.table.focus()

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        return action != "end_search" or self._search.has_focus or bool(self._search.value)

    def action_find(self) -> None:
        self._search.focus()

    def action_end_search(self) -> None:
        self._search.clear()
        self.table.focus()

    def action_copy(self) -> None:
        if self._clique:
            self.app.copy_to_clipboard("\n".join(map(plain_label, self._clique.vertices)))
            self.notify(f"Copied {counted(len(self._clique.vertices), 'vertex')}.")
