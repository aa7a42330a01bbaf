"""Takes the edges from the rows of a table whose columns are known."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from parls.graph.edges import Edges
from parls.io.content import WEIGHT, Content
from parls.io.formats.declared.header import commented_weights
from parls.io.formats.tables.doubts import ragged
from parls.io.formats.tables.end_attributes import EndAttribute
from parls.io.layout.edge_columns import EdgeColumns
from parls.io.layout.remarks import is_total, missing_value_names
from parls.io.source import Source
from parls.io.text.naming import VertexNames
from parls.io.text.rows import Indices, Rows, is_numeric
from parls.io.text.scanner import BLANKS, EMPTY, LINE_FEED, TEXT
from parls.io.text.tables import TableStart

# More rows of text than this among ids are edges, and not a footer or a heading.
_MOST_REMARKS = 3


class EdgeReader:
    def __init__(
        self, source: Source, table: TableStart, found: EdgeColumns, is_guessed: bool
    ) -> None:
        """With `is_guessed`, nobody said that these are edges, so every row has to look it."""
        self.source, self.table, self.found, self.is_guessed = source, table, found, is_guessed
        self.has_ids, self.ends = found.has_ids, found.ends.pair
        self.names, self.edges = VertexNames(self.has_ids), Edges()
        self.attributes = {EndAttribute(name): pair for name, pair in found.attributes.items()}
        self.commented: dict[int, Any] = {}
        self.lone_rows = 0
        self.highest_later = -1  # The highest id in any edge but the first.
        self.text_lines: list[int] = []  # Where both ends are text, in a list of ids.
        self._widest = max((len(line.cells) for line in found.rows), default=2)

    def read(self, rows: Rows) -> None:
        found = self.found
        self.commented.update(zip(*commented_weights(rows), strict=True))
        if len(rows) and (rows.lines[0] < found.first_line or not rows.widths.all()):
            rows.keep((rows.widths > 0) & (rows.lines >= found.first_line))
        if not len(rows):
            return
        self._drop_repeated_headers(rows)
        self._drop_totals(rows)
        self._check_widths(rows)
        fields = np.empty(2 * len(rows), np.int64)
        fields[0::2], fields[1::2] = map(rows.column, self.ends)
        values = rows.values[fields]
        is_named = values != EMPTY
        if is_named.all():
            codes = self.names.codes(rows, fields)
            self._add(rows.lines, codes, values)
        else:
            codes = np.zeros(len(fields), np.int64)
            codes[is_named] = self.names.codes(rows, fields[is_named])
            is_edge = is_named[0::2] & is_named[1::2]
            self._check_lone_rows(rows, ~is_edge, is_named[0::2] | is_named[1::2])
            self._add(rows.lines[is_edge], codes[is_edge.repeat(2)], values[is_edge.repeat(2)])
        for attribute, pair in self.attributes.items():
            fields[0::2], fields[1::2] = map(rows.column, pair)
            attribute.add(rows, codes[is_named], fields[is_named])

    def _add(self, lines: Indices, codes: Indices, values: Indices) -> None:
        if self.has_ids and self.is_guessed:
            later = values if self.edges.listed else values[2:]
            self.highest_later = int(later.max(initial=self.highest_later))
            if values.min(initial=0) < 0 and len(self.text_lines) <= _MOST_REMARKS:
                is_text = ~is_numeric(values)
                self.text_lines += lines[is_text[0::2] & is_text[1::2]].tolist()
        self.edges.add(codes[0::2], codes[1::2])

    def _drop_repeated_headers(self, rows: Rows) -> None:
        """Files that were joined keep each part's header."""
        header = self.found.header
        if not header or header.cells != self.found.names or max(self.ends) >= len(header.cells):
            return
        is_header = np.ones(len(rows), np.bool_)
        for end in self.ends:
            fields = rows.column(end)
            is_header &= rows.values[fields] <= TEXT
            is_header &= rows.ends[fields] - rows.starts[fields] == len(header.cells[end].encode())
            if not is_header.any() or header.cells[end].encode() not in rows.text:
                return
        width = max(self.ends) + 1
        for row in np.flatnonzero(is_header).tolist():
            is_header[row] = rows.words(row)[:width] == header.cells[:width]
        rows.keep(~is_header)

    def _drop_totals(self, rows: Rows) -> None:
        """The last row may be a total, and one with an empty end a subtotal."""
        candidates = {len(rows) - 1} if len(rows) else set()
        if b"otal" in rows.text or b"OTAL" in rows.text:
            is_lone = rows.values[rows.column(self.ends[1])] == EMPTY
            candidates.update(np.flatnonzero(is_lone).tolist())
        usual = self.found.rows[0].cells if self.found.rows else []
        totals = [
            row
            for row in sorted(candidates)
            if is_total(rows.words(row), usual, self.ends, bool(self.attributes))
        ]
        for row in totals:
            self.source.notes.append(f"Skipped the total on line {rows.lines[row]}.")
        if totals:
            rows.keep(np.delete(np.arange(len(rows)), totals))

    def _check_widths(self, rows: Rows) -> None:
        header = self.found.header
        if header and self.table.delimiter != BLANKS:
            width = max(len(header.cells), len(self.found.names), max(self.ends) + 1)
            rows.refuse(rows.widths > width, f"{width} fields, as on line {header.number}")
        elif self.is_guessed and (is_wide := rows.widths > self._widest).any():
            third = np.frombuffer(rows.text, np.uint8)[rows.starts[rows.column(2)]]
            if (is_wide := is_wide & (third != ord("{"))).any():  # NetworkX's attributes.
                row = int(is_wide.argmax())
                raise ragged(self.source, rows.lines[row], rows.widths[row], self.found.rows[0])

    def _check_lone_rows(self, rows: Rows, is_lone: NDArray[Any], has_end: NDArray[Any]) -> None:
        """A row with one end names a vertex, unless it looks like a remark or a broken edge."""
        is_wrong = is_lone & ~has_end
        if self.table.delimiter != BLANKS:
            after = np.frombuffer(rows.text, np.uint8)[rows.ends[rows.firsts]]
            is_wrong |= (rows.widths == 1) & (after == LINE_FEED) & (rows.values[rows.firsts] < 0)
        elif self.has_ids:
            is_wrong |= is_lone & (rows.values[rows.firsts] == TEXT)
        rows.refuse(is_wrong, "two vertices")
        self.lone_rows += int(is_lone.sum())

    def content(self) -> Content:
        labels, vertex_of_code = self.names.resolve()
        self.edges.renumber(vertex_of_code)
        content = Content(len(labels), self.edges, labels, lists_all_vertices=False)
        for attribute in self.attributes:
            column = attribute.column(self.source, labels, vertex_of_code)
            content.attributes[attribute.name] = column
        if self.commented:
            content.attributes[WEIGHT] = [self.commented.get(label) for label in labels]  # type: ignore[call-overload]
        content.notes += missing_value_names(labels)
        return content
