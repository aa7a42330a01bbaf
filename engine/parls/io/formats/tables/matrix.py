"""An adjacency matrix as a table, with or without labels. A cell that is not zero is an edge."""

from __future__ import annotations

import numpy as np

from parls.graph.edges import Edges
from parls.graph.limits import check_size
from parls.graph.quoting import counted, shown, unguarded
from parls.io.content import Content, NotAGraphError
from parls.io.formats.declared.header import declared_edges
from parls.io.formats.tables.doubts import either
from parls.io.formats.tables.matrix_shape import (
    TRUTHS,
    WIDE,
    Shape,
    find_shape,
)
from parls.io.layout.axes import (
    check_reordering,
    counts_rows,
    fits_edges,
    fits_matrix,
    is_hollow,
    is_margin,
    paired_axes,
)
from parls.io.layout.headers import named_ends
from parls.io.source import Source
from parls.io.structures.arrays import matrix_content
from parls.io.text.decoding import head_lines
from parls.io.text.naming import as_labels
from parls.io.text.rows import Rows, is_numeric, is_zero, read_rows
from parls.io.text.scanner import ALL_COMMENTS, EMPTY, SPACED_COMMENTS
from parls.io.text.tables import TableStart, sample_table

# The first two columns of an edge list hold ids, of which few are 0 or 1.
_MOSTLY = 0.7
# A table of this many edges and columns, with pandas' numbers on both, may be square by chance.
_SMALL = 4


def recognises(source: Source, lines: list[bytes]) -> bool:
    """Also claims damaged matrices, which would otherwise pass for edge lists."""
    table = sample_table(lines)
    if not table.lines or declared_edges(lines):
        return False
    shape = find_shape(table)
    top, body, width = shape.lines[0], shape.body, shape.width
    if not body or width < 1:
        return False
    corner = shape.corner()
    is_binary, is_square = np.isin(corner, (0, 1)), len(body) == width
    if shape.has_matching_axes:
        if width == 1 or width > _SMALL or not counts_rows([line.cells[0] for line in body]):
            return True
        if not is_square or np.isnan(corner).sum(axis=1).max() > 1:
            return False
        if np.isnan(corner).any() or not fits_edges(corner):
            return True
    if width < 2 or (shape.has_header and named_ends(top.cells)):
        return False
    is_even = table.delimiter or len({line.filled for line in body[:-1]}) <= 1
    is_mostly_binary = is_binary[:, :2].mean() > _MOSTLY < is_binary.mean()
    if width > 2 and len(body) > 2 and is_even and is_mostly_binary:
        return True
    if np.isnan(corner).any() or not is_even:
        return False
    if width >= WIDE:
        return is_square or bool((corner == 0).any(axis=1).all())
    if not is_square or not fits_matrix(corner):
        return False
    if width == 2:
        if is_binary.all() and not shape.has_header and not shape.has_row_labels:
            fix = "choose with --format matrix or --format edges"
            raise source.error(f"these lines could be a matrix or two edges; {fix}", top.number)
        return bool(is_binary.all()) and shape.has_header
    if width <= _SMALL and not is_hollow(corner) and fits_edges(corner) and not shape.has_header:
        raise either(source, "a matrix", "matrix", top.number)
    return True


