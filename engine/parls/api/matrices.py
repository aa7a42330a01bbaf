"""The caller's matrices that become bits with no lists in between, and are verified in place."""

from __future__ import annotations

import sys
from typing import Any

import numpy as np
from numpy.typing import NDArray

from parls.graph.bit_matrix import BitMatrix, bytes_of
from parls.graph.graph import Graph
from parls.graph.verify import verify_in_matrix

# A sparse matrix is packed if it has few vertices, or its bits take this many for each entry.
FEW_VERTICES, BITS_PER_ENTRY = 2000, 256
_NO_VERTICES = np.zeros(0, np.int32)
_ZEROS, _ONES = (np.broadcast_to(np.int64(each), 1 << 31) for each in (0, 1))


class DenseMatrix:
    def __init__(self, flags: NDArray[np.bool_], complement: bool) -> None:
        self.count, self._flags, self._complement = len(flags), bytes_of(flags), complement

    def pack_into(self, matrix: BitMatrix) -> None:
        matrix.pack(self._flags, self.count, self._complement)

    def verify(self, clique: list[int]) -> None:
        verify_in_matrix(self._flags, self.count, clique, self._complement)


class SparseMatrix:
    """SciPy's, by rows or by columns. Every stored entry is 1."""

    def __init__(self, given: Any) -> None:
        self.count: int = given.shape[0]
        self._given = given

    def pack_into(self, matrix: BitMatrix) -> None:
        given = self._given
        listed = np.ascontiguousarray(given.indices, np.int32)
        matrix.pack_lists(given.indptr.astype(np.int64), listed, is_symmetric=False)

    def verify(self, clique: list[int]) -> None:
        inside = self._given[clique][:, clique].astype(np.bool_).toarray()
        verify_in_matrix(bytes_of(inside), len(clique), list(range(len(clique))), False)


Matrix = DenseMatrix | SparseMatrix


def plain_matrix(given: Any, complement: bool) -> Matrix | None:
    """None for all that reading must look at more closely. Three columns could be edges."""
    if type(given) is np.ndarray:
        is_square = given.ndim == 2 and given.shape[0] == given.shape[1] > 3
        return DenseMatrix(given, complement) if is_square and given.dtype == np.bool_ else None
    sparse = sys.modules.get("scipy.sparse")
    if complement or not (sparse and sparse.issparse(given) and given.format in ("csr", "csc")):
        return None
    count, offsets, listed = given.shape[0], given.indptr, given.indices
    is_small = count <= FEW_VERTICES or count**2 <= BITS_PER_ENTRY * len(listed)
    if not (is_small and given.shape == (count, count) and len(offsets) == count + 1):
        return None
    # Its arrays are the caller's to change, and kernels check no bounds.
    is_sound = offsets[0] == 0 < offsets[-1] == len(listed) and (offsets[1:] >= offsets[:-1]).all()
    is_sound = is_sound and 0 <= listed.min() <= listed.max() < count
    return SparseMatrix(given) if is_sound and (given.data == 1).all() else None


def vertices_of_matrix(count: int, complement: bool) -> Graph:
    """All that a matrix's graph has but its edges, with weights of 1."""
    # Each repeats one number, and takes no memory.
    offsets, ones = _ZEROS[: count + 1], _ONES[:count]
    return Graph(offsets, _NO_VERTICES, ones, complement, range(count), loops=_NO_VERTICES)
