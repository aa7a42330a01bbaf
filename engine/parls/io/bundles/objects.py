"""From the bundles that a Python caller holds to a `Graph`. Imports no table library."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from parls.errors import InputError
from parls.graph.edges import Edges
from parls.graph.graph import Graph
from parls.graph.limits import TooLargeError
from parls.graph.quoting import shown
from parls.io.bundles.building import bundles_graph
from parls.io.bundles.files import load_bundles
from parls.io.bundles.object_items import (
    NAME,
    items_position,
    number_column,
    number_items,
    read_frame,
)
from parls.io.bundles.splitting import Numbered
from parls.io.content import Content, NotAGraphError
from parls.io.structures.frame import as_frame, is_from, values_of
from parls.io.weights.weighing import Weights, attribute_name


def as_bundles(
    bundles: Any, weights: Weights = "auto", *, column: Any = None, as_is: bool = False
) -> Graph:
    """Takes item collections in a sequence or a mapping, a table, a SciPy matrix, or a path.

    Vertices are a mapping's keys, a pandas index, or else positions counted from 0. A matrix has
    a row for each item. `column` is the one of a table or a file that lists the items.
    """
    if isinstance(bundles, str | os.PathLike):
        return load_bundles(os.fspath(bundles), column, weights=weights, as_is=as_is)
    content = Content(0, Edges(), as_is=as_is)
    try:
        if "scipy.sparse" in sys.modules and sys.modules["scipy.sparse"].issparse(bundles):
            sizes, items = _from_matrix(bundles)
        elif frame := as_frame(bundles):
            content.labels = _index_of(bundles)
            sizes, items = read_frame(
                frame, items_position(frame, column), attribute_name(weights), content
            )
        elif hasattr(bundles, "to_list") or hasattr(bundles, "to_pylist"):
            content.labels = _index_of(bundles)
            sizes, items = number_column(values_of(bundles).tolist(), content)
        else:
            sizes, items = _from_collections(bundles, content)
        content.vertex_count = len(sizes)
        content.labels = range(len(sizes)) if content.labels is None else content.labels
        return bundles_graph(content, sizes, items, weights, NAME)
    except (NotAGraphError, TooLargeError) as error:
        raise InputError(f"{NAME}: {error}") from None


def _from_matrix(matrix: Any) -> Numbered:
    if matrix.ndim != 2:
        raise InputError(f"{NAME}: a matrix needs a row for each item and a column for each bundle")
    columns = matrix.tocsc(copy=True)
    columns.sum_duplicates()
    columns.eliminate_zeros()
    if len(others := columns.data[columns.data != 1]):
        cause = (
            f"the matrix holds {shown(others[0])}, but a bundle takes an item whole or not at all"
        )
        raise InputError(f"{NAME}: {cause}; give only 0 and 1, as in `matrix != 0`")
    return np.diff(columns.indptr), columns.indices


def _index_of(table: Any) -> list[object] | None:
    if not is_from("pandas", "DataFrame", table) and not is_from("pandas", "Series", table):
        return None
    if not table.index.is_unique:
        raise InputError(f"{NAME}: the index has repeats; call `reset_index()` first")
    return list(table.index.to_list())


def _from_collections(bundles: Any, content: Content) -> Numbered:
    if isinstance(bundles, Mapping):
        content.labels = list(bundles)
        return number_items(list(bundles.values()), content)
    if not isinstance(bundles, Iterable) or isinstance(bundles, set | frozenset | bytes):
        raise InputError(
            f"{NAME} must be a sequence or a mapping of collections of items, a table, a SciPy "
            f"matrix or a path, not {type(bundles).__name__}"
        )
    return number_items(
        bundles.tolist() if isinstance(bundles, np.ndarray) else list(bundles), content
    )
