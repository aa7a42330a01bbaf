"""Graphs as arrays: adjacency matrices, their entries, and edge arrays. Indices count from 0."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from parls.graph.bit_matrix import BitMatrix, bytes_of
from parls.graph.edges import BLOCK, Edges, MatrixEdges
from parls.graph.limits import check_size
from parls.io.content import Content, Doubt, NotAGraphError
from parls.io.layout.square_tables import fits_edges, fits_matrix, is_hollow
from parls.io.structures.pairs import from_ends

NUMERIC = "biufc"
# Rounding leaves a few zeros among correlations or distances.
_NEARLY_ALL = 0.9
# The corner of this size shows whether a matrix has values besides 0 and 1.
_SAMPLED = 100
# A smaller matrix is read too quickly to be worth compiling a kernel for.
_LEAST_PACKED = 200


def from_array(array: NDArray[Any]) -> Content:
    """A square array is a matrix; one with two columns, or two rows, holds edges."""
    if array.size == 0 and array.ndim == 1:
        array = array.reshape(0, 2)
    height, width = array.shape if array.ndim == 2 else (0, -1)
    if array.dtype.kind == "O" and height == width > 2:
        array = numbers_of(array.tolist(), array)
    if height == width and array.dtype.kind in NUMERIC:
        square = np.asarray(np.ma.filled(array, 0))
        if not _are_two_edges(square):
            _refuse_three_edges(square)
            return _from_square(square)
    if width == 2:
        return _from_edge_array(array)
    if width == 3 and height not in (2, 3):  # The third holds edge weights.
        return _from_edge_array(array[:, :2])
    if height == 2 and width > 3:
        return _from_edge_array(array.T)
    raise NotAGraphError(
        f"an array of {array.dtype} and shape {array.shape} is not clearly a graph; "
        "give a square matrix of numbers, or one row of two vertices for each edge"
    )


def numbers_of(rows: Sequence[Sequence[Any]], otherwise: Any = None) -> Any:
    """The rows as an array, if they hold only numbers."""
    kinds = {type(item) for row in rows for item in row}
    are_numbers = all(issubclass(kind, int | float | np.number | np.bool_) for kind in kinds)
    array = np.array(rows) if are_numbers else None
    return array if array is not None and array.dtype.kind in NUMERIC else otherwise


def _are_two_edges(array: NDArray[Any]) -> bool:
    if len(array) != 2 or np.isin(array, (0, 1)).all() or np.isnan(array.diagonal()).all():
        return False
    if array.dtype.kind == "f" and (array != array.round()).any():
        return False
    return bool(array.diagonal().any() or array[0, 1] != array[1, 0])


def _refuse_three_edges(square: NDArray[Any]) -> None:
    if len(square) != 3 or not fits_edges(square) or is_hollow(square):
        return
    if not fits_matrix(square) or square.all():
        raise NotAGraphError(
            "these 3 by 3 numbers could be a matrix, or three edges with weights; "
            "give `matrix != 0` for a matrix, or only the first two columns for edges"
        )


def _from_square(matrix: NDArray[Any]) -> Content:
    count = len(matrix)
    if count < _LEAST_PACKED or (matrix.dtype.kind in "fc" and np.isnan(matrix).any()):
        return from_matrix(matrix)
    edges = MatrixEdges(BitMatrix(count).pack(bytes_of(matrix.astype(np.bool_, copy=False)), count))
    return matrix_content(count, edges, range(count), matrix[:_SAMPLED, :_SAMPLED])


def from_matrix(matrix: NDArray[Any], labels: Sequence[object] | None = None) -> Content:
    count, edges = len(matrix), Edges()
    height = max(BLOCK // max(count, 1), 1)
    for start in range(0, count, height):
        block = matrix[start : start + height]
        sources, targets = np.nonzero(block)
        _add_entries(edges, sources + start, targets, block[sources, targets])
    labels = range(count) if labels is None else labels
    return matrix_content(count, edges, labels, matrix[:_SAMPLED, :_SAMPLED])


def _add_entries(edges: Edges, rows: NDArray[Any], columns: NDArray[Any], values: Any) -> None:
    """NaN may mark the diagonal."""
    if values.dtype.kind in "fc" and (is_nan := np.isnan(values)).any():
        if (rows != columns)[is_nan].any():
            raise NotAGraphError("the matrix holds NaN; write 0 for no edge")
        rows, columns = rows[~is_nan], columns[~is_nan]
    edges.add(rows, columns)


def matrix_content(
    count: int, edges: Edges, labels: Sequence[object] | None, sample: NDArray[Any]
) -> Content:
    content = Content(count, edges, labels, expects_repeats=True, is_matrix=True)
    content.notes += threshold_notes(content, sample)
    return content


def threshold_notes(content: Content, sample: NDArray[Any]) -> list[str]:
    """`sample` is a corner of the matrix, or some of its entries off the diagonal."""
    values = sample if sample.ndim == 1 else sample[~np.eye(*sample.shape, dtype=np.bool_)]
    values = np.unique(values[(values != 0) & (values == values)])
    has_fractions = values.dtype.kind == "f" and (values != values.round()).any()
    pairs = content.vertex_count * (content.vertex_count - 1) // 2
    if set(values.tolist()) <= {1} or pairs < 2:
        return []
    if (edges := content.edges.count_distinct()) < pairs * (_NEARLY_ALL if has_fractions else 1):
        return []
    found = f"Every entry that is not 0 is an edge: {edges:,} of the {pairs:,} pairs."
    fix = "apply a threshold first, as in `matrix > 0.5`"
    causes = "these are scores or distances, or if a value such as -1 or inf marks no edge"
    return [Doubt(f"{found} If {causes}, {fix}.")]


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
    edges = Edges()
    for start in range(0, len(values), BLOCK):
        block = slice(start, start + BLOCK)
        is_edge = values[block] != 0
        _add_entries(edges, rows[block][is_edge], columns[block][is_edge], values[block][is_edge])
    sample = values[:BLOCK][rows[:BLOCK] != columns[:BLOCK]]
    return matrix_content(shape[0], edges, range(shape[0]), sample)


def _from_edge_array(pairs: NDArray[Any]) -> Content:
    if pairs.dtype.kind not in "iufUO":
        raise NotAGraphError(f"an edge array holds integers or text, not {pairs.dtype}")
    if not np.ma.is_masked(pairs):
        pairs = np.asarray(pairs)
        if pairs.dtype.kind == "f" and len(odd := pairs[np.abs(pairs - pairs.round()) > 0]):
            raise NotAGraphError(f"{odd[0]} is not a vertex number")
    return from_ends(pairs[:, 0], pairs[:, 1], is_table=pairs.dtype.kind == "f")
