"""A table in memory as a graph, by the rules of the same table in a file."""

from __future__ import annotations

from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from parls.io.content import Content, NotAGraphError
from parls.io.layout.cells import Row, value_of
from parls.io.layout.chosen_ends import Pair
from parls.io.layout.doubts import Survey, reading_doubts
from parls.io.layout.edge_columns import EdgeLayout, is_total
from parls.io.layout.matrix import MatrixLayout, as_matrix, entry
from parls.io.layout.square_tables import matched_axes
from parls.io.structures.adjacency_arrays import NUMERIC
from parls.io.structures.cell_matrix import GAP, code_of, from_cells
from parls.io.structures.frame import Frame, spelled
from parls.io.structures.pairs import content_of_ends, end_values, number_ends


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
        content.attributes[name] = end_values(
            name, labels, vertices.ravel().tolist(), values.ravel()
        )
    survey = Survey(layout, is_told=bool(layout.wanted))
    for at in survey.ids:
        if (ids := frame.column(at)).dtype.kind not in NUMERIC:
            ids = np.array([entry(spelled(cell)) for cell in ids], float)
        survey.see_ids(at, np.nan_to_num(ids.real).clip(0, 2**31).astype(np.int64))
    for at, denials in survey.denials.items():
        if (column := frame.column(at, rows)).dtype.kind in NUMERIC:
            column = column[(column == 0) | ~np.isfinite(column)]
        denials.count(map(spelled, column.tolist()))
    survey.finish(content)
    return content


def _objects(column: NDArray[Any]) -> NDArray[Any]:
    """A narrow float keeps its type, and so its spelling."""
    return np.fromiter(column, object, len(column))


def _codes(column: NDArray[Any]) -> NDArray[np.int8]:
    if column.dtype.kind in NUMERIC:
        return np.where(column == column, column != 0, GAP).astype(np.int8)
    return np.array([code_of(spelled(cell)) for cell in column], np.int8)


def _from_matrix(frame: Frame, layout: MatrixLayout) -> Content:
    start, size = int(layout.has_row_labels), layout.size
    rows = [tuple(v) if isinstance(v, list) else v for v in frame.column(0).tolist()] * start
    codes = np.column_stack([_codes(frame.column(start + at)) for at in range(size)])
    columns = frame.headings[start:][:size]
    # Read without its index, a symmetric matrix has rows in the order of its columns.
    if not rows and matched_axes(range(size), columns):
        is_own = codes.shape == (size, size) and (codes == codes.T).all()
        rows = [value_of(str(column)) for column in columns] if is_own else list(range(size))
    return from_cells(codes, rows, columns, layout.corner)
