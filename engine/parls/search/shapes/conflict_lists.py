"""Near-complete graphs, and independent sets of sparse ones: a move costs its few conflicts.

They may be listed, or gathered from groups for each move.
"""

from __future__ import annotations

from parls.native import Int32s, Int64s, inlined, kernel
from parls.native.bits import shift_right, wrapping_add
from parls.problem import Problem
from parls.search.conflict_source import ConflictSource
from parls.search.search_state import NOBODY, UNLIMITED
from parls.search.shapes.heap import HEAVIEST_FIRST, LIGHTEST_FIRST, Heap
from parls.search.shapes.list_search import ListSearch, Pending
from parls.search.vectors import LANES

TIGHTNESS_MASK = (1 << 32) - 1
# Work, as measured on graphs that fit the cache.
MOVE_OVERHEAD = 10
CONFLICT_WORK = 2
HEAP_WORK = 40
MOST_RIVALS = 100  # That one is compared with, over groups: a huge group would cost its square.


class ConflictListSearch(ListSearch):
    conflicts: ConflictSource
    # The low half counts the members in conflict. The high half sums them, and so names a lone one.
    blockers: Int64s
    # Supersets of the free vertices, the improving ones, and the members with a (1,2)-swap.
    maybe_free: Pending
    maybe_improving: Pending
    maybe_outweighed: Pending
    was_local_optimum: int  # At the checkpoint.
    rivals: Int32s
    # Under a size limit: supersets of the members, and of the free vertices not in `maybe_free`.
    light_members: Heap
    heavy_free: Heap

    def __init__(self, problem: Problem, seed: int) -> None:
        count = problem.vertex_count
        super().__init__(
            problem,
            seed,
            conflicts=ConflictSource(problem),
            light_members=Heap(count, LIGHTEST_FIRST),
            heavy_free=Heap(count, HEAVIEST_FIRST),
            blockers=Int64s.zeros(count),
            maybe_free=Pending(count),
            maybe_improving=Pending(count),
            maybe_outweighed=Pending(count),
            rivals=Int32s.zeros(count),
        )

    @inlined
    def tightness(self, vertex: int) -> int:
        return self.blockers[vertex] & TIGHTNESS_MASK

    @kernel
    def clear(self) -> None:
        self.clear_members()
        for vertex in range(self.vertex_count):
            self.gains[vertex] = self.zero + self.worth[vertex]
            self.blockers[vertex] = 0
            self.look_again(vertex)
        for lane in range(self.vertex_count, self.blocks * LANES):
            self.gains[lane] = -1
        self.hide_cheap_vertices()
        self.light_members.forget()
        self.heavy_free.forget()

    @inlined
    def look_again(self, vertex: int) -> None:
        """Queues what may have become possible, now that the vertex is less blocked."""
        if self.gains[vertex] > self.zero:
            self.maybe_improving.add(vertex)
            if self.tightness(vertex) == 0:
                self.maybe_free.add(vertex)
        if self.tightness(vertex) == 1:
            self.maybe_outweighed.add(shift_right(self.blockers[vertex], 32))

    @inlined
    def reveal(self, vertex: int) -> None:
        self.gains[vertex] &= self.LANE_MAX
        self.look_again(vertex)

    @inlined
    def change_conflicts(self, vertex: int, direction: int) -> None:
        self.flip(vertex, direction)
        self.mark_changed(vertex >> 6)
        worth, blocker = direction * self.worth[vertex], direction * ((vertex << 32) + 1)
        others = self.conflicts.of(vertex)
        count = self.conflicts.count
        for index in range(count):
            other = others[index]
            self.gains[other] -= worth
            self.blockers[other] = wrapping_add(self.blockers[other], blocker)
            if direction < 0:
                self.look_again(other)
        self.work += MOVE_OVERHEAD + CONFLICT_WORK * count

    @kernel
    def insert(self, vertex: int) -> None:
        self.hide(vertex)
        self.change_conflicts(vertex, 1)
        self.maybe_outweighed.add(vertex)
        if self.max_size != UNLIMITED:
            self.light_members.add(vertex, self.worth)

    @kernel
    def remove(self, vertex: int) -> None:
        self.change_conflicts(vertex, -1)

    @inlined
    def evict_conflicts(self, vertex: int) -> int:
        count = self.tightness(vertex)
        if count > 1:
            others, found, index = self.conflicts.of(vertex), 0, 0
            while found < count - 1:
                self.evicted[found] = others[index]
                found += self.contains(others[index])
                index += 1
        for found in range(count):
            if found == count - 1:
                self.evicted[found] = shift_right(self.blockers[vertex], 32)
            self.remove(self.evicted[found])
        return self.make_room(count) if self.is_full() else count

    @kernel
    def lightest_member(self) -> int:
        while not self.contains(self.light_members.items[0]):
            self.light_members.pop(self.worth)
            self.work += HEAP_WORK
        return self.light_members.items[0]

    @kernel
    def heaviest_free(self) -> int:
        """Under a size limit: the best free vertex, if it would add worth, or else NOBODY."""
        heap = self.heavy_free
        while self.maybe_free.count:
            heap.add(self.maybe_free.take(self.random), self.worth)
        while heap.count and (self.tightness(heap.items[0]) or self.is_hidden(heap.items[0])):
            heap.pop(self.worth)
            self.work += HEAP_WORK
        loss = self.worth[self.lightest_member()] if self.is_full() else 0
        return heap.items[0] if heap.count and self.worth[heap.items[0]] > loss else NOBODY

    @inlined
    def count_conflicts(self, vertex: int) -> int:
        return self.conflicts.degree(vertex)

    @inlined
    def random_conflict(self, vertex: int) -> int:
        others = self.conflicts.of(vertex)
        return others[self.random.below(self.conflicts.count)] if self.conflicts.count else vertex

    @inlined
    def reference_gain(self) -> int:
        return self.zero

    @kernel
    def add_free_vertices(self) -> None:
        if self.max_size != UNLIMITED:
            while not self.is_full() and self.heaviest_free() != NOBODY:
                self.insert(self.heavy_free.items[0])
            return
        while self.maybe_free.count:
            vertex = self.maybe_free.take(self.random)
            if self.tightness(vertex) == 0 and not self.is_hidden(vertex):
                self.insert(vertex)

    @inlined
    def find_improving(self) -> int:
        while self.maybe_improving.count:
            vertex = self.maybe_improving.take(self.random)
            if self.gains[vertex] > self.zero and (not self.is_full() or self.tightness(vertex)):
                return vertex
        return NOBODY if self.max_size == UNLIMITED else self.heaviest_free()

    @kernel
    def find_highest_gain(self) -> int:
        """Any improving vertex, or else the best of a random run of 64."""
        found = self.find_improving()
        if found == NOBODY:
            start = self.random.below(self.blocks) * LANES
            turn = self.random.word()  # Breaks ties.
            highest = -1
            for lane in range(LANES):
                vertex = start + ((lane ^ turn) & (LANES - 1))
                if self.gains[vertex] > highest:
                    found, highest = vertex, self.gains[vertex]
            self.work += LANES
        return found

    @kernel
    def find_pair_swap(self) -> int:
        while self.maybe_outweighed.count:
            member = self.maybe_outweighed.take(self.random)
            if self.contains(member) and self.is_outweighed(member):
                return member
        return NOBODY

    @inlined
    def is_outweighed(self, member: int) -> bool:
        count = 0
        others = self.conflicts.of(member)
        self.work += MOVE_OVERHEAD + self.conflicts.count
        for index in range(self.conflicts.count):
            vertex = others[index]
            if self.tightness(vertex) == 1:
                missing = self.worth[member] - self.worth[vertex]
                compared = min(count, MOST_RIVALS) if self.conflicts.has_groups else count
                for earlier in range(count - compared, count):
                    other = self.rivals[earlier]
                    if self.worth[other] > missing and not self.conflicts.has_pair(vertex, other):
                        self.first_of_pair, self.second_of_pair = vertex, other
                        return True
                self.work += compared * CONFLICT_WORK
                self.rivals[count] = vertex
                count += 1
        return False

    @kernel
    def is_maximal(self) -> bool:
        unblocked = 0
        for vertex in range(self.vertex_count):
            unblocked += self.tightness(vertex) == 0
        self.work += self.vertex_count // 4
        return unblocked == self.size

    @kernel
    def checkpoint(self) -> None:
        self.save_members()
        self.was_local_optimum = self.maybe_improving.count + self.maybe_outweighed.count == 0

    @kernel
    def roll_back(self) -> None:
        self.restore_members()
        if self.was_local_optimum and self.max_size == UNLIMITED:
            self.maybe_free.forget()
            self.maybe_improving.forget()
            self.maybe_outweighed.forget()
