"""The cells of a table that is an adjacency matrix, from a file or a data frame, as a graph."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from parls.graph.quoting import counted, shown
from parls.io.content import Content, Doubt, NotAGraphError
from parls.io.layout.cells import are_distinct, counts_rows
from parls.io.layout.headers import are_numbered
from parls.io.layout.matrix import entry
from parls.io.layout.square_tables import is_margin, matched_axes
from parls.io.structures.adjacency_arrays import from_matrix, threshold_notes

NO_EDGE, EDGE, GAP, MARK = range(4)  # A mark is no number, which only the diagonal may have.


def code_of(cell: str) -> int:
    return GAP if not cell else MARK if (number := entry(cell)) is None else int(number != 0)


def from_cells(
    codes: NDArray[np.int8],
    rows: Sequence[Any],
    columns: Sequence[Any],
    corner: NDArray[Any],
    lines: Sequence[int] = (),
) -> Content:
    """Either axis may lack labels. One that is only numbered follows the other."""
    height, size = codes.shape
    has_totals = height == size + 1 and bool(rows) and is_margin(rows[-1])
    if height - has_totals != size or len(columns) not in (0, size):
        fix = "is a row missing or empty? If each row is an edge, name the columns of its ends"
        if height in (2, 3):
            fix = "if they hold the sources and the targets of edges, add --format edge-rows"
        found = f"{counted(height, 'row')} of {size:,}"
        raise NotAGraphError(f"an adjacency matrix is square, but this has {found}; {fix}")
    codes, rows = codes[:size], rows[:size]
    if order := matched_axes(rows, columns):
        labels, codes = rows, codes[:, np.argsort(order)] if order != sorted(order) else codes
        if order != sorted(order) and counts_rows(rows) and (codes != codes.T).any():
            raise NotAGraphError(
                "the rows are numbered, and the columns have those numbers in another order; "
                "sort the columns, or give each row the label of its vertex"
            )
    elif not columns or (rows and are_numbered(list(map(str, columns)))):
        labels = rows
    else:
        labels = columns if counts_rows(rows) else rows
        if labels is rows and are_distinct(rows):
            stray = next((c for c in columns if str(c) not in map(str, rows)), columns[-1])
            raise NotAGraphError(f"the column {shown(stray)} has no row of that name")
    if not are_distinct(labels):
        raise NotAGraphError("two vertices have the same label")
    is_edge = codes == EDGE
    np.fill_diagonal(codes, EDGE)
    if (codes == MARK).any():
        row, column = np.argwhere(codes == MARK)[0] + 1
        fix = "write 0 for no edge, and 1 for an edge"
        raise NotAGraphError(
            f"the entry in row {row} and column {column} is not a number; {fix}",
            lines[row - 1] if lines else None,
        )
    content = from_matrix(is_edge, list(labels))
    content.notes += threshold_notes(content, corner)
    if (codes == GAP).any() and not codes.all():  # An empty cell is no edge, unless zeros say that.
        cause = "The matrix has missing values beside its zeros"
        content.notes.append(Doubt(f"{cause}. Write 0 where there is no edge."))
    return content
