"""An adjacency matrix as a table, with or without labels. A cell that is not zero is an edge."""

from __future__ import annotations

from itertools import takewhile
from typing import NamedTuple

import numpy as np

from parls.graph.edges import Edges
from parls.graph.limits import check_size
from parls.graph.quoting import counted, shown, unguarded
from parls.graph.spelling import spelled_number
from parls.io.content import Content
from parls.io.formats.declared.header import declared_edges
from parls.io.layout.edge_columns import named_ends
from parls.io.source import Source
from parls.io.text.decoding import head_lines
from parls.io.text.naming import as_ids
from parls.io.text.rows import Rows, is_numeric, is_zero, read_rows
from parls.io.text.scanner import ALL_COMMENTS, EMPTY, SPACED_COMMENTS
from parls.io.text.tables import TITLE_LINES, Line, Table, is_number, sample_table

# No edge list has this many columns of numbers.
WIDE = 9
# The corner of this size is enough to tell a matrix by.
_SAMPLED = 30
# The first two columns of an edge list hold ids, of which few are 0 or 1.
_MOSTLY = 0.7
_TRUTHS = {"true": True, "false": False}


class _Shape(NamedTuple):
    start: int  # The index of the first line of the matrix, or of its header.
    has_header: bool
    has_row_labels: bool


def _entry(cell: str) -> float | None:
    number = spelled_number(cell.replace(",", ".") or "0", ".")
    return _TRUTHS.get(cell.lower()) if number is None else float(number)


def _trimmed(line: Line) -> list[str]:
    return line.cells[: max(index for index, cell in enumerate(line.cells) if cell) + 1]


