"""An adjacency matrix as a table, with or without labels. A cell that is not zero is an edge."""

from __future__ import annotations

from itertools import dropwhile

import numpy as np

from parls.graph.edges import Edges
from parls.graph.limits import check_size
from parls.graph.quoting import counted, shown, unguarded
from parls.io.content import Content, NotAGraphError
from parls.io.formats.declared.header import declared_edges
from parls.io.layout.axes import check_reordering, is_margin, paired_axes
from parls.io.layout.cells import Row
from parls.io.layout.matrix import (
    TRUTHS,
    MatrixLayout,
    as_matrix,
    entry,
    gap_doubts,
    matrix_layout,
)
from parls.io.source import Source
from parls.io.structures.arrays import matrix_content
from parls.io.text.decoding import head_lines
from parls.io.text.naming import as_labels
from parls.io.text.rows import Rows, is_numeric, is_zero, read_rows
from parls.io.text.scanner import ALL_COMMENTS, EMPTY, SPACED_COMMENTS
from parls.io.text.tables import Line, TableStart, sample_table


def _sample(source: Source, table: TableStart) -> tuple[list[Row], int | None, int]:
    """The rows below a title or a size, how many there are in all, and the first one's line."""
    last = table.lines[-1]
    sizes = {str(width - labels) for width in (len(last.cells), last.filled) for labels in (0, 1)}

    def is_above(line: Line) -> bool:
        cells = line.cells[: line.filled]
        is_size = line.cells[0] in sizes and line.filled < int(line.cells[0])
        is_size = is_size and line.filled <= 2 + (cells[:1] == cells[1:2]) and all(cells)
        is_title = entry(line.cells[0]) is None and line.filled < max(len(last.cells) - 1, 2)
        return line is not last and (is_size or (is_title and not any(map(entry, cells[1:2]))))

    lines = list(dropwhile(is_above, table.lines))
    is_whole = source.is_short and not table.is_cut
    return [line.cells for line in lines], len(lines) if is_whole else None, lines[0].number


def recognises(source: Source, lines: list[bytes]) -> bool:
    table = sample_table(lines)
    if not table.lines or declared_edges(lines):
        return False
    rows, height, _ = _sample(source, table)
    widths = {len(row) for row in rows[1:]} or {len(rows[0])}
    if not table.delimiter and (len(widths) > 1 or len(rows[0]) > min(widths)):
        return False
    choice = "choose with --format matrix or --format edges"
    return as_matrix(rows, height, False, choice) is not None


class _Reader:
    def __init__(self, layout: MatrixLayout) -> None:
        self.layout, self.edges = layout, Edges()
        self.rows_read = self.zeros = self.filled = 0
        self.row_labels: list[str] = []
        # Cells that hold no number, by row and column. Only the diagonal may have such marks.
        self.marks: dict[int, tuple[int, NotAGraphError]] = {}

    def read(self, rows: Rows) -> None:
        size, skipped = self.layout.size, int(self.layout.has_row_labels)
        room = size + skipped + self.layout.has_total_column
        has_surplus = skipped and len(rows) and self.rows_read + len(rows) == size + 1
        if has_surplus and is_margin(rows.spelling(rows.firsts[-1])):
            rows.source.notes.append(f"Skipped the totals on line {rows.lines[-1]}.")
            rows.keep(slice(-1))
        rows.refuse(rows.widths > room, f"at most {size} entries")
        if not rows.scanner.delimiter:
            rows.refuse(rows.widths < room, f"{size} entries")
        if skipped:
            self.row_labels += [unguarded(rows.spelling(field)) for field in rows.firsts]
        if not len(rows):
            return
        start = rows.firsts[0]
        values = rows.values[start : rows.firsts[-1] + rows.widths[-1]]
        is_entry = values != EMPTY
        is_entry[rows.firsts - start] &= not skipped
        if self.layout.has_total_column:
            is_entry[(rows.firsts - start + room - 1)[rows.widths == room]] = False
        is_edge = is_entry & ~is_zero(values)
        for index in np.flatnonzero(is_edge & ~is_numeric(values)):
            is_edge[index] = self._is_true(rows, start + index)
        fields = np.flatnonzero(is_edge) + start
        self.filled += (filled := int(np.count_nonzero(is_entry)))
        self.zeros += filled - len(fields)
        sources = rows.firsts.searchsorted(fields, "right") - 1
        targets = fields - rows.firsts[sources] - skipped
        # Columns are vertices of their own until the row labels show their order.
        self.edges.add(sources + self.rows_read + size, targets)
        self.rows_read += len(rows)

    def _is_true(self, rows: Rows, field: int) -> bool:
        if (truth := TRUTHS.get((cell := rows.spelling(field)).lower())) is not None:
            return truth
        row = int(rows.firsts.searchsorted(field, "right")) - 1
        cause = f"{shown(cell)} is not a number; write 0 for no edge, and 1 for an edge"
        error = NotAGraphError(cause, rows.lines[row])
        if self.rows_read + row in self.marks:
            raise error
        column = field - rows.firsts[row] - self.layout.has_row_labels
        self.marks[self.rows_read + row] = column, error
        return False


def read(source: Source) -> Content:
    table = sample_table(head_lines(source))
    if not table.lines:
        raise source.error("there is no matrix")
    sample, height, first_line = _sample(source, table)
    layout = matrix_layout(sample, height)
    size, header, reader = layout.size, list[str](), _Reader(layout)
    check_size(size, 0)
    comments = SPACED_COMMENTS if layout.has_row_labels else ALL_COMMENTS
    for rows in read_rows(source, table.delimiter, comments):
        rows.keep((rows.widths > 0) & (rows.lines >= first_line))
        if layout.has_header and len(rows) and rows.lines[0] == first_line:
            words = rows.words(0)[: -1 if layout.has_total_column else None]
            header = [unguarded(word) for word in words[-size:]]
            rows.keep(slice(1, None))
        reader.read(rows)
    if reader.rows_read != size or (header and len(header) != size):
        found = f"{counted(reader.rows_read, 'row')} of {size:,}"
        fix = "is a row missing or empty? If each row is an edge, name its ends with --columns"
        if reader.rows_read in (2, 3):
            fix = "if they hold the sources and the targets of edges, add --format edge-rows"
        raise source.error(f"an adjacency matrix is square, but this has {found}; {fix}")
    axes, places = paired_axes(reader.row_labels, header), np.arange(size)
    row_of_column = places if axes.row_of_column is None else axes.row_of_column
    for row, (column, error) in reader.marks.items():
        if row_of_column[column] != row:
            raise error
    reader.edges.renumber(np.concatenate((row_of_column, places)))
    check_reordering(axes, reader.edges)
    labels = as_labels(list(map(str, axes.labels))) or None
    content = matrix_content(size, reader.edges, labels, layout.corner)
    content.notes += gap_doubts(size, reader.zeros, size * size - reader.filled)
    return content
