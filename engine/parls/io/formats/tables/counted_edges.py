"""An edge list of ids below the line `VERTICES EDGES`, as textbooks and contests write it."""

from __future__ import annotations

import numpy as np

from parls.errors import InputError
from parls.io.content import Content
from parls.io.formats.declared.header import Declared, check_edge_count, declared_edges
from parls.io.source import Source
from parls.io.text.decoding import head_lines, is_remark
from parls.io.text.rows import read_rows
from parls.io.text.tables import sample_table

# From this many edges on, a first line that fits as their count is no accident.
CONVINCING_EDGES = 10


def recognises(source: Source, lines: list[bytes]) -> bool:
    if declared_edges(lines):
        return False
    table = sample_table(lines)
    rows = [[cell for cell in line.cells if cell] for line in table.lines]
    ids = [cell for row in rows[1:] for cell in row[:2]]
    if not ids or not all(cell.isdecimal() and len(cell) < 31 for cell in (*rows[0], *ids)):
        return False
    first = list(map(int, rows[0]))
    if len(first) != 2 and not (len(first) == 3 and first[0] == first[1]):
        return False
    vertices, edges, listed = first[0], first[-1], sum(not is_remark(line) for line in lines) - 1
    widths = {len(row) for row in rows[1:]}
    if vertices < max(map(int, ids)) or len(widths) > 1 or min(widths) < 2:
        return False
    if widths != {len(first)}:
        return edges >= listed
    if source.is_short and edges == listed < CONVINCING_EDGES:
        raise source.error(
            "this line could be an edge, or the counts of vertices and edges; "
            "choose with --format edges or --format counted-edges",
            table.lines[0].number,
        )
    return listed >= CONVINCING_EDGES and (edges == listed or edges > max(listed, vertices))


def read(source: Source) -> Content:
    graph = None
    for rows in read_rows(source, sample_table(head_lines(source)).delimiter):
        rows.drop_blank()
        if graph is None and len(rows):
            counts = rows.values[rows.firsts[0] : rows.firsts[0] + rows.widths[0]].tolist()
            rows.refuse(
                np.array([len(counts) not in (2, 3) or min(counts) < 0]), "`VERTICES EDGES`"
            )
            graph = Declared(source, counts[0], counts[-1], int(rows.lines[0]))
            rows.keep(slice(1, None))
        if graph is not None:
            rows.refuse(rows.widths < 2, "two vertices")
            graph.add_edges(rows, rows.firsts)
    if graph is None:
        raise source.error("there is no line `VERTICES EDGES`")
    try:
        check_edge_count(source, graph.edges, graph.edge_count, graph.line)
    except InputError as error:
        raise InputError(f"{error}; if that line is an edge, add --format edges") from None
    source.notes.append(f"Line {graph.line} is read as the counts of vertices and edges.")
    return graph.content()
