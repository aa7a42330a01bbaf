"""Vertices in order of worth, for a search whose cliques have a size limit."""

from __future__ import annotations

from parls.native import Bytes, Fixed, Int32s, Int64s, Struct, kernel

LIGHTEST_FIRST, HEAVIEST_FIRST = 1, -1


class Heap(Struct):
    """A binary heap. Its owner pops the vertices that no longer belong when they reach the top."""

    order: Fixed
    items: Int32s
    is_listed: Bytes
    count: int

    def __init__(self, capacity: int, order: int) -> None:
        super().__init__(order=order, items=Int32s.zeros(capacity), is_listed=Bytes.zeros(capacity))

    @kernel
    def add(self, vertex: int, worth: Int64s) -> None:
        if self.is_listed[vertex]:
            return
        self.is_listed[vertex] = 1
        place = self.count
        self.count += 1
        while place and self.order * (worth[vertex] - worth[self.items[(place - 1) >> 1]]) < 0:
            self.items[place] = self.items[(place - 1) >> 1]
            place = (place - 1) >> 1
        self.items[place] = vertex

    @kernel
    def pop(self, worth: Int64s) -> None:
        items, place, child = self.items, 0, 1
        self.is_listed[items[0]] = 0
        self.count -= 1
        vertex = items[self.count]
        while child < self.count:
            # The last child's sibling is `vertex` itself, which then ends the descent.
            child += self.order * (worth[items[child + 1]] - worth[items[child]]) < 0
            if self.order * (worth[items[child]] - worth[vertex]) >= 0:
                break
            items[place] = items[child]
            place, child = child, 2 * child + 1
        items[place] = vertex

    @kernel
    def forget(self) -> None:
        for index in range(self.count):
            self.is_listed[self.items[index]] = 0
        self.count = 0
