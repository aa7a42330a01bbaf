"""The picture of the graph, and how alike the islands are."""

import itertools
import re
import statistics
from pathlib import Path
from xml.etree import ElementTree

import matplotlib
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import ImageFont
from rich.cells import cell_len

from parls.run.events import Clique, GraphSketched
from parls.run.recording import read_recording
from parls.run.state import RunState
from parls_tui.dashboard.picture.marks import AGREED, ENTERED, LEFT, LIT, UNUSED, shade_marks
from parls_tui.dashboard.picture.node_picture import Diagram
from parls_tui.dashboard.picture.scene import Scene
from parls_tui.dashboard.picture.svg import COLOURS, picture_svg
from parls_tui.dashboard.picture.vertex_map import VertexMap, draw_map
from parls_tui.dashboard.runs.overlap import Overlap
from tests.dashboard.driving import SMALL_GRAPH
from tests.run.stories import found, progressed, started

SVG = "{http://www.w3.org/2000/svg}"


def scene(count, sketch, incumbent, previous=None, holders=None, islands=0):
    return Scene(count, sketch, False, incumbent, previous, holders or {}, islands)


def texts(lines):
    return ["".join(text for text, _ in line) for line in lines]


@given(st.lists(st.tuples(st.integers(1, 4), st.sets(st.integers(0, 9), min_size=1)), min_size=1))
def test_likeness_is_the_mean_overlap_of_two_islands_over_the_mean_size(finds):
    overlap = Overlap()
    for rank, vertices in finds:
        overlap.replace(rank, Clique(1, sorted(vertices), []), 0.0)
    cliques = list(dict(finds).values())
    assert overlap.holders == {v: sum(v in each for each in cliques) for v in set().union(*cliques)}
    if shared := [len(a & b) for a, b in itertools.combinations(cliques, 2)]:
        size = statistics.mean(map(len, cliques))
        assert overlap.likeness == pytest.approx(statistics.mean(shared) / size)
    else:
        assert overlap.likeness is None


def test_a_gain_marks_who_entered_and_left_for_a_while():
    events = [started(), found([1, 2], [1, 1]), found([2, 3], [1, 5], seconds=30)]
    state = RunState.from_events([*events, progressed(31, [6])])
    fresh = Scene.of(state, {}, 0)
    assert (fresh.lit, fresh.entered, fresh.left) == ({2, 3}, {3}, {1})
    state.apply(progressed(34, [6]))
    later = Scene.of(state, {}, 0)
    assert (later.lit, later.entered, later.left) == ({2, 3}, set(), set())


def test_a_map_has_a_column_for_each_group_and_shades_by_holders():
    sketch = GraphSketched(labels=list("abcdefghi"), group_sizes=[3, 3, 3])
    holders = {"a": 4, "b": 1, "c": 4, "d": 1}
    layout = VertexMap(9, sketch, 3, 3)
    marks = layout.marks(scene(9, sketch, "adh", "adg", holders, islands=4))
    shades = shade_marks(4)
    assert marks == [AGREED, shades[1], shades[4], LIT, UNUSED, UNUSED, LEFT, ENTERED, UNUSED]
    assert texts(draw_map(layout, marks, 3, 3)) == ["◆●×", "░ ▲", "▓  "]  # noqa: RUF001


@given(
    st.lists(st.integers(1, 30), min_size=1, max_size=40),
    st.integers(1, 60),
    st.integers(1, 20),
    st.sampled_from(["sketch", "numbers", "names"]),
)
def test_every_vertex_has_a_cell_on_a_map_that_fits(sizes, width, height, kind):
    count = sum(sizes)
    labels = [f"v{v}" if kind == "names" else v for v in range(1, count + 1)]
    sketch = GraphSketched(labels=labels, group_sizes=sizes) if kind == "sketch" else None
    layout = VertexMap(count, sketch, width, height)
    marks = layout.marks(scene(count, sketch, labels))
    rows = texts(draw_map(layout, marks, width, height))
    assert len(rows) <= height and max(map(len, rows)) <= width
    assert marks.count(LIT) == sum(layout.heights) >= count / layout.depth


@settings(max_examples=15)
@given(st.integers(1, 30), st.randoms(use_true_random=False), st.sampled_from([0, 0.1, 0.8]))
def test_a_diagram_shows_every_label_whole_and_lights_the_incumbent(count, numbers, density):
    labels = [f"町{vertex:02}" for vertex in range(count)]
    edges = [pair for pair in itertools.combinations(range(count), 2) if numbers.random() < density]
    sketch = GraphSketched(labels=labels, weights=[1] * count, edges=edges)
    diagram = Diagram(sketch, 1, 78, 12)
    assert diagram.fits
    lines = diagram.draw(scene(count, sketch, labels[:1]))
    assert {cell_len(row) for row in texts(lines)} == {78}
    assert all(label in "".join(texts(lines)) for label in labels)
    assert [text for line in lines for text, ink in line if ink == "beacon"] == labels[:1]


def test_the_svg_of_a_small_graph_has_its_nodes_edges_and_labels_as_text():
    labels = ["<b>&", "\x1b[2J", "c", "d"]
    sketch = GraphSketched(labels=labels, weights=[1, 2, 3, 4], edges=[(0, 1), (1, 2), (2, 3)])
    state = RunState.from_events([started(), sketch, found(["c", "d"], [3, 4], rank=0)])
    drawing = ElementTree.fromstring(picture_svg(state, Scene.of(state, {}, 0)))
    lit = COLOURS[LIT.glyph]
    assert [node.get("fill") == lit for node in drawing.iter(f"{SVG}circle")] == [0, 0, 1, 1]
    assert [edge.get("stroke") == lit for edge in drawing.iter(f"{SVG}path")] == [0, 0, 1]
    assert {"<b>& (1)", r'"\u001b[2J" (2)'} <= {text.text for text in drawing.iter(f"{SVG}text")}


def test_a_blank_parts_each_node_from_its_weight():
    state = RunState.from_events(read_recording(SMALL_GRAPH))
    diagram = Diagram(state.sketch, 1, 150, 36)
    text = "\n".join(texts(diagram.draw(Scene.of(state, {}, 0))))
    assert diagram.shows_weights and "○" in text
    assert not re.search(r"\w[○●]|[○●]\w", text)


@pytest.mark.parametrize("graph", ["teams", "ring", "star"])
def test_no_two_labels_of_an_svg_touch(graph):
    state = RunState.from_events(read_recording(SMALL_GRAPH))
    if graph != "teams":
        labels, edges = [f"Town no. {n}" for n in range(60)], [(0, n) for n in range(1, 60)]
        edges *= graph == "star"
        state.sketch = GraphSketched(labels=labels, weights=[*range(60)], edges=edges)
    drawing = ElementTree.fromstring(picture_svg(state, Scene.of(state, {}, 0)))
    font = ImageFont.truetype(Path(matplotlib.get_data_path(), "fonts/ttf/DejaVuSans-Bold.ttf"), 16)
    boxes = []
    for label in drawing.iter(f"{SVG}text"):
        if anchor := label.get("text-anchor"):
            x, y, width = float(label.get("x")), float(label.get("y")), font.getlength(label.text)
            left = x - width * {"start": 0, "middle": 0.5, "end": 1}[anchor]
            boxes.append((left, left + width, y))
    assert len(boxes) == len(state.sketch.labels)
    assert all(left >= 0 and right <= 1200 for left, right, _ in boxes)
    for a, b in itertools.combinations(boxes, 2):
        assert a[1] < b[0] or b[1] < a[0] or abs(a[2] - b[2]) >= 19
