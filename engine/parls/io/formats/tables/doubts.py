"""Refuses a file that would pass for an edge list, unless the whole of it looks like one."""

from __future__ import annotations

import re

from parls.errors import InputError
from parls.graph.quoting import counted
from parls.io.layout.choice import columns_option
from parls.io.layout.column import sampled_columns
from parls.io.layout.edge_columns import EdgeColumns
from parls.io.layout.headers import are_numbered, named_ends
from parls.io.layout.lookalikes import (
    are_adjacency_lists,
    has_holes,
    has_lists_in_cells,
    has_split_brackets,
    is_sideways,
    is_triangle,
)
from parls.io.source import Source
from parls.io.text.scanner import BLANKS
from parls.io.text.tables import Line, TableStart, is_number

AS_EDGES = "--format edges reads the first two columns as an edge"
# An edge seldom has more than a weight and a time.
_USUAL_WIDTH = 4
_LGL_HEAD = re.compile(rb"# (\S+)\s*")


def either(source: Source, other: str, format: str, line: int, cause: str = "this") -> InputError:
    fix = f"choose with --format {format} or --format edges"
    return source.error(f"{cause} could be {other}, or an edge list; {fix}", line)


def ragged(source: Source, line: int, width: int, first: Line) -> InputError:
    cause = f"{counted(width, 'field')}, where line {first.number} has {first.filled}, so this"
    return either(source, "an adjacency list (or a damaged METIS file)", "adjlist", line, cause)


def refuse_lookalikes(
    source: Source, lines: list[bytes], table: TableStart, found: EdgeColumns
) -> None:
    rows = [line for line in found.rows if line.filled > 1]
    if re.match(rb"%\s*bip\b", lines[0]):
        raise source.error(f"the two sides of this bipartite graph share their ids; {AS_EDGES}", 1)
    if not found.header:
        _refuse_lgl(source, lines, found.rows)
    if not rows:
        return
    cells, line = [row.cells for row in rows], rows[0].number
    if has_split_brackets(cells):
        fix = 'write two vertices a line, and quote those that have blanks or commas: "(0, 1)"'
        raise source.error(f"brackets here span several fields; {fix}", line)
    if has_lists_in_cells(cells, *found.ends.pair):
        option = columns_option(found.names, found.ends.pair)
        fix = f"choose with --format adjlist or {option}"
        raise source.error(f"a field here could be a list of neighbours, or a label; {fix}", line)
    if found.header and table.delimiter == BLANKS and not found.has_ids:
        for row in rows:
            is_narrow = _USUAL_WIDTH < row.filled < len(found.names) and not named_ends(found.names)
            if is_narrow or not all(map(is_number, row.cells[len(found.names) :])):
                cause = f"{row.filled} fields, where the header has {len(found.names)}"
                fix = f"quote labels that have blanks, or else {AS_EDGES}"
                raise source.error(f"{cause}; {fix}", row.number)
    if named_ends(found.names):
        return
    first, every = found.ends.pair[0], [row.cells for row in found.rows]
    if not found.header or are_numbered(found.names):
        _refuse_wide(source, [row._replace(cells=row.cells[first:]) for row in found.rows])
    if has_holes([row[first:] for row in every]):
        raise source.error("this could be a matrix with empty cells; write 0 in them", line)
    if not found.header:
        if is_triangle(every):
            raise source.error("this is half a matrix; fill each row up with zeros", line)
        _refuse_uneven(source, table, found, rows)
    if found.ends.rival and not found.ends.is_likely and not found.header:
        _refuse_numbered_lists(source, found, line)
    is_even = len({row.filled for row in rows}) == 1
    if are_adjacency_lists(every, only_symmetric=first > 0 and is_even):
        raise either(source, "an adjacency list", "adjlist", line)


def _refuse_lgl(source: Source, lines: list[bytes], rows: list[Line]) -> None:
    """LGL puts `# VERTEX` above that vertex's neighbours, where an edge list has a comment."""
    start = rows[0].number - 2 if rows else 0
    marked = [
        line
        for line in lines[max(start, 0) : rows[-1].number if rows else None]
        if line[:1] == b"#"
    ]
    heads = [m[1].decode(errors="replace") for m in map(_LGL_HEAD.fullmatch, marked) if m]
    if not heads or len(heads) < len(marked) or start < 0 or lines[start] != marked[0]:
        return
    if any(row.filled > 2 or not all(map(is_number, row.cells[1:])) for row in rows):
        return
    are_vertices = not {row.cells[0] for row in rows}.isdisjoint(heads) or all(
        map(is_number, heads)
    )
    are_weights = all(row.filled == 1 or not is_number(row.cells[0]) for row in rows)
    if are_vertices or (are_weights and (len(heads) > 1 or any(row.filled > 1 for row in rows))):
        cause = "this looks like LGL, which is not read: save the graph as NCOL or GraphML"
        raise source.error(f"{cause}. If the lines with # are comments, {AS_EDGES}", 1)


def _refuse_wide(source: Source, rows: list[Line]) -> None:
    width, line = rows[0].filled, rows[0].number
    if width < _USUAL_WIDTH or any(row.filled != width for row in rows):
        return
    if is_sideways([row.cells for row in rows]):
        raise either(source, "a row of sources above a row of targets", "edge-rows", line)
    are_numbers = all(is_number(cell) for row in rows for cell in row.cells if cell)
    if len(rows) == width > _USUAL_WIDTH and are_numbers:
        raise either(source, "a matrix", "matrix", line)


def _refuse_uneven(source: Source, table: TableStart, found: EdgeColumns, rows: list[Line]) -> None:
    """Between blanks, a third word may belong to a label."""
    has_words = table.delimiter == BLANKS and not found.has_ids
    last = max(found.ends.pair + (found.ends.rival or ()))
    for row in rows:
        is_even = row.filled == rows[0].filled or len(row.cells) == len(rows[0].cells)
        if has_words:
            further = row.cells[last + 1 if is_even and last == 2 else 2 :]
            if not all(map(is_number, further)) or (last > 1 and not is_even):
                raise _uneven(source, row, rows, has_words)
        elif not is_even:
            raise _uneven(source, row, rows, has_words)


def _uneven(source: Source, row: Line, rows: list[Line], has_words: bool) -> InputError:
    if not has_words:
        return ragged(source, row.number, row.filled, rows[0])
    fix = (
        "quote labels that have blanks. Otherwise --format adjlist reads a vertex and its "
        f"neighbours, --format sif a vertex, a relation and its neighbours, and {AS_EDGES}"
    )
    return source.error(f"this is not a graph in a known format; {fix}", row.number)


def _refuse_numbered_lists(source: Source, found: EdgeColumns, line: int) -> None:
    """Numbered rows of ids have a third reading, beside the two pairs of columns."""
    columns = sampled_columns([], [row.cells for row in found.rows])
    if found.ends.rival and columns[0].numbers_rows and len({c.kind for c in columns}) == 1:
        ours, theirs = (columns_option([], pair) for pair in (found.ends.pair, found.ends.rival))
        raise source.error(
            f"the first column could hold ends ({ours}), row numbers before the ends ({theirs}), "
            "or vertices before their neighbours (--format adjlist); choose one",
            line,
        )
