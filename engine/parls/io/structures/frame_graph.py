"""A table in memory as a graph, by the rules of the same table in a file."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from parls.graph.quoting import counted, shown
from parls.io.content import Content, NotAGraphError
from parls.io.layout.axes import check_reordering, is_hollow, is_margin, matched_axes, paired_axes
from parls.io.layout.cells import Row, counts_rows
from parls.io.layout.choice import Pair
from parls.io.layout.doubts import Survey, reading_doubts
from parls.io.layout.edges import EdgeLayout, is_total
from parls.io.layout.matrix import MatrixLayout, as_matrix, entry, gap_doubts
from parls.io.structures.arrays import NUMERIC, from_matrix
from parls.io.structures.frame import Frame, spelled
from parls.io.structures.pairs import NO_VERTEX, content_of_ends, is_missing, number_ends


def from_frame(frame: Frame, wanted: Pair | None, weights: str | None, in_python: bool) -> Content:
    """`weights` names the vertex attribute to read."""
    if not wanted and frame.height and frame.headings:
        table = frame
        if frame.row_labels and abs(len(frame.series) - frame.height) < 2:
            table = Frame([None, *frame.headings], [frame.row_labels, *frame.series])
        choice = "give `table != 0` for a matrix, or name the columns of the ends"
        if layout := as_matrix([table.names, *table.cells()], table.height + 1, True, choice):
            return _from_matrix(table, layout)
    if len(frame.series) < 2:
        raise NotAGraphError("a table of edges needs two columns, one for each end")
    return _from_edges(frame, EdgeLayout(frame.names, frame.cells(), wanted, in_python), weights)


def _from_edges(frame: Frame, layout: EdgeLayout, weights: str | None) -> Content:
    notes = [] if layout.wanted else list(islice(reading_doubts(layout), 1))
    rows, ends, attributes = slice(None), layout.ends, layout.weight_columns(weights)
    if frame.height > 1:
        last: Row = frame.cells(slice(-1, None))[0]
        if is_total(last, layout.rows[0], ends, bool(attributes)):
            rows = slice(-1)
            notes.append("Skipped the total in the last row.")
    labels, vertices = number_ends(frame.column(ends[0], rows), frame.column(ends[1], rows), True)
    content = content_of_ends(labels, vertices, has_lone_rows=bool(layout.attributes))
    content.notes[:0] = notes
    for name, pair in attributes.items():
        values = np.stack([_objects(frame.column(end, rows)) for end in pair])
        content.attributes[name] = _of_vertices(name, labels, vertices.ravel(), values.ravel())
    survey = Survey(layout, is_told=bool(layout.wanted))
    for at in survey.ids:
        survey.see_ids(
            at, np.nan_to_num(_numbers(frame.column(at, rows))).clip(-1, 2**53).astype(np.int64)
        )
    for at, denials in survey.denials.items():
        if (column := frame.column(at, rows)).dtype.kind in NUMERIC:
            column = column[(column == 0) | ~np.isfinite(column)]
        denials.count(map(spelled, column.tolist()))
    survey.finish(content)
    return content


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


def _numbers(column: NDArray[Any]) -> NDArray[Any]:
    """NaN for what is missing or no number."""
    if column.dtype.kind in NUMERIC:
        return column
    return np.array([entry(cell) if cell else None for cell in map(spelled, column)], float)


def _from_matrix(frame: Frame, layout: MatrixLayout) -> Content:
    start, size = int(layout.has_row_labels), layout.size
    rows = [tuple(v) if isinstance(v, list) else v for v in frame.column(0).tolist()] * start
    if frame.height != size + bool(rows and len(rows) > size and is_margin(rows[-1])):
        found = f"{counted(frame.height, 'row')} of {size:,}"
        fix = "if two columns hold the ends of edges, name them as the columns"
        raise NotAGraphError(f"an adjacency matrix is square, but this table has {found}; {fix}")
    columns = frame.headings[start:][:size]
    if not rows and matched_axes(range(size), columns):
        rows = list(range(size))
    axes = paired_axes(rows[:size], columns)
    row_of_column = range(size) if axes.row_of_column is None else axes.row_of_column
    entries = []
    for at, own_row in enumerate(row_of_column):
        entries.append(_numbers(column := frame.column(start + at, slice(size))))
        for row in np.flatnonzero(entries[-1] != entries[-1]) if column.dtype.kind == "O" else ():
            if row != own_row and spelled(column[row]):
                cause = f"the matrix holds {shown(column[row])}, which is not a number"
                raise NotAGraphError(f"{cause}; write 0 for no edge, and 1 for an edge")
    values, labels = np.column_stack(entries), list(axes.labels)
    doubts = gap_doubts(size, int((values == 0).sum()), int((values != values).sum()))
    values = np.nan_to_num(values)
    # Read without its index, a matrix has numbered rows that follow the columns.
    if counts_rows(labels) and is_hollow(values) and (values == values.T).all():
        labels = [labels[row] for row in row_of_column]
    elif axes.row_of_column is not None:
        values = values[:, np.argsort(axes.row_of_column)]
    content = from_matrix(values, labels)
    check_reordering(axes, content.edges)
    content.notes += doubts
    return content
