"""Graphs as arrays: adjacency matrices, their entries, and edge arrays. Indices count from 0."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from parls.graph.edges import BLOCK, Edges
from parls.graph.limits import check_size
from parls.graph.quoting import shown
from parls.io.content import Content, NotAGraphError
from parls.io.text.naming import id_labels


def from_array(array: NDArray[Any]) -> Content:
    """A square array is a matrix; one with two columns, or two rows, holds edges."""
    if array.size == 0 and array.ndim == 1:
        array = array.reshape(0, 2)
    height, width = array.shape if array.ndim == 2 else (0, -1)
    if height == width and array.dtype.kind in "biufc" and not _are_two_edges(array):
        return _from_matrix(array)
    if width == 2 or (width == 3 and height not in (2, 3)):  # The third holds edge weights.
        return _from_edge_array(array[:, :2])
    if height == 2 and width > 3:
        return _from_edge_array(array.T)
    raise NotAGraphError(
        f"an array of {array.dtype} and shape {array.shape} is not clearly a graph; "
        "give a square matrix of numbers, or one row of two vertices for each edge"
    )


def _are_two_edges(array: NDArray[Any]) -> bool:
    if len(array) != 2 or np.isin(array, (0, 1)).all():
        return False
    return bool(array.diagonal().any() or array[0, 1] != array[1, 0])


def _from_matrix(matrix: NDArray[Any]) -> Content:
    count, edges = len(matrix), Edges()
    height = max(BLOCK // max(count, 1), 1)
    for start in range(0, count, height):
        block = matrix[start : start + height]
        _refuse_nan(block)
        sources, targets = np.nonzero(block)
        edges.add(sources + start, targets)
    return Content(count, edges, range(count), expects_repeats=True, is_matrix=True)


def _refuse_nan(values: NDArray[Any]) -> None:
    if values.dtype.kind in "fc" and np.isnan(values).any():
        raise NotAGraphError("the matrix holds NaN; write 0 for no edge")


def from_entries(
    shape: tuple[int, ...], rows: NDArray[Any], columns: NDArray[Any], values: NDArray[Any]
) -> Content:
    """A sparse matrix. A stored zero is not an edge."""
    if len(shape) != 2 or shape[0] != shape[1] or shape[0] < 0:
        raise NotAGraphError(f"a graph's matrix is square, and this has the shape {shape}")
    check_size(shape[0], len(values) // 2)
    for ends in (rows, columns):
        is_sound = ends.dtype.kind in "iu" and ends.shape == values.shape and ends.ndim == 1
        if not is_sound or (len(ends) and not 0 <= ends.min() <= ends.max() < shape[0]):
            raise NotAGraphError("the sparse matrix has entries outside its shape")
    _refuse_nan(values)
    edges = Edges()
    for start in range(0, len(values), BLOCK):
        block = slice(start, start + BLOCK)
        is_edge = values[block] != 0
        edges.add(rows[block][is_edge], columns[block][is_edge])
    return Content(shape[0], edges, range(shape[0]), expects_repeats=True, is_matrix=True)


def _from_edge_array(pairs: NDArray[Any]) -> Content:
    if pairs.dtype.kind in "UO":
        return from_pairs(pairs.tolist())
    if pairs.dtype.kind not in "iuf":
        raise NotAGraphError(f"an edge array holds integers or text, not {pairs.dtype}")
    with np.errstate(invalid="ignore"):
        ids = pairs.astype(np.int64)
    if (ids != pairs).any():
        raise NotAGraphError(f"{pairs[ids != pairs][0]} is not a vertex number")
    distinct, vertices = np.unique(ids.ravel(), return_inverse=True)
    edges = Edges()
    edges.add(vertices[0::2], vertices[1::2])
    return Content(len(distinct), edges, id_labels(distinct), lists_all_vertices=False)


def from_pairs(pairs: Iterable[Any]) -> Content:
    """Edges as pairs of any hashable labels. A third item, such as an edge weight, is ignored."""
    index: dict[Any, int] = {}
    ends = []
    for pair in pairs:
        try:
            source, target, *rest = [pair] if isinstance(pair, str | bytes) else pair
            ends += [index.setdefault(source, len(index)), index.setdefault(target, len(index))]
        except (TypeError, ValueError):
            rest = [None, None]
        if len(rest) > 1:
            raise NotAGraphError(f"{shown(pair)} is not an edge: a pair of hashable labels")
    if all(isinstance(label, int | np.integer) and abs(int(label)) < 1 << 62 for label in index):
        return _from_edge_array(np.array(list(index), np.int64)[ends].reshape(-1, 2))
    vertices, edges = np.array(ends, np.int64), Edges()
    edges.add(vertices[0::2], vertices[1::2])
    return Content(len(index), edges, list(index), lists_all_vertices=False)
