"""Edge lists: two ids or labels a line, as SNAP, Network Repository and spreadsheets save them."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from parls.graph.edges import Edges
from parls.graph.quoting import counted, shown
from parls.graph.spelling import plain_number
from parls.io.content import WEIGHT, Content
from parls.io.formats.declared.header import check_edge_count, commented_weights, declared_edges
from parls.io.layout.edge_columns import EdgeColumns, find_columns, missing_partner
from parls.io.source import Source
from parls.io.text.decoding import head_lines
from parls.io.text.naming import Spellings, VertexNames, grown
from parls.io.text.rows import Indices, Rows, read_rows
from parls.io.text.scanner import ALL_COMMENTS, BLANKS, EMPTY, LINE_FEED, SPACED_COMMENTS, TAB, TEXT
from parls.io.text.tables import TITLE_LINES, Table, is_number, is_summary, sample_table

_NAMES = {BLANKS: "edges", TAB: "tsv"}
_OVERRIDE = "--format edges reads the first two columns as an edge"


def recognises(source: Source, lines: list[bytes]) -> bool:
    """Refuses what would be misread as an edge list."""
    if any(re.search(rb"[\0-\x08\x0e-\x19]", line) for line in lines[:TITLE_LINES]):
        return False
    if re.match(rb"%\s*bip\b", lines[0]):
        raise source.error(f"the two sides of this bipartite graph share their ids; {_OVERRIDE}", 1)
    table = sample_table(lines)
    columns = find_columns(table)
    rows = [line for line in table.lines if line.number >= columns.first_line and line.filled > 1]
    if columns.header or not rows:
        return bool(columns.header or declared_edges(lines))
    for line in rows:
        if len(line.cells) > 2 and line.cells[2].startswith("{"):  # NetworkX's attributes.
            continue
        if table.delimiter == BLANKS and not columns.has_ids:
            if not all(map(is_number, line.cells[2:])):
                fix = "if it is an edge, quote labels that have blanks, or add a header row"
                raise source.error(f"this is not a graph in a known format; {fix}", line.number)
        elif line.filled != rows[0].filled and len(line.cells) != len(rows[0].cells):
            cause = f"{line.filled} fields, where line {rows[0].number} has {rows[0].filled}"
            doubt = "so this could be an adjacency list or a damaged METIS file"
            raise source.error(f"{cause}, {doubt}; {_OVERRIDE}", line.number)
    return True


def read(source: Source) -> Content:
    lines = head_lines(source)
    table = sample_table(lines)
    reader = _Reader(source, table, columns := find_columns(table, source.columns))
    if columns.header and (missing := missing_partner(columns.header)):
        raise source.error(f"the column {missing} is missing", columns.header.number)
    has_marks = table.delimiter != BLANKS and not columns.has_ids
    for rows in read_rows(source, table.delimiter, SPACED_COMMENTS if has_marks else ALL_COMMENTS):
        reader.read(rows)
    content = reader.content()
    if declared := declared_edges(lines):
        check_edge_count(source, content.edges, *declared)
    elif not content.edges.listed and not (columns.header and content.vertex_count):
        raise source.error("the file has no edges: expected two vertices a line")
    return content


class _Attribute:
    """A vertex attribute that each row repeats for its two ends."""

    def __init__(self, name: str) -> None:
        self.name, self._spellings = name, Spellings()
        self._of_code = np.zeros(0, np.int64)  # The spelling's number plus one.

    def add(self, rows: Rows, codes: Indices, fields: Indices) -> None:
        is_filled = rows.values[fields] != EMPTY
        codes, fields = codes[is_filled], fields[is_filled]
        numbers = self._spellings.number(rows, fields) + 1
        self._of_code = grown(self._of_code, int(codes.max(initial=0)) + 1)
        is_new = self._of_code[codes] == 0
        self._of_code[codes[is_new]] = numbers[is_new]
        if clash := self._first_clash(numbers, self._of_code[codes]):
            raise rows.error(f"a vertex here has {clash[1]}", fields[clash[0]])

    def _first_clash(self, numbers: Indices, others: Indices) -> tuple[int, str] | None:
        """1200 and 1.2e3 do not clash."""
        for index in np.flatnonzero(numbers != others).tolist():
            one, other = (self._spellings.text(side[index] - 1) for side in (numbers, others))
            if plain_number(one) is None or plain_number(one) != plain_number(other):
                return index, f"more than one {shown(self.name)}: {shown(one)} and {shown(other)}"
        return None

    def column(self, source: Source, labels: Sequence[object], vertices: NDArray[Any]) -> list[Any]:
        codes, texts = np.flatnonzero(self._of_code), [None, *self._spellings.texts()]
        numbers = np.zeros(len(labels), np.int64)
        numbers[vertices[codes]] = self._of_code[codes]
        if clash := self._first_clash(numbers[vertices[codes]], self._of_code[codes]):
            raise source.error(f"vertex {shown(labels[vertices[codes[clash[0]]]])} has {clash[1]}")
        return [texts[number] for number in numbers.tolist()]


class _Reader:
    def __init__(self, source: Source, table: Table, columns: EdgeColumns) -> None:
        self.source, self.table, self.columns = source, table, columns
        self.names, self.edges = VertexNames(columns.has_ids), Edges()
        self.attributes = {_Attribute(name): pair for name, pair in columns.attributes.items()}
        self.commented: dict[int, Any] = {}
        self.lone_rows = 0

    def read(self, rows: Rows) -> None:
        columns = self.columns
        self.commented.update(zip(*commented_weights(rows), strict=True))
        if len(rows) and (rows.lines[0] < columns.first_line or not rows.widths.all()):
            rows.keep((rows.widths > 0) & (rows.lines >= columns.first_line))
        self._drop_repeated_headers(rows)
        self._drop_total(rows)
        if columns.header and self.table.delimiter != BLANKS:
            width = len(columns.header.cells)
            rows.refuse(rows.widths > width, f"{width} fields, as on line {columns.header.number}")
        fields = np.empty(2 * len(rows), np.int64)
        fields[0::2], fields[1::2] = rows.column(columns.source), rows.column(columns.target)
        is_named = rows.values[fields] != EMPTY
        if is_named.all():
            codes = self.names.codes(rows, fields)
            self.edges.add(codes[0::2], codes[1::2])
        else:
            codes = np.zeros(len(fields), np.int64)
            codes[is_named] = self.names.codes(rows, fields[is_named])
            is_edge = is_named[0::2] & is_named[1::2]
            self._check_lone_rows(rows, ~is_edge, is_named[0::2] | is_named[1::2])
            self.edges.add(codes[0::2][is_edge], codes[1::2][is_edge])
        for attribute, pair in self.attributes.items():
            fields[0::2], fields[1::2] = map(rows.column, pair)
            attribute.add(rows, codes[is_named], fields[is_named])

    def _drop_repeated_headers(self, rows: Rows) -> None:
        """Files that were joined keep each part's header."""
        if not (header := self.columns.header):
            return
        ends = self.columns.source, self.columns.target
        is_header = np.ones(len(rows), np.bool_)
        for end in ends:
            fields = rows.column(end)
            is_header &= rows.values[fields] <= TEXT
            is_header &= rows.ends[fields] - rows.starts[fields] == len(header.cells[end].encode())
            if not is_header.any() or header.cells[end].encode() not in rows.text:
                return
        for row in np.flatnonzero(is_header).tolist():
            is_header[row] = rows.words(row)[: ends[1] + 1] == header.cells[: ends[1] + 1]
        rows.keep(~is_header)

    def _drop_total(self, rows: Rows) -> None:
        is_lone = len(rows) and rows.values[rows.column(self.columns.target)[-1]] == EMPTY
        if is_lone and not self.attributes and is_summary(rows.spelling(rows.firsts[-1])):
            self.source.notes.append(f"Skipped the total on line {rows.lines[-1]}.")
            rows.keep(slice(-1))

    def _check_lone_rows(self, rows: Rows, is_lone: NDArray[Any], has_end: NDArray[Any]) -> None:
        """A row with one end names a vertex, unless it looks like a remark or a broken edge."""
        is_wrong = is_lone & ~has_end
        if self.table.delimiter != BLANKS:
            after = np.frombuffer(rows.text, np.uint8)[rows.ends[rows.firsts]]
            is_wrong |= (rows.widths == 1) & (after == LINE_FEED) & (rows.values[rows.firsts] < 0)
        elif self.columns.has_ids:
            is_wrong |= is_lone & (rows.values[rows.firsts] == TEXT)
        rows.refuse(is_wrong, "two vertices")
        self.lone_rows += int(is_lone.sum())

    def content(self) -> Content:
        labels, vertex_of_code = self.names.resolve()
        self.edges.renumber(vertex_of_code)
        content = Content(len(labels), self.edges, labels, lists_all_vertices=False)
        content.file_format = _NAMES.get(self.table.delimiter, "csv")
        content.usual_decimal_mark = self.table.usual_decimal_mark
        for attribute in self.attributes:
            content.attributes[attribute.name] = attribute.column(
                self.source, labels, vertex_of_code
            )
        if self.commented:
            content.attributes[WEIGHT] = [self.commented.get(label) for label in labels]  # type: ignore[call-overload]
        content.notes += self._notes(labels)
        return content

    def _notes(self, labels: Sequence[object]) -> list[str]:
        columns, notes = self.columns, []
        rows = [line for line in self.table.lines if line.number >= columns.first_line]
        if columns.title_lines:
            notes.append(f"Skipped {counted(columns.title_lines, 'line')} of text above the edges.")
        if self.lone_rows:
            notes.append(f"Read {counted(self.lone_rows, 'row')} with one vertex and no edge.")
        if any(line.filled > 2 + 2 * len(columns.attributes) for line in rows):
            notes.append("Further columns describe edges, so they are not used as vertex weights.")
        if columns.has_ids and labels and isinstance(labels[0], str):
            if stray := next((label for label in labels if not is_number(str(label))), None):
                notes.append(f"The ids are read as text, since {shown(stray)} is not a number.")
        elif not columns.header and not columns.has_ids and len(rows) > 2:
            later = {cell for line in rows[1:] for cell in line.cells[:2]}
            if later.isdisjoint(rows[0].cells[:2]):
                notes.append(
                    f"Line {rows[0].number} is read as an edge. "
                    "If it is a header, name its columns source and target."
                )
        return notes
