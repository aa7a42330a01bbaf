"""Pajek: `*Vertices N`, labelled vertices, then sections of edges, of lists or with a matrix."""

from __future__ import annotations

import html
import re
from collections.abc import Iterator

import numpy as np

from parls.graph.quoting import shown
from parls.io.content import WEIGHT, Content
from parls.io.formats.declared.header import Declared
from parls.io.source import Source
from parls.io.text.decoding import is_remark, text_chunks
from parls.io.text.dialect import TITLE_LINES, is_number
from parls.io.text.naming import as_labels
from parls.io.text.rows import Rows, is_numeric, is_zero
from parls.io.text.scanner import ALL_COMMENTS, BLANKS

_START = re.compile(rb"\s*\*(vertices\s+[0-9]|network(\s|$))", re.IGNORECASE)
# A project file keeps further data after the network, each with a `*Vertices` line of its own.
_HEADING = re.compile(
    rb"(?i)\n[ \t]*\*(?:(vector|partition|permutation|cluster|hierarchy)(.*)"
    rb"(?:\s*\*vertices.*)?|(\w*)(.*))"
)


def recognises(source: Source, lines: list[bytes]) -> bool:
    top = [line for line in lines[:2000] if not is_remark(line)]
    return any(map(_START.match, top[:TITLE_LINES]))


def _sections(source: Source) -> Iterator[tuple[str, str, int, Rows]]:
    """Each one's kind, the rest of its heading, its line and its rows. A title is none."""
    source.check_packing()
    text, line, counted = b"\n" + source.whole(40, text_chunks(source)), 0, 0
    headings = list(_HEADING.finditer(text))
    for found, end in zip(headings, [*(h.start() for h in headings[1:]), len(text)], strict=False):
        line, counted = line + text.count(b"\n", counted, found.end()), found.end()
        rows = Rows(source, text[found.end() : end] + b"\n", line, BLANKS, ALL_COMMENTS)
        if rows.consumed < len(rows.text):
            raise source.error("a quote opens here and never closes", rows.scanner.line)
        rows.drop_blank()
        kind, rest = (part.decode() for part in found.groups() if part is not None)
        yield kind.lower(), rest.strip(' \t"'), line, rows


def read(source: Source) -> Content:
    graph, first_mode, vertices, vectors = None, 0, dict[int, list[str]](), {}
    for kind, rest, line, rows in _sections(source):
        counts = [int(word) for word in rest.split()[:2] if re.fullmatch("[0-9]{1,30}", word)]
        if kind in ("network", "vertices") and graph:
            raise source.error("a second network starts here; save each by itself", line)
        if kind == "vertices" and counts:
            graph = Declared(source, counts[0], 0, line)
            first_mode = sum(counts[1:]) % max(counts[0], 1)  # Of a two-mode network.
            for row, vertex in enumerate(graph.ids(rows, rows.firsts).tolist()):
                if vertices.setdefault(vertex, words := rows.words(row)) is not words:
                    raise source.error(f"vertex {vertex} is listed twice", rows.lines[row])
        elif kind == "vector":
            vectors[rest or kind] = rows.numbers(rows.cells()[2])
        elif graph and kind in ("edges", "arcs"):
            rows.refuse(rows.widths < 2, "two vertices")
            graph.add_edges(rows, rows.firsts)
        elif graph and kind in ("edgeslist", "arcslist"):
            owners, columns, fields = rows.cells()
            ids = graph.ids(rows, fields)
            graph.edges.add(ids[columns == 0][owners[columns > 0]], ids[columns > 0])
        elif graph and kind == "matrix":
            _read_matrix(rows, graph, first_mode)
        elif kind in ("partition", "permutation", "cluster", "hierarchy"):
            source.notes.append(f"The project's {kind} is not read.")
        elif kind != "network":
            expected = "*Edges, *Arcs, their lists or *Matrix" if graph else "`*Vertices N`"
            raise source.error(f"expected {expected}, but found {shown('*' + kind)}", line)
    if graph is None:
        raise source.error("there is no line `*Vertices N`, which Pajek files need")
    content = graph.content()
    content.expects_repeats = True
    _describe(content, vertices)
    for name, vector in vectors.items():
        if len(vector) != content.vertex_count:
            raise source.error(f"the vector {shown(name)} does not have a value for each vertex")
        content.attributes[name] = vector
        content.doubt_weights(f"the vector {shown(name)}", name)
    return content


def _read_matrix(rows: Rows, graph: Declared, first_mode: int) -> None:
    """With two modes, the rows are the vertices of the first, and the columns all the others."""
    if len(rows) != (first_mode or graph.vertex_count):
        raise rows.source.error(f"the matrix has {len(rows)} rows; is it cut short?")
    rows.refuse(rows.widths != (width := graph.vertex_count - first_mode), f"{width} entries")
    owners, columns, fields = rows.cells()
    rows.refuse(np.bincount(owners, ~is_numeric(rows.values[fields])) > 0, "numbers")
    is_edge = ~is_zero(rows.values[fields]) & (owners != columns + first_mode)
    graph.edges.add(owners[is_edge] + 1, columns[is_edge] + first_mode + 1)


def _describe(content: Content, vertices: dict[int, list[str]]) -> None:
    """NetworkX writes attributes as names and values, after the label, the place and the shape."""
    ids = content.labels or range(1, content.vertex_count + 1)
    lines = [vertices.get(vertex, []) for vertex in ids] if vertices else []  # type: ignore[call-overload]
    labels = [html.unescape(words[:2][-1]) for words in lines if words]
    if len({*labels}) == len(ids):
        content.labels = as_labels(labels)
    elif labels:
        content.notes.append("The labels do not tell all vertices apart, so ids are used.")
    fields = [dict(zip(words[5::2], words[6::2], strict=False)) for words in lines]
    for name in {name: None for each in fields for name in each}:
        column = [each.get(name) for each in fields]
        if name.lower() == WEIGHT or all(value and is_number(value) for value in column):
            content.attributes[name] = column
