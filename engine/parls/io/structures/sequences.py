"""Lists and other iterables: of edges, of records, of a matrix's rows or of neighbours."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from parls.io.content import Content, Doubt, NotAGraphError
from parls.io.layout.chosen_ends import Pair
from parls.io.layout.headers import surely_name_ends
from parls.io.layout.square_tables import fits_edges, fits_matrix, is_hollow
from parls.io.structures.adjacency_arrays import from_array, numbers_of
from parls.io.structures.frame import Frame
from parls.io.structures.mappings import from_neighbours
from parls.io.structures.pairs import from_pairs


def as_records(rows: list[Any], wanted: Pair | None, is_table: bool = False) -> Frame | None:
    """The table, if the rows have named fields, a header, or more fields than an edge needs.

    In Python three numbers are an edge and its weight, but with `is_table` they may be any row.
    """
    if rows and all(isinstance(row, Mapping) for row in rows):
        names = list(dict.fromkeys(name for row in rows for name in row))
        return Frame(names, [[row.get(name) for row in rows] for name in names])
    if not rows or not isinstance(first := rows[0], list | tuple):
        return None
    fields, width = list(getattr(first, "_fields", ())), len(first)
    is_header = all(isinstance(cell, str) for cell in first) and _is_header(first, wanted)
    has_relation = width == 3 and isinstance(first[2], str)
    is_wide = is_table and len(rows) != width > 2 and not _are_neighbours(rows)
    if not (is_header or has_relation or is_wide or wanted or len(fields) > 2):
        return None
    if not all(isinstance(row, list | tuple) and len(row) == width for row in rows):
        return None
    columns = [[row[column] for row in rows[is_header:]] for column in range(width)]
    return Frame(list(first) if is_header else fields, columns)


def _is_header(row: Sequence[str], wanted: Pair | None) -> bool:
    """As `csv.reader` leaves it above the edges."""
    return all(name in row for name in wanted) if wanted else surely_name_ends(row)


def from_rows(rows: list[Any]) -> Content:
    is_square = all(
        isinstance(row, list | tuple | np.ndarray) and len(row) == len(rows) for row in rows
    )
    if is_square and (matrix := numbers_of(rows)) is not None and _is_matrix(rows, matrix):
        return from_array(matrix)
    if _are_neighbours(rows):
        if all(len(row) == len(rows[0]) in (2, 3) for row in rows):
            raise NotAGraphError(
                "these lists could be edges, or each vertex's neighbours; "
                "give edges as tuples, or neighbours as `dict(enumerate(lists))`"
            )
        content = from_neighbours(dict(enumerate(rows)))
        content.labels = range(len(rows))
        return content
    content = from_pairs(rows)
    if len(rows) == 2 and all(isinstance(row, list | np.ndarray) and len(row) == 3 for row in rows):
        fix = "If they are the sources and the targets, give `zip(*lists)`."
        content.notes.append(Doubt(f"The two lists are read as edges with weights. {fix}"))
    return content


def _is_matrix(rows: list[Any], matrix: Any) -> bool:
    """Two or three tuples are edges, unless they cannot be."""
    if not rows or not isinstance(rows[0], tuple):
        return True
    if len(rows) == 3:
        return fits_matrix(matrix) and (is_hollow(matrix) or not fits_edges(matrix))
    return len(rows) > 3 and fits_matrix(matrix)


def _are_neighbours(rows: list[Any]) -> bool:
    """Whether list `i` names `j` exactly where list `j` names `i`, unlike as edges."""
    if not all(isinstance(row, list | set) for row in rows):
        return False
    ids, arcs = range(len(rows)), set()
    for vertex, other in ((at, item) for at in ids for item in rows[at]):
        is_id = type(other) is int and other in ids and other != vertex
        if not is_id or (len(rows[other]) < 4 and vertex not in rows[other]):
            return False
        arcs.add((vertex, other))
    return all(arc[::-1] in arcs for arc in arcs) and {*map(frozenset, arcs)} != {
        *map(frozenset, rows)
    }
