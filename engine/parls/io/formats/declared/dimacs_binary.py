"""DIMACS binary: the length of a text preamble, the preamble, and the lower triangle as bits."""

from __future__ import annotations

import re
from collections.abc import Iterator

import numpy as np

from parls.graph.edges import Edges, edge_blocks
from parls.graph.graph import Graph
from parls.io.content import Content
from parls.io.formats.declared import dimacs
from parls.io.formats.declared.header import check_edge_count
from parls.io.source import Source

_LENGTH_LINE = re.compile(rb" *([0-9]{1,10}) *\r?\n(?=[cp]\s)")


def recognises(source: Source, lines: list[bytes]) -> bool:
    return bool(_LENGTH_LINE.match(source.head) and re.search(rb"\np +\w+ +\d+ +\d", source.head))


def read(source: Source) -> Content:
    if not (length := _LENGTH_LINE.match(source.head)):
        raise source.error("expected the length of the preamble, as in DIMACS binary files", 1)
    data = source.whole()
    start = length.end() + int(length[1])
    preamble = data[length.end() : start].decode(errors="replace").replace("\r", "")
    graph = dimacs.read_lines(source, [f"\n{preamble}\n".encode()])
    count = graph.vertex_count
    full, rest = divmod(count, 8)
    expected = start + (full + 1) * (4 * full + rest)
    if len(data) < expected or data[expected:].strip():
        raise source.error(
            f"the file has {len(data):,} bytes where {count:,} vertices take {expected:,}; "
            "it was cut short or copied as text, so get it again"
        )
    content = graph.content()
    content.edges = edges = Edges()
    for first in range(0, count, 8):  # Eight rows in a row have the same length.
        height, width = min(8, count - first), first // 8 + 1
        bits = np.unpackbits(np.frombuffer(data, np.uint8, height * width, start)).view(np.bool_)
        sources, targets = np.divmod(np.flatnonzero(bits), 8 * width)
        sources += first
        edges.add(sources[targets <= sources], targets[targets <= sources])
        start += height * width
    check_edge_count(source, edges, graph.edge_count, graph.line)
    return content


def write(graph: Graph, weighted: bool) -> Iterator[bytes]:
    preamble = b"".join(dimacs.header(graph, weighted))
    yield b"%d\n%b" % (len(preamble), preamble)
    loops = set(graph.loops.tolist())
    for vertices, sources, targets in edge_blocks(graph):
        bounds = sources.searchsorted(np.arange(vertices.start, vertices.stop + 1))
        for vertex, start, end in zip(vertices, bounds, bounds[1:], strict=False):
            row, adjacent = np.zeros(vertex + 1, np.bool_), targets[start:end]
            row[adjacent[adjacent < vertex]] = True
            row[vertex] = vertex in loops
            yield np.packbits(row).tobytes()
