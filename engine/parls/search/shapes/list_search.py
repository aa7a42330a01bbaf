"""What the two list shapes share: no step of theirs costs the vertex count or the clique size."""

from __future__ import annotations

from typing import Any

from parls.native import Bytes, Int32s, Int64s, Struct, inlined, kernel
from parls.native.bits import lowest_bit, without_lowest_bit
from parls.problem import Problem
from parls.search.random_numbers import RandomNumbers
from parls.search.search_state import Search, blocks_for
from parls.search.vectors import LANES


class Pending(Struct):
    """A set of things to look at again."""

    items: Int32s
    is_listed: Bytes
    count: int

    def __init__(self, capacity: int) -> None:
        super().__init__(items=Int32s.zeros(capacity), is_listed=Bytes.zeros(capacity))

    @inlined
    def add(self, item: int) -> None:
        if not self.is_listed[item]:
            self.is_listed[item] = 1
            self.items[self.count] = item
            self.count += 1

    @inlined
    def take(self, random: RandomNumbers) -> int:
        index = random.below(self.count)
        item = self.items[index]
        self.count -= 1
        self.items[index] = self.items[self.count]
        self.is_listed[item] = 0
        return item

    @inlined
    def forget(self) -> None:
        for index in range(self.count):
            self.is_listed[self.items[index]] = 0
        self.count = 0


class ListSearch(Search):
    gains: Int64s

    # The best clique and the checkpoint are updated only in the blocks that have changed.
    changed_since_best: Pending
    changed_since_checkpoint: Pending
    saved_members: Int64s

    def __init__(self, problem: Problem, seed: int, **fields: Any) -> None:
        vertex_count = problem.vertex_count
        blocks = blocks_for(vertex_count)
        super().__init__(
            vertex_count,
            seed,
            weights=problem.weights.values,
            heaviest_weight=problem.weights.heaviest,
            most_evicted=vertex_count,
            gains=Int64s.zeros(blocks * LANES),
            changed_since_best=Pending(blocks),
            changed_since_checkpoint=Pending(blocks),
            saved_members=Int64s.zeros(blocks),
            **fields,
        )
        self.steer_by_weights()

    @inlined
    def mark_changed(self, block: int) -> None:
        self.changed_since_best.add(block)
        self.changed_since_checkpoint.add(block)

    @kernel
    def clear_members(self) -> None:
        for block in range(self.blocks):
            self.members[block] = 0
            self.mark_changed(block)
        self.size = self.weight = 0
        self.work += self.vertex_count

    @inlined
    def copy_changed(self, changed: Pending, copy: Int64s) -> None:
        for index in range(changed.count):
            copy[changed.items[index]] = self.members[changed.items[index]]
        changed.forget()

    @kernel
    def save_best(self) -> None:
        self.copy_changed(self.changed_since_best, self.best)

    @inlined
    def save_members(self) -> None:
        self.copy_changed(self.changed_since_checkpoint, self.saved_members)

    @inlined
    def restore_members(self) -> None:
        changed = self.changed_since_checkpoint
        for index in range(changed.count):
            block = changed.items[index]
            added = self.members[block] & ~self.saved_members[block]
            while added:
                self.remove(block * LANES + lowest_bit(added))
                self.reveal(block * LANES + lowest_bit(added))
                added = without_lowest_bit(added)
        for index in range(changed.count):
            block = changed.items[index]
            lost = self.saved_members[block] & ~self.members[block]
            while lost:
                self.insert(block * LANES + lowest_bit(lost))
                lost = without_lowest_bit(lost)
        changed.forget()
