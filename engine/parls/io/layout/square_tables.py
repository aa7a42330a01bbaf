"""Tells a square table of numbers from an edge list, and pairs its columns with its rows."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from parls.graph.labels import normal_form
from parls.io.layout.cells import value_of
from parls.io.text.dialect import is_summary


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
    rows: Sequence[object], columns: Sequence[object], is_cut: bool = False
) -> list[int]:
    """The row of each column, if they name the same vertices. `is_cut` if there are more rows."""
    fits = len(rows) == len(columns) or (is_cut and len(rows) < len(columns))
    if fits and len({*map(str, rows)}) == len(rows):
        for spelled in (str, *_SPELLINGS):
            row_of = {spelled(label): row for row, label in enumerate(rows)}
            order = [row_of.get(spelled(label), -1) for label in columns]
            if len(rows) == len({*order} - {-1}) > 0:
                return order
    return []


def is_margin(label: object) -> bool:
    """As spreadsheets, pandas and R name the row and the column of sums."""
    return isinstance(label, str) and (is_summary(label) or label == "All")
