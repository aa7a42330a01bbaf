"""From the bundles that a Python caller holds to a `Graph`. Imports no table library."""

from __future__ import annotations

import io
import os
import sys
from collections.abc import Collection, Iterable, Mapping
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from parls.errors import InputError
from parls.graph.edges import BLOCK, Edges
from parls.graph.graph import Graph
from parls.graph.limits import TooLargeError
from parls.graph.quoting import shown
from parls.io.bundles.building import bundles_graph
from parls.io.bundles.cells import INNER_BREAK, split_cells
from parls.io.bundles.files import BUNDLE_COLUMNS, load_bundles
from parls.io.content import WEIGHT, Content
from parls.io.source import Source
from parls.io.weights.choice import Weights

_NAME = "the bundles"

# The size of each bundle, and the item numbers of one bundle after another.
Numbered = tuple[NDArray[Any], NDArray[Any]]


def as_bundles(bundles: Any, weights: Weights = "auto", *, column: Any = None) -> Graph:
    """Takes item collections in a sequence or a mapping, a table, a SciPy matrix, or a path.

    Vertices are a mapping's keys, a pandas index, or else positions counted from 0. A matrix has
    a row for each item. `column` is the one of a table or a file that lists the items.
    """
    if isinstance(bundles, str | os.PathLike):
        return load_bundles(os.fspath(bundles), column, weights=weights)
    content = Content(0, Edges())
    try:
        if "scipy.sparse" in sys.modules and sys.modules["scipy.sparse"].issparse(bundles):
            sizes, items = _from_matrix(bundles)
        elif hasattr(bundles, "columns"):
            sizes, items = _from_column(bundles[_items_column(bundles, column)], content)
            wanted = weights if isinstance(weights, str) else WEIGHT
            content.attributes = {
                str(name): np.asarray(bundles[name]) if _is_weight(name, wanted) else []
                for name in bundles.columns
            }
        elif hasattr(bundles, "to_list"):
            sizes, items = _from_column(bundles, content)
        else:
            sizes, items = _from_collections(bundles, content)
        content.vertex_count = len(sizes)
        content.labels = range(len(sizes)) if content.labels is None else content.labels
        return bundles_graph(content, sizes, items, weights, _NAME)
    except TooLargeError as error:
        raise InputError(f"{_NAME}: {error}") from None


def _is_weight(name: object, wanted: str) -> bool:
    return str(name) == wanted or str(name).lower() == WEIGHT


def _from_matrix(matrix: Any) -> Numbered:
    if matrix.ndim != 2:
        raise InputError(
            f"{_NAME}: a matrix needs a row for each item and a column for each bundle"
        )
    columns = matrix.tocsc(copy=True)
    columns.sum_duplicates()
    columns.eliminate_zeros()
    if len(others := columns.data[columns.data != 1]):
        cause = (
            f"the matrix holds {shown(others[0])}, but a bundle takes an item whole or not at all"
        )
        raise InputError(f"{_NAME}: {cause}; give only 0 and 1, as in `matrix != 0`")
    return np.diff(columns.indptr), columns.indices


def _items_column(table: Any, wanted: Any) -> Any:
    names = list(table.columns)
    if len(set(names)) < len(names):
        raise InputError(f"{_NAME}: two columns have the same name; rename one")
    if wanted is not None:
        found = [name for name in names if name == wanted]
    else:
        found = [name for name in names if str(name).lower() in BUNDLE_COLUMNS] or [
            name for name in names if any(map(_is_bundle, table[name].head(1).to_list()))
        ]
    if len(found) != 1:
        fix = f"give the one that lists the items, as in table[name], from {shown(names)}"
        raise InputError(f"{_NAME}: it is not clear which column has them; {fix}")
    return found[0]


def _from_column(series: Any, content: Content) -> Numbered:
    """Text, as `read_csv` leaves it, is split as in a file."""
    cells = series.to_list()
    if hasattr(series, "index"):
        if not series.index.is_unique:
            raise InputError(f"{_NAME}: the index has repeats; call `reset_index()` first")
        content.labels = series.index.to_list()
    is_missing = series.isna() if hasattr(series, "isna") else series.is_null()
    texts = ["" if gap else cell for cell, gap in zip(cells, is_missing.to_list(), strict=True)]
    if not all(isinstance(text, str) for text in texts):
        return _numbered(cells, content)
    lines = [text.strip().encode(errors="backslashreplace") for text in texts]
    lines = [INNER_BREAK.join(line.splitlines()) + b"\n" for line in lines]
    blocks = [b"".join(lines[start : start + BLOCK]) for start in range(0, len(lines), BLOCK)]
    sizes, items, notes = split_cells(
        blocks, Source(_NAME, io.BytesIO(), None), lambda cell, cause: _error(content, cell, cause)
    )
    content.notes += notes
    return sizes, items


def _from_collections(bundles: Any, content: Content) -> Numbered:
    if isinstance(bundles, Mapping):
        content.labels = list(bundles)
        return _numbered(list(bundles.values()), content)
    if not isinstance(bundles, Iterable) or isinstance(bundles, set | frozenset | bytes):
        raise InputError(
            f"{_NAME} must be a sequence or a mapping of collections of items, a table, a SciPy "
            f"matrix or a path, not {type(bundles).__name__}"
        )
    return _numbered(
        bundles.tolist() if isinstance(bundles, np.ndarray) else list(bundles), content
    )


def _is_bundle(cell: object) -> bool:
    return isinstance(cell, Collection) and not isinstance(cell, str | bytes | Mapping)


def _numbered(bundles: list[Any], content: Content) -> Numbered:
    if not set(map(type, bundles)) <= {list, tuple, set, frozenset}:
        for vertex, bundle in enumerate(bundles):
            if not _is_bundle(bundle):
                cause = f"{shown(bundle)} is not a list, a tuple or a set of items"
                raise _error(content, vertex, f"{cause}; one item is written [item]")
    sizes = np.fromiter(map(len, bundles), np.int64, len(bundles))
    try:
        numbers = {item: n for n, item in enumerate(dict.fromkeys(chain.from_iterable(bundles)))}
        listed = map(numbers.__getitem__, chain.from_iterable(bundles))
        items = np.fromiter(listed, np.int32, int(sizes.sum()))
    except (TypeError, KeyError):  # A NaN from an array is not found again.
        raise InputError(f"{_NAME}: each item must be hashable, and none may be NaN") from None
    if None in numbers or any(isinstance(item, float) and item != item for item in numbers):
        raise InputError(f"{_NAME}: None or NaN is given as an item; leave missing items out")
    if _looks_like_matrix(bundles, numbers, sizes):
        raise InputError(
            f"{_NAME}: rows of 0 and 1 could be items or a matrix; list each bundle's items, or "
            "give `scipy.sparse.csr_array(matrix)` with a row for each item"
        )
    return sizes, items


def _looks_like_matrix(bundles: list[Any], items: Collection[Any], sizes: NDArray[Any]) -> bool:
    if not 0 < len(items) <= 2 or not set(items) <= {0, 1} or sizes.min() < sizes.max():
        return False
    is_boolean = any(isinstance(item, bool | np.bool_) for item in items)
    return is_boolean or any(len(set(bundle)) < len(bundle) for bundle in bundles)


def _error(content: Content, vertex: int, cause: str) -> InputError:
    label = vertex if content.labels is None else content.labels[vertex]
    return InputError(f"the bundle of {shown(label)}: {cause}")
