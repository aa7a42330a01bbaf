"""DIMACS text: `p edge N M`, `n VERTEX WEIGHT`, `e U V`. PACE files leave the `e` out."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from parls.graph.graph import Graph
from parls.graph.quoting import shown
from parls.io.content import Content
from parls.io.formats.declared.header import Declared, check_edge_count
from parls.io.source import Source
from parls.io.text.decoding import is_remark, text_chunks
from parls.io.text.printing import edge_lines, weight_lines
from parls.io.text.rows import Indices, Rows, read_rows
from parls.io.text.scanner import TEXT

ARC, COMMENT, DIMENSION, EDGE, NODE, PROBLEM, VERTEX, PARAMETER = (-tag for tag in b"acdenpvx")
# Their `n` lines give sources, sinks and supplies.
_FLOWS = ("max", "min")
_NOT_GRAPHS = {
    "cnf": "this is a satisfiability formula, not a graph",
    "wcnf": "this is a satisfiability formula, not a graph",
    "htd": "this is a PACE hypergraph, as for hitting sets, not a graph: an edge has two ends",
}
_PROBLEM_LINE = re.compile(rb"\s*p\s+[a-z_-]+\s+[0-9]+\s+[0-9]+", re.IGNORECASE)
_BROKEN_PROBLEM_LINE = re.compile(rb"\s*p\s+(edges?|col)\s", re.IGNORECASE)
_TAGGED_LINE = re.compile(rb"\s*(c(\s|$)|[en]\s+[0-9]+\s+[0-9])", re.IGNORECASE)


def recognises(source: Source, lines: list[bytes]) -> bool:
    if any(_PROBLEM_LINE.match(line) or _BROKEN_PROBLEM_LINE.match(line) for line in lines[:2000]):
        return True
    lines = [line for line in lines[:2000] if not is_remark(line)]
    return all(map(_TAGGED_LINE.match, lines)) and any(len(line.split()) > 2 for line in lines)


def recognises_pace(source: Source, lines: list[bytes]) -> bool:
    start = next((n for n, line in enumerate(lines[:2000]) if _PROBLEM_LINE.match(line)), None)
    if start is None or lines[start].split()[1].lower() in (b"edge", b"edges", b"col", b"clq"):
        return False
    return any(re.match(rb"\s*[0-9]", line) for line in lines[start:][:100])


def read(source: Source) -> Content:
    graph = read_lines(source, text_chunks(source))
    check_edge_count(source, graph.edges, graph.edge_count, graph.line)
    return graph.content()


def read_lines(source: Source, chunks: Iterable[bytes]) -> Declared:
    body = None
    # Quotes mean nothing here, and a comment may leave one open.
    for rows in read_rows(source, chunks=(chunk.replace(b'"', b"'") for chunk in chunks)):
        rows.drop_blank()
        _drop_comments(rows)
        if body is None and len(rows):
            body = _Body(*_read_problem_line(rows))
        if body is not None:
            body.read(rows)
    if body is None:
        raise source.error("there is no line `p edge VERTICES EDGES`, which DIMACS files need")
    return body.graph


def _drop_comments(rows: Rows) -> None:
    tags = rows.values[rows.firsts]
    is_comment = tags == COMMENT
    for row in np.flatnonzero(tags == TEXT):
        is_comment[row] = rows.spelling(rows.firsts[row])[0] in "cC"
    if is_comment.any():
        rows.keep(~is_comment)


def _read_problem_line(rows: Rows) -> tuple[Declared, str]:
    """The declared graph, and the name of the problem."""
    tags = rows.values[rows.firsts]
    row = int((tags == PROBLEM).argmax())
    if np.isin(tags[:row], (EDGE, NODE)).any():
        row = 0
    words, line = rows.words(row), int(rows.lines[row])
    counts = [int(word) for word in words[1:4] if re.fullmatch("[0-9]{1,30}", word)]
    if tags[row] != PROBLEM or len(counts) < 2:
        found = shown(" ".join(words))
        raise rows.source.error(f"expected `p edge VERTICES EDGES`, but found {found}", line)
    if (problem := words[1].lower()) in _NOT_GRAPHS:
        raise rows.source.error(_NOT_GRAPHS[problem], line)
    if row:
        rows.source.notes.append(f"Skipped the text above line {line}.")
    rows.keep(slice(row + 1, None))
    return Declared(rows.source, counts[0], counts[1], line), problem


class _Body:
    def __init__(self, graph: Declared, problem: str) -> None:
        self.graph, self.problem = graph, problem
        self.has_dimension = False

    def read(self, rows: Rows) -> None:
        graph, tags = self.graph, rows.values[rows.firsts]
        graph.check_length(rows)
        if self.problem == "hs" and (is_set := rows.widths != 2).any():
            raise rows.source.error(_NOT_GRAPHS["htd"], rows.lines[is_set.argmax()])
        is_tagged = ((tags == EDGE) | (tags == ARC)) & (rows.widths >= 3)
        is_edge = is_tagged | ((tags >= 0) & (rows.widths >= 2))
        if not is_edge.all():
            rows.refuse(tags == PROBLEM, f"no second `p` line after line {graph.line}")
            is_weight, is_hint = self._vertex_lines(rows, tags)
            rows.refuse(~(is_edge | is_weight | is_hint), "`e U V` or `n VERTEX WEIGHT`")
            weighted = rows.firsts[is_weight]
            graph.add_weights(graph.ids(rows, weighted + 1), rows.numbers(weighted + 2))
        graph.add_edges(rows, (rows.firsts + is_tagged)[is_edge])

    def _vertex_lines(self, rows: Rows, tags: Indices) -> tuple[NDArray[Any], NDArray[Any]]:
        """Which rows give a weight, and which only say how the graph was made or is drawn."""
        # After a `d` line, `v` gives coordinates. Without one, some solvers use it for the weight.
        is_geometric = np.logical_or.accumulate(tags == DIMENSION) | self.has_dimension
        self.has_dimension = bool(is_geometric[-1])
        is_hint = (tags == DIMENSION) | (tags == PARAMETER)
        is_hint |= (tags == VERTEX) & (is_geometric | (rows.widths > 3))
        if self.problem in _FLOWS:
            is_hint |= tags == NODE
        return ((tags == NODE) | (tags == VERTEX)) & (rows.widths == 3) & ~is_hint, is_hint


def header(graph: Graph, weighted: bool) -> Iterator[bytes]:
    yield b"p edge %d %d\n" % (graph.vertex_count, graph.edge_count + len(graph.loops))
    if weighted:
        yield from weight_lines(graph, "n")


def write(graph: Graph, weighted: bool) -> Iterator[bytes]:
    yield from header(graph, weighted)
    yield from edge_lines(graph, "e")
