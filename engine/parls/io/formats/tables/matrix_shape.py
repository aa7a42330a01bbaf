"""Finds the title, the size line, the labels and the totals around an adjacency matrix."""

from __future__ import annotations

from itertools import takewhile
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from parls.graph.spelling import spelled_number
from parls.io.layout.axes import are_totals, counts_rows, fits_matrix, is_margin, matched_axes
from parls.io.layout.headers import are_numbered
from parls.io.text.tables import TITLE_LINES, Line, TableStart, is_number

# No edge list has this many columns of numbers.
WIDE = 9
TRUTHS = {"true": True, "false": False}
# The corner of this size is enough to tell a matrix by.
_SAMPLED = 30


class Shape(NamedTuple):
    lines: list[Line]  # The sample, from the header or the first row on, without totals.
    has_header: bool
    has_row_labels: bool
    has_total_column: bool = False

    @property
    def body(self) -> list[Line]:
        return self.lines[self.has_header :]

    @property
    def width(self) -> int:
        """Of the sampled entries. The last cells of a row may be empty."""
        return max(len(trimmed(line)) for line in self.lines) - self.has_row_labels

    @property
    def has_matching_axes(self) -> bool:
        """Whether the rows and the columns name the same vertices, around more than text."""
        if not (self.has_header and self.has_row_labels):
            return False
        rows, names = [line.cells[0] for line in self.body], trimmed(self.lines[0])
        if all(_entry(cell) is None for line in self.body[:_SAMPLED] for cell in line.cells[1:]):
            return False
        if any(_are_ids_of(columns, rows) for columns in (names[-len(rows) :], names[1:])):
            return True
        return (len(rows) > 1 or not names[0]) and bool(matched_axes(rows, names[-len(rows) :]))

    def corner(self) -> NDArray[np.float64]:
        """NaN where a cell is no number, except on the diagonal."""
        width = min(self.width, _SAMPLED)
        start, rows = self.has_row_labels, self.body[:_SAMPLED]
        cells = [(line.cells[start : start + width] + [""] * width)[:width] for line in rows]
        corner = np.array([list(map(_entry, row)) for row in cells], np.float64)
        corner = corner.reshape(len(corner), width)
        corner[np.isnan(corner) & np.eye(*corner.shape, dtype=np.bool_)] = 0
        return corner


def _entry(cell: str) -> float | None:
    if cell in ("0", "1"):
        return float(cell)
    number = spelled_number(cell.replace(",", ".") or "0", ".")
    return TRUTHS.get(cell.lower()) if number is None else float(number)


def trimmed(line: Line) -> list[str]:
    ends = (end for end in range(len(line.cells), 0, -1) if line.cells[end - 1])
    return line.cells[: next(ends, 1)]


