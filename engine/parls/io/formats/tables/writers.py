"""Writes edge lists: plain ones with ids, and tables with labels."""

from __future__ import annotations

import re
from collections.abc import Iterator

import numpy as np

from parls.graph.edges import edge_blocks
from parls.graph.graph import Graph
from parls.graph.labels import own_ids
from parls.graph.quoting import guarded
from parls.io.formats.declared.header import WEIGHT_COMMENT
from parls.io.text.printing import edge_lines, spelled_weights, weight_lines

_NEEDS_QUOTES = re.compile(r'[\s",;|#%/]')


def _isolated(graph: Graph) -> list[int]:
    listed_when_isolated = graph.vertex_count - 1 if graph.complement else 0
    vertices: list[int] = np.flatnonzero(np.diff(graph.offsets) == listed_when_isolated).tolist()
    return vertices


def write_plain(graph: Graph, weighted: bool) -> Iterator[bytes]:
    """SNAP's layout. An isolated vertex is alone on its line."""
    ids = own_ids(graph.labels)
    yield b"# Nodes: %d Edges: %d\n" % (graph.vertex_count, graph.edge_count + len(graph.loops))
    if weighted:
        yield from weight_lines(graph, f"# {WEIGHT_COMMENT}", ids)
    yield from edge_lines(graph, ids=ids)
    yield b"".join(b"%d\n" % (v + 1 if ids is None else ids[v]) for v in _isolated(graph))


def write_table(graph: Graph, weighted: bool, delimiter: str) -> Iterator[bytes]:
    cells = [table_cell(graph.label(vertex)) for vertex in range(graph.vertex_count)]
    columns = [("source", "target", cells)]
    # Only its weight tells a row with one vertex from an edge that has lost an end.
    if weighted or _isolated(graph):
        vertices = range(graph.vertex_count)
        weights = spelled_weights(graph, vertices) if weighted else ["1"] * len(vertices)
        columns.append(("source_weight", "target_weight", weights))
    yield (delimiter.join(name for column in columns for name in column[:2]) + "\n").encode()
    # The last item of each array is the empty end of an isolated vertex's row.
    arrays = [np.array([*column[2], ""], object) for column in columns]
    for _, sources, targets in edge_blocks(graph):
        ends = sources[sources < targets], targets[sources < targets]
        yield _lines([array[end] for array in arrays for end in ends], delimiter)
    yield _lines([array[graph.loops] for array in arrays for _ in range(2)], delimiter)
    lone = np.array(_isolated(graph), np.int64)
    yield _lines([a[end] for a in arrays for end in (lone, np.full(len(lone), -1))], delimiter)


def _lines(columns: list[np.typing.NDArray[np.object_]], delimiter: str) -> bytes:
    return "\n".join([*map(delimiter.join, zip(*columns, strict=True)), ""]).encode()


def table_cell(label: object) -> str:
    return quoted(str(label) if isinstance(label, int) else guarded(str(label)))


def quoted(text: str) -> str:
    return '"{}"'.format(text.replace('"', '""')) if _NEEDS_QUOTES.search(text) else text
