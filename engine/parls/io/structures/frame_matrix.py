"""A table in memory that is an adjacency matrix."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from parls.io.content import Content, Doubt, NotAGraphError
from parls.io.layout.axes import (
    Axes,
    are_totals,
    check_reordering,
    counts_rows,
    fits_edges,
    fits_matrix,
    is_hollow,
    is_margin,
    matched_axes,
    paired_axes,
)
from parls.io.layout.headers import are_numbered, is_unnamed, named_ends, names_row_numbers
from parls.io.structures.arrays import NUMERIC, from_matrix
from parls.io.structures.frame import Frame
from parls.io.structures.pairs import is_missing
from parls.io.text.tables import is_number

# A table of this many edges and columns may be square by chance.
_SMALL = 4
# No edge list has this many columns of numbers.
_WIDE = 9


def as_matrix(frame: Frame) -> Content | None:
    """None if it is not one."""
    height, width = frame.height, len(frame.series)
    if not height or not frame.headings or (abs(width - height) > 2 and width < _WIDE):
        return None
    has_labels = _has_row_labels(frame)
    rows = frame.column(0).tolist() if has_labels else frame.row_labels or list(range(height))
    rows = [tuple(label) if isinstance(label, list) else label for label in rows]
    columns = frame.headings[has_labels:]
    axes = matched_axes(rows, columns)
    if named_ends(frame.names) and not axes:
        return None
    if (values := _numbers(frame, has_labels, is_matrix=bool(axes and has_labels))) is None:
        return None
    if len(columns) > 2 and is_margin(columns[-1]) and are_totals(values):
        columns, values = columns[:-1], values[:, :-1]
    if len(rows) == len(columns) + 1 and is_margin(rows[-1]):
        rows, values = rows[:-1], values[:-1]
    if len(rows) != len(columns):
        if len(columns) < _WIDE and (len(columns) < 3 or not np.isin(values, (0, 1)).all()):
            return None
        raise NotAGraphError(
            f"an adjacency matrix is square, but this table has {len(rows):,} rows of "
            f"{len(columns):,}; if two columns hold the ends of edges, name them with `columns`"
        )
    filled = np.nan_to_num(values) if values.dtype.kind == "f" else values
    is_labelled = matched_axes(rows, columns) and not counts_rows(rows)
    if not is_labelled and len(rows) <= _SMALL and not _is_small_matrix(filled):
        return None
    is_numbered = not has_labels and frame.row_labels is None and not matched_axes(rows, columns)
    content = _content(paired_axes([] if is_numbered else rows, columns), filled)
    if (np.isnan(values).sum(axis=1) > 1).any() or np.isnan(values).sum() not in (0, len(rows)):
        content.notes.append(Doubt("Missing values in the matrix are taken as no edge."))
    return content


def _has_row_labels(frame: Frame) -> bool:
    first, name = frame.column(0), frame.names[0]
    if is_unnamed(name) or names_row_numbers(name):
        return True
    labels = first.tolist()
    if first.dtype.kind not in NUMERIC and sum(isinstance(v, str | tuple) for v in labels) > 1:
        return True
    is_distinct = first.dtype.kind in "iu" and len(set(labels)) == len(labels)
    return is_distinct and len(frame.series) == frame.height + 1 and not are_numbered(frame.names)


def _numbers(frame: Frame, start: int, is_matrix: bool) -> NDArray[Any] | None:
    """NaN for a missing value, and for a mark such as `-` that each row has once."""
    columns = []
    for position in range(start, len(frame.series)):
        column = frame.column(position)
        if column.dtype.kind not in NUMERIC:
            is_mark = np.array([_number(value) is None for value in column])
            if is_mark.sum() > 1 or (
                is_mark.any() and not _is_diagonal(frame, position, start, is_mark)
            ):
                if is_matrix:
                    cause = f"the matrix holds {column[is_mark][-1]!r:.60}, which is not a number"
                    raise NotAGraphError(f"{cause}; write 0 for no edge, and 1 for an edge")
                return None
            column = np.array([_number(value) for value in column], np.float64)
        columns.append(column)
    return np.column_stack(columns) if columns else None


def _is_diagonal(frame: Frame, position: int, start: int, is_mark: NDArray[np.bool_]) -> bool:
    row = int(is_mark.argmax())
    label = frame.column(0, slice(row, row + 1))[0] if start else None
    return row == position - start or str(label) == frame.names[position]


def _number(value: Any) -> float | None:
    if is_missing(value):
        return np.nan
    if isinstance(value, str):
        return float(value.strip("+-0., ") != "") if is_number(value) else None
    return float(value) if hasattr(value, "__float__") else None


def _is_small_matrix(values: NDArray[Any]) -> bool:
    if len(values) == 2:
        return not fits_edges(values) and fits_matrix(values)
    if not fits_edges(values) or is_hollow(values):
        return fits_matrix(values) or len(values) == _SMALL
    if fits_matrix(values):
        raise NotAGraphError(
            "this square table could be a matrix, or edges with weights; "
            "give `table != 0` for a matrix, or name two columns with `columns` for edges"
        )
    return False


def _content(axes: Axes, values: NDArray[Any]) -> Content:
    labels = list(axes.labels)
    if axes.row_of_column is not None:
        # Read without its index, a matrix has numbered rows that follow the columns.
        if counts_rows(labels) and (values == values.T).all() and is_hollow(values):
            labels = [labels[row] for row in axes.row_of_column]
            return from_matrix(values, labels)
        values = values[:, np.argsort(axes.row_of_column)]
    content = from_matrix(values, labels)
    check_reordering(axes, content.edges)
    return content
