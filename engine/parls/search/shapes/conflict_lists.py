"""Near-complete graphs, and independent sets of sparse ones: a move costs its few conflicts."""

from __future__ import annotations

from parls.native import Int32s, Int64s, inlined, kernel
from parls.native.bits import shift_right, wrapping_add
from parls.problem import Problem
from parls.search.shapes.list_search import ListSearch, Pending
from parls.search.state import NOBODY
from parls.search.vectors import LANES

TIGHTNESS_MASK = (1 << 32) - 1
# Work, as measured on graphs that fit the cache.
MOVE_OVERHEAD = 10
CONFLICT_WORK = 2


class ConflictListSearch(ListSearch):
    # The low half counts the members in conflict. The high half sums them, and so names a lone one.
    blockers: Int64s
    # Supersets of the free vertices, the improving ones, and the members with a (1,2)-swap.
    maybe_free: Pending
    maybe_improving: Pending
    maybe_outweighed: Pending
    was_local_optimum: int  # At the checkpoint.
    rivals: Int32s

    def __init__(self, problem: Problem, seed: int) -> None:
        count = problem.vertex_count
        super().__init__(
            problem,
            seed,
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
        start, end = self.lists.offsets[vertex], self.lists.offsets[vertex + 1]
        for index in range(start, end):
            other = self.lists.neighbours[index]
            self.gains[other] -= worth
            self.blockers[other] = wrapping_add(self.blockers[other], blocker)
            if direction < 0:
                self.look_again(other)
        self.work += MOVE_OVERHEAD + CONFLICT_WORK * (end - start)

    @kernel
    def insert(self, vertex: int) -> None:
        self.hide(vertex)
        self.change_conflicts(vertex, 1)
        self.maybe_outweighed.add(vertex)

    @kernel
    def remove(self, vertex: int) -> None:
        self.change_conflicts(vertex, -1)

    @inlined
    def evict_conflicts(self, vertex: int) -> int:
        count = 0
        index = self.lists.offsets[vertex]
        while self.tightness(vertex):
            if self.tightness(vertex) == 1:
                member = shift_right(self.blockers[vertex], 32)
            else:
                while not self.contains(self.lists.neighbours[index]):
                    index += 1
                member = self.lists.neighbours[index]
            self.remove(member)
            self.evicted[count] = member
            count += 1
        return count

    @inlined
    def count_conflicts(self, vertex: int) -> int:
        return self.lists.degree(vertex)

    @inlined
    def random_conflict(self, vertex: int) -> int:
        count = self.lists.degree(vertex)
        if not count:
            return vertex
        return self.lists.neighbours[self.lists.offsets[vertex] + self.random.below(count)]

    @inlined
    def reference_gain(self) -> int:
        return self.zero

    @kernel
    def add_free_vertices(self) -> None:
        while self.maybe_free.count:
            vertex = self.maybe_free.take(self.random)
            if self.tightness(vertex) == 0 and not self.is_hidden(vertex):
                self.insert(vertex)

    @inlined
    def find_improving(self) -> int:
        while self.maybe_improving.count:
            vertex = self.maybe_improving.take(self.random)
            if self.gains[vertex] > self.zero:
                return vertex
        return NOBODY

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
        start, end = self.lists.offsets[member], self.lists.offsets[member + 1]
        self.work += MOVE_OVERHEAD + end - start
        for index in range(start, end):
            vertex = self.lists.neighbours[index]
            if self.tightness(vertex) == 1:
                missing = self.weights[member] - self.weights[vertex]
                for earlier in range(count):
                    other = self.rivals[earlier]
                    if self.weights[other] > missing and not self.lists.has_pair(vertex, other):
                        self.first_of_pair, self.second_of_pair = vertex, other
                        return True
                self.work += count * CONFLICT_WORK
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
        if self.was_local_optimum:
            self.maybe_free.forget()
            self.maybe_improving.forget()
            self.maybe_outweighed.forget()
