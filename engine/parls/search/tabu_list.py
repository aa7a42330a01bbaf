"""Keeps evicted vertices hidden for a while, on a timing wheel."""

from __future__ import annotations

from parls.native import Int32s, Struct, inlined, kernel
from parls.search.search_state import NOBODY, Search

SLOTS = 256  # A power of two.
LONGEST_TENURE = (SLOTS - 2) // 2
TENURE_MEANING = "An evicted vertex stays out for one to two times this many moves."


class TabuList(Struct):
    # For each coming move, a linked list of the vertices that it releases.
    first_released: Int32s
    next_released: Int32s
    slot: int

    def __init__(self, search: Search) -> None:
        super().__init__(
            first_released=Int32s.zeros(SLOTS), next_released=Int32s.zeros(len(search.evicted))
        )

    @kernel
    def clear(self) -> None:
        for slot in range(SLOTS):
            self.first_released[slot] = NOBODY

    @inlined
    def push(self, search: Search, vertex: int, tenure: int) -> None:
        """Inserts a vertex. Those that it evicts stay out for one to two times `tenure` moves."""
        for index in range(search.evict_conflicts(vertex)):
            self.hold(search, search.evicted[index], tenure)
        search.insert(vertex)

    @inlined
    def hold(self, search: Search, vertex: int, tenure: int) -> None:
        """Keeps out a vertex that has just left the clique."""
        slot = (self.slot + 1 + tenure + search.random.below(tenure + 1)) & (SLOTS - 1)
        self.next_released[vertex] = self.first_released[slot]
        self.first_released[slot] = vertex

    @kernel
    def release_all(self, search: Search, tenure: int) -> None:
        """`tenure` is the longest that was given."""
        for _ in range(2 * tenure + 1):
            self.release_due(search)

    @inlined
    def release_due(self, search: Search) -> None:
        self.slot = (self.slot + 1) & (SLOTS - 1)
        vertex = self.first_released[self.slot]
        self.first_released[self.slot] = NOBODY
        while vertex != NOBODY:
            search.reveal(vertex)
            vertex = self.next_released[vertex]
