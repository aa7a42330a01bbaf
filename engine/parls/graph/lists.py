"""A graph's sorted lists, as kernels see them."""

from __future__ import annotations

from parls.native import Fixed, Int32s, Int64s, Struct, inlined
from parls.problem import Problem


class Lists(Struct):
    vertex_count: Fixed
    offsets: Int64s
    neighbours: Int32s
    weights: Int64s

    @classmethod
    def of(cls, problem: Problem) -> Lists:
        arrays = {name: problem.arrays[name] for name in ("offsets", "neighbours", "weights")}
        return cls(vertex_count=problem.facts["vertex_count"], **arrays)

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
