"""A vertex's conflicts, whether the problem lists them or only has the groups that imply them."""

from __future__ import annotations

from parls.graph.groups import Groups
from parls.native import Fixed, Int32s, Int64s, Struct, inlined, kernel
from parls.native.bits import bit
from parls.problem import ConflictLists, Problem


class ConflictSource(Struct):
    vertex_count: Fixed
    has_groups: Fixed
    offsets: Int64s
    listed: Int32s  # Each vertex's conflicts, or else its groups.
    count: int  # Of the conflicts that `of` last returned.

    group_offsets: Int64s
    group_members: Int32s
    gathered: Int32s
    is_gathered: Int64s  # A bit for each vertex, so that two shared groups are one conflict.

    def __init__(self, problem: Problem) -> None:
        topology, count = problem.topology, problem.vertex_count
        super().__init__(vertex_count=count)
        if lists := topology if isinstance(topology, ConflictLists) else problem.conflicts:
            self.offsets, self.listed = lists.offsets, lists.neighbours
            return
        assert isinstance(topology, Groups)
        self.has_groups = 1
        self.offsets, self.listed = topology.vertex_offsets, topology.vertex_groups
        self.group_offsets, self.group_members = topology.offsets, topology.members
        self.gathered, self.is_gathered = Int32s.zeros(count + 1), Int64s.zeros(count // 64 + 1)

    @inlined
    def of(self, vertex: int) -> Int32s:
        """They and their `count` last until the next call."""
        if self.has_groups:
            self.count = self.gather(vertex)
            return self.gathered
        self.count = self.offsets[vertex + 1] - self.offsets[vertex]
        return self.listed + self.offsets[vertex]

    @kernel
    def gather(self, vertex: int) -> int:
        count = 0
        for place in range(self.offsets[vertex], self.offsets[vertex + 1]):
            group = self.listed[place]
            for index in range(self.group_offsets[group], self.group_offsets[group + 1]):
                other = self.gathered[count] = self.group_members[index]
                count += other != vertex and not has_bit(self.is_gathered, other)
                self.is_gathered[other >> 6] |= bit(other)
        for index in range(count):
            self.is_gathered[self.gathered[index] >> 6] = 0
        self.is_gathered[vertex >> 6] = 0
        return count

    @kernel
    def degree(self, vertex: int) -> int:
        """Over groups, a conflict counts once for each group that has it."""
        if not self.has_groups:
            return self.offsets[vertex + 1] - self.offsets[vertex]
        total = 0
        for place in range(self.offsets[vertex], self.offsets[vertex + 1]):
            group = self.listed[place]
            total += self.group_offsets[group + 1] - self.group_offsets[group] - 1
        return total

    @kernel
    def has_pair(self, vertex: int, other: int) -> bool:
        if not self.has_groups:
            return self.lists(vertex, other)
        for place in range(self.offsets[other], self.offsets[other + 1]):
            if self.lists(vertex, self.listed[place]):
                return True
        return False

    @inlined
    def lists(self, vertex: int, item: int) -> bool:
        low, high = self.offsets[vertex], self.offsets[vertex + 1]
        end = high
        while low < high:
            middle = (low + high) >> 1
            if self.listed[middle] < item:
                low = middle + 1
            else:
                high = middle
        return low < end and self.listed[low] == item


@inlined
def has_bit(bits: Int64s, vertex: int) -> bool:
    return bits[vertex >> 6] & bit(vertex) != 0