def find_shape(table: TableStart) -> Shape:
    lines = table.lines
    middle = lines[len(lines) // 2]
    above = takewhile(
        lambda line: _is_title(line, len(trimmed(middle))) or _is_size(line, lines[-1]),
        lines[: min(TITLE_LINES, len(lines) - 1)],
    )
    lines = lines[len(list(above)) :]
    is_labelled = any(_entry(cell) is None for cell in lines[0].cells[1:3])
    if is_labelled and not any(line.cells[-1] for line in lines):  # A delimiter ends each line.
        lines = [line._replace(cells=line.cells[:-1]) for line in lines]
    has_total_column = _has_total_column(lines)
    if has_total_column:
        omits_corner = len(lines[1].cells) == len(trimmed(lines[0])) + 1
        end = len(trimmed(lines[0])) - 1
        lines = [lines[0]._replace(cells=lines[0].cells[:end])] + [
            line._replace(cells=line.cells[: end + omits_corner]) for line in lines[1:]
        ]
    last, names = lines[-1].cells[0], trimmed(lines[0])
    if len(lines) >= max(len(names), 3) and is_margin(last) and last not in names:
        lines = lines[:-1]
    return Shape(lines, *_labelling(lines), has_total_column)


def _is_title(line: Line, usual_width: int) -> bool:
    return _entry(line.cells[0]) is None and len(trimmed(line)) < max(usual_width - 1, 2)


def _is_size(line: Line, row: Line) -> bool:
    """`N`, `N N`, `N M` or `N N M`, above rows of N entries and perhaps a label."""
    cells = trimmed(line)
    if len(cells) > 2 + (cells[:1] == cells[1:2]) or not all(map(str.isdecimal, cells)):
        return False
    sizes = {width - labels for width in (len(row.cells), row.filled) for labels in (0, 1)}
    return len(cells[0]) < 10 and int(cells[0]) in sizes and len(cells) < int(cells[0])


def _has_total_column(lines: list[Line]) -> bool:
    """A vertex may be called `Total` or `All`, so the sums decide."""
    if len(lines) < 3 or not is_margin(trimmed(lines[0])[-1]):
        return False
    width = len(lines[1].cells)
    rows = [(line.cells + [""] * width)[1:width] for line in lines[1:_SAMPLED]]
    return width > 2 and are_totals(np.array([list(map(_entry, row)) for row in rows], np.float64))


def _labelling(lines: list[Line]) -> tuple[bool, bool]:
    """Whether there is a header, and whether each row starts with its label."""
    top, below = trimmed(lines[0]), lines[1:]
    firsts = [line.cells[0] for line in below]
    is_text = 2 * sum(_entry(cell) is None for cell in top[1:]) >= max(len(top) - 1, 1)
    if 2 * sum(_entry(cell) is None for cell in firsts) > len(firsts):
        return is_text or not top[0] or are_numbered(top), True
    width = max((len(line.cells) for line in below), default=0)
    if _are_row_ids(firsts, width):
        omits_corner = len(top) == width - 1 and (are_numbered(top) or set(firsts) <= set(top))
        if is_text or omits_corner or (not top[0] and all(top[1:])):
            return True, True
    if _are_ids_of(top[1:], firsts) and not (is_number(top[0]) and len(top) < 4):
        return True, True
    if 2 * sum(_entry(cell) is None for cell in top) > len(top):
        return True, False
    is_numbered = len(lines) > 2 and _are_row_ids([top[0], *firsts], width)
    if is_numbered and (width >= WIDE or fits_matrix(Shape(lines, False, True).corner())):
        return False, True
    return _is_header_of_ids(lines), False


def _are_row_ids(firsts: list[str], width: int) -> bool:
    if len(set(firsts)) < len(firsts) or not all(map(str.isdecimal, firsts)):
        return False
    is_top_of_wide = width > max(len(firsts), WIDE) and len(firsts) > 2 and counts_rows(firsts)
    return len(firsts) == width - 1 > 1 or is_top_of_wide


def _are_ids_of(columns: list[str], rows: list[str]) -> bool:
    """Whether a first row and a first column list the same vertices."""
    is_complete = len(rows) == len(columns) > 1 or WIDE <= len(rows) <= len(columns)
    return (
        is_complete
        and len(set(columns)) == len(columns)
        and len(set(rows) & set(columns)) == len(rows)
    )


def _is_header_of_ids(lines: list[Line]) -> bool:
    """As pandas writes a matrix without its index."""
    top, rows = trimmed(lines[0]), len(lines) - 1
    if len(top) < 3 or len(set(top)) < len(top) or not all(map(str.isdecimal, top)):
        return False
    if rows != len(top) and (len(top) < WIDE or not rows or rows == len(top) - 1):
        return False
    if counts_rows(top):
        return True
    corner = Shape(lines, True, False).corner()
    return bool(np.isin(corner, (0, 1)).all()) or (rows == len(top) and _is_undirected(corner))


def _is_undirected(corner: NDArray[np.float64]) -> bool:
    return np.array_equal(corner, corner.T) and not corner.diagonal().any()
