"""An edge list below the counts of its vertices, its edges or both, as textbooks write it."""

from __future__ import annotations

import re
from typing import NamedTuple

import numpy as np

from parls.errors import InputError
from parls.graph.labels import own_ids
from parls.graph.limits import check_size
from parls.graph.quoting import counted
from parls.io.content import Content, Doubt
from parls.io.formats.declared.header import check_edge_count, declared_edges
from parls.io.formats.tables.edge_list import CONVINCING_EDGES, read_edges
from parls.io.layout.headers import are_numbered
from parls.io.layout.top import find_top
from parls.io.source import Source
from parls.io.text.decoding import head_lines, is_remark
from parls.io.text.dialect import TITLE_LINES, Line, TableStart, is_number, sample_table

# `N`, `N M` or `N N M`, on one line or two, or in words: `n=5` or `5 vertices, 4 edges`.
_PLAIN = re.compile(r"(?:([0-9]{1,30}) (?=\1 [0-9]))?[0-9]{1,30}( [0-9]{1,30})?")
_IN_WORDS = re.compile(
    r"\W*(0\W*(n|nodes|vertices)|(n|nodes|vertices)\W*0)(\W*(0\W*[mel]\w*|[mel]\w*\W*0))?\W*"
)


class _Counts(NamedTuple):
    numbers: list[int]  # Of vertices and of edges, or of one of them.
    line: Line
    is_in_words: bool
    below: TableStart


def _counts(table: TableStart) -> _Counts | None:
    lines = table.lines
    for at, line in enumerate(lines[:TITLE_LINES]):
        text = " ".join(filter(None, line.cells)).lower()
        is_in_words = _IN_WORDS.fullmatch(re.sub("[0-9]{1,30}", "0", text)) is not None
        if text.isdecimal() and [below.filled for below in lines[at + 1 : at + 2]] == [1]:
            text, line, at = f"{text} {lines[at + 1].cells[0]}", lines[at + 1], at + 1
        if is_in_words or _PLAIN.fullmatch(text):
            numbers = list(map(int, re.findall("[0-9]+", text)))[-2:]
            return _Counts(numbers, line, is_in_words, table._replace(lines=lines[at + 1 :]))
        if any(map(is_number, line.cells[:2])) or (table.delimiter and line.filled > 1):
            break  # Below a header, numbers are an edge.
    return None


def recognises(source: Source, lines: list[bytes]) -> bool:
    """A line that has the shape of an edge holds counts only if it counts many rows exactly."""
    counts = None if declared_edges(lines) else _counts(sample_table(lines))
    if counts is None or not (rows := counts.below.lines):
        return False
    widths, vertices, edges = {row.filled for row in rows}, counts.numbers[0], counts.numbers[-1]
    if len(widths) > 1 or min(widths) < 2 or find_top(counts.below).header:
        return False
    listed = sum(not is_remark(line) for line in lines[rows[0].number - 1 :])
    ends = {cell for row in rows for cell in row.cells[:2]}
    if not any(map(is_number, ends)):
        return not (counts.is_in_words or are_numbered(counts.line.cells))
    holds_ids = all(end.isdecimal() and len(end) < 31 and int(end) <= vertices for end in ends)
    if len(counts.numbers) == 1 or counts.is_in_words:
        return holds_ids or not source.is_short or vertices in (listed, len(ends))
    if widths != {counts.line.filled}:
        return holds_ids and (edges >= listed or 2 * edges == listed)
    is_counted = edges == listed if source.is_short else edges > max(listed, vertices)
    return holds_ids and is_counted and listed >= CONVINCING_EDGES


def read(source: Source) -> Content:
    if (counts := _counts(sample_table(head_lines(source)))) is None:
        raise source.error("there is no line `VERTICES EDGES`")
    (vertices, *edges), line = counts.numbers, counts.line.number
    content = read_edges(source, counts.below, below=line)
    content.file_format, ids = None, own_ids(content.labels)
    needed = content.vertex_count if ids is None else int(ids.max() + (ids.min() == 0))
    if (
        edges
        and vertices == content.edges.listed != edges[0] >= needed
        and edges[0] != 2 * vertices
    ):
        vertices, edges = edges[0], [vertices]  # Some put the edges first.
    try:
        if edges:
            check_edge_count(source, content.edges, edges[0], line)
        elif vertices == content.edges.listed != content.vertex_count and not counts.is_in_words:
            if needed > vertices or ids is None:
                content.notes.append(f"Line {line} is read as the count of edges.")
                return content
            if not source.format:
                cause = (
                    f"{vertices:,} could count the edges, or the vertices with some isolated ones"
                )
                fix = "for edges, remove the line; for vertices, add --format counted-edges"
                raise source.error(f"{cause}; {fix}", line)
        if needed > vertices != content.vertex_count:
            raise source.error(f"the file has more vertices than the {vertices:,} on line {line}")
    except InputError as error:
        raise InputError(f"{error}; if line {line} holds no counts, add --format edges") from None
    content.notes.append(
        f"Line {line} is read as the count of vertices{' and edges' * len(edges)}."
    )
    if ids is None and content.vertex_count and (unnamed := vertices - needed):
        cause = f"Line {line} counts {counted(unnamed, 'vertex')} that no edge names"
        content.notes.append(Doubt(f"{cause}. Correct it, and name them in a file of weights."))
    elif needed <= vertices and (ids is not None or not content.vertex_count):
        check_size(vertices, 0)
        first = int(ids is None or ids.min() > 0)
        content.edges.renumber(np.zeros(0, np.int64) if ids is None else ids - first)
        content.vertex_count, content.lists_all_vertices = vertices, True
        content.labels = None if first else range(vertices)
    return content
