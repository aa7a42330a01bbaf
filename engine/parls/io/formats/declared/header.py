"""What the formats with a header share: checking ids and counts against it."""

from __future__ import annotations

import re
from typing import Any

import numpy as np

from parls.graph.edges import Edges
from parls.graph.limits import TooLargeError, check_size
from parls.graph.quoting import counted, shown
from parls.io.content import WEIGHT, Caution, Column, Content
from parls.io.source import Source
from parls.io.text.dialect import TITLE_LINES
from parls.io.text.rows import Indices, Rows
from parls.io.text.scanner import MOST_DIGITS

# Formats with no place for vertex weights carry them in comments, which other tools skip.
WEIGHT_COMMENT = "vertex-weight"
_WEIGHT_COMMENT = re.compile(rb"vertex-weight(?<=[#%] vertex-weight)[ \t]+([0-9]{1,18})[ \t]+(\S+)")
_SNAP_COUNTS = re.compile(rb"\s*#\s*nodes:\s*[0-9]+\s+edges:\s*([0-9]{1,30})\s*", re.IGNORECASE)
# Edges may be listed both ways, and each with a comment or a blank line.
_MOST_LINES_PER_ITEM = 4
_SPARE_LINES = 1 << 21


def declared_edges(lines: list[bytes]) -> tuple[int, int] | None:
    """The count in a SNAP comment, and its line."""
    matches = enumerate(map(_SNAP_COUNTS.fullmatch, lines[:TITLE_LINES]), 1)
    return next(((int(match[1]), number) for number, match in matches if match), None)


def commented_weights(rows: Rows) -> tuple[list[int], list[Any]]:
    """The ids, and their weights."""
    if b"-" not in rows.text or not (found := _WEIGHT_COMMENT.findall(rows.text)):
        return [], []
    ids, weights = zip(*found, strict=True)
    are_whole = all(map(bytes.isdigit, weights)) and max(map(len, weights)) <= MOST_DIGITS
    return list(map(int, ids)), list(map(int if are_whole else bytes.decode, weights))


def check_edge_count(source: Source, edges: Edges, declared: int, line: int) -> None:
    """Headers count lines, distinct edges, or each edge twice. Anything less is a broken file."""
    if edges.listed == declared:
        return
    found = edges.count_distinct() + edges.loops
    if declared in (2 * edges.listed, 2 * edges.listed - edges.loops) and found == edges.listed:
        source.notes.append(
            f"Line {line} declares {declared:,} edges and the file lists half as many: "
            "taken as counting each edge twice."
        )
    elif found < declared:
        listed = counted(
            min(edges.listed, found) if edges.listed > declared else edges.listed, "edge"
        )
        raise source.error(
            f"the file has {listed} where line {line} declares {declared:,}; "
            "if it was cut short, get it again, or else correct that line"
        )
    elif edges.count_distinct() > declared:
        source.notes.append(f"The file has more edges than the {declared:,} on line {line}.")


class Declared:
    """A graph of a declared size, whose ids count from 1, or from 0 if 0 occurs."""

    def __init__(self, source: Source, vertex_count: int, edge_count: int, line: int) -> None:
        try:
            check_size(vertex_count, edge_count)
        except TooLargeError as error:
            raise source.error(str(error), line) from None
        self.source, self.line = source, line
        self.vertex_count, self.edge_count = vertex_count, edge_count
        self.edges = Edges()
        self._line_with_zero: int | None = None
        self._line_with_last: int | None = None
        self._weighted: list[Indices] = []
        self._weights: list[Any] = []

    @property
    def first_id(self) -> int | None:
        """0 or 1, once an id has shown which."""
        return 0 if self._line_with_zero else 1 if self._line_with_last else None

    def ids(self, rows: Rows, fields: Indices) -> Indices:
        ids = rows.ids(fields)
        if len(ids):
            highest = ids.max()
            if highest > self.vertex_count or not self.vertex_count:
                index = (ids > self.vertex_count).argmax()
                raise rows.error(self._beyond(ids[index]), fields[index])
            if highest == self.vertex_count and not self._line_with_last:
                self._line_with_last = rows.line_of(fields[ids.argmax()])
            if not self._line_with_zero and ids.min() == 0:
                self._line_with_zero = rows.line_of(fields[ids.argmin()])
        return ids

    def check_length(self, rows: Rows) -> None:
        """A header may be a little off, but not so far that a small packed file runs on."""
        most = _MOST_LINES_PER_ITEM * (self.vertex_count + self.edge_count) + _SPARE_LINES
        if max(rows.scanner.line - self.line, self.edges.listed) > most:
            declared = counted(self.edge_count, "edge")
            raise self.source.error(
                f"the file goes on far past the {declared} that line {self.line} declares; "
                "correct that line",
                rows.scanner.line - 1,
            )

    def add_edges(self, rows: Rows, fields: Indices) -> None:
        """Each field and the one after it hold an edge."""
        self.edges.add(self.ids(rows, fields), self.ids(rows, fields + 1))

    def add_weights(self, ids: Indices, weights: list[Any]) -> None:
        if len(ids):
            if ids.max() > self.vertex_count:
                raise self.source.error(self._beyond(ids.max()))
            self._weighted.append(ids)
            self._weights += weights

    def content(self) -> Content:
        """Reads 0 as the first vertex if it occurs, and 1 otherwise."""
        if self._line_with_zero and self._line_with_last:
            raise self.source.error(
                f"there is a vertex 0 here and a vertex {self.vertex_count} on line "
                f"{self._line_with_last}, but line {self.line} declares only {self.vertex_count}",
                self._line_with_zero,
            )
        content = Content(self.vertex_count, self.edges)
        if self._line_with_zero:
            content.labels = range(self.vertex_count)
            self.source.notes.append("Vertices count from 0 in this file.")
        else:
            self.edges.count_from_zero()
        if self._weighted:
            content.attributes[WEIGHT] = self._weight_column(0 if self._line_with_zero else 1)
        return content

    def _beyond(self, vertex: int) -> str:
        return f"vertex {vertex} is beyond the {self.vertex_count} that line {self.line} declares"

    def _weight_column(self, first: int) -> Column:
        vertices = np.concatenate(self._weighted) - first
        if vertices.min() < 0 or vertices.max() >= self.vertex_count:
            raise self.source.error("the weights and the edges do not both count from 0 or from 1")
        given = np.array(
            self._weights, np.int64 if {*map(type, self._weights)} == {int} else object
        )
        column = np.ones(self.vertex_count, given.dtype)
        column[vertices] = given
        if len(clashes := np.flatnonzero(column[vertices] != given)):
            vertex = vertices[clashes[0]]
            both = f"{shown(given[clashes[0]])} and {shown(column[vertex])}"
            raise self.source.error(f"vertex {vertex + first} has two weights, {both}")
        if missing := self.vertex_count - int(np.count_nonzero(np.bincount(vertices))):
            note = f"{counted(missing, 'vertex')} without a weight line got 1."
            self.source.notes.append(Caution(note))
        return column
