"""METIS: `VERTICES EDGES [FORMAT [WEIGHTS]]`, then one line of neighbours for each vertex."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import dropwhile
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from parls.graph.edges import edge_blocks
from parls.graph.graph import Graph
from parls.graph.quoting import counted
from parls.io.content import WEIGHT, Content
from parls.io.formats.declared.header import Declared, declared_edges
from parls.io.source import Source
from parls.io.text.decoding import is_remark
from parls.io.text.printing import printed
from parls.io.text.rows import Indices, Rows, read_rows
from parls.io.text.scanner import LINE_FEED, SPACE

SUFFIXES = (".graph", ".metis")
_HEADER = re.compile(r"([0-9]{1,30}) ([0-9]{1,30})(?: ([01]{1,3})(?: ([0-9]{1,4}))?)?")
# METIS has only whole weights, so decimal ones are written scaled, below this comment.
_SCALE_COMMENT = re.compile(rb"% weight-scale 1(0{1,400})\s")


class _Header(NamedTuple):
    vertices: int
    edges: int
    weight_column: int | None
    skipped: int  # The fields before a line's first neighbour.
    step: int  # 2 if an edge weight follows each neighbour.


def _header(words: list[str]) -> _Header | None:
    if not (match := _HEADER.fullmatch(" ".join(words))):
        return None
    sized, weighted, has_edge_weights = map(int, (match[3] or "").zfill(3))
    skipped = sized + weighted * max(int(match[4] or 1), 1)
    column = sized if weighted else None
    return _Header(int(match[1]), int(match[2]), column, skipped, 1 + has_edge_weights)


def recognises(source: Source, lines: list[bytes]) -> bool:
    start = next((index for index, line in enumerate(lines) if not is_remark(line)), None)
    if start is None or declared_edges(lines):
        return False
    if not (header := _header(_words(lines[start]))):
        return False
    rows = [
        _words(line)
        for line in lines[start + 1 :][:5000]
        if not line.strip() or not is_remark(line)
    ]
    widths = {len(row) for row in rows if row}
    is_whole = source.is_short and len(lines) - start <= 5001
    if is_whole and _is_consistent(header, rows):
        return bool(header.edges or header.skipped or source.suffix in SUFFIXES)
    if source.suffix in SUFFIXES:
        return widths != {2} or bool(header.skipped)
    is_numeric = all(
        word.isdecimal() for row in rows for word in row[header.skipped :: header.step]
    )
    return not is_whole and is_numeric and (len(widths) > 2 or min(widths, default=0) > 4)


def _words(line: bytes) -> list[str]:
    return line.decode("latin-1").partition("%")[0].split()


def _is_consistent(header: _Header, rows: list[list[str]]) -> bool:
    lists = [row[header.skipped :: header.step] for row in rows]
    if sum(map(len, lists)) != 2 * header.edges or any(rows[header.vertices :]):
        return False
    if header.skipped and sum(map(bool, rows)) != header.vertices:
        return False
    arcs = {(str(vertex), word) for vertex, words in enumerate(lists, 1) for word in words}
    return all(first != second and (second, first) in arcs for first, second in arcs)


def read(source: Source) -> Content:
    blocks = dropwhile(lambda rows: not rows.widths.any(), read_rows(source))
    if (rows := next(blocks, None)) is None:
        raise source.error("there is no METIS header `VERTICES EDGES [FORMAT]`")
    rows.keep(slice(int((rows.widths > 0).argmax()), None))
    header = _header(rows.words(0))
    rows.refuse(np.array([header is None]), "the METIS header `VERTICES EDGES [FORMAT]`")
    assert header
    graph, count, weights = Declared(source, *header[:2], int(rows.lines[0])), 0, []
    rows.keep(slice(1, None))
    waiting = []  # Until an id shows whether vertices count from 0 or from 1.
    while rows is not None:
        degrees, targets = _neighbours(rows, header, graph, header.vertices - count)
        if header.weight_column is not None:
            weights += rows.numbers(rows.firsts + header.weight_column)
        waiting.append((np.arange(count, count := count + len(rows)), degrees, targets))
        rows = next(blocks, None)
        while waiting and (graph.first_id is not None or rows is None):
            vertices, degrees, targets = waiting.pop()
            graph.edges.add(np.repeat(vertices + (graph.first_id != 0), degrees), targets)
    declares = f"where line {graph.line} declares"
    if header.skipped and count < header.vertices:
        raise source.error(
            f"the file has {counted(count, 'vertex')} {declares} {header.vertices:,}"
        )
    # A lost or added line shifts every later vertex, which shows as edges without a partner.
    distinct, arcs = graph.edges.count_distinct(), graph.edges.listed - graph.edges.loops
    is_paired = arcs == 2 * distinct and header.edges in (arcs, distinct + graph.edges.loops)
    if not is_paired and header.edges != distinct:
        raise source.error(
            f"the file has {counted(distinct, 'edge')} in {arcs:,} entries {declares} "
            f"{header.edges:,}; it is cut short, or a line was lost or added"
        )
    content = graph.content()
    content.expects_repeats = True
    if arcs < 2 * distinct:
        content.notes.append("Some edges are listed at only one of their ends.")
    if header.weight_column is not None:
        if scale := _SCALE_COMMENT.match(source.head):
            weights = [f"{weight}e-{len(scale[1])}" for weight in weights]
        content.attributes[WEIGHT] = weights
        if header.skipped - header.weight_column > 1:
            content.notes.append("Each vertex has several weights; the first is used.")
    return content


def _neighbours(
    rows: Rows, header: _Header, graph: Declared, room: int
) -> tuple[Indices, NDArray[Any]]:
    """The degree of each row's vertex, and all their neighbours. `room` vertices are left."""
    graph.check_length(rows)
    if header.skipped:
        rows.drop_blank()
    expected = f"the end after {counted(header.vertices, 'vertex')} (a blank line is a vertex)"
    rows.refuse((np.arange(len(rows)) >= room) & (rows.widths > 0), expected)
    rows.keep(slice(room))
    degrees, leftovers = np.divmod(rows.widths - header.skipped, header.step)
    rows.refuse((degrees < 0) | (leftovers > 0), f"the weights that line {graph.line} announces")
    shifts = rows.firsts + header.skipped - header.step * (np.cumsum(degrees) - degrees)
    fields = np.repeat(shifts, degrees) + header.step * np.arange(degrees.sum())
    return degrees, graph.ids(rows, fields).astype(np.int32)


def write(graph: Graph, weighted: bool) -> Iterator[bytes]:
    if weighted and graph.true_scale > 1:
        yield b"%% weight-scale %d\n" % graph.true_scale
    yield b"%d %d%b\n" % (graph.vertex_count, graph.edge_count, b" 10" if weighted else b"")
    for vertices, sources, targets in edge_blocks(graph):
        bounds = sources.searchsorted(np.arange(vertices.start, vertices.stop + 1))
        # Every line starts with a placeholder, so that an isolated vertex has one too.
        numbers = np.insert(targets + 1, bounds[:-1], 0)
        endings = np.full(len(numbers), SPACE, np.uint8)
        endings[bounds[1:] + np.arange(len(vertices))] = LINE_FEED
        lines = printed(numbers, endings).splitlines(keepends=True)
        if weighted:
            true = graph.true_weights
            own = graph.weights[vertices.start : vertices.stop].tolist()
            weights = true.of(vertices) if true else own
            yield b"".join(b"%d%b" % (w, line[1:]) for w, line in zip(weights, lines, strict=True))
        else:
            yield b"".join(line[1:].lstrip(b" ") for line in lines)
