"""An edge list below the counts of its vertices, its edges or both, as textbooks write it."""

from __future__ import annotations

import re
from typing import NamedTuple

from parls.errors import InputError
from parls.graph.labels import own_ids
from parls.graph.limits import check_size
from parls.graph.quoting import counted
from parls.io.content import Content, Doubt
from parls.io.formats.declared.header import check_edge_count, declared_edges
from parls.io.formats.tables.edge_list import EDGE_OR_COUNTS, read_edges
from parls.io.layout.headers import are_numbered
from parls.io.layout.top import find_top
from parls.io.source import Source
from parls.io.text.decoding import head_lines, is_remark
from parls.io.text.tables import TITLE_LINES, Line, TableStart, is_number, sample_table

# From this many edges on, a first line that fits as their count is no accident.
_CONVINCING_EDGES = 10
_COUNTED = re.compile("(n|nodes|vertices)( (m|edges|links))?")


class _Counts(NamedTuple):
    numbers: list[int]  # Of vertices and of edges, or of one of them.
    line: Line
    below: TableStart


def _numbers(line: Line) -> list[int]:
    cells = [cell for cell in line.cells if cell]
    if _in_words(line):
        cells = re.findall("[0-9]+", " ".join(cells))
    return list(map(int, cells)) if all(c.isdecimal() and len(c) < 31 for c in cells) else []


def _in_words(line: Line) -> bool:
    """Such as `n=5` or `5 vertices, 4 edges`."""
    words = re.findall(r"[^\W\d]+", text := " ".join(line.cells).lower())
    return _COUNTED.fullmatch(" ".join(words)) is not None and len(re.findall(r"\d+", text)) == len(
        words
    )


def _counts(table: TableStart) -> _Counts | None:
    lines = table.lines
    top = enumerate(lines[:TITLE_LINES])
    start = next(
        (n for n, line in top if _in_words(line) or any(map(is_number, line.cells[:2]))), None
    )
    if start is None or (start and table.delimiter and lines[start - 1].filled > 1):
        return None  # Below a header, numbers are an edge.
    numbers, end = _numbers(lines[start]), start + 1
    if len(numbers) == 1 and end < len(lines) and len(second := _numbers(lines[end])) == 1:
        numbers, end = numbers + second, end + 1
    if len(numbers) == 3 and numbers[0] == numbers[1]:
        del numbers[0]
    if not 0 < len(numbers) < 3:
        return None
    return _Counts(numbers, lines[start], table._replace(lines=lines[end:]))


def recognises(source: Source, lines: list[bytes]) -> bool:
    counts = None if declared_edges(lines) else _counts(sample_table(lines))
    if counts is None or not (rows := counts.below.lines):
        return False
    widths, (vertices, *_), edges = {row.filled for row in rows}, counts.numbers, counts.numbers[-1]
    if len(widths) > 1 or min(widths) < 2 or find_top(counts.below).header:
        return False
    listed = sum(not is_remark(line) for line in lines[rows[0].number - 1 :])
    ends = {cell for row in rows for cell in row.cells[:2]}
    if _in_words(counts.line):  # Above text, these words may be labels.
        return all(cell.isdecimal() and len(cell) < 31 and int(cell) <= vertices for cell in ends)
    if not any(map(is_number, ends)):
        fits = not source.is_short or edges == listed or vertices >= len(ends)
        return fits and not are_numbered(counts.line.cells)
    if not all(cell.isdecimal() and len(cell) < 31 for cell in ends):
        return False
    holds_ids = vertices >= max(map(int, ends))
    if len(counts.numbers) == 1:
        is_vertex = {"0", str(vertices)} <= ends
        return (
            not source.is_short or vertices in (listed, len(ends)) or (holds_ids and not is_vertex)
        )
    if not holds_ids or widths != {counts.line.filled}:
        return holds_ids and (edges >= listed or 2 * edges == listed)
    if source.is_short and edges == listed < _CONVINCING_EDGES:
        source.doubt(Doubt(f"Line {counts.line.number} {EDGE_OR_COUNTS}"))
    return listed >= _CONVINCING_EDGES and (edges == listed or edges > max(listed, vertices))


def read(source: Source) -> Content:
    if (counts := _counts(sample_table(head_lines(source)))) is None:
        raise source.error("there is no line `VERTICES EDGES`")
    line = counts.line.number
    if len(counts.numbers) == 2:
        check_size(*counts.numbers)
    content = read_edges(
        source,
        counts.below,
        below=line + (_numbers(counts.line) != counts.numbers and counts.line.filled == 1),
    )
    content.file_format = None
    try:
        meaning = _apply(source, content, counts)
    except InputError as error:
        what = "an edge" if counts.line.filled > 1 else "a vertex"
        raise InputError(f"{error}; if line {line} is {what}, add --format edges") from None
    source.notes.append(f"Line {line} is read as the {meaning}.")
    return content


def _apply(source: Source, content: Content, counts: _Counts) -> str:
    """Checks the counts and adds the isolated vertices. Returns what the counts are of."""
    numbers, line = counts.numbers, counts.line.number
    is_told = source.format or _in_words(counts.line)
    listed, (vertices, *_), edges = content.edges.listed, numbers, numbers[-1]
    if len(numbers) == 2:
        if (
            vertices == listed
            and edges not in (listed, listed / 2, 2 * listed)
            and _holds(content, edges)
        ):
            vertices, edges = edges, vertices
        check_edge_count(source, content.edges, edges, line)
    elif edges == listed != content.vertex_count and not (is_told and _holds(content, edges)):
        if _holds(content, vertices) and own_ids(content.labels) is not None:
            cause = f"{vertices:,} could count the edges, or the vertices with some isolated ones"
            fix = "for edges, remove the line; for vertices, add --format counted-edges"
            raise source.error(f"{cause}; {fix}", line)
        return "count of edges"
    _fill(source, content, vertices, line)
    return "counts of vertices and edges" if len(numbers) == 2 else "count of vertices"


def _holds(content: Content, vertices: int) -> bool:
    """Whether the vertices that were read are among this many, counted from 0 or from 1."""
    if (ids := own_ids(content.labels)) is None:
        return content.vertex_count <= vertices
    return bool(ids.max() + (ids.min() == 0) <= vertices)


def _fill(source: Source, content: Content, vertices: int, line: int) -> None:
    ids = own_ids(content.labels)
    if not _holds(content, vertices):
        if content.vertex_count == vertices:  # They have ids of their own, with gaps.
            return
        found = counted(content.vertex_count, "vertex") if ids is None else f"a vertex {ids.max()}"
        raise source.error(
            f"the file has {found}, beyond the {vertices:,} that line {line} declares"
        )
    if ids is None and content.vertex_count:
        if unnamed := vertices - content.vertex_count:
            left_out = counted(unnamed, "vertex")
            source.notes.append(
                Doubt(f"Left out {left_out} that line {line} counts and no edge names. List each.")
            )
        return
    check_size(vertices, 0)
    is_from_zero = ids is not None and ids.min() == 0
    if ids is not None:
        content.edges.renumber(ids - (not is_from_zero))
    if is_from_zero:
        source.notes.append("Vertices count from 0 in this file.")
    content.vertex_count, content.lists_all_vertices = vertices, True
    content.labels = range(vertices) if is_from_zero else None
