"""Edge lists: two ids or labels a line, as SNAP, Network Repository and spreadsheets save them."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import chain, islice, pairwise

from parls.graph.quoting import counted
from parls.io.content import Content, Doubt
from parls.io.formats.declared.header import check_edge_count, declared_edges
from parls.io.formats.tables.edge_reader import EdgeReader, uneven
from parls.io.layout.cells import Row, are_distinct, column_of, counts_rows, kind_of
from parls.io.layout.chosen_ends import columns_option
from parls.io.layout.doubts import Survey, reading_doubts
from parls.io.layout.edge_columns import EdgeLayout
from parls.io.layout.headers import are_numbered, names_measure
from parls.io.layout.top import Top, find_top, resembles_rows
from parls.io.source import Source
from parls.io.text.decoding import head_lines
from parls.io.text.dialect import TITLE_LINES, TableStart, is_number, sample_table
from parls.io.text.rows import read_rows
from parls.io.text.scanner import ALL_COMMENTS, BLANKS, SPACED_COMMENTS, TAB

# From this many edges on, a first line that fits as their count is no accident.
CONVINCING_EDGES = 10
_EDGE_OR_COUNTS = (
    "could be an edge, or the counts of vertices and edges. "
    "Choose with --format edges or --format counted-edges."
)
_NAMES = {BLANKS: "edges", TAB: "tsv"}


def recognises(source: Source, lines: list[bytes]) -> bool:
    if any(re.search(rb"[\0-\x08\x0e-\x19]", line) for line in lines[:TITLE_LINES]):
        return False
    return bool(declared_edges(lines)) or any(row.filled > 1 for row in sample_table(lines).lines)


def read(source: Source) -> Content:
    lines = head_lines(source)
    if re.match(rb"%\s*bip\b", lines[0] if lines else b""):
        cause = "The two sides of this bipartite graph may share their ids"
        source.notes.append(Doubt(f"{cause}. Give one side other ids, and remove line 1."))
    return read_edges(source, sample_table(lines), declared=declared_edges(lines))


def read_edges(
    source: Source, table: TableStart, *, below: int = 0, declared: tuple[int, int] | None = None
) -> Content:
    """Skips the lines up to `below`. `declared` is a count of edges, and its line."""
    top = find_top(table, source.columns)
    rows: list[Row] = [line.cells for line in top.rows]
    names = top.header.cells if top.header else []
    layout = EdgeLayout(
        ["", *names] if _has_row_names(names, rows) else names, rows, source.columns
    )
    is_edges = source.format == "edges" or bool(declared and not top.header)
    is_told = is_edges or bool(source.columns)
    if not is_told:
        source.doubt(*islice(chain(_uneven_doubts(table, top, layout), reading_doubts(layout)), 1))
    first_line = top.header.number + 1 if top.header else top.rows[0].number if rows else 1
    survey = Survey(layout, is_told)
    reader = EdgeReader(source, survey, top.header, max(first_line, below + 1))
    has_marks = table.delimiter != BLANKS and not layout.has_ids
    for block in read_rows(source, table.delimiter, SPACED_COMMENTS if has_marks else ALL_COMMENTS):
        reader.read(block)
    content = reader.content(is_declared=bool(declared))
    content.file_format = _NAMES.get(table.delimiter, "csv")
    content.usual_decimal_mark = table.usual_decimal_mark
    if declared:
        check_edge_count(source, content.edges, *declared)
    elif not content.edges.listed and not (below or (top.header and content.vertex_count)):
        raise source.error("the file has no edges: expected two vertices a line")
    if top.titles:
        content.notes.append(f"Skipped {counted(len(top.titles), 'line')} of text above the edges.")
    survey.finish(content)
    if not (is_edges or below or top.header) and len(rows) > 1:
        content.notes += _first_row_doubts(source, table, top, reader)
    return content


def _has_row_names(names: Row, rows: list[Row]) -> bool:
    """R's `write.table` gives them no name, so its header is one cell short."""
    if not names or not rows or any(len(row) != len(names) + 1 or not row[-1] for row in rows):
        return False
    firsts = column_of(rows, 0)
    is_needed = len(names) == 2 and names_measure(names[1])
    return is_needed or (are_distinct(firsts) and all(map(str.isdecimal, firsts)))


