"""Pajek: `*Vertices N`, labelled vertices, then sections of edges, of lists or with a matrix."""

from __future__ import annotations

import copy
import html
import re
import shlex
from itertools import pairwise
from typing import Any

import numpy as np

from parls.graph.quoting import printable, shown
from parls.io.content import WEIGHT, Content
from parls.io.formats.declared.header import Declared
from parls.io.source import Source
from parls.io.text.decoding import is_remark
from parls.io.text.naming import as_labels
from parls.io.text.rows import Rows, is_numeric, is_zero, read_rows
from parls.io.text.tables import TITLE_LINES, is_number

_START = re.compile(rb"\s*\*(vertices\s+[0-9]|network(\s|$))", re.IGNORECASE)
# A project file keeps further data on the vertices after the network.
_DATA = ("*partition", "*vector", "*permutation", "*cluster", "*hierarchy")
_SECTIONS = ("*edges", "*arcs", "*edgeslist", "*arcslist", "*matrix")


def recognises(source: Source, lines: list[bytes]) -> bool:
    return any(
        map(_START.match, [line for line in lines[:2000] if not is_remark(line)][:TITLE_LINES])
    )


class _Reader:
    def __init__(self, source: Source) -> None:
        self.source, self.section = source, ""
        self.graph: Declared | None = None
        self.first_mode = 0  # In a two-mode network, the vertices that a matrix has rows for.
        self.labels: dict[int, str] = {}
        self.attributes: dict[str, dict[int, str]] = {}
        self.vectors: list[tuple[str, list[Any]]] = []
        self.matrix_rows: int | None = None

    def start_section(self, words: list[str], line: int) -> None:
        section, counts = (
            words[0].lower(),
            [int(w) for w in words[1:3] if w.isdecimal() and len(w) < 31],
        )
        if section == "*vertices" and self.section in _DATA:
            return
        if section in ("*network", "*vertices") and self.graph:
            raise self.source.error("a second network starts here; save each by itself", line)
        if section == "*vertices" and counts:
            self.graph = Declared(self.source, counts[0], 0, line)
            self.first_mode = sum(counts[1:]) % max(counts[0], 1)
        elif section == "*vector":
            self.vectors.append((" ".join(words[1:]) or "vector", []))
        elif section in _DATA:
            self.source.notes.append(f"The project's {section[1:]} on line {line} is not read.")
        elif self.graph and section not in _SECTIONS:
            expected = "*Edges, *Arcs, their lists or *Matrix"
            raise self.source.error(f"expected {expected}, but found {shown(words[0])}", line)
        elif not self.graph and section in _SECTIONS:
            raise self.source.error(f"expected `*Vertices N`, but found {shown(words[0])}", line)
        if section == "*matrix":
            self.check_matrix()
            self.matrix_rows = 0
        self.section = section

    def read(self, rows: Rows) -> None:
        if self.section == "*vector":
            self.vectors[-1][1].extend(rows.numbers(rows.cells()[2]))
        elif self.section in _DATA or not self.graph or not len(rows):
            return  # A title stands above the vertices.
        elif self.section == "*vertices":
            self._read_vertices(rows, self.graph)
        elif self.section == "*matrix":
            self._read_matrix(rows, self.graph)
        elif self.section.endswith("list"):
            owners, columns, fields = rows.cells()
            ids = self.graph.ids(rows, fields)
            self.graph.edges.add(ids[columns == 0][owners[columns > 0]], ids[columns > 0])
        else:
            rows.refuse(rows.widths < 2, "two vertices")
            self.graph.add_edges(rows, rows.firsts)

    def _read_vertices(self, rows: Rows, graph: Declared) -> None:
        for row, vertex in enumerate(graph.ids(rows, rows.firsts).tolist()):
            if vertex in self.labels:
                raise self.source.error(f"vertex {vertex} is listed twice", rows.lines[row])
            words = rows.words(row)
            self.labels[vertex] = html.unescape(words[1]) if len(words) > 1 else str(vertex)
            # NetworkX writes attributes as names and values, after the position and the shape.
            for name, value in zip(words[5::2], words[6::2], strict=False):
                if is_number(value) or name.lower() == WEIGHT:
                    self.attributes.setdefault(name, {})[vertex] = value

    def _read_matrix(self, rows: Rows, graph: Declared) -> None:
        assert self.matrix_rows is not None
        width = graph.vertex_count - self.first_mode
        rows.refuse(rows.widths != width, f"{width} entries")
        owners, columns, fields = rows.cells()
        columns += self.first_mode
        is_wrong = np.bincount(owners, ~is_numeric(rows.values[fields])) > 0
        rows.refuse(is_wrong, "numbers")
        sources = owners + self.matrix_rows
        is_edge = ~is_zero(rows.values[fields]) & (sources != columns)
        graph.edges.add(sources[is_edge] + 1, columns[is_edge] + 1)
        self.matrix_rows += len(rows)

    def check_matrix(self) -> None:
        if self.graph and self.matrix_rows not in (
            None,
            self.first_mode or self.graph.vertex_count,
        ):
            raise self.source.error(f"the matrix has {self.matrix_rows} rows; is it cut short?")

    def content(self) -> Content:
        if self.graph is None:
            raise self.source.error("there is no line `*Vertices N`, which Pajek files need")
        self.check_matrix()
        content = self.graph.content()
        content.expects_repeats = True
        first = int(content.labels is None)
        ids = range(first, first + content.vertex_count)
        if len(self.labels) == len(ids) == len(set(self.labels.values())):
            content.labels = as_labels([self.labels[vertex] for vertex in ids])
        elif self.labels:
            content.notes.append("The labels do not tell all vertices apart, so ids are used.")
        for name, values in self.attributes.items():
            if len(values) == len(ids) or name.lower() == WEIGHT:
                content.attributes[name] = [values.get(vertex) for vertex in ids]
        for name, vector in self.vectors:
            if len(vector) != len(ids):
                raise self.source.error(
                    f"the vector {shown(name)} does not have {len(ids):,} values"
                )
            content.attributes[name] = vector
            content.doubt_weights(
                f"the vector {shown(name)}", f"add --weights {shlex.quote(printable(name))}"
            )
        return content


def read(source: Source) -> Content:
    source.check_packing()
    reader = _Reader(source)
    for rows in read_rows(source):
        rows.drop_blank()
        is_heading = np.frombuffer(rows.text, np.uint8)[rows.starts[rows.firsts]] == ord("*")
        for start, end in pairwise([-1, *np.flatnonzero(is_heading).tolist(), len(rows)]):
            if start >= 0:
                reader.start_section(rows.words(start), int(rows.lines[start]))
            section = copy.copy(rows)
            section.keep(slice(start + 1, end))
            reader.read(section)
    return reader.content()
