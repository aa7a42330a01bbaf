"""An adjacency matrix as a table, with or without labels. A cell that is not zero is an edge."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from parls.graph.content import Content
from parls.graph.edges import Edges
from parls.graph.limits import check_size
from parls.graph.naming import as_ids
from parls.graph.quoting import counted, shown, unguarded
from parls.graph.rows import Rows, is_numeric, is_zero, read_rows
from parls.graph.scanner import ALL_COMMENTS, EMPTY, SPACED_COMMENTS
from parls.graph.source import Source
from parls.graph.spelling import spelled_number
from parls.graph.tables import TITLE_LINES, Line, Table, sample_table
from parls.graph.text import head_lines

# No edge list has this many columns of numbers.
WIDE = 9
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


def _shape(table: Table) -> _Shape | None:
    lines = table.lines
    for start, line in enumerate(lines[:TITLE_LINES]):
        top, below = _trimmed(line), lines[start + 1 :]
        firsts = [other.cells[0] for other in below]
        for names in (top[1:], top) if len(top) > 1 else ():
            is_complete = len(firsts) == len(names) > 1 or min(len(firsts), len(names)) >= WIDE
            common = min(len(firsts), len(names))
            if is_complete and set(firsts[:common]) <= set(names) and len(set(names)) == len(names):
                has_room = all(len(other.cells) > len(names) for other in below)
                if has_room and len(set(firsts)) == len(firsts):
                    return _Shape(start, True, True)
        entries = [_entry(cell) for cell in line.cells]
        if len(entries) > 1 and None not in entries:
            # pandas heads its columns 0, 1, 2 and so on.
            is_count = len(top) > 2 and top in (
                [str(n + s) for n in range(len(top))] for s in (0, 1)
            )
            if is_count and (len(below) == len(top) or len(top) >= WIDE):
                return _Shape(start, True, False)
            above = _trimmed(lines[start - 1]) if start else []
            has_header = len(top) <= len(above) <= len(entries) and len(above) > 1
            return _Shape(start - has_header, has_header, False)
        if (
            len(entries) > 2
            and None not in entries[1:]
            and not (start and lines[start - 1].filled > 1)
        ):
            return _Shape(start, False, True)
    return None


def recognises(source: Source, lines: list[bytes]) -> bool:
    table = sample_table(lines)
    if not (shape := _shape(table)):
        return False
    body = table.lines[shape.start + shape.has_header :]
    cells = [line.cells[shape.has_row_labels :] for line in body]
    width = max((len(_trimmed(line)) - shape.has_row_labels for line in body), default=0)
    if shape.has_header:
        width = max(width, table.lines[shape.start].filled - shape.has_row_labels)
    rows = [
        [_entry(cell) for cell in (row + [""] * width)[: min(width, 200)]] for row in cells[:20]
    ]
    if not rows or any(None in row for row in rows):
        return shape.has_header and shape.has_row_labels and width > 2
    if (shape.has_header and shape.has_row_labels) or width >= WIDE:
        return len(set(map(len, cells))) == 1 or width >= WIDE > len(set(map(len, cells))) * 3
    matrix = np.array(rows, np.float64)
    is_binary = bool(np.isin(matrix, (0, 1)).all())
    if len(body) != width:
        return is_binary and width > 2 and len(body) > 1 and not shape.has_row_labels
    is_hollow = not matrix.diagonal().any()
    return is_binary or (width > 2 and (is_hollow or bool((matrix == matrix.T).all())))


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
    shape = _shape(table) or _Shape(0, False, False)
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
    labels = header or reader.row_labels
    if reader.row_labels and labels != reader.row_labels:
        raise source.error("the rows and the columns must have the same labels in the same order")
    if len(set(labels)) < len(labels):
        raise source.error("two vertices have the same label", first_line)
    ids = as_ids(labels)
    named = ids if ids and len(set(ids)) == len(ids) else labels
    return Content(reader.width, reader.edges, named or None, expects_repeats=True)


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
