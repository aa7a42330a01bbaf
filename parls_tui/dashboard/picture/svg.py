"""The picture as a drawing for slides and handouts, on white."""

from __future__ import annotations

import math
from xml.sax.saxutils import escape

from parls.graph.quoting import counted, printable
from parls.graph.weights import format_weight
from parls.run.events import GraphSketched
from parls.run.result import describe_standing
from parls.run.state import RunState
from parls_tui.dashboard.picture.label_places import LINE_HEIGHT, NODE_RADIUS, Box, label_boxes
from parls_tui.dashboard.picture.layout import Point, node_places
from parls_tui.dashboard.picture.marks import (
    AGREED,
    AGREED_AMONG_MANY,
    ENTERED,
    LEFT,
    LIT,
    SHADES,
    UNUSED,
    Mark,
    shade_marks,
)
from parls_tui.dashboard.picture.node_picture import HELD, edge_meaning, node_mark, node_names
from parls_tui.dashboard.picture.scene import Scene
from parls_tui.dashboard.picture.vertex_map import VertexMap
from parls_tui.dashboard.wording import weight_text

WIDTH, HEIGHT, MARGIN = 1200, 800, 40
TOP, BOTTOM = 90, 720  # Of the drawing, between the title and the legend.
LABEL_ROOM, LONGEST_LABEL = 200, 20
MAP_CELLS = (160, 90)
GROUND, LINE, TEXT = "#f1f4f9", "#b8c2d3", "#141b29"
HALO = 'stroke="white" stroke-width="4" paint-order="stroke"'  # Keeps a label clear of edges.
LEADER = f'stroke="{TEXT}" stroke-dasharray="2 3"'  # Leads to a label that had to move away.
LEADER_FROM, DESCENT = 24, 5
COLOURS = {
    LIT.glyph: "#f5a300",
    AGREED.glyph: "#b85c00",
    AGREED_AMONG_MANY.glyph: "#fbe6b8",
    ENTERED.glyph: "#067a46",
    LEFT.glyph: "#c21f3a",
    HELD.glyph: "#6aa3e8",
    **dict(zip(SHADES, ("#cfe0f7", "#93bbee", "#4f8fdd", "#0b4ca3"), strict=True)),
}


def picture_svg(state: RunState, scene: Scene) -> str:
    weight, size = weight_text(state.best_weight, state), counted(len(scene.incumbent), "vertex")
    title = f"{printable(state.graph.name)}: weight {weight}, {size}, {describe_standing(state)}"
    if scene.sketch and scene.is_diagram:
        shapes, marks = _diagram(scene, scene.sketch, state.graph.weight_scale)
        remark = edge_meaning(scene)
    else:
        layout = VertexMap(scene.vertex_count, scene.sketch, *MAP_CELLS)
        shapes, marks = _map(scene, layout)
        remark = layout.title
    return "\n".join(
        [
            f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {HEIGHT}" '
            f'font-family="sans-serif" font-size="16" fill="{TEXT}">',
            f'<rect width="{WIDTH}" height="{HEIGHT}" fill="white"/>',
            _text(MARGIN, MARGIN, title, 'font-size="22" font-weight="bold"'),
            _text(MARGIN, MARGIN + 26, remark.capitalize()),
            *shapes,
            *_legend(marks),
            "</svg>\n",
        ]
    )


