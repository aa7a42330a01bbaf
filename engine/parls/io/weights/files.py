"""A separate file of weights: one a line in vertex order, or a table of vertices and weights."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import dropwhile
from typing import Any, NamedTuple

from parls.graph.labels import LabelIndex
from parls.graph.quoting import counted, shown, unguarded
from parls.io.content import Column, Content
from parls.io.formats import json_files
from parls.io.formats.tables import parquet
from parls.io.formats.tables.decorated import undecorated
from parls.io.formats.tables.excel import VERTEX_SHEETS, Workbook
from parls.io.layout.headers import is_unnamed
from parls.io.source import Source, open_source
from parls.io.structures.sequences import as_records
from parls.io.text.decoding import head_lines
from parls.io.text.rows import Rows, read_rows
from parls.io.text.scanner import ALL_COMMENTS, BLANKS, SPACED_COMMENTS
from parls.io.text.tables import (
    SAMPLED_LINES,
    TITLE_LINES,
    Line,
    TableStart,
    column_name,
    is_number,
    sample_table,
)
from parls.io.weights.given import frame_column, given_column
from parls.io.weights.labelled import WEIGHT_NAMES, by_label, label_column


class _Columns(NamedTuple):
    first_line: int
    label: int | None
    weight: int
    width: int


def read_weight_file(path: str, column: str, content: Content) -> Column:
    """May add vertices to an edge list: those with a weight and no edge."""
    with open_source(path) as source:
        source.as_is, source.notes = content.as_is, content.notes
        if source.is_workbook:
            book = Workbook(source)
            return weights_in(book.as_csv(book.choose(VERTEX_SHEETS)), column, content)
        if parquet.recognises(source, []):
            return frame_column(content, parquet.read_frame(source), column)
        if json_files.recognises(source, head_lines(source)):
            return _from_json(source, column, content)
        return weights_in(undecorated(source), column, content)


def weights_in(source: Source, column: str | None, content: Content) -> Column:
    """An empty `column` is the one that the header names. None only lists the vertices."""
    table = sample_table(head_lines(source))
    if not table.lines:
        raise source.error("the file has no weights")
    content.usual_decimal_mark = table.usual_decimal_mark
    index, first = LabelIndex(content.labels, content.vertex_count), table.lines[0]
    is_one_row = len(table.lines) == 1 and first.filled == content.vertex_count > 1
    if is_one_row and not column and all(map(is_number, filter(None, first.cells))):
        blocks = _blocks(source, table, first.number)
        words = [word for rows in blocks for row in range(len(rows)) for word in rows.words(row)]
        return _in_order(source, words, content)
    if column is None:
        header, *below = dropwhile(lambda line: line.filled < table.lines[-1].filled, table.lines)
        names = list(map(column_name, header.cells))
        label = label_column(names, len(names), [line.cells for line in below], index)
        columns = _Columns(header.number + 1, label, len(names), len(names))
    else:
        columns = _find_columns(source, table, column, index)
    has_ids = content.vertex_count > 0 and isinstance(content.label(0), int)
    labels: list[Any] = []
    weights: list[Any] = []
    lines: list[int] = []
    for rows in _blocks(source, table, columns.first_line):
        rows.refuse(rows.widths > columns.width, counted(columns.width, "field"))
        weights += rows.numbers(rows.column(columns.weight))
        if columns.label is not None:
            fields = rows.column(columns.label)
            labels += (
                rows.numbers(fields) if has_ids else map(unguarded, map(rows.spelling, fields))
            )
            lines += rows.lines.tolist()
    if columns.label is None:
        return _in_order(source, weights, content, columns.first_line > first.number)
    return by_label(content, labels, weights, lambda row, why: source.error(why, lines[row]), True)


def _from_json(source: Source, column: str, content: Content) -> Column:
    weights = json_files.parsed(source)
    frame = as_records(weights, None) if isinstance(weights, list) else None
    return frame_column(content, frame, column) if frame else given_column(content, weights)


def _blocks(source: Source, table: TableStart, first_line: int) -> Iterator[Rows]:
    comments = ALL_COMMENTS if table.delimiter == BLANKS else SPACED_COMMENTS
    for rows in read_rows(source, table.delimiter, comments):
        rows.keep((rows.widths > 0) & (rows.lines >= first_line))
        yield rows


def _find_columns(source: Source, table: TableStart, wanted: str, index: LabelIndex) -> _Columns:
    top, weight_names = (
        table.lines[:TITLE_LINES],
        (column_name(wanted),) if wanted else WEIGHT_NAMES,
    )
    width = max(table.lines[-1].filled, table.lines[len(table.lines) // 2].filled)
    for line in top:
        names = [column_name(cell) for cell in line.cells]
        if line.is_quoted and 1 < len(names) == width - 1:
            names.insert(0, "")  # R gives its row names no name.
        named = next((names.index(name) for name in weight_names if name in names), None)
        if named is not None and len(names) >= width >= line.filled - 2 * bool(table.delimiter):
            if line.filled == 1 < width and names[0]:
                continue  # A title.
            label = label_column(
                names, named, [row.cells for row in table.lines if row.number > line.number], index
            )
            return _Columns(line.number + 1, label, named, len(names))
    if wanted:
        raise source.error(f"there is no column {shown(wanted)}")
    is_tagged = table.lines[-1].cells[0].lower() in ("n", "v") and width == 3  # As in DIMACS.
    first = table.lines[0]
    if width == 3 and len(first.cells) == 3 and is_unnamed(first.cells[0]) and all(first.cells[1:]):
        return _Columns(first.number + 1, 1, 2, width)  # After the row numbers of pandas or R.
    if width > 2 and not is_tagged:
        fix = "name one `weight`, or choose one as FILE:COLUMN"
        raise source.error(f"there are {width} columns; {fix}", table.lines[0].number)
    label = width - 2 if width > 1 else None
    if _is_header_of_numbers(table, index):
        top = top[1:]
    start = next((line for line in top if _is_row(line, label, width, index)), top[0])
    return _Columns(start.number, label, width - 1, width)


def _is_header_of_numbers(table: TableStart, index: LabelIndex) -> bool:
    """Above a table: pandas' `,0` or `0,1`, or the count of its rows."""
    first, *rows = table.lines
    if not rows or rows[0].filled != 2:
        return False
    if first.filled == 1:
        return first.cells in (["", "0"], ["", "1"]) or (
            first.cells[0].isdecimal()
            and (
                index.find(first.cells[0]) is None
                or any(row.cells[0] == first.cells[0] for row in rows)
                or len(rows) >= SAMPLED_LINES - 1
            )
        )
    is_repeated = any(row.cells[0] == "0" for row in rows)
    return first.cells == ["0", "1"] and (is_repeated or index.find("0") is None)