def _uneven_doubts(table: TableStart, top: Top, layout: EdgeLayout) -> Iterator[str]:
    """On rows that do not have the fields of their header, or of each other."""
    rows, header = [line for line in top.rows if line.filled > 1], top.header
    if not rows:
        return
    for title, below in pairwise([*top.titles, header or rows[0]]):
        if title.filled == rows[0].filled and below.number == title.number + 1:
            fix = "Remove it if it is a title, and move it below the header if it is an edge."
            yield Doubt(f"Line {title.number} stands above the table, but looks like a row. {fix}")
    opened = (sum(map(r.cells[0].count, "([{")) > sum(map(r.cells[0].count, ")]}")) for r in rows)
    if 2 * sum(opened) > len(rows):
        fix = 'Write two vertices a line, and quote those that have blanks or commas: "(0, 1)".'
        yield Doubt(f"On line {rows[0].number}, brackets span several fields. {fix}")
    if header and len(layout.names) > len(header.cells) and layout.has_ids and not header.is_quoted:
        first, second = (column_of(layout.rows, at) for at in (0, 1))
        is_index = counts_rows(first) and first[0] == "0" and first[1:] != second[:-1]
        if not (is_index or names_measure(header.cells[-1 if len(header.cells) == 2 else 0])):
            cause = f"The header on line {header.number} lacks the first column's name or the last"
            yield Doubt(f"{cause}. Choose the ends with --columns 1,2 or --columns 2,3.")
    has_words = table.delimiter == BLANKS and not layout.has_ids
    for row in rows:
        named = len(layout.names) or max(layout.ends) + 1
        if has_words and not all(map(is_number, row.cells[named:])):
            yield Doubt(
                f"Line {row.number} has {row.filled} words, so this is not a graph in a known "
                "format. Quote labels that have blanks, or say what the file is, with --format "
                "edges, --format adjlist, --format sif or --columns 2,3."
            )
        is_even = row.filled == rows[0].filled or len(row.cells) == len(rows[0].cells)
        if not (header or is_even or (len(layout.rows) < len(top.rows) and row is rows[-1])):
            yield uneven(row.number, row.filled, rows[0].filled)


def _first_row_doubts(
    source: Source, table: TableStart, top: Top, reader: EdgeReader
) -> Iterator[str]:
    """The first row may be a header or a line of counts."""
    layout, (number, first, _) = reader.layout, top.rows[0]
    rest, as_header = layout.rows[1:], columns_option(first, layout.ends)
    is_header = all(kind_of(cell) == "text" for cell in first) and not resembles_rows(first, rest)
    is_header |= [*first[:2]] in (["u", "v"], ["i", "j"])
    if number == 1 and first[0] == "0" and are_numbered(first):
        edges = [{*row[:2]} for row in rest]
        # Countless edge lists start with `0 1`, and few of those with an edge all by itself.
        is_alone = source.is_short and len(rest) > 1 and not any(e & {"0", "1"} for e in edges)
        is_marked = table.delimiter != BLANKS or source.head.startswith(b"0\t")
        is_header = {"0", "1"} not in edges if is_marked else is_alone
    if is_header and not reader.first_row_recurs:
        fix = f"If it is a header, add {as_header}; if it is an edge, add --format edges."
        yield Doubt(f"Line {number} could be a header or an edge. {fix}")
    if len(first) == 2 and all(cell.isdecimal() and len(cell) < 19 for cell in first):
        (one, other), highest = map(int, first), reader.highest_later
        listed = reader.edges.listed - 1
        is_many = listed >= CONVINCING_EDGES
        fits = one >= highest and (
            other == listed or (is_many and other in (listed / 2, 2 * listed))
        )
        is_swapped = one == listed > highest and other - highest in (0, 1)
        if highest >= 0 and listed > 1 and (one >= highest < other or fits or is_swapped):
            yield Doubt(f"Line {number} {_EDGE_OR_COUNTS}")
