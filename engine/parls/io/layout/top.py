"""Finds the title and the header above the rows of an edge list."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from parls.io.layout.cells import MISSING, Row, are_distinct, column_of, kind_of
from parls.io.layout.chosen_ends import Pair, by_name
from parls.io.layout.headers import (
    are_numbered,
    end_pairs,
    is_heading,
    is_unnamed,
    names_measure,
    surely_name_ends,
)
from parls.io.text.dialect import TITLE_LINES, Line, TableStart, is_number, is_summary


class Top(NamedTuple):
    titles: list[Line]
    header: Line | None
    rows: list[Line]  # The sampled ones.


def find_top(table: TableStart, wanted: Pair | None = None) -> Top:
    lines = list(map(_without_attributes, table.lines))
    # Numbers are positions, except that no position is 0.
    are_names = wanted and not all(str(name).isdecimal() and str(name) != "0" for name in wanted)
    for at, line in enumerate(lines[:TITLE_LINES]):
        is_wanted = wanted and are_names and by_name(line.cells, wanted)
        if is_wanted or (not _has_numbers(line) and surely_name_ends(line.cells)):
            return Top(lines[:at], line, lines[at + 1 :])
    start = _title_length(lines, bool(table.delimiter))
    titles, rows = lines[:start], lines[start:]
    if len(rows) > 1 and _is_header(rows[0], rows[1:]):
        return Top(titles, rows[0], rows[1:])
    comment = table.comment
    if comment and rows and comment.filled == rows[0].filled and end_pairs(comment.cells):
        return Top(titles, comment if _is_header(comment, rows) else None, rows)
    return Top(titles, None, rows)


def _without_attributes(line: Line) -> Line:
    """NetworkX ends each line with a dictionary."""
    has_some = len(line.cells) > 2 and line.cells[2].startswith("{")
    return line._replace(cells=line.cells[:2]) if has_some else line


def _has_numbers(line: Line) -> bool:
    return any(map(is_number, line.cells))


def _recurs(line: Line, below: list[Line]) -> bool:
    """A title or a header names no vertex."""
    words = {cell for cell in line.cells[:2] if cell and not is_number(cell)}
    return any(words.intersection(other.cells[:2]) for other in below if other.cells != line.cells)


def _title_length(lines: list[Line], is_delimited: bool) -> int:
    """A title has one cell, or an empty line and a table of another width below it, or is words
    between blanks above ids.
    """
    widths = Counter(line.filled for line in lines[::-1] if line.filled > 1)
    usual = max(widths, key=widths.__getitem__, default=0)
    rows_of_ids = sum(all(map(is_number, line.cells[:2])) for line in lines)
    has_ids = not is_delimited and 2 * rows_of_ids >= len(lines)
    is_double_spaced = all(one.number + 1 < other.number for one, other in pairwise(lines[1:4]))
    for at, line in enumerate(lines[: min(TITLE_LINES, len(lines) - 1)]):
        below = lines[at + 1]
        is_apart = below.number > line.number + 1 and line.filled != usual
        is_apart &= not (is_double_spaced and len(lines) > 2)
        is_prose = has_ids and not any(map(is_number, line.cells[:2]))
        is_header = _has_numbers(below) and usual - 1 <= line.filled <= usual and line.filled > 1
        is_text = not is_number(line.cells[0]) and not _recurs(line, lines[at + 1 :])
        if not (is_text and (line.filled < 2 or is_apart or (is_prose and not is_header))):
            return at
    return max(min(TITLE_LINES, len(lines) - 1), 0)


def _is_header(line: Line, below: list[Line]) -> bool:
    """By its names, or because it has text where the rows have numbers."""
    cells, rows = line.cells, [other.cells for other in below if other.cells != line.cells]
    if len(rows) > 1 and is_summary(next(filter(None, rows[-1]))):
        del rows[-1]
    if line.filled < 2 or not rows:
        return False
    is_short = all(len(row) == len(cells) + 1 for row in rows)  # R names no column of row names.
    if is_unnamed(cells[0]) and len(cells) > 2 and all(row[0] for row in rows):
        return True
    if _has_numbers(line):  # pandas numbers its columns, perhaps after the name of an index.
        if not is_number(cells[0]):
            firsts = column_of(rows, 0)
            return cells[1] == "0" and are_numbered(cells[1:]) and are_distinct(firsts)
        has_text = not any(is_number(cell) for row in rows for cell in row[:2])
        has_floats = len(cells) > 2 < len(rows) and all("." in c for c in column_of(rows, 2))
        is_short = is_short and len(rows) > 1
        return cells[0] == "0" and are_numbered(cells) and (has_text or has_floats or is_short)
    if _recurs(line, below):
        return False
    for at, name in enumerate(cells):
        kinds = {kind_of(cell) for cell in column_of(rows, at) if cell and cell not in MISSING}
        is_word = name not in ("", "inf", *MISSING) and kind_of(name) == "text"
        if is_word and kinds and "text" not in kinds:
            return True
    if resembles_rows(cells, rows):
        return False
    is_described = any(
        names_measure(c) or c.lower() in ("type", "kind", "relation") for c in cells[1:]
    )
    is_named = end_pairs(cells) or are_numbered(cells) or all(map(is_heading, cells[:2]))
    return bool(is_named or is_described or (is_short and line.is_quoted))


def resembles_rows(cells: Row, rows: Sequence[Row]) -> bool:
    """`u,v` above `v,w` is an edge, and so are `a,b` above `c,d` and `g1,g2` above `g3,g4`."""
    shapes = {_shape(cell, step) for cell in cells[:2] if cell for step in (-1, 0, 1)}
    return any(_shape(cell) in shapes for row in rows for cell in row[:2])


def _shape(cell: str, step: int = 0) -> str:
    """Without its numbers, and with a lone letter moved by `step` in the alphabet."""
    return re.sub(r"\b[A-Za-z]\b", lambda m: chr(ord(m[0]) + step), re.sub("[0-9]+", "0", cell))
