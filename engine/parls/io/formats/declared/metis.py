"""METIS: `VERTICES EDGES [FORMAT [WEIGHTS]]`, then one line of neighbours for each vertex."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from parls.graph.edges import edge_blocks
from parls.graph.graph import Graph
from parls.graph.quoting import counted
from parls.graph.spelling import whole_number
from parls.graph.weights import format_weight
from parls.io.content import WEIGHT, Content
from parls.io.formats.declared.header import Declared, declared_edges
from parls.io.source import Source
from parls.io.text.decoding import head_lines, is_remark
from parls.io.text.printing import printed
from parls.io.text.rows import Rows, read_rows
from parls.io.text.scanner import LINE_FEED, SPACE

SUFFIXES = (".graph", ".metis")
_HEADER = re.compile(r"([0-9]{1,30}) ([0-9]{1,30})(?: ([01]{1,3})(?: ([0-9]{1,4}))?)?")
# METIS has only whole weights, so decimal ones are written scaled, below this comment.
_SCALE_COMMENT = re.compile(rb"% weight-scale (10{1,400})\s*")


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


class _Reader:
    def __init__(self, rows: Rows) -> None:
        header = _header(rows.words(0))
        rows.refuse(np.array([header is None]), "the METIS header `VERTICES EDGES [FORMAT]`")
        assert header
        self.header, self.source = header, rows.source
        self.graph = Declared(rows.source, header.vertices, header.edges, int(rows.lines[0]))
        self.vertices_read = 0
        self.weights: list[Any] = []
        # Blocks wait here until an id shows whether vertices count from 0 or from 1.
        self.waiting: list[tuple[int, NDArray[Any], NDArray[Any]]] = []

    def read(self, rows: Rows) -> None:
        header, room = self.header, self.header.vertices - self.vertices_read
        self.graph.check_length(rows)
        if header.skipped:
            rows.drop_blank()
        is_surplus = (np.arange(len(rows)) >= room) & (rows.widths > 0)
        expected = f"the end after {counted(header.vertices, 'vertex')} (a blank line is a vertex)"
        rows.refuse(is_surplus, expected)
        rows.keep(slice(room))
        degrees, leftovers = np.divmod(rows.widths - header.skipped, header.step)
        rows.refuse(
            (degrees < 0) | (leftovers > 0), f"the weights that line {self.graph.line} announces"
        )
        if header.weight_column is not None:
            self.weights += rows.numbers(rows.firsts + header.weight_column)
        shifts = rows.firsts + header.skipped - header.step * (np.cumsum(degrees) - degrees)
        fields = np.repeat(shifts, degrees) + header.step * np.arange(degrees.sum())
        targets = self.graph.ids(rows, fields).astype(np.int32)
        self.waiting.append((self.vertices_read, degrees, targets))
        self.vertices_read += len(rows)
        if self.graph.first_id is not None:
            self._add_waiting(self.graph.first_id)

    def _add_waiting(self, first_id: int) -> None:
        while self.waiting:
            start, degrees, targets = self.waiting.pop()
            sources = np.repeat(np.arange(len(degrees)) + start + first_id, degrees)
            self.graph.edges.add(sources, targets)

    def content(self, scale: int) -> Content:
        self._add_waiting(0 if self.graph.first_id == 0 else 1)
        header, edges = self.header, self.graph.edges
        declares = f"where line {self.graph.line} declares"
        if header.skipped and self.vertices_read < header.vertices:
            found = counted(self.vertices_read, "vertex")
            raise self.source.error(f"the file has {found} {declares} {header.vertices:,}")
        # A lost or added line shifts every later vertex, which shows as edges without a partner.
        distinct, arcs = edges.count_distinct(), edges.listed - edges.loops
        is_paired = arcs == 2 * distinct and header.edges in (
            distinct,
            arcs,
            distinct + edges.loops,
        )
        if not is_paired and header.edges != distinct:
            raise self.source.error(
                f"the file has {counted(distinct, 'edge')} in {arcs:,} entries {declares} "
                f"{header.edges:,}; it is cut short, or a line was lost or added"
            )
        content = self.graph.content()
        content.expects_repeats = True
        if arcs < 2 * distinct:
            content.notes.append("Some edges are listed at only one of their ends.")
        if scale > 1:
            self.weights = [_unscaled(weight, scale) for weight in self.weights]
        if header.weight_column is not None:
            content.attributes[WEIGHT] = self.weights
            if header.skipped - header.weight_column > 1:
                content.notes.append("Each vertex has several weights; the first is used.")
        return content


def _unscaled(weight: int | str, scale: int) -> int | str:
    number = (
        int(weight) if re.fullmatch("-?[0-9]{1,800}", str(weight)) else whole_number(str(weight))
    )
    return weight if number is None else format_weight(number, scale)


def read(source: Source) -> Content:
    comment = next(filter(None, map(_SCALE_COMMENT.fullmatch, head_lines(source)[:1])), None)
    reader = None
    for rows in read_rows(source):
        if reader is None and rows.widths.any():
            rows.keep(slice(int((rows.widths > 0).argmax()), None))
            reader = _Reader(rows)
            rows.keep(slice(1, None))
        if reader is not None:
            reader.read(rows)
    if reader is None:
        raise source.error("there is no METIS header `VERTICES EDGES [FORMAT]`")
    return reader.content(int(comment[1]) if comment else 1)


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
