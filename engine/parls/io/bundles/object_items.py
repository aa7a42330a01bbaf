"""Numbers the items of bundles that are Python objects, alone or in a column of a table."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from operator import ne
from typing import Any

import numpy as np
from numpy.typing import NDArray

from parls.errors import InputError
from parls.graph.quoting import shown
from parls.io.bundles.doubts import check_columns, item_doubts
from parls.io.bundles.numbering import numbered
from parls.io.bundles.splitting import Numbered, split_cells
from parls.io.content import Content, Doubt, NotAGraphError
from parls.io.structures.frame import Frame, spelled
from parls.io.text.dialect import column_name

NAME = "the bundles"
# Where the caller names no column.
BUNDLE_COLUMNS = ("items", "bundle", "bundles")


def _position(names: list[str], wanted: object) -> int | None:
    """The exact spelling wins over another letter case."""
    places = [at for at, name in enumerate(names) if name == str(wanted)]
    loose = column_name(str(wanted))
    places = places or [at for at, name in enumerate(names) if column_name(name) == loose != ""]
    if len(places) > 1:
        raise NotAGraphError(f"two columns are called {shown(wanted)}; rename one")
    return places[0] if places else None


def items_position(frame: Frame, wanted: object) -> int:
    places = [
        _position(frame.names, name) for name in (BUNDLE_COLUMNS if wanted is None else [wanted])
    ]
    found = [at for at in places if at is not None][:1]
    if not found and wanted is None:
        firsts = enumerate(frame.column(at, slice(1)) for at in range(len(frame.series)))
        found = [at for at, first in firsts if frame.names[at] and any(map(_is_bundle, first))]
    if len(found) != 1:
        names = shown(frame.names)
        raise NotAGraphError(f"it is not clear which column lists the items; name one of {names}")
    return found[0]


def read_frame(
    frame: Frame, items_at: int, weights: str | None, content: Content, lines: Any = None
) -> Numbered:
    """`weights` may name a column. `lines` has each row's line in a file."""
    weights_at = (
        _position(frame.names, weights) if weights not in (None, "unit", "mod200") else None
    )
    if weights_at == items_at:
        raise NotAGraphError("the bundles and the weights need a column each")
    others = [at for at in range(len(frame.series)) if at not in (items_at, weights_at)]
    # The columns that are not read are there for messages, which offer them as weights.
    content.attributes = {frame.names[at]: [] for at in others if frame.names[at]}
    if weights_at is not None:
        content.attributes[str(weights)] = frame.column(weights_at)
    sizes, items = number_column(frame.column(items_at).tolist(), content, lines)
    check_columns(content, frame, items_at, others, sizes)
    return sizes, items


def number_column(cells: list[Any], content: Content, lines: Any = None) -> Numbered:
    """Text, as `read_csv` leaves it, is split as in a file."""
    if (kinds := {*map(type, cells)}) != {str}:
        if not all(issubclass(kind, str | int | float | None) for kind in kinds):
            return number_items(cells, content, is_table=True)
        cells = list(map(spelled, cells))

    def blame(row: int, cause: str) -> Exception:
        return _error(content, row, cause) if lines is None else NotAGraphError(cause, lines[row])

    return split_cells(cells, content.notes, blame)


def _is_bundle(cell: object) -> bool:
    return isinstance(cell, Collection) and not isinstance(cell, str | bytes | Mapping)


def number_items(bundles: list[Any], content: Content, is_table: bool = False) -> Numbered:
    if not set(map(type, bundles)) <= {list, tuple, set, frozenset}:
        for vertex, bundle in enumerate(bundles):
            if not _is_bundle(bundle):
                cause = f"{shown(bundle)} is not a list, a tuple or a set of items"
                raise _error(content, vertex, f"{cause}; one item is written [item]")
    sizes = np.fromiter(map(len, bundles), np.int64, len(bundles))
    try:
        items, numbers = numbered(bundles, int(sizes.sum()))
        has_missing = None in numbers or any(map(ne, numbers, numbers))
    except TypeError:
        raise InputError(f"{NAME}: each item must be hashable, and none may be NaN") from None
    if has_missing:
        raise InputError(f"{NAME}: None or NaN is given as an item; leave missing items out")
    if _looks_like_matrix(bundles, numbers, sizes):
        raise InputError(
            f"{NAME}: rows of 0 and 1 could be items or a matrix; list each bundle's items, or "
            "give `scipy.sparse.csr_array(matrix)` with a row for each item"
        )
    if is_table:
        content.notes += item_doubts([str(item) for item in numbers if isinstance(item, str | int)])
    is_even = len(sizes) > 1 and 1 < sizes.min() == sizes.max()
    if is_even and (filler := _filler(bundles, items.reshape(len(sizes), -1), numbers)):
        content.notes.append(Doubt(f"{filler} may only pad the bundles to one length. Remove it."))
    return sizes, items


def _filler(bundles: list[Any], rows: NDArray[Any], items: Collection[Any]) -> str | None:
    """`rows` has the item numbers of bundles that all have one length."""
    if "" in items or (-1 in items and -2 not in items):
        return shown("" if "" in items else -1)
    repeating = np.flatnonzero(rows[:, -1] == rows[:, -2]).tolist()
    return "0" if any([*bundles[at]][-1] == 0 for at in repeating) else None


def _looks_like_matrix(bundles: list[Any], items: Collection[Any], sizes: NDArray[Any]) -> bool:
    if not 0 < len(items) <= 2 or not set(items) <= {0, 1} or sizes.min() < sizes.max():
        return False
    is_boolean = any(isinstance(item, bool | np.bool_) for item in items)
    return is_boolean or any(len(set(bundle)) < len(bundle) for bundle in bundles)


def _error(content: Content, vertex: int, cause: str) -> InputError:
    label = vertex if content.labels is None else content.labels[vertex]
    return InputError(f"the bundle of {shown(label)}: {cause}")
