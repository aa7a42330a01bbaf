"""Tables whose first two columns would pass for edges, though they hold something else."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import pairwise

from parls.io.layout.column import Kind, Row, kind_of, value_of
from parls.io.text.tables import SAMPLED_LINES, is_number

# In the top of a long file, this many arcs that all have their reverse are no accident.
_CONVINCING_ARCS = 10
_LIST_MARKS = re.compile(r"[\s,;|\[\]{}'\"]+")


def are_adjacency_lists(rows: Sequence[Row], only_symmetric: bool = False) -> bool:
    """Whether each row could be a vertex and its neighbours, and so give more edges."""
    if max(map(len, rows), default=0) < 3 or len({row[0] for row in rows}) < len(rows):
        return False
    lists = {row[0]: [str(value_of(cell)) for cell in row[1:] if cell] for row in rows}
    if (
        len(
            {kind_of(cell) for cells in lists.values() for cell in cells} | set(map(kind_of, lists))
        )
        > 1
    ):
        return False
    arcs = {(head, cell) for head, cells in lists.items() for cell in cells}
    pairs = {frozenset((head, cells[0])) for head, cells in lists.items() if cells}
    inner = [arc for arc in arcs if arc[1] in lists]
    if not inner or set(map(frozenset, arcs)) == pairs:
        return False
    is_complete = len(inner) == len(arcs)
    is_telling = is_complete or (len(rows) >= SAMPLED_LINES // 2 and len(inner) >= _CONVINCING_ARCS)
    if is_telling and all((other, head) in arcs for head, other in inner):
        return True
    if only_symmetric:
        return False
    known = set().union(lists, *pairs)
    further = [cell for cells in lists.values() for cell in cells[1:]]
    are_vertices = 2 * sum(cell in known for cell in further) >= len(further)
    if all(kind_of(cell) is Kind.TEXT for cell in further):
        return are_vertices and len(inner) > 1
    has_repeats = any(len({head, *cells}) <= len(cells) for head, cells in lists.items())
    return are_vertices and not has_repeats and max(map(len, lists.values())) > 2


def has_lists_in_cells(rows: Sequence[Row], source: int, target: int) -> bool:
    """Whether one column holds several vertices of the other in a cell, as in `ann,"bob cy"`."""
    rows = [row for row in rows if len(row) > max(source, target)]
    heads = {row[source] for row in rows}
    lists = (set(_LIST_MARKS.split(row[target])) - {""} for row in rows if row[target] not in heads)
    found = sum(len(parts) > 1 and not parts.isdisjoint(heads) for parts in lists)
    return len(heads) == len(rows) and found > 0 and 3 * found >= len(rows)


def has_holes(rows: Sequence[Row]) -> bool:
    """Whether these are numbers, with later ones in many rows that lack one of the first two."""
    holes = sum(any(row[2:]) and not all(row[:2]) for row in rows)
    return 4 * holes > len(rows) and all(is_number(c) for row in rows for c in row if c)


def is_sideways(rows: Sequence[Row]) -> bool:
    """Whether these could be a row of sources, a row of targets, and perhaps one of weights.

    The sample of a long file may end within its first row.
    """
    if not 0 < len(rows) <= 3 or len(rows[0]) < (4 if len(rows) == 2 else 5):
        return False
    cells = [cell for row in rows[:2] for cell in row if cell]
    is_uniform = all(isinstance(value_of(c), int) for c in cells) or not any(map(is_number, cells))
    loops = sum(map(str.__eq__, *rows[:2])) if len(rows) > 1 else 0
    return is_uniform and 4 * loops < len(rows[0])


def is_triangle(rows: Sequence[Row]) -> bool:
    """Whether each row has one number more, or one fewer, than the last, and repeats some."""
    steps = {len(row) - len(above) for above, row in pairwise(rows)}
    has_repeats = any(len(set(row)) < len(row) for row in rows)
    is_numeric = all(kind_of(cell) is not Kind.TEXT for row in rows for cell in row[1:])
    return len(rows) > 2 and steps in ({1}, {-1}) and has_repeats and is_numeric


def has_split_brackets(rows: Sequence[Row]) -> bool:
    """Whether most rows open a bracket in their first cell, and close it in another."""
    opened = (sum(map(row[0].count, "([{")) > sum(map(row[0].count, ")]}")) for row in rows)
    return 2 * sum(opened) > len(rows)
