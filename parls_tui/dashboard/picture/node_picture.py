"""A small graph as labelled nodes, with its edges in Braille dots."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import product
from string import ascii_letters

from rich.cells import cell_len

from parls.graph.weights import format_weight
from parls.run.events import GraphSketched, Label
from parls.run.result import plain_label
from parls_tui.dashboard.drawing.lines import Line, Span, abridged, common_start, merged, wrapped
from parls_tui.dashboard.picture.layout import node_places
from parls_tui.dashboard.picture.marks import ENTERED, LEFT, LIT, Mark
from parls_tui.dashboard.picture.scene import Scene

HELD = Mark("◉", "near", "in an island's best")
PLAIN = Mark("○", "", "other")
LONGEST_LABEL = 18
LABEL_SHARE = 0.3  # Of the area, at most. The rest is for the edges.
WIDEST_SHAPE = 4  # Columns for each row.
MANY_EDGES = 120  # More blur into each other, and are drawn fainter.
BRAILLE = 0x2800
DOT_BITS = ((0x01, 0x02, 0x04, 0x40), (0x08, 0x10, 0x20, 0x80))  # By column and row in a cell.

Cell = tuple[int, int]


def node_mark(scene: Scene, label: Label) -> Mark:
    if label in scene.lit:
        return ENTERED if label in scene.entered else LIT
    return LEFT if label in scene.left else HELD if label in scene.holders else PLAIN


def node_names(sketch: GraphSketched, room: int) -> list[str]:
    names = [plain_label(label) for label in sketch.labels]
    shared = common_start(names)
    return [abridged(name, room, shared) for name in names]


class Diagram:
    """Places the nodes once. No label covers another: each takes the nearest free place."""

    def __init__(self, sketch: GraphSketched, weight_scale: int, width: int, height: int) -> None:
        self._sketch, self._width, self._height = sketch, width, height
        room = int(LABEL_SHARE * width * height / len(sketch.labels)) - 1
        self._names = node_names(sketch, max(3, min(LONGEST_LABEL, room)))
        self._weights = [f" {format_weight(weight, weight_scale)}" for weight in sketch.weights]
        self._texts = list(map(str.__add__, self._names, self._weights))
        self.shows_weights = (
            len(set(sketch.weights)) > 1 and max(map(cell_len, self._texts)) <= room
        )
        if not self.shows_weights:
            self._texts, self._weights = self._names, [""] * len(self._names)
        # A blank parts a text from its node where ○ would read as a zero.
        self._gap = any((text[:1] + text[-1:]).strip(ascii_letters) for text in self._texts)
        self._nodes: list[Cell] = []
        self._starts: list[int] = []  # The column of each node's text.
        self.fits = self._place()
        self._edges = self._dots(sketch.edges) if self.fits else {}

    def _place(self) -> bool:
        width, height = self._width, self._height
        longest = max(map(cell_len, self._texts)) + self._gap
        across = max(0, min(width - 1 - 2 * longest, WIDEST_SHAPE * height))
        taken: set[Cell] = set()
        nearest_first = sorted(
            product(range(-width // 2, width // 2), range(-height, height)),
            key=lambda step: step[0] ** 2 + (3 * step[1]) ** 2,
        )
        places = node_places(len(self._texts), self._sketch.edges)
        for (x, y), text in zip(places, self._texts, strict=True):
            length, is_left = cell_len(text) + self._gap, x < 0.499
            for right, down in nearest_first:
                column = round((width - across) / 2 + x * across) + right
                row = round(y * (height - 1)) + down
                first = column - length * is_left
                if not (0 <= row < height and 0 <= first < width - length):
                    continue
                if taken.isdisjoint((c, row) for c in range(first - 1, first + length + 2)):
                    taken.update((c, row) for c in range(first, first + length + 1))
                    self._nodes.append((column, row))
                    self._starts.append(first if is_left else column + 1 + self._gap)
                    break
            else:
                return False
        return True

    def _dots(self, edges: Iterable[tuple[int, int]]) -> dict[Cell, int]:
        dots: dict[Cell, int] = {}
        for first, second in edges:
            (x0, y0), (x1, y1) = self._nodes[first], self._nodes[second]
            steps = max(2 * abs(x1 - x0), 4 * abs(y1 - y0))
            for step in range(steps):
                x = int(2 * x0 + 1 + 2 * (x1 - x0) * step / steps)
                y = int(4 * y0 + 2 + 4 * (y1 - y0) * step / steps)
                dots[x // 2, y // 4] = dots.get((x // 2, y // 4), 0) | DOT_BITS[x % 2][y % 4]
        return dots

    def draw(self, scene: Scene) -> list[Line]:
        labels = self._sketch.labels
        rows: list[list[Span]] = [[(" ", "faint")] * self._width for _ in range(self._height)]
        edge_ink = "ghost" if len(self._sketch.edges) > MANY_EDGES else "far"
        lit = [(u, v) for u, v in self._sketch.edges if {labels[u], labels[v]} <= scene.lit]
        for dots, ink in ((self._edges, edge_ink), (self._dots(lit), "incumbent")):
            for (x, y), bits in dots.items():
                rows[y][x] = (chr(BRAILLE + bits), ink)
        for node, (x, y) in enumerate(self._nodes):
            mark, start = node_mark(scene, labels[node]), self._starts[node]
            name, weight = self._names[node], self._weights[node]
            length = cell_len(self._texts[node])
            ink = "beacon" if mark is LIT else mark.ink
            spans = [(name, ink), (weight, ink if mark is not PLAIN else "muted")][
                : 1 + bool(weight)
            ]
            rows[y][start : start + length] = spans + [("", ink)] * (length - len(spans))
            if self._gap:
                rows[y][x - 1 if start < x else x + 1] = (" ", "")
            rows[y][x] = (mark.glyph, mark.ink)
        return [merged(row) for row in rows]


def diagram_legend(scene: Scene, width: int) -> list[Line]:
    marks = [LIT, *[ENTERED, LEFT, HELD] * bool(scene.islands)]
    items: list[Line] = [[(mark.glyph, mark.ink), (f" {mark.meaning}", "muted")] for mark in marks]
    items.append([(edge_meaning(scene), "muted")])
    return wrapped(items, width, gap="  ")


def edge_meaning(scene: Scene) -> str:
    if scene.lists_conflicts:
        return "a line is a conflict: none joins two lit vertices"
    return "a line is an edge: one joins every two lit vertices"
