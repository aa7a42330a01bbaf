"""Where the labels of a drawing go, so that none touches another or a node."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from rich.cells import cell_len

from parls_tui.dashboard.picture.layout import Point

NODE_RADIUS = 9
LINE_HEIGHT = 20
LETTER_WIDTH = 11  # The viewer picks the font. Bold DejaVu, among the widest, needs this at 16 px.
BROAD_LETTERS = "MWmw%@"
CLEARANCE = 4
DISTANCES = range(NODE_RADIUS + 6, 400, 11)  # From a node's centre to its label.
TURNS = [0, *(side * step * math.pi / 8 for step in range(1, 9) for side in (1, -1))]
TURN_COST = 25  # A label would sooner move this much farther out than turn by a radian.


class Box(NamedTuple):
    left: float
    top: float
    right: float
    bottom: float

    def touches(self, other: Box) -> bool:
        across = self.left < other.right + CLEARANCE and other.left < self.right + CLEARANCE
        return across and self.top < other.bottom and other.top < self.bottom

    def holds(self, other: Box) -> bool:
        across = self.left <= other.left and other.right <= self.right
        return across and self.top <= other.top and other.bottom <= self.bottom

    def nearest_to(self, x: float, y: float) -> Point:
        return min(max(x, self.left), self.right), min(max(y, self.top), self.bottom)


def label_boxes(nodes: Sequence[Point], names: Sequence[str], frame: Box) -> list[Box]:
    """Each takes the nearest free place, away from the middle if it can."""
    taken = [
        Box(x - NODE_RADIUS, y - NODE_RADIUS, x + NODE_RADIUS, y + NODE_RADIUS) for x, y in nodes
    ]
    for node, name in zip(nodes, names, strict=True):
        width = LETTER_WIDTH * (cell_len(name) + sum(map(name.count, BROAD_LETTERS)) / 2)
        places = list(_places(node, width, frame))
        free = (box for box in places if frame.holds(box) and not any(map(box.touches, taken)))
        taken.append(next(free, places[0]))
    return taken[len(nodes) :]


def _places(node: Point, width: float, frame: Box) -> Iterator[Box]:
    x, y = node
    outwards = math.atan2(y - (frame.top + frame.bottom) / 2, x - (frame.left + frame.right) / 2)
    steps = ((distance, turn) for distance in DISTANCES for turn in TURNS)
    for distance, turn in sorted(steps, key=lambda step: step[0] + TURN_COST * abs(step[1])):
        right, down = math.cos(outwards + turn), math.sin(outwards + turn)
        # The label hangs from the side that faces its node: centred only right above or below it.
        left = x + distance * right + width * (max(-1, min(1, 4 * right)) - 1) / 2
        top = y + distance * down + LINE_HEIGHT * (down - 1) / 2
        yield Box(left, top, left + width, top + LINE_HEIGHT)