def _shape(table: Table) -> _Shape:
    lines = table.lines
    usual = len(_trimmed(lines[len(lines) // 2]))
    titles = takewhile(
        lambda line: _is_title(line, usual), lines[: min(TITLE_LINES, len(lines) - 1)]
    )
    start = len(list(titles))
    top, below = _trimmed(lines[start]), lines[start + 1 :]
    firsts = [line.cells[0] for line in below]
    text_cells = sum(_entry(cell) is None for cell in top[1:])
    if 2 * sum(_entry(cell) is None for cell in firsts) > len(firsts):
        return _Shape(start, 2 * text_cells >= len(top) - 1, True)
    if 2 * sum(_entry(cell) is None for cell in top) > len(top) and not _are_ids_of(
        top[1:], firsts
    ):
        return _Shape(start, True, False)
    if _are_ids_of(top[1:], firsts) and not (is_number(top[0]) and len(top) < 4):
        return _Shape(start, True, True)
    # pandas heads its columns 0, 1, 2 and so on.
    is_count = len(top) > 2 and top in (
        [str(n + first) for n in range(len(top))] for first in (0, 1)
    )
    return _Shape(start, is_count and (len(below) == len(top) or len(top) >= WIDE), False)


def _is_title(line: Line, usual_width: int) -> bool:
    return _entry(line.cells[0]) is None and len(_trimmed(line)) < max(usual_width - 1, 2)


def _are_ids_of(columns: list[str], rows: list[str]) -> bool:
    """Whether a first row and a first column list the same vertices."""
    is_complete = len(rows) == len(columns) > 1 or WIDE <= len(rows) <= len(columns)
    return (
        is_complete
        and len(set(columns)) == len(columns)
        and len(set(rows) & set(columns)) == len(rows)
    )


def recognises(source: Source, lines: list[bytes]) -> bool:
    """Also claims damaged matrices, which would otherwise pass for edge lists."""
    table = sample_table(lines)
    if not table.lines or declared_edges(lines):
        return False
    shape = _shape(table)
    top, body = table.lines[shape.start], table.lines[shape.start + shape.has_header :]
    if shape.has_header and named_ends(top):
        return False
    width = max(len(_trimmed(line)) for line in (top, *body)) - shape.has_row_labels
    cells = [
        (line.cells[shape.has_row_labels :] + [""] * width)[: min(width, _SAMPLED)]
        for line in body[:_SAMPLED]
    ]
    if width < 2 or not cells:
        return False
    matrix = np.array([[_entry(cell) for cell in row] for row in cells], np.float64)
    is_binary, is_square = np.isin(matrix, (0, 1)), len(body) == width
    if shape.has_header and shape.has_row_labels:
        names = [_trimmed(top)[-len(body) :], _trimmed(top)[1:]]
        if (
            any(_are_ids_of(n, [line.cells[0] for line in body]) for n in names)
            and not np.isnan(matrix).all()
        ):
            return True
    is_even = table.delimiter or len({line.filled for line in body[:-1]}) <= 1
    if (
        width > 2
        and len(body) > 2
        and is_even
        and is_binary[:, :2].mean() > _MOSTLY < is_binary.mean()
    ):
        return True
    if np.isnan(matrix).any() or not is_even:
        return False
    if width >= WIDE:
        return is_square or bool((matrix == 0).any(axis=1).all())
    if not is_square or (width == 2 and shape.has_row_labels):
        return False
    if width == 2 and is_binary.all() and not shape.has_header:
        fix = "choose with --format matrix or --format edges"
        raise source.error(f"these lines could be a matrix or two edges; {fix}", top.number)
    is_hollow = not matrix.diagonal().any()
    return bool(is_binary.all() or (width > 2 and (is_hollow or (matrix == matrix.T).all())))


class _Reader:
    def __init__(self, shape: _Shape, width: int) -> None:
        self.shape, self.width, self.edges = shape, width, Edges()
        self.rows_read = 0
        self.row_labels: list[str] = []

    def read(self, rows: Rows) -> None:
        skipped = int(self.shape.has_row_labels)
        rows.refuse(rows.widths > self.width + skipped, f"at most {self.width} entries")
        if not rows.scanner.delimiter:
            rows.refuse(rows.widths < self.width + skipped, f"{self.width} entries")
        if skipped:
            self.row_labels += [unguarded(rows.spelling(field)) for field in rows.firsts]
        if not len(rows):
            return
        start = rows.firsts[0]
        values = rows.values[start : rows.firsts[-1] + rows.widths[-1]]
        is_edge = ~is_zero(values) & (values != EMPTY)
        is_edge[(rows.firsts - start)[rows.widths > 0]] &= not skipped
        for index in np.flatnonzero(is_edge & ~is_numeric(values)):
            if (truth := _TRUTHS.get((cell := rows.spelling(start + index)).lower())) is None:
                raise rows.error(
                    f"{shown(cell)} is not a number; write 0 for no edge", start + index
                )
            is_edge[index] = truth
        fields = np.flatnonzero(is_edge) + start
        sources = rows.firsts.searchsorted(fields, "right") - 1
        self.edges.add(sources + self.rows_read, fields - rows.firsts[sources] - skipped)
        self.rows_read += len(rows)


def read(source: Source) -> Content:
    table = sample_table(head_lines(source))
    if not table.lines:
        raise source.error("there is no matrix")
    shape = _shape(table)
    first_line, header, reader = table.lines[shape.start].number, None, None
    comments = SPACED_COMMENTS if shape.has_row_labels else ALL_COMMENTS
    for rows in read_rows(source, table.delimiter, comments):
        rows.keep((rows.widths > 0) & (rows.lines >= first_line))
        if reader is None and len(rows):
            width = _width(table, shape, rows)
            check_size(width, 0)
            reader = _Reader(shape, width)
            if shape.has_header:
                header = [unguarded(word) for word in rows.words(0)[-width:]]
                rows.keep(slice(1, None))
        if reader is not None:
            reader.read(rows)
    if reader is None or reader.rows_read != reader.width:
        size = f"{counted(reader.rows_read, 'row')} of {reader.width:,}" if reader else "no rows"
        raise source.error(f"an adjacency matrix is square, but this has {size}; is it cut short?")
    labels = reader.row_labels or header or []
    if len(set(labels)) < len(labels):
        raise source.error("two vertices have the same label")
    for row, column in zip(labels, header or labels, strict=True):
        if row.casefold() != column.casefold():
            raise source.error(
                f"the column {shown(column)} is in the place of the row {shown(row)}; "
                "give the rows and the columns the same labels in the same order",
                first_line,
            )
    ids = as_ids(labels)
    named = ids if ids and len(set(ids)) == len(ids) else labels
    return Content(reader.width, reader.edges, named or None, expects_repeats=True, is_matrix=True)


def _width(table: Table, shape: _Shape, rows: Rows) -> int:
    """The number of vertices, from the first row."""
    width, below = int(rows.widths[0]), table.lines[shape.start + 1 :]
    if shape.has_header and shape.has_row_labels:
        top = table.lines[shape.start].cells
        has_corner = not below or top[0] not in [line.cells[0] for line in below]
        return width - has_corner
    if (
        not shape.has_header
        and table.delimiter
        and len(below) + 1 <= len(table.lines[shape.start].cells)
    ):
        width = max(width, len(below) + 1 + shape.has_row_labels)  # Its last cells may be empty.
    return width - shape.has_row_labels
