"""Numbers the items of bundles that are Python objects, alone or in a column of a table."""

from __future__ import annotations

import io
from collections.abc import Collection, Mapping
from operator import ne
from typing import Any

import numpy as np
from numpy.typing import NDArray

from parls.errors import InputError
from parls.graph.edges import BLOCK
from parls.graph.quoting import shown
from parls.io.bundles.cells import INNER_BREAK, split_cells
from parls.io.bundles.doubts import check_columns, item_doubts
from parls.io.bundles.numbering import numbered
from parls.io.content import WEIGHT, Content, Doubt
from parls.io.source import Source
from parls.io.structures.frame import Frame
from parls.io.text.tables import SAMPLED_LINES
from parls.io.weights.choice import Weights, attribute_name

NAME = "the bundles"
# Where the caller names no column.
BUNDLE_COLUMNS = ("items", "bundle", "bundles")

# The size of each bundle, and the item numbers of one bundle after another.
Numbered = tuple[NDArray[Any], NDArray[Any]]


def items_position(frame: Frame, wanted: object) -> int:
    names = frame.names
    if wanted is not None:
        found = [at for at, name in enumerate(names) if name == str(wanted)]
    else:
        found = [at for at, name in enumerate(names) if name.lower() in BUNDLE_COLUMNS] or [
            at
            for at, name in enumerate(names)
            if name and any(map(_is_bundle, frame.column(at, slice(1))))
        ]
    if len(found) != 1:
        raise InputError(
            f"{NAME}: it is not clear which column lists the items; name one of {shown(names)}"
        )
    return found[0]


def read_frame(frame: Frame, items_at: int, weights: Weights, content: Content) -> Numbered:
    """The columns that are not read are there for messages, which offer them as weights."""
    wanted = weights if isinstance(weights, str) else WEIGHT
    for at, name in enumerate(frame.names):
        is_read = name == wanted or name.lower() == WEIGHT
        if is_read and name in content.attributes:
            raise InputError(f"{NAME}: two columns are called {shown(name)}; rename one")
        if name:
            content.attributes[name] = frame.column(at) if is_read else []
    sizes, items = number_column(frame.column(items_at).tolist(), content)
    rows = slice(None if sizes.max(initial=0) == 1 else SAMPLED_LINES)
    others = {
        at: frame.column(at, rows).tolist() for at in range(len(frame.series)) if at != items_at
    }
    check_columns(content, frame.names, items_at, others, sizes, attribute_name(weights))
    return sizes, items


def number_column(cells: list[Any], content: Content) -> Numbered:
    """Text, as `read_csv` leaves it, is split as in a file."""
    texts = [
        "" if cell is None or (isinstance(cell, float) and cell != cell) else cell for cell in cells
    ]
    if not all(isinstance(text, str) for text in texts):
        return number_items(cells, content, is_table=True)
    lines = [text.strip().encode(errors="backslashreplace") for text in texts]
    lines = [INNER_BREAK.join(line.splitlines()) + b"\n" for line in lines]
    blocks = [b"".join(lines[start : start + BLOCK]) for start in range(0, len(lines), BLOCK)]
    sizes, items, notes = split_cells(
        blocks, Source(NAME, io.BytesIO(), None), lambda cell, cause: _error(content, cell, cause)
    )
    content.notes += notes
    return sizes, items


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
