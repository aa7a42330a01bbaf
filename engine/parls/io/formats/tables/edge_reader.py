"""Takes the edges from the rows of a table whose columns are known."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from parls.graph.edges import Edges
from parls.graph.quoting import counted
from parls.io.content import WEIGHT, Content, Doubt
from parls.io.formats.declared.header import commented_weights
from parls.io.layout.doubts import Survey
from parls.io.layout.edge_columns import is_total
from parls.io.source import Source
from parls.io.structures.pairs import end_values
from parls.io.text.dialect import Line
from parls.io.text.naming import Spellings, VertexNames, grown
from parls.io.text.rows import Indices, Rows, is_numeric, is_zero
from parls.io.text.scanner import EMPTY, LINE_FEED, TEXT


def uneven(line: int, width: int, usual: int) -> str:
    return Doubt(
        f"Line {line} has {counted(width, 'field')} where others have {usual}, so this could be an "
        "adjacency list, half a matrix or a damaged METIS file. Choose with --format adjlist or "
        "--format edges, or fill a matrix up with zeros."
    )


class EdgeReader:
    def __init__(self, source: Source, survey: Survey, header: Line | None, first_line: int):
        self.source, self.survey, self.header, self.first_line = source, survey, header, first_line
        self.layout = layout = survey.layout
        self.names, self.edges = VertexNames(layout.has_ids), Edges()
        self.attributes = layout.weight_columns(source.weights)  # One at most.
        self._weights, self._last_weight = Spellings(), np.zeros(0, np.int64)  # By an end's code.
        self._weighed = [np.zeros(0, np.int64)]  # Keys of a code and the number of its weight.
        self.commented: dict[int, Any] = {}
        self.highest_later = -1  # The highest id in any edge but the first.
        self.first_row_recurs = False  # A label of the first edge is in a later one.
        self._first_codes: Indices | None = None
        self._lone_rows = self._lone_line = 0
        self._zeros, self._last_ends = 0, [-1, -1]
        self._widest = max(map(len, layout.rows), default=2)

    def read(self, rows: Rows) -> None:
        self.commented.update(zip(*commented_weights(rows), strict=True))
        if len(rows) and (rows.lines[0] < self.first_line or not rows.widths.all()):
            rows.keep((rows.widths > 0) & (rows.lines >= self.first_line))
        if not len(rows):
            return
        self._drop_repeated_headers(rows)
        self._drop_totals(rows)
        self._check_widths(rows)
        self._survey(rows)
        fields = np.empty(2 * len(rows), np.int64)
        fields[0::2], fields[1::2] = map(rows.column, self.layout.ends)
        values = rows.values[fields]
        is_named = values != EMPTY
        if is_named.all():
            self._add(codes := self.names.codes(rows, fields), values)
        else:
            codes = np.zeros(len(fields), np.int64)
            codes[is_named] = self.names.codes(rows, fields[is_named])
            is_edge = is_named[0::2] & is_named[1::2]
            self._check_lone_rows(rows, is_named[0::2], is_named[1::2])
            self._add(codes[is_edge.repeat(2)], values[is_edge.repeat(2)])
        for pair in self.attributes.values():
            fields[0::2], fields[1::2] = map(rows.column, pair)
            codes, numbers = codes[is_named], self._weights.number(rows, fields[is_named]) + 1
            known = self._last_weight = grown(self._last_weight, int(codes.max(initial=0)) + 1)
            self._weighed.append((codes << 32 | numbers)[known[codes] != numbers])
            known[codes] = numbers

    def _add(self, codes: Indices, values: Indices) -> None:
        later = slice(0 if self.edges.listed else 2, None)
        if self.layout.has_ids and len(values):
            self.highest_later = int(values[later].max(initial=self.highest_later))
            self._zeros += len(values) - int(np.count_nonzero(values))
            self._last_ends = values[-2:].tolist()
        elif not self.first_row_recurs and len(codes):
            self._first_codes = codes[:2].copy() if self._first_codes is None else self._first_codes
            self.first_row_recurs = bool(np.isin(codes[later], self._first_codes).any())
        self.edges.add(codes[0::2], codes[1::2])

    def _survey(self, rows: Rows) -> None:
        for at in self.survey.ids:
            self.survey.see_ids(at, rows.values[rows.column(at)])
        for at, denials in self.survey.denials.items():
            values = rows.values[fields := rows.column(at)]
            denials.zeros += int(np.count_nonzero(is_zero(values)))
            if len(words := fields[~is_numeric(values)]):
                letters = np.frombuffer(rows.text, np.uint8)[rows.starts[words]] | ord(" ")
                is_told = np.isin(letters, list(b"fni-")) | (rows.values[words] == EMPTY)
                denials.count(map(rows.spelling, words[is_told].tolist()))

    def _drop_repeated_headers(self, rows: Rows) -> None:
        """Files that were joined keep each part's header."""
        names, ends = self.layout.names, self.layout.ends
        if not self.header or max(ends) >= len(names):
            return
        is_header = np.ones(len(rows), np.bool_)
        for end, fields in ((end, rows.column(end)) for end in ends):
            is_header &= rows.values[fields] <= TEXT
            is_header &= rows.ends[fields] - rows.starts[fields] == len(names[end].encode())
            if not is_header.any() or names[end].encode() not in rows.text:
                return
        for row in np.flatnonzero(is_header).tolist():
            is_header[row] = rows.words(row)[: max(ends) + 1] == names[: max(ends) + 1]
        rows.keep(~is_header)

    def _drop_totals(self, rows: Rows) -> None:
        """The last row may be a total, and one with an empty end a subtotal."""
        layout, candidates = self.layout, {len(rows) - 1} if len(rows) else set()
        is_lone = rows.values[rows.column(layout.ends[1])] == EMPTY
        if is_lone.any() and b"total" in rows.text.lower():
            candidates.update(np.flatnonzero(is_lone).tolist())
        usual = layout.rows[0] if layout.rows else []
        totals = [
            row
            for row in sorted(candidates)
            if is_total(rows.words(row), usual, layout.ends, bool(self.attributes))
        ]
        self.source.notes += [f"Skipped the total on line {rows.lines[row]}." for row in totals]
        if totals:
            rows.keep(np.delete(np.arange(len(rows)), totals))

    def _check_widths(self, rows: Rows) -> None:
        if self.header and rows.scanner.delimiter:
            width = max(len(self.layout.names), max(self.layout.ends) + 1)
            rows.refuse(rows.widths > width, f"{width} fields, as on line {self.header.number}")
        elif not self.survey.is_told and (is_wide := rows.widths > self._widest).any():
            third = np.frombuffer(rows.text, np.uint8)[rows.starts[rows.column(2)]]
            if (is_wide := is_wide & (third != ord("{"))).any():  # NetworkX's attributes.
                row, usual = int(is_wide.argmax()), self._widest
                self._widest = int(rows.widths.max())
                self.source.doubt(uneven(rows.lines[row], rows.widths[row], usual))

    def _check_lone_rows(self, rows: Rows, has_one: NDArray[Any], has_other: NDArray[Any]) -> None:
        is_lone, is_wrong = ~(has_one & has_other), ~(has_one | has_other)
        if rows.scanner.delimiter:
            is_bare = np.frombuffer(rows.text, np.uint8)[rows.ends[rows.firsts]] == LINE_FEED
            is_wrong |= (rows.widths == 1) & is_bare & (rows.values[rows.firsts] < 0)
        elif self.layout.has_ids:
            is_wrong |= is_lone & (rows.values[rows.firsts] == TEXT)
        rows.refuse(is_wrong, "two vertices")
        self._lone_rows += int(is_lone.sum())
        self._lone_line = self._lone_line or int(rows.lines[is_lone.argmax()])

    def content(self, is_declared: bool) -> Content:
        labels, vertex_of_code = self.names.resolve()
        self.edges.renumber(vertex_of_code)
        content = Content(len(labels), self.edges, labels, lists_all_vertices=False)
        for name in self.attributes:
            keys = np.sort(np.concatenate(self._weighed))
            codes, numbers = np.divmod(keys[np.diff(keys, prepend=-1) != 0], 1 << 32)
            texts = np.array(["", *self._weights.texts()], object)[numbers]
            content.attributes[name] = end_values(
                name, labels, vertex_of_code[codes].tolist(), texts
            )
        if self.commented:
            content.attributes[WEIGHT] = [self.commented.get(label) for label in labels]  # type: ignore[call-overload]
        # Our own files list isolated vertices so, with a count of the edges or with their weights.
        if self._lone_rows and not (is_declared or self.layout.attributes):
            cause = f"Line {self._lone_line} has one vertex and no edge"
            content.notes.append(
                Doubt(f"{cause}. If an end is missing, fill it in or remove the row.")
            )
        elif self._lone_rows:
            content.notes.append(
                f"Read {counted(self._lone_rows, 'row')} with one vertex and no edge."
            )
        if self._last_ends == [0, 0] and self._zeros == 2:  # As programming contests end a list.
            cause = "The last line makes 0 a vertex"
            content.notes.append(Doubt(f"{cause}. If it only marks the end, remove it."))
        return content