class _Reader:
    def __init__(self, shape: Shape, width: int) -> None:
        self.shape, self.width, self.edges = shape, width, Edges()
        self.rows_read = 0
        self.row_labels: list[str] = []
        # Cells that hold no number, by row and column. Only the diagonal may have such marks.
        self.marks: dict[int, tuple[int, NotAGraphError]] = {}

    def read(self, rows: Rows) -> None:
        skipped = int(self.shape.has_row_labels)
        room = self.width + skipped + self.shape.has_total_column
        has_surplus = skipped and len(rows) and self.rows_read + len(rows) == self.width + 1
        if has_surplus and is_margin(rows.spelling(rows.firsts[-1])):
            rows.source.notes.append(f"Skipped the totals on line {rows.lines[-1]}.")
            rows.keep(slice(-1))
        rows.refuse(rows.widths > room, f"at most {self.width} entries")
        if not rows.scanner.delimiter:
            rows.refuse(rows.widths < room, f"{self.width} entries")
        if skipped:
            self.row_labels += [unguarded(rows.spelling(field)) for field in rows.firsts]
        if not len(rows):
            return
        start = rows.firsts[0]
        values = rows.values[start : rows.firsts[-1] + rows.widths[-1]]
        is_edge = ~is_zero(values) & (values != EMPTY)
        is_edge[rows.firsts - start] &= not skipped
        if self.shape.has_total_column:
            is_edge[(rows.firsts - start + room - 1)[rows.widths == room]] = False
        for index in np.flatnonzero(is_edge & ~is_numeric(values)):
            is_edge[index] = self._is_true(rows, start + index)
        fields = np.flatnonzero(is_edge) + start
        sources = rows.firsts.searchsorted(fields, "right") - 1
        targets = fields - rows.firsts[sources] - skipped
        # Columns are vertices of their own until the row labels show their order.
        self.edges.add(sources + self.rows_read + self.width, targets)
        self.rows_read += len(rows)

    def _is_true(self, rows: Rows, field: int) -> bool:
        if (truth := TRUTHS.get((cell := rows.spelling(field)).lower())) is not None:
            return truth
        row = int(rows.firsts.searchsorted(field, "right")) - 1
        cause = f"{shown(cell)} is not a number; write 0 for no edge, and 1 for an edge"
        error = NotAGraphError(cause, rows.lines[row])
        if self.rows_read + row in self.marks:
            raise error
        column = field - rows.firsts[row] - self.shape.has_row_labels
        self.marks[self.rows_read + row] = column, error
        return False


def read(source: Source) -> Content:
    table = sample_table(head_lines(source))
    if not table.lines:
        raise source.error("there is no matrix")
    shape = find_shape(table)
    first_line, header, reader = shape.lines[0].number, [], None
    comments = SPACED_COMMENTS if shape.has_row_labels else ALL_COMMENTS
    for rows in read_rows(source, table.delimiter, comments):
        rows.keep((rows.widths > 0) & (rows.lines >= first_line))
        if reader is None and len(rows):
            width = _width(table, shape, rows)
            check_size(width, 0)
            reader = _Reader(shape, width)
            if shape.has_header:
                words = rows.words(0)[: -1 if shape.has_total_column else None]
                header = [unguarded(word) for word in words[-width:]]
                rows.keep(slice(1, None))
        if reader is not None:
            reader.read(rows)
    if reader is None or reader.rows_read != reader.width:
        size = f"{counted(reader.rows_read, 'row')} of {reader.width:,}" if reader else "no rows"
        fix = "is it cut short?"
        if reader and reader.rows_read in (2, 3) and reader.width >= WIDE:
            fix = "if they hold the sources and the targets of edges, add --format edge-rows"
        raise source.error(f"an adjacency matrix is square, but this has {size}; {fix}")
    axes, places = paired_axes(reader.row_labels, header), np.arange(reader.width)
    row_of_column = places if axes.row_of_column is None else axes.row_of_column
    for row, (column, error) in reader.marks.items():
        if row_of_column[column] != row:
            raise error
    reader.edges.renumber(np.concatenate((row_of_column, places)))
    check_reordering(axes, reader.edges)
    labels = as_labels(list(map(str, axes.labels))) or None
    return matrix_content(reader.width, reader.edges, labels, shape.corner())


def _width(table: TableStart, shape: Shape, rows: Rows) -> int:
    """The number of vertices, from the first row."""
    width, (top, *below) = int(rows.widths[0]) - shape.has_total_column, shape.lines
    if shape.has_header and shape.has_row_labels:
        is_short = bool(below) and all(len(line.cells) == len(top.cells) + 1 for line in below)
        has_corner = top.cells[0] not in [line.cells[0] for line in below] and not is_short
        return width - has_corner
    if not shape.has_header and table.delimiter and len(below) + 1 <= len(top.cells):
        width = max(width, len(below) + 1 + shape.has_row_labels)  # Its last cells may be empty.
    return width - shape.has_row_labels
