"""Edge lists: two ids or labels a line, as SNAP, Network Repository and spreadsheets save them."""

from __future__ import annotations

import re

from parls.graph.quoting import counted, shown
from parls.io.content import Content, Doubt
from parls.io.formats.declared.header import check_edge_count, declared_edges
from parls.io.formats.tables.doubts import AS_EDGES, refuse_lookalikes
from parls.io.formats.tables.edge_reader import EdgeReader
from parls.io.layout.choice import columns_option
from parls.io.layout.column import Kind, kind_of
from parls.io.layout.edge_columns import EdgeColumns, find_columns
from parls.io.layout.headers import are_numbered
from parls.io.layout.remarks import further_columns
from parls.io.source import Source
from parls.io.text.decoding import head_lines
from parls.io.text.rows import read_rows
from parls.io.text.scanner import ALL_COMMENTS, BLANKS, SPACED_COMMENTS, TAB
from parls.io.text.tables import SAMPLED_LINES, TITLE_LINES, TableStart, is_number, sample_table

EDGE_OR_COUNTS = (
    "this line could be an edge, or the counts of vertices and edges; "
    "choose with --format edges or --format counted-edges"
)
# From this many edges on, a first line that fits as their count is no accident.
CONVINCING_EDGES = 10
_NAMES = {BLANKS: "edges", TAB: "tsv"}


def recognises(source: Source, lines: list[bytes]) -> bool:
    """Refuses what would be misread as an edge list."""
    if any(re.search(rb"[\0-\x08\x0e-\x19]", line) for line in lines[:TITLE_LINES]):
        return False
    table = sample_table(lines)
    found = find_columns(table, source.columns)
    if not source.columns and not declared_edges(lines):
        refuse_lookalikes(source, lines, table, found)
    return bool(found.header or declared_edges(lines) or any(r.filled > 1 for r in found.rows))


def read(source: Source) -> Content:
    lines = head_lines(source)
    return read_edges(source, sample_table(lines), declared=declared_edges(lines))


def read_edges(
    source: Source, table: TableStart, *, below: int = 0, declared: tuple[int, int] | None = None
) -> Content:
    """Skips the lines up to `below`. `declared` is a count of edges, and its line."""
    found = find_columns(table, source.columns)
    found.first_line = max(found.first_line, below + 1)
    is_chosen = source.format == "edges" or source.columns
    # No index stands below a line of counts.
    is_settled = is_chosen or (declared and not found.header) or (below and found.ends.is_likely)
    is_guessed = not (source.format or source.columns or declared)
    notes = (
        [] if is_settled else found.ends.settled(found.names, found.first_line - bool(found.header))
    )
    reader = EdgeReader(source, table, found, is_guessed)
    has_marks = table.delimiter != BLANKS and not found.has_ids
    for rows in read_rows(source, table.delimiter, SPACED_COMMENTS if has_marks else ALL_COMMENTS):
        reader.read(rows)
    content = reader.content()
    content.file_format = _NAMES.get(table.delimiter, "csv")
    content.usual_decimal_mark = table.usual_decimal_mark
    if declared:
        check_edge_count(source, content.edges, *declared)
    elif not content.edges.listed and not (below or (found.header and content.vertex_count)):
        raise source.error("the file has no edges: expected two vertices a line")
    if found.title_lines:
        notes.append(f"Skipped {counted(found.title_lines, 'line')} of text above the edges.")
    if reader.lone_rows:
        # Our own files list isolated vertices so, with their count or their weights.
        note = f"Read {counted(reader.lone_rows, 'row')} with one vertex and no edge."
        notes.append(note if declared or found.attributes else Doubt(note))
    if not is_settled and not below and not found.header and found.rows:
        notes += _first_row_doubts(source, reader, content)
    notes += _end_mark(source, found) + _stray_text(source, reader, content)
    cells = [line.cells for line in found.rows]
    content.notes += notes + further_columns(content, found.names, cells, found.ends.pair)
    return content


def _first_row_doubts(source: Source, reader: EdgeReader, content: Content) -> list[str]:
    """The first row may be a header or a line of counts, which only the whole file shows."""
    found = reader.found
    first, *rest = found.rows
    if not found.has_ids:
        later = {cell for line in rest for cell in line.cells[:2]}
        has_values = any(kind_of(cell) is not Kind.TEXT for cell in first.cells)
        if len(rest) < 2 or has_values or not later.isdisjoint(first.cells[:2]):
            return []
        fix = columns_option(first.cells, found.ends.pair)
        return [Doubt(f"Line {first.number} is read as an edge. If it is a header, add {fix}")]
    if first.number == 1 and _is_pandas_header(source, found, reader.table):
        fix = columns_option(first.cells, found.ends.pair)
        return [Doubt(f"Line 1 is read as an edge. If it is a header from pandas, add {fix}")]
    numbers = [int(cell) for cell in first.cells if cell.isdecimal() and len(cell) < 19]
    if not reader.is_guessed or len(numbers) != 2 or first.filled != 2 or reader.highest_later < 0:
        return []
    (one, other), highest, listed = numbers, reader.highest_later, content.edges.listed - 1
    is_telling = other > highest or (listed >= CONVINCING_EDGES and other == listed)
    if one >= highest and other in (listed, listed / 2, 2 * listed) and is_telling and listed > 2:
        raise source.error(EDGE_OR_COUNTS, first.number)
    if one == listed > highest and other - highest in (0, 1) and listed > 2:
        raise source.error(EDGE_OR_COUNTS, first.number)
    if one >= highest < other and listed > 1:
        return [Doubt(f"Line {first.number} is read as an edge. If it holds counts, remove it.")]
    return []


def _is_pandas_header(source: Source, found: EdgeColumns, table: TableStart) -> bool:
    first, *rest = found.rows
    if first.cells[0] != "0" or not are_numbered(first.cells) or not rest:
        return False
    edges = [{*line.cells[:2]} for line in rest]
    if table.delimiter == BLANKS and not source.head.startswith(b"0\t"):
        # Countless edge lists start with `0 1`, and few of those with an edge all by itself.
        return source.is_short and len(rest) > 1 and not any(ends & {"0", "1"} for ends in edges)
    return {"0", "1"} not in edges


def _end_mark(source: Source, found: EdgeColumns) -> list[str]:
    """Contests end their input with `0 0` or `-1 -1`."""
    if not source.is_short or not found.rows or len(found.rows) >= SAMPLED_LINES - 1:
        return []
    *above, last = found.rows
    mark = last.cells[0]
    if (
        mark not in ("0", "-1")
        or set(last.cells) != {mark}
        or any(mark in r.cells[:2] for r in above)
    ):
        return []
    return [
        Doubt(f"Line {last.number} makes {mark} a vertex. If it only marks the end, remove it.")
    ]


def _stray_text(source: Source, reader: EdgeReader, content: Content) -> list[str]:
    labels = content.labels
    if not reader.found.has_ids or not labels or not isinstance(labels[0], str):
        return []
    strays = [label for label in labels if not is_number(str(label))]
    if reader.is_guessed and reader.text_lines and len(strays) == 2 * len(reader.text_lines):
        cause = (
            f"{shown(strays[0])} and {shown(strays[1])} stand among numbers, and in no other row"
        )
        raise source.error(f"{cause}; remove the line, or else {AS_EDGES}", reader.text_lines[0])
    if not strays:
        return []
    return [Doubt(f"The ids are read as text, since {shown(strays[0])} is not a number.")]
