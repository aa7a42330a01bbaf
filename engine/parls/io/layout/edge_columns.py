"""Finds the title, the header and the columns of an edge list."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import dataclass

from parls.io.layout.choice import Pair, by_name, chosen_ends
from parls.io.layout.column import Kind, Row, SampledColumn, kind_of, sampled_columns
from parls.io.layout.ends import Ends, find_ends
from parls.io.layout.headers import (
    are_headings,
    are_numbered,
    describes_edges,
    is_unnamed,
    named_ends,
    names_measure,
    surely_name_ends,
    vertex_attributes,
)
from parls.io.text.tables import TITLE_LINES, Line, TableStart, is_number, is_summary


@dataclass
class EdgeColumns:
    first_line: int
    header: Line | None
    names: Row  # Of each column below the header, which may omit that of the row names.
    rows: list[Line]  # The sampled ones.
    ends: Ends
    title_lines: int

    @property
    def attributes(self) -> dict[str, tuple[int, int]]:
        return vertex_attributes(self.names, *self.ends.pair)

    @property
    def has_ids(self) -> bool:
        return _has_ids(self.rows, *self.ends.pair)


def find_columns(table: TableStart, wanted: Pair | None = None) -> EdgeColumns:
    start, has_header = _wanted_header(table.lines, wanted) or _top(table)
    header = table.lines[start] if has_header else None
    rows = [_without_attributes(line) for line in table.lines[start + has_header :]]
    cells = [line.cells for line in rows]
    if len(cells) > 1 and is_summary(next(filter(None, cells[-1]), "")):
        del cells[-1]
    names = header.cells if header else []
    omits_name = header and _omits_row_names(header, rows, sampled_columns([], cells))
    if omits_name:
        names = ["", *names]
    if wanted:
        ends = Ends(chosen_ends(names, max(map(len, (names, *cells))), wanted))
    elif header and omits_name is None:
        names, ends = [], Ends((0, 1), rival=(1, 2))
    else:
        ends = find_ends(names, cells)
    first_line = header.number + 1 if header else rows[0].number if rows else 1
    return EdgeColumns(first_line, header, names, rows, ends, start)


def _without_attributes(line: Line) -> Line:
    """NetworkX ends each line with a dictionary."""
    has_some = len(line.cells) > 2 and line.cells[2].startswith("{")
    return line._replace(cells=line.cells[:2]) if has_some else line


def _wanted_header(lines: list[Line], wanted: Pair | None) -> tuple[int, bool] | None:
    if not wanted:
        return None
    # Numbers are positions, except that no position is 0.
    are_positions = all(str(name).isdecimal() and str(name) != "0" for name in wanted)
    for index, line in enumerate(lines[:TITLE_LINES]):
        if not are_positions and by_name(line.cells, wanted):
            is_edge = all(map(is_number, line.cells)) and not are_numbered(line.cells)
            return None if is_edge else (index, True)
    return None


def _top(table: TableStart) -> tuple[int, bool]:
    """The index of the first line below any title, and whether that line is a header."""
    lines = table.lines
    for index, line in enumerate(lines[:TITLE_LINES]):
        if (ends := named_ends(line.cells)) and not _are_labels(line, ends, lines[index + 1 :]):
            return index, True
    start = _first_row(lines)
    if start and lines[start - 1].filled >= 2 and _has_ids(lines[start:], 0, 1):
        above, width = lines[start - 1], lines[start].filled
        is_marked = above.is_quoted or are_numbered(above.cells)
        if (table.delimiter or is_marked) and len(above.cells) >= width - is_marked:
            return start - 1, True
        return start, _is_numbered_header(lines[start], lines[start + 1 :])
    if start and _is_header(lines[start - 1], lines[start:]) and lines[start - 1].is_quoted:
        return start - 1, True
    return start, start < len(lines) and _is_header(lines[start], lines[start + 1 :])


def _is_header(line: Line, below: list[Line]) -> bool:
    if line.filled < 2 or not below:
        return False
    if _is_numbered_header(line, below) or _heads_numbers(line, below):
        return True
    if any(map(is_number, line.cells)):
        return False
    if is_unnamed(line.cells[0]) and all(other.cells[0] for other in below) and line.cells[2:]:
        return not _recurs(line, below)
    first, second = [cell for cell in line.cells if cell][:2]
    ends = line.cells.index(first), line.cells.index(second)
    if any(map(describes_edges, line.cells[2:])) and not _recurs(line, below):
        return True
    is_lettered = _shape(first) == _shape(second) == "a" and len(below) > 1
    if _recurs(line, below) or (_shape(first) == _shape(second) and _are_labels(line, ends, below)):
        return False
    return is_lettered or are_headings(first, second) or names_measure(second)


def _is_numbered_header(line: Line, below: list[Line]) -> bool:
    """Above ids of the same look, `0,1` and `V1,V2` are edges."""
    is_named = line.cells[0] and not is_number(line.cells[0])
    if is_named and line.cells[1:2] == ["0"] and are_numbered(line.cells[1:]):
        firsts = {other.cells[0] for other in below}  # Below the name of an index.
        return len(firsts) == len(below) > 0 and all(map(is_number, firsts))
    if not are_numbered(line.cells) or not below:
        return False
    if not line.cells[0] and any(other.cells[0] for other in below):
        return True
    is_short = all(len(other.cells) == len(line.cells) + 1 for other in below)
    if is_short and line.is_quoted:
        return True
    cells = [other.cells[is_short:] for other in below]
    if not is_number(line.cells[0]):
        return all(_shape(cell) != _shape(line.cells[0]) for row in cells for cell in row[:2])
    # pandas counts from 0, and would spell a weight like those below it.
    has_floats = len(line.cells) > 2 < len(cells) and all("." in "".join(r[2:3]) for r in cells)
    has_text = not any(is_number(cell) for row in cells for cell in row[:2])
    return line.cells[0] == "0" and (has_text or has_floats or (is_short and len(cells) > 1))


def _recurs(line: Line, below: list[Line]) -> bool:
    names = set(filter(None, line.cells))
    return any(not names.isdisjoint(other.cells) for other in below if other.cells != line.cells)


def _are_labels(line: Line, ends: tuple[int, int], below: list[Line]) -> bool:
    """`u,v` above `v,w` is an edge, and so is `node1,node2` above `node3,node4`."""
    if any(is_number(cell) for cell in line.cells):
        return True
    if surely_name_ends(line.cells):
        return False
    shapes = {_shape(line.cells[end]) for end in ends}
    others = (other for other in below if other.cells != line.cells)
    return any(_shape(cell) in shapes for other in others for cell in other.cells[: max(ends) + 1])


def _shape(cell: str) -> str:
    return "a" if len(cell) == 1 and cell.isalpha() else re.sub("[0-9]+", "0", cell)


def _omits_row_names(header: Line, rows: list[Line], columns: list[SampledColumn]) -> bool | None:
    """R's `write.table` gives them no name. None if the last column could be the unnamed one."""
    width = len(header.cells) + 1
    if len(columns) < 3 or any(len(line.cells) != width for line in rows):
        return False
    first, second, third = columns[:3]
    if width == 3 and names_measure(
        header.cells[1]
    ):  # One end is left, so the other is in the row names.
        return True
    if first.has_repeats or not first.is_numeric or not any(line.cells[-1] for line in rows):
        return False
    if not second.is_numeric or (rows[0].is_quoted and header.is_quoted):
        return True
    if second.kind is not third.kind and width == 3:
        return False
    if not first.numbers_rows:
        return None if second.overlap(third) > first.overlap(second) else False
    return None if second.values[:-1] == first.values[1:] else True


