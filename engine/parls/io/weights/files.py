"""A separate file of weights: one a line in vertex order, or a table of vertices and weights."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple

from parls.graph.labels import LabelIndex
from parls.graph.quoting import counted, shown, unguarded
from parls.io.content import Column, Content
from parls.io.source import Source, open_source
from parls.io.text.decoding import head_lines
from parls.io.text.naming import as_ids
from parls.io.text.rows import Rows, read_rows
from parls.io.text.scanner import ALL_COMMENTS, BLANKS, SPACED_COMMENTS
from parls.io.text.tables import (
    TITLE_LINES,
    Line,
    Table,
    column_name,
    is_number,
    is_summary,
    sample_table,
)

_LABEL_NAMES = ("vertex", "node", "id", "label", "name", "vertexid", "nodeid")
_WEIGHT_NAMES = ("weight", "weights", "vertexweight", "nodeweight")


class _Columns(NamedTuple):
    first_line: int
    label: int | None
    weight: int
    width: int


def read_weight_file(path: str, column: str, content: Content) -> Column:
    """May add vertices to an edge list: those with a weight and no edge."""
    with open_source(path) as source:
        table = sample_table(head_lines(source))
        if not table.lines:
            raise source.error("the file has no weights")
        content.usual_decimal_mark = table.usual_decimal_mark
        index = LabelIndex(content.labels, content.vertex_count)
        first = table.lines[0]
        is_one_row = len(table.lines) == 1 and first.filled == content.vertex_count > 1
        if is_one_row and not column and all(map(is_number, filter(None, first.cells))):
            blocks = _blocks(source, table, first.number)
            weights = [
                word for rows in blocks for row in range(len(rows)) for word in rows.words(row)
            ]
            return _in_order(source, weights, content)
        columns = _find_columns(source, table, column, index)
        if columns.label is not None:
            return _by_label(source, table, columns, content, index)
        weights = []
        for rows in _blocks(source, table, columns.first_line):
            rows.refuse(rows.widths > columns.width, "one weight")
            weights += rows.numbers(rows.column(columns.weight))
        return _in_order(source, weights, content)


def _blocks(source: Source, table: Table, first_line: int) -> Iterator[Rows]:
    comments = ALL_COMMENTS if table.delimiter == BLANKS else SPACED_COMMENTS
    for rows in read_rows(source, table.delimiter, comments):
        rows.keep((rows.widths > 0) & (rows.lines >= first_line))
        yield rows


def _find_columns(source: Source, table: Table, wanted: str, index: LabelIndex) -> _Columns:
    top, weight_names = (
        table.lines[:TITLE_LINES],
        (column_name(wanted),) if wanted else _WEIGHT_NAMES,
    )
    width = max(table.lines[-1].filled, table.lines[len(table.lines) // 2].filled)
    for line in top:
        names = [column_name(cell) for cell in line.cells]
        named = next((names.index(name) for name in weight_names if name in names), None)
        if named is not None and len(names) >= width >= line.filled - 2 * bool(table.delimiter):
            if line.filled == 1 < width and names[0]:
                continue  # A title.
            label = _label_column(names, named, table.lines[-1], index)
            return _Columns(line.number + 1, label, named, len(names))
    if wanted:
        raise source.error(f"there is no column {shown(wanted)}")
    is_tagged = table.lines[-1].cells[0].lower() in ("n", "v") and width == 3  # As in DIMACS.
    if width > 2 and not is_tagged:
        fix = "name one `weight`, or choose one as FILE:COLUMN"
        raise source.error(f"there are {width} columns; {fix}", table.lines[0].number)
    label = width - 2 if width > 1 else None
    start = next((line for line in top if _is_row(line, label, width, index)), top[0])
    return _Columns(start.number, label, width - 1, width)


def _label_column(names: list[str], weight: int, row: Line, index: LabelIndex) -> int | None:
    others = [column for column in range(len(names)) if column != weight]
    others.sort(key=lambda column: (names[column] not in _LABEL_NAMES, not names[column]))
    filled = [column for column in others if any(row.cells[column : column + 1])]
    matching = [column for column in filled if index.find(unguarded(row.cells[column])) is not None]
    return next(iter(matching or filled), None)


def _is_row(line: Line, label: int | None, width: int, index: LabelIndex) -> bool:
    """As opposed to a title or a header. A bad weight still counts, so that it is refused."""
    if label is None:
        return line.filled == 1 and (is_number(line.cells[0]) or _is_not_finite(line.cells[0]))
    is_vertex = any(index.find(unguarded(cell)) is not None for cell in line.cells[label:][:1])
    return is_vertex or (line.filled == width and is_number(line.cells[width - 1]))


def _is_not_finite(cell: str) -> bool:
    return cell.lower().lstrip("+-") in ("nan", "inf", "infinity")


def _in_order(source: Source, weights: list[Any], content: Content) -> Column:
    if not content.lists_all_vertices and content.labels and isinstance(content.labels[0], str):
        raise source.error("an edge list's labels have no order; put each beside its weight")
    content.index_by_id(len(weights))
    if len(weights) != content.vertex_count:
        vertices = counted(content.vertex_count, "vertex")
        raise source.error(f"the file has {counted(len(weights), 'weight')} for {vertices}")
    return weights


def _by_label(
    source: Source, table: Table, columns: _Columns, content: Content, index: LabelIndex
) -> Column:
    assert columns.label is not None
    weights: list[Any] = [None] * content.vertex_count
    isolated: dict[object, int] = {}
    has_ids = content.vertex_count > 0 and isinstance(content.label(0), int)
    for rows in _blocks(source, table, columns.first_line):
        rows.refuse(rows.widths > columns.width, f"{columns.width} fields")
        fields = rows.column(columns.label)
        labels = rows.numbers(fields) if has_ids else map(rows.spelling, fields)
        numbers = rows.numbers(rows.column(columns.weight))
        for label, weight, line in zip(labels, numbers, rows.lines.tolist(), strict=True):
            if isinstance(label, str):
                label = unguarded(label)
            if (vertex := index.find(label)) is None:
                if is_summary(str(label)):
                    content.notes.append(f"Skipped the total on line {line} of {source.name}.")
                    continue
                label = _new_label(source, line, label, content, has_ids)
                if (vertex := isolated.setdefault(label, len(weights))) == len(weights):
                    weights.append(None)
            if weights[vertex] not in (None, weight):
                both = f"{shown(weights[vertex])} and {shown(weight)}"
                raise source.error(f"vertex {shown(label)} has two weights, {both}", line)
            weights[vertex] = weight
    content.add_isolated(list(isolated))
    return weights


def _new_label(source: Source, line: int, label: object, content: Content, has_ids: bool) -> object:
    ids = as_ids([str(label)])
    if content.lists_all_vertices or label == "" or (has_ids and not ids):
        raise source.error(f"the graph has no vertex {shown(label)}", line)
    return ids[0] if has_ids and ids else label
