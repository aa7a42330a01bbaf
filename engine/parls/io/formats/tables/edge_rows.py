"""An edge list on its side: a row of sources above a row of targets, as in PyTorch Geometric."""

from __future__ import annotations

import numpy as np

from parls.graph.edges import Edges
from parls.io.content import Content
from parls.io.layout.headers import are_numbered, surely_name_ends
from parls.io.source import Source
from parls.io.text.decoding import head_lines
from parls.io.text.naming import VertexNames
from parls.io.text.rows import Indices, read_rows
from parls.io.text.scanner import EMPTY
from parls.io.text.tables import Line, TableStart, sample_table

# Sources, targets and weights.
_MOST_ROWS = 3


def _header(table: TableStart) -> Line | None:
    """pandas numbers the columns, and the first row of sources may count up as well."""
    top = table.lines[0]
    return top if are_numbered(top.cells) and (not top.cells[0] or len(table.lines) > 2) else None


def _are_named(table: TableStart) -> bool:
    rows = table.lines[bool(_header(table)) :]
    names = [line.cells[0] for line in rows[:2]]
    return len(rows) <= _MOST_ROWS and surely_name_ends(names)


def recognises(source: Source, lines: list[bytes]) -> bool:
    table = sample_table(lines)
    return bool(table.lines) and len(table.lines[-1].cells) > 2 and _are_named(table)


def read(source: Source) -> Content:
    source.check_packing()
    table = sample_table(head_lines(source))
    header = _header(table) if table.lines else None
    skipped = int(bool(table.lines) and (_are_named(table) or bool(header and not header.cells[0])))
    names = VertexNames(expects_ids=False)
    codes: list[Indices] = []
    for rows in read_rows(source, table.delimiter):
        rows.keep((rows.widths > 0) & (rows.lines > (header.number if header else 0)))
        rows.refuse(np.arange(len(rows)) + len(codes) >= _MOST_ROWS, "the end of the edges")
        for first, width in zip(rows.firsts, rows.widths, strict=True):
            fields = np.arange(first + skipped, first + width)
            if len(codes) < 2 and (rows.values[fields] == EMPTY).any():
                raise rows.error("an edge here lacks an end", first)
            codes.append(names.codes(rows, fields if len(codes) < 2 else fields[:0]))
    if len(codes) < 2 or len(codes[0]) != len(codes[1]):
        raise source.error("expected a row of sources and a row of as many targets")
    labels, vertex_of_code = names.resolve()
    edges = Edges()
    edges.add(vertex_of_code[codes[0]], vertex_of_code[codes[1]])
    return Content(len(labels), edges, labels, lists_all_vertices=False)
