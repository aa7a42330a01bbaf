"""An adjacency matrix as a table, with or without labels. A cell that is not zero is an edge."""

from __future__ import annotations

from itertools import dropwhile

import numpy as np
from numpy.typing import NDArray

from parls.graph.limits import check_memory
from parls.graph.quoting import unguarded
from parls.io.content import Content
from parls.io.formats.declared.header import declared_edges
from parls.io.layout.cells import Row
from parls.io.layout.matrix import MatrixLayout, as_matrix, entry, matrix_layout
from parls.io.source import Source
from parls.io.structures.cell_matrix import EDGE, GAP, code_of, from_cells
from parls.io.text.decoding import head_lines
from parls.io.text.dialect import Line, TableStart, sample_table
from parls.io.text.naming import as_labels
from parls.io.text.rows import Rows, is_numeric, is_zero, read_rows
from parls.io.text.scanner import ALL_COMMENTS, EMPTY, SPACED_COMMENTS


def _sample(source: Source, table: TableStart) -> tuple[list[Row], int | None, int]:
    """The rows below a title or a size, how many there are in all, and the first one's line."""
    last = table.lines[-1]
    sizes = {str(width - labels) for width in (len(last.cells), last.filled) for labels in (0, 1)}

    def is_above(line: Line) -> bool:
        cells = line.cells[: line.filled]
        is_size = line.cells[0] in sizes and line.filled < int(line.cells[0])
        is_size = is_size and line.filled <= 2 + (cells[:1] == cells[1:2]) and all(cells)
        is_title = entry(line.cells[0]) is None and line.filled < max(len(last.cells) - 1, 2)
        return line is not last and (is_size or (is_title and not any(map(entry, line.cells[1:]))))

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
    return bool(as_matrix(rows, height, False, "choose with --format matrix or --format edges"))


def read(source: Source) -> Content:
    table = sample_table(head_lines(source))
    if not table.lines:
        raise source.error("there is no matrix")
    sample, height, first_line = _sample(source, table)
    layout = matrix_layout(sample, height)
    header, labels, blocks = list[str](), list[str](), [np.zeros((0, layout.size), np.int8)]
    lines: list[int] = []
    comments = SPACED_COMMENTS if layout.has_row_labels else ALL_COMMENTS
    for rows in read_rows(source, table.delimiter, comments):
        rows.keep((rows.widths > 0) & (rows.lines >= first_line))
        if layout.has_header and len(rows) and rows.lines[0] == first_line:
            words = rows.words(0)[: -1 if layout.has_total_column else None]
            header = [unguarded(word) for word in words[-layout.size :]]
            rows.keep(slice(1, None))
        if layout.has_row_labels:
            labels += [unguarded(rows.spelling(field)) for field in rows.firsts]
        check_memory(3 * layout.size * (len(rows) + sum(map(len, blocks))))
        lines += rows.lines.tolist()
        blocks.append(_codes(rows, layout))
    content = from_cells(np.concatenate(blocks), labels, header, layout.corner, lines)
    content.labels = as_labels(list(map(str, content.labels or ()))) or None
    return content


def _codes(rows: Rows, layout: MatrixLayout) -> NDArray[np.int8]:
    room = layout.size + layout.has_row_labels + layout.has_total_column
    is_short = (rows.widths < room) & (not rows.scanner.delimiter)
    rows.refuse((rows.widths > room) | is_short, f"{layout.size} entries")
    places = np.arange(layout.size) + layout.has_row_labels
    fields = rows.firsts[:, None] + places
    if (rows.widths < room).any():
        fields[places >= rows.widths[:, None]] = -1  # The last field is an empty one.
    values = rows.values.take(fields)
    codes = (~is_zero(values)).astype(np.int8)
    if values.min(initial=0) < 0:
        codes[values == EMPTY] = GAP
        is_word = (codes == EDGE) & ~is_numeric(values)
        codes[is_word] = [code_of(rows.spelling(field)) for field in fields[is_word].tolist()]
    return codes
