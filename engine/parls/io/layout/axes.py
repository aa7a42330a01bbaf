"""Tells a square table of numbers from an edge list, and pairs its columns with its rows."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from parls.graph.edges import Edges
from parls.graph.labels import normal_form
from parls.graph.quoting import shown
from parls.io.content import NotAGraphError
from parls.io.layout.cells import counts_rows, value_of
from parls.io.layout.headers import are_numbered
from parls.io.text.tables import is_summary


def fits_matrix(values: NDArray[Any]) -> bool:
    """Whether a square has what adjacency matrices have: only 0 and 1, no loops, or symmetry."""
    is_symmetric = np.array_equal(values, values.T)
    return bool(np.isin(values, (0, 1)).all() or is_hollow(values) or is_symmetric)


def is_hollow(values: NDArray[Any]) -> bool:
    return not values.diagonal().any()


def fits_edges(values: NDArray[Any]) -> bool:
    """Whether the first two columns could be a sound edge list: ids, with no loop or repeat."""
    ends = values[:, :2].real.astype(np.float64)
    edges = {frozenset(pair) for pair in ends.tolist() if pair[0] != pair[1]}
    return len(edges) == len(ends) and bool((ends >= 0).all() and (ends == ends.round()).all())


class Axes(NamedTuple):
    labels: Sequence[object]
    row_of_column: NDArray[np.int64] | None = None  # None if both are in the same order.


def _as_r_spells(label: object) -> str:
    """R reads the column `New York` as `New.York`, and `7` as `X7`."""
    name = re.sub(r"\W", ".", normal_form(str(label)))
    return name if name[:1].isalpha() else f"X{name}"


_SPELLINGS: tuple[Callable[[object], object], ...] = (
    lambda label: value_of(normal_form(str(label)).strip()),
    lambda label: normal_form(str(label)).strip().casefold(),
    _as_r_spells,
)


def matched_axes(
    rows: Sequence[object], columns: Sequence[object], is_partial: bool = False
) -> Axes | None:
    """None unless they name the same vertices. `is_partial` if these are only the first rows."""
    if len(rows) > len(columns) or (len(rows) < len(columns) and not is_partial):
        return None
    for spelled in (str, *_SPELLINGS):
        row_of = {spelled(label): row for row, label in enumerate(rows)}
        order = [row_of.get(spelled(label), -1) for label in columns]
        if len(rows) == len(set(order) - {-1}):
            return Axes(rows, None if order == sorted(order) else np.array(order, np.int64))
    return None


def paired_axes(rows: Sequence[object], columns: Sequence[object]) -> Axes:
    """An axis that is only numbered follows the other one. Either may be empty."""
    if rows and columns and (axes := matched_axes(rows, columns)):
        return axes
    if rows and (not columns or are_numbered(list(map(str, columns)))):
        labels = rows
    elif not rows or counts_rows(rows):
        labels = columns
    else:
        labels = rows if len(set(rows)) < len(rows) else []
    if len(set(labels)) < len(labels):
        raise NotAGraphError("two vertices have the same label")
    if rows and not labels:
        known = set(map(str, rows))
        stray = next((label for label in columns if str(label) not in known), columns[-1])
        fix = "an adjacency matrix has the same labels on its rows and its columns"
        raise NotAGraphError(f"the column {shown(stray)} has no row of its own; {fix}")
    return Axes(labels)


def check_reordering(axes: Axes, edges: Edges) -> None:
    """Numbered rows may be mere row numbers, so only symmetry confirms another order of columns."""
    is_doubtful = axes.row_of_column is not None and counts_rows(axes.labels)
    if is_doubtful and edges.listed - edges.loops != 2 * edges.count_distinct():
        raise NotAGraphError(
            "the rows are numbered, and the columns have those numbers in another order; "
            "sort the columns, or give each row the label of its vertex"
        )


def is_margin(label: object) -> bool:
    """As spreadsheets, pandas and R name the row and the column of sums."""
    return isinstance(label, str) and (is_summary(label) or label == "All")
