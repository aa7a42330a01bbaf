"""A table in memory as a graph, by the rules of the same table in a file."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from parls.graph.quoting import shown
from parls.io.content import Content, NotAGraphError
from parls.io.layout.choice import Pair, chosen_ends, columns_option
from parls.io.layout.ends import find_ends
from parls.io.layout.headers import named_ends, vertex_attributes
from parls.io.layout.lookalikes import are_adjacency_lists, has_lists_in_cells, is_sideways
from parls.io.layout.remarks import further_columns, is_total
from parls.io.structures.frame import Frame
from parls.io.structures.frame_matrix import as_matrix
from parls.io.structures.pairs import NO_VERTEX, content_of_ends, is_missing, number_ends


def from_frame(frame: Frame, wanted: Pair | None, *, in_python: bool = True) -> Content:
    if not wanted and (content := as_matrix(frame)):
        return content
    names, cells, notes = frame.names, frame.cells(), []
    if len(frame.series) < 2:
        raise NotAGraphError("a table of edges needs two columns, one for each end")
    if wanted:
        ends = chosen_ends(names, len(frame.series), wanted)
    else:
        is_last_total = len(cells) > 1 and is_total(cells[-1], cells[0], (0, 1), False)
        found = find_ends(names, cells[: -1 if is_last_total else None])
        ends = found.pair
        _refuse_lists(names, cells, ends, in_python)
        notes = found.settled(names, None, in_python=in_python)
    attributes, rows = vertex_attributes(names, *ends), slice(None)
    last = frame.cells(slice(-1, None))
    if (
        frame.height > 1
        and max(ends) < len(last[0])
        and is_total(last[0], cells[0], ends, bool(attributes))
    ):
        rows = slice(-1)
        notes.append("Skipped the total in the last row.")
    sources, targets = (frame.column(end, rows) for end in ends)
    labels, vertices = number_ends(sources, targets, is_table=True)
    content = content_of_ends(labels, vertices)
    for name, pair in attributes.items():
        values = np.stack([_objects(frame.column(end, rows)) for end in pair])
        content.attributes[name] = _of_vertices(name, labels, vertices.ravel(), values.ravel())
    content.notes += notes + further_columns(content, names, cells, ends)
    return content


def _refuse_lists(
    names: list[str], cells: list[list[str]], ends: tuple[int, int], in_python: bool
) -> None:
    is_even = len({sum(map(bool, row)) for row in cells}) <= 1
    could_be_lists = has_lists_in_cells(cells, *ends) or (
        not named_ends(names) and are_adjacency_lists(cells, only_symmetric=ends[0] > 0 and is_even)
    )
    if could_be_lists or (len(cells) > 1 and not named_ends(names) and is_sideways(cells)):
        other = "adjacency lists" if could_be_lists else "a row of sources above a row of targets"
        fix = (
            f"give it one edge a row; if it has that, add {columns_option(names, ends, in_python)}"
        )
        raise NotAGraphError(f"this table could hold {other}, so {fix}")


def _objects(column: NDArray[Any]) -> NDArray[Any]:
    """A narrow float keeps its type, and so its spelling."""
    return np.fromiter(column, object, len(column))


def _of_vertices(
    name: str, labels: Sequence[object], vertices: NDArray[Any], values: NDArray[Any]
) -> list[Any]:
    column: list[Any] = [None] * len(labels)
    for vertex, value in zip(vertices.tolist(), values, strict=True):
        if vertex != NO_VERTEX and not is_missing(value):
            if column[vertex] is not None and column[vertex] != value:
                both = f"{shown(column[vertex])} and {shown(value)}"
                label = shown(labels[vertex])
                raise NotAGraphError(f"vertex {label} has more than one {shown(name)}: {both}")
            column[vertex] = value
    return column
