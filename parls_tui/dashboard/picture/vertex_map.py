"""A large graph as a map: each cell stands for a vertex, or for a few neighbours in its order."""

from __future__ import annotations

from collections.abc import Iterable

from parls.run.events import GraphSketched, Label
from parls_tui.dashboard.drawing.lines import Line, merged, wrapped
from parls_tui.dashboard.picture.marks import (
    AGREED,
    AGREED_AMONG_MANY,
    ENTERED,
    LEFT,
    LIT,
    UNUSED,
    Mark,
    shade_marks,
)
from parls_tui.dashboard.picture.scene import Scene

CELL_SHAPE = 2  # A terminal's character is about twice as tall as it is wide.
WIDEST_CELL = 4
MANY_LIT = 400  # So many vertices fill a small map.
# Groups become columns only if they have this many vertices on average, if the largest is within
# this factor of that average, and if few enough share a column.
LEAST_MEAN_GROUP = 3
MOST_UNEVEN = 4
MOST_GROUPS_A_COLUMN = 3


class VertexMap:
    """Cells are numbered down each column. Groups are columns, if they fit."""

    def __init__(
        self, vertex_count: int, sketch: GraphSketched | None, width: int, height: int
    ) -> None:
        self._count = max(1, vertex_count)
        self._unnumbered: dict[Label, int] = {}
        sizes = sketch.group_sizes if sketch else []
        mean = self._count / max(1, len(sizes))
        are_even = bool(sizes) and mean >= LEAST_MEAN_GROUP and max(sizes) <= MOST_UNEVEN * mean
        self.groups = len(sizes) if are_even and len(sizes) <= MOST_GROUPS_A_COLUMN * width else 0
        cells = (
            self._by_group(sizes, width, height) if self.groups else self._in_order(width, height)
        )
        self._cells = dict(zip(sketch.labels, cells, strict=True)) if sketch else None

    def _by_group(self, sizes: list[int], width: int, height: int) -> Iterable[int]:
        together, tallest = -(-len(sizes) // width), max(sizes)
        self.columns, self.rows = -(-len(sizes) // together), min(height, tallest)
        self.depth = together * -(-tallest // self.rows)  # The most vertices in a cell.
        self.heights = [  # The cells in use in each column.
            (max(sizes[start : start + together]) - 1) * self.rows // tallest + 1
            for start in range(0, len(sizes), together)
        ]
        return (
            group // together * self.rows + place * self.rows // tallest
            for group, size in enumerate(sizes)
            for place in range(size)
        )

    def _in_order(self, width: int, height: int) -> Iterable[int]:
        self._used = used = min(self._count, width * height)
        in_proportion = round((used * CELL_SHAPE * height / width) ** 0.5)
        self.rows = min(height, max(-(-used // width), in_proportion))
        self.columns, self.depth = -(-used // self.rows), -(-self._count // used)
        self.heights = [min(self.rows, used - start) for start in range(0, used, self.rows)]
        return (place * used // self._count for place in range(self._count))

    @property
    def title(self) -> str:
        cell = "a vertex a cell" if self.depth == 1 else f"up to {self.depth:,} vertices a cell"
        if self.groups:
            return f"{self.groups:,} groups side by side, heaviest on top; {cell}"
        return cell

    def _cell(self, label: Label) -> int:
        """Without a sketch, numbers keep their order, and names get cells as they turn up."""
        if self._cells is not None:
            return self._cells.get(label, 0)
        if isinstance(label, int) and 0 <= label <= self._count:
            place = max(0, label - 1)
        else:
            place = self._unnumbered.setdefault(label, len(self._unnumbered) % self._count)
        return place * self._used // self._count

    def marks(self, scene: Scene) -> list[Mark]:
        """By cell. Of several vertices, a cell shows the most notable."""
        holders = [0] * (self.columns * self.rows)
        for label, count in scene.holders.items():
            cell = self._cell(label)
            if count > holders[cell]:
                holders[cell] = count
        shades = shade_marks(scene.islands)
        marks = [shades[count] for count in holders]
        most = max(1, scene.islands // 2)
        layers: list[tuple[Iterable[Label], Mark]] = [
            (scene.incumbent, agreed_mark(scene)),
            ((v for v in scene.incumbent if scene.holders.get(v, 0) <= most), LIT),
            (sorted(scene.left, key=str), LEFT),
            (scene.entered, ENTERED),
        ]
        for labels, mark in layers:
            for cell in set(map(self._cell, labels)):
                marks[cell] = mark
        return marks


def agreed_mark(scene: Scene) -> Mark:
    return AGREED_AMONG_MANY if len(scene.incumbent) > MANY_LIT else AGREED


def draw_map(layout: VertexMap, marks: list[Mark], width: int, height: int) -> list[Line]:
    cell_width = max(1, min(WIDEST_CELL, width // layout.columns))
    cell_height = 2 if cell_width > 2 and 2 * layout.rows <= height else 1
    margin = [(" " * ((width - cell_width * layout.columns) // 2), "")]
    lines: list[Line] = [[]] * ((height - cell_height * layout.rows) // 2)
    for row in range(layout.rows):
        spans = [
            _span(mark, cell_width) if row < cells else (" " * cell_width, "")
            for mark, cells in zip(marks[row :: layout.rows], layout.heights, strict=True)
        ]
        lines += [margin + merged(spans)] * cell_height
    return lines


def _span(mark: Mark, width: int) -> tuple[str, str]:
    """Blank cells take the shades' ink, which makes for fewer spans."""
    ink = "near" if mark is UNUSED else mark.ink
    return (mark.glyph * (width - (width > 2))).ljust(width), f"{ink} ground"


def map_legend(scene: Scene, width: int) -> list[Line]:
    """The same whatever is marked just now, so that the map stays put."""
    items: list[Line] = [[(LIT.glyph, LIT.ink), (f" {LIT.meaning}", "muted")]]
    if scene.islands > 1:
        items[0] += [
            (f" {agreed_mark(scene).glyph}", AGREED.ink),
            (" in most islands too", "muted"),
        ]
    if scene.islands:
        items.append(
            [
                (ENTERED.glyph, ENTERED.ink),
                (" in ", "muted"),
                (LEFT.glyph, LEFT.ink),
                (" out", "muted"),
            ]
        )
        shades: Line = [("held by", "muted")]
        for mark in dict.fromkeys(shade_marks(scene.islands)[1:]):
            shades += [(f" {mark.glyph}", mark.ink), (f" {mark.meaning}", "muted")]
        items.append(shades)
    return wrapped(items, width, gap="  ")