def _first_row(lines: list[Line]) -> int:
    """The index of the first line below any title, and below a header that stands over ids."""
    top = lines[:TITLE_LINES]
    for index, line in enumerate(top):
        if line.filled >= 2 and any(map(is_number, line.cells[:2])):
            if _has_ids([line], 0, 1) and _has_ids(lines[index:], 0, 1):
                if index <= len(lines) - index or all(
                    above.filled < 2 for above in top[: index - 1]
                ):
                    return index
            elif line.filled == lines[-1].filled and not _is_set_apart(lines, index):
                break
    usual = Counter(line.filled for line in lines[::-1] if line.filled > 1).most_common(1)
    for index, line in enumerate(top):
        if line.filled >= 2 and (line.filled == usual[0][0] or not _is_set_apart(lines, index)):
            return index
    return 0


def _is_set_apart(lines: list[Line], index: int) -> bool:
    """Whether this line is the first, and an empty one follows it but not the next."""
    numbers = [line.number for line in lines[:3]]
    if index or len(numbers) < 2:
        return False
    return numbers[1] - numbers[0] > max(numbers[-1] - numbers[1], 1)


def _has_ids(lines: list[Line], source: int, target: int) -> bool:
    cells = (line.cells[end : end + 1] for line in lines for end in (source, target))
    filled = [cell[0] for cell in cells if any(cell)]
    return 3 * sum(map(is_number, filled)) > 2 * len(filled)


def _heads_numbers(line: Line, below: list[Line]) -> bool:
    """Whether a column has text on this line and only numbers below it."""
    if any(map(is_number, line.cells)):
        return False
    if len(below) > 1 and is_summary(next(filter(None, below[-1].cells))):
        below = below[:-1]
    for column, cell in enumerate(line.cells):
        cells = [c for other in below for c in other.cells[column : column + 1] if c]
        is_missing_value = cell.lower() in ("", "na", "n/a", "nan", "null", "none", "-", "inf")
        if cells and not is_missing_value and all(kind_of(c) is not Kind.TEXT for c in cells):
            return kind_of(cell) is Kind.TEXT
    return False