def _diagram(scene: Scene, sketch: GraphSketched, scale: int) -> tuple[list[str], list[Mark]]:
    labels, across = sketch.labels, WIDTH - 2 * LABEL_ROOM
    places = [
        (LABEL_ROOM + x * across, TOP + MARGIN + y * (BOTTOM - TOP - 2 * MARGIN))
        for x, y in node_places(len(labels), sketch.edges)
    ]
    shapes = []
    for is_lit, stroke in (
        (False, f'"{LINE}"'),
        (True, f'"{COLOURS[LIT.glyph]}" stroke-width="3"'),
    ):
        shapes += [
            f'<path d="M{_point(places[u])} L{_point(places[v])}" stroke={stroke}/>'
            for u, v in sketch.edges
            if ({labels[u], labels[v]} <= scene.lit) == is_lit
        ]
    marks = [node_mark(scene, label) for label in labels]
    names = node_names(sketch, LONGEST_LABEL)
    if len(set(sketch.weights)) > 1:
        weights = (format_weight(weight, scale) for weight in sketch.weights)
        names = [f"{name} ({weight})" for name, weight in zip(names, weights, strict=True)]
    boxes = label_boxes(places, names, Box(0, TOP - LINE_HEIGHT, WIDTH, BOTTOM + LINE_HEIGHT / 2))
    for place, box in zip(places, boxes, strict=True):
        if math.dist(place, end := box.nearest_to(*place)) > LEADER_FROM:
            shapes.append(f'<polyline points="{_point(place)} {_point(end)}" {LEADER}/>')
    for (x, y), mark, name, box in zip(places, marks, names, boxes, strict=True):
        style = f'r="{NODE_RADIUS}" fill="{COLOURS.get(mark.glyph, "white")}" stroke="{TEXT}"'
        shapes.append(f'<circle cx="{x:.1f}" cy="{y:.1f}" {style}/>')
        shapes.append(_label(x, box, name, is_bold=mark in (LIT, ENTERED)))
    return shapes, [mark for mark in (LIT, ENTERED, LEFT, HELD) if mark in marks]


def _label(node_x: float, box: Box, name: str, *, is_bold: bool) -> str:
    """A box is wider than most fonts need, so the text keeps to its node's side."""
    anchor, x = "middle", (box.left + box.right) / 2
    if not box.left < node_x < box.right:
        anchor, x = ("start", box.left) if node_x <= box.left else ("end", box.right)
    style = f'text-anchor="{anchor}" {HALO}' + ' font-weight="bold"' * is_bold
    return _text(x, box.bottom - DESCENT, name, style)


def _map(scene: Scene, layout: VertexMap) -> tuple[list[str], list[Mark]]:
    width = (WIDTH - 2 * MARGIN) / layout.columns
    height = min(2 * width, (BOTTOM - TOP) / layout.rows)
    marks = layout.marks(scene)
    shapes = []
    for column, cells in enumerate(layout.heights):
        box = f'x="{MARGIN + column * width:.1f}" width="{0.9 * width:.1f}"'
        shapes.append(f'<rect {box} y="{TOP}" height="{cells * height:.1f}" fill="{GROUND}"/>')
        shapes += [
            f'<rect {box} y="{TOP + row * height:.1f}" height="{0.9 * height:.1f}" '
            f'fill="{COLOURS[mark.glyph]}"/>'
            for row in range(cells)
            if (mark := marks[column * layout.rows + row]) is not UNUSED
        ]
    shades = dict.fromkeys(shade_marks(scene.islands)[1:])
    return shapes, [
        mark for mark in (LIT, AGREED, AGREED_AMONG_MANY, ENTERED, LEFT) if mark in marks
    ] + [
        mark._replace(meaning=f"in {mark.meaning} island{'s' * (mark.meaning != '1')}")
        for mark in shades
    ]


def _legend(marks: list[Mark]) -> list[str]:
    shapes, x, y = [], MARGIN, BOTTOM + 35
    for mark in marks:
        width = 45 + 8 * len(mark.meaning)
        if x + width > WIDTH:
            x, y = MARGIN, y + 25
        shapes.append(
            f'<rect x="{x}" y="{y - 14}" width="16" height="16" fill="{COLOURS[mark.glyph]}"/>'
        )
        shapes.append(_text(x + 22, y, mark.meaning))
        x += width
    return shapes


def _text(x: float, y: float, text: str, style: str = "") -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" {style}>{escape(text)}</text>'


def _point(place: Point) -> str:
    return f"{place[0]:.1f},{place[1]:.1f}"
