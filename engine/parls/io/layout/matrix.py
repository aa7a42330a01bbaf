"""Whether a table is an adjacency matrix, and where its labels and its totals are."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from parls.graph.spelling import spelled_number
from parls.io.content import NotAGraphError
from parls.io.layout.cells import Row, are_distinct, column_of, counts_rows
from parls.io.layout.headers import are_numbered, end_pairs, names_index, surely_name_ends
from parls.io.layout.square_tables import (
    fits_edges,
    fits_matrix,
    is_hollow,
    is_margin,
    matched_axes,
)

_TRUTHS = {"true": True, "false": False}
# No edge list without named ends has this many columns of numbers.
_WIDE = 9
# A table of this many edges and columns may be square by chance.
_SMALL = 4
_CORNER = 30


class MatrixLayout(NamedTuple):
    size: int
    has_header: bool
    has_row_labels: bool
    has_total_column: bool
    corner: NDArray[np.float64]  # The first entries. NaN off the diagonal is no number.
    is_sure: bool  # The rows and the columns name the same vertices.


def entry(cell: str) -> float | None:
    if cell in ("0", "1"):
        return float(cell)
    number = spelled_number(cell.replace(",", ".") or "0", ".")
    return _TRUTHS.get(cell.lower()) if number is None else float(number)


def _are_text(cells: Row) -> bool:
    return 2 * sum(entry(cell) is None for cell in cells[:_CORNER]) > len(cells[:_CORNER])


def matrix_layout(lines: list[Row], height: int | None, has_header: bool = False) -> MatrixLayout:
    """As a matrix. `lines` are the first of `height`, which is None if it is not known."""
    top, below = lines[0], lines[1:]
    omits_corner = bool(below) and all(len(row) == len(top) + 1 for row in below)
    top = ["", *top] if omits_corner else top
    width = max(len(top), *map(len, lines))
    while width > (height or 1) - 1 and width > 1 and not any(column_of([top, *below], width - 1)):
        if width == height and not _are_text(top[1:width]):
            break  # The last vertex has only empty cells.
        width -= 1
    top, firsts = [*top, *[""] * width][:width], column_of(below, 0)
    has_total = len(below) > 1 and is_margin(top[-1]) and _are_totals(below, width)
    top, width = top[: width - has_total], width - has_total
    if height == len(lines) > 2 and is_margin(firsts[-1]) and firsts[-1] not in top:
        height, below, firsts = height - 1, below[:-1], firsts[:-1]
    is_cut = height is None or height > len(lines)
    is_matched = bool(matched_axes(firsts, top[1:], is_cut))
    is_matched &= entry(top[0]) is None or not top[0] or (width > _SMALL and not has_header)
    are_ids = are_distinct(top) and all(map(str.isdecimal, top[1:]))
    is_wide = width >= _WIDE
    has_header = has_header or is_matched or _are_text(top[1:]) or (are_ids and not top[0])
    has_labels = is_matched or _are_text(firsts) or (has_header and names_index(top[0]))
    if height is None:
        are_keys = len(firsts) > _CORNER and are_distinct(firsts) and firsts[0].isdecimal()
        has_labels |= is_wide and len(firsts) > 2 and (are_keys or counts_rows(firsts))
        has_header |= is_wide and are_ids and (counts_rows(top) or not are_distinct(lines[-1]))
    elif height - has_header == width - has_labels + 1 and not has_header:
        has_header = are_ids
    elif height - has_header == width - has_labels - 1 and not has_labels:
        has_labels = are_distinct(firsts) and not (has_header and are_numbered(top))
    size, rows = width - has_labels, (below if has_header else [top, *below])[:_CORNER]
    side = min(size, _CORNER)
    cells = [[*row[has_labels:][:side], *[""] * side][:side] for row in rows]
    corner = np.array([list(map(entry, row)) for row in cells], float).reshape(len(rows), side)
    corner[np.isnan(corner) & np.eye(*corner.shape, dtype=np.bool_)] = 0
    is_sure = is_matched and not (size <= _SMALL and counts_rows(firsts) and are_numbered(top[1:]))
    return MatrixLayout(size, has_header, has_labels, has_total, corner, is_sure)


def _are_totals(rows: list[Row], width: int) -> bool:
    """A vertex may be called `Total` or `All`, so the last column has to hold the sums."""
    cells = [[*row, *[""] * width][1:width] for row in rows[:_CORNER]]
    values = np.array([list(map(entry, row)) for row in cells], float)
    return width > 2 and np.allclose(np.nansum(values[:, :-1], axis=1), values[:, -1], rtol=1e-3)


def as_matrix(
    lines: list[Row], height: int | None, has_header: bool, choice: str
) -> MatrixLayout | None:
    """None if the table has another shape. `choice` says how to settle a small square."""
    found = matrix_layout(lines, height, has_header)
    corner, size, is_headed = found.corner, found.size, found.has_header
    marks = np.isnan(corner)
    is_text = marks.sum(axis=0) >= max(len(corner) - 1, 2)
    if not corner.size or is_text.any():
        return None
    if found.is_sure and (size > 2 or not lines[0][0] or (size == 2 and not marks.any())):
        return found
    if is_headed and surely_name_ends(lines[0]):
        return None
    if size >= _WIDE and len(corner) > 3 * (height is not None):
        is_square = height == size + is_headed and fits_matrix(corner)
        return None if is_headed and end_pairs(lines[0]) and not is_square else found
    if size < 2 or corner.shape != (size, size) or marks.sum() > (size > 2) or len(lines) != height:
        return None
    corner = np.nan_to_num(corner)
    is_binary = np.isin(corner, (0, 1)).all()
    if not fits_matrix(corner) or (
        size == 2 and (fits_edges(corner) or not (is_headed or is_binary))
    ):
        return None
    is_plain = is_binary or (is_hollow(corner) and (corner == corner.T).all())
    has_ids = found.has_row_labels or (
        is_headed and not has_header and entry(lines[0][1]) is not None
    )
    if (size == 2 and not is_headed) or (
        not is_plain and size <= _SMALL and (has_ids or fits_edges(corner))
    ):
        raise NotAGraphError(f"this square could be a matrix or edges; {choice}")
    return found
