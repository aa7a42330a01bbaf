"""A graph's sorted lists, as kernels see them."""

from __future__ import annotations

from parls.native import Fixed, Int32s, Int64s, Struct, inlined


class Lists(Struct):
    count: Fixed  # Of vertices.
    complement: Fixed  # The lists hold conflicts.
    offsets: Int64s
    neighbours: Int32s
    weights: Int64s

    @inlined
    def degree(self, vertex: int) -> int:
        return self.offsets[vertex + 1] - self.offsets[vertex]

    @inlined
    def has_pair(self, vertex: int, other: int) -> bool:
        low, high = self.offsets[vertex], self.offsets[vertex + 1]
        end = high
        while low < high:
            middle = (low + high) >> 1
            if self.neighbours[middle] < other:
                low = middle + 1
            else:
                high = middle
        return low < end and self.neighbours[low] == other