def _is_row(line: Line, label: int | None, width: int, index: LabelIndex) -> bool:
    """As opposed to a title or a header. A bad weight still counts, so that it is refused."""
    if label is None:
        return line.filled == 1 and (is_number(line.cells[0]) or _is_not_finite(line.cells[0]))
    is_vertex = any(index.find(unguarded(cell)) is not None for cell in line.cells[label:][:1])
    return is_vertex or (line.filled == width and is_number(line.cells[width - 1]))


def _is_not_finite(cell: str) -> bool:
    return cell.lower().lstrip("+-") in ("nan", "inf", "infinity")


def _in_order(
    source: Source, weights: list[Any], content: Content, has_header: bool = False
) -> Column:
    if not content.lists_all_vertices and content.labels and isinstance(content.labels[0], str):
        raise source.error("an edge list's labels have no order; put each beside its weight")
    # pandas heads an unnamed column with 0, and textbooks put the count first.
    if (
        not has_header
        and len(weights) > content.vertex_count
        and weights[0] in (0, len(weights) - 1)
    ):
        if not content.lists_all_vertices:
            raise source.error(
                f"the {weights[0]} above the other {counted(len(weights) - 1, 'weight')} could be "
                "a header, a count or a weight; write `weight` in its place, or else above it"
            )
        if len(weights) == content.vertex_count + 1:
            content.notes.append(f"Skipped the {weights.pop(0)} above the weights.")
    content.index_by_id(len(weights))
    if len(weights) != content.vertex_count:
        vertices = counted(content.vertex_count, "vertex")
        raise source.error(f"the file has {counted(len(weights), 'weight')} for {vertices}")
    return weights
