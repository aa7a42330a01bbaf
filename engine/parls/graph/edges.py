"""Collects edges in any order, and turns them into sorted adjacency lists.

An edge is one 64-bit key, so numpy's vectorised sort does the work and nothing is scattered.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from parls.graph.bit_matrix import BitMatrix
from parls.graph.graph import Graph
from parls.graph.limits import check_size

# Temporaries of this many items stay in the cache.
BLOCK = 1 << 16


class Edges:
    def __init__(self) -> None:
        self._keys = np.empty(0, np.int64)
        self._count = 0
        self._is_distinct = True
        self.listed = 0  # Every pair that was added, with loops and repeats.
        self.loops = 0
        self._looped: list[NDArray[np.int64]] = []

    def add(self, sources: NDArray[Any], targets: NDArray[Any]) -> None:
        """Both hold integers from 0 to 2**31 - 1."""
        keys = self._keys_of(sources, targets)
        self.listed += len(sources)
        end = self._count + len(keys)
        if end > len(self._keys):
            check_size(0, end)
            self._keys.resize(end + self._count // 8, refcheck=False)  # Remaps; does not copy.
        self._keys[self._count : end] = keys
        self._count, self._is_distinct = end, False

    def count_from_zero(self) -> None:
        """For edges that were added with ids from 1."""
        self._keys[: self._count] -= 1 << 32 | 1
        self._looped = [vertices - 1 for vertices in self._looped]

    def renumber(self, new_of_old: NDArray[Any]) -> None:
        count = 0
        self._looped = [new_of_old[vertices] for vertices in self._looped]
        for start in range(0, self._count, BLOCK):
            old = self._keys[start : min(start + BLOCK, self._count)]
            keys = self._keys_of(new_of_old[old >> 32], new_of_old[old.astype(np.int32)])
            self._keys[count : count + len(keys)] = keys
            count += len(keys)
        self._count, self._is_distinct = count, False

    def count_distinct(self) -> int:
        if not self._is_distinct:
            keys = self._keys[: self._count]
            keys.sort()
            is_new = np.ones(len(keys), np.bool_)
            np.not_equal(keys[1:], keys[:-1], out=is_new[1:])
            if not is_new.all():
                self._count = 0
                for start in range(0, len(keys), BLOCK):  # In place, to keep the peak low.
                    block = np.compress(is_new[start : start + BLOCK], keys[start : start + BLOCK])
                    keys[self._count : self._count + len(block)] = block
                    self._count += len(block)
            self._is_distinct = True
        return self._count

    def count_repeats(self) -> int:
        return self.listed - self.loops - self.count_distinct()

    def looped_vertices(self) -> NDArray[np.int32]:
        if not self._looped:
            return np.zeros(0, np.int32)
        return np.unique(np.concatenate(self._looped)).astype(np.int32)

    def take_lists(self, vertex_count: int) -> tuple[NDArray[np.int64], NDArray[np.int32]]:
        """A graph's offsets and neighbours. Reuses the memory, so only the counts remain."""
        count = self.count_distinct()
        check_size(vertex_count, count)
        keys, self._keys = self._keys, np.empty(0, np.int64)
        keys.resize(2 * count, refcheck=False)
        for start in range(0, count, BLOCK):
            block = keys[start : min(start + BLOCK, count)]
            keys[count + start : count + start + len(block)] = block << 32 | block >> 32
        keys.sort()
        offsets = keys.searchsorted(np.arange(0, (vertex_count + 1) << 32, 1 << 32))
        return offsets.astype(np.int64, copy=False), keys.astype(np.int32)

    def _keys_of(self, sources: NDArray[Any], targets: NDArray[Any]) -> NDArray[np.int64]:
        """Sets the loops aside."""
        keys: NDArray[np.int64] = np.minimum(sources, targets).astype(np.int64, copy=False) << 32
        keys |= np.maximum(sources, targets).astype(np.int64, copy=False)
        if not (is_loop := sources == targets).any():
            return keys
        self.loops += int(is_loop.sum())
        self._looped.append(np.unique(sources[is_loop]).astype(np.int64))
        return np.compress(~is_loop, keys)


class MatrixEdges(Edges):
    """Those of a bit matrix, which need no sorting. No more can be added."""

    def __init__(self, matrix: BitMatrix) -> None:
        super().__init__()
        self._matrix, self._count, self.loops = matrix, matrix.edge_count, matrix.loops
        self.listed = self._count + self.loops

    def take_lists(self, vertex_count: int) -> tuple[NDArray[np.int64], NDArray[np.int32]]:
        check_size(vertex_count, self._count)
        return self._matrix.lists()


def edge_blocks(graph: Graph) -> Iterator[tuple[range, NDArray[np.int64], NDArray[np.int64]]]:
    """A few vertices at a time, with both directions of their edges in the clique's graph."""
    count, start = graph.vertex_count, 0
    while start < count:
        if graph.complement:
            end = start + BLOCK // count
        else:
            end = int(graph.offsets.searchsorted(graph.offsets[start] + BLOCK)) - 1
        end = min(max(end, start + 1), start + BLOCK, count)
        vertices = np.arange(start, end)
        sources = np.repeat(vertices, np.diff(graph.offsets[start : end + 1]))
        targets = graph.neighbours[graph.offsets[start] : graph.offsets[end]].astype(np.int64)
        if graph.complement:
            is_adjacent = np.ones((end - start, count), np.bool_)
            is_adjacent[sources - start, targets] = False
            is_adjacent[vertices - start, vertices] = False
            sources, targets = np.nonzero(is_adjacent)
            sources = sources + start
        yield range(start, end), sources, targets
        start = end
