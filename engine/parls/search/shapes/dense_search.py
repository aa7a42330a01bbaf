"""Dense graphs: a bit matrix of conflicts, so that a move is a masked vector addition."""

from __future__ import annotations

from parls.native import Fixed, Int16s, Int32s, Int64s, Integers, inlined, kernel
from parls.native.bits import bit, count_bits, lowest_bit, without_lowest_bit
from parls.search.search_state import NOBODY, Search, blocks_for, words_for
from parls.search.vectors import (
    GROUP_WORDS,
    LANES,
    add_where,
    any_at_least,
    at_least,
    count_to_two,
    equal,
    overlapping_words,
)

# Work, as measured on AVX-512: a pass over the gains costs this much plus one for two vectors.
PASS_OVERHEAD = 12


class DenseSearch(Search):
    words: Fixed  # In a row of the matrix.
    conflicts: Int64s
    pass_work: Fixed
    free_gains: Integers  # What each lane holds when its vertex is free and visible.

    # Up to two changes of membership wait, to share one pass over the gains.
    waiting_vertex: int
    waiting_amount: int
    earlier_vertex: int
    earlier_amount: int

    candidates: Int64s
    crowded: Int64s  # Vertices with two or more conflicts in the clique.
    latest_rival: Int32s  # For each member, a linked list of the vertices that only it blocks.
    earlier_rival: Int32s

    saved_gains: Integers
    saved_members: Int64s
    saved_size: int
    saved_weight: int

    def __init__(self, capacity: int, seed: int) -> None:
        """Has room for `capacity` vertices. Call `use_graph` next."""
        lanes, words = blocks_for(capacity) * LANES, words_for(capacity)
        super().__init__(capacity, seed)
        for name in ("gains", "free_gains", "saved_gains"):
            setattr(self, name, self.FIELDS[name].zeros(lanes))
        for name in ("candidates", "crowded", "saved_members"):
            setattr(self, name, Int64s.zeros(words))
        for name in ("latest_rival", "earlier_rival"):
            setattr(self, name, Int32s.zeros(lanes))

    def use_graph(
        self,
        count: int,
        weights: Int64s,
        conflicts: Int64s,
        heaviest: int,
        most_evicted: int | None = None,
    ) -> None:
        self.vertex_count, self.weights, self.conflicts = count, weights, conflicts
        self.blocks, self.words = blocks_for(count), words_for(count)
        self.heaviest_weight = heaviest
        self.most_evicted = count if most_evicted is None else most_evicted
        self.steer_by_weights()
        self.pass_work = PASS_OVERHEAD + self.blocks * self.gains.ITEM_BYTES // 2

    @inlined
    def row(self, vertex: int) -> Int64s:
        return self.conflicts + vertex * self.words

    @kernel
    def clear(self) -> None:
        for vertex in range(self.vertex_count):
            self.free_gains[vertex] = self.gains[vertex] = self.zero + self.worth[vertex]
        for lane in range(self.vertex_count, self.blocks * LANES):
            self.free_gains[lane], self.gains[lane] = 0, -1
        for word in range(self.words):
            self.members[word] = 0
        self.hide_cheap_vertices()
        self.size = self.weight = 0
        self.waiting_vertex = self.waiting_amount = self.earlier_vertex = self.earlier_amount = 0
        self.work += self.vertex_count // 4

    @inlined
    def reference_gain(self) -> int:
        highest = add_where(
            self.gains,
            self.blocks,
            self.row(self.waiting_vertex),
            self.waiting_amount,
            self.row(self.earlier_vertex),
            self.earlier_amount,
        )
        self.waiting_amount = self.earlier_amount = 0
        self.work += self.pass_work
        return highest

    @inlined
    def settle(self) -> None:
        if self.waiting_amount:
            self.reference_gain()

    @inlined
    def change_gains(self, vertex: int, amount: int) -> None:
        if self.earlier_amount:
            self.reference_gain()
        self.earlier_vertex, self.earlier_amount = self.waiting_vertex, self.waiting_amount
        self.waiting_vertex, self.waiting_amount = vertex, amount

    @inlined
    def insert(self, vertex: int) -> None:
        self.flip(vertex, 1)
        self.hide(vertex)
        self.change_gains(vertex, -self.worth[vertex])

    @inlined
    def remove(self, vertex: int) -> None:
        self.flip(vertex, -1)
        self.change_gains(vertex, self.worth[vertex])

    @inlined
    def blocking_words(self, row: Int64s, start: int) -> int:
        """Which of the 64 words from `start` on hold a member that conflicts with this row's."""
        found = 0
        for word in range(start, min(start + 64, self.words), GROUP_WORDS):
            found |= overlapping_words(row + word, self.members + word) << (word - start)
        return found

    @inlined
    def evict_conflicts(self, vertex: int) -> int:
        row = self.row(vertex)
        count = 0
        for start in range(0, self.words, 64):
            words = self.blocking_words(row, start)
            while words:
                word = start + lowest_bit(words)
                blockers = row[word] & self.members[word]
                member = word * 64 + lowest_bit(blockers)
                self.remove(member)
                self.evicted[count] = member
                count += 1
                words = words if without_lowest_bit(blockers) else without_lowest_bit(words)
        return self.make_room(count) if self.is_full() else count

    @kernel
    def lightest_member(self) -> int:
        lightest = NOBODY
        for block in range(self.blocks):
            members = self.members[block]
            while members:
                member = block * LANES + lowest_bit(members)
                members = without_lowest_bit(members)
                if lightest == NOBODY or self.worth[member] < self.worth[lightest]:
                    lightest = member
        self.work += self.blocks + 2 * self.size
        return lightest

    @kernel
    def count_conflicts(self, vertex: int) -> int:
        row = self.row(vertex)
        count = 0
        for block in range(self.blocks):
            count += count_bits(row[block])
        self.work += self.blocks // 2
        return count

    @kernel
    def random_conflict(self, vertex: int) -> int:
        other = self.random.bit_among(self.row(vertex), self.blocks)
        return vertex if other < 0 else other

    @kernel
    def random_candidate(self, count: int) -> int:
        skipped = self.random.below(count)
        block = 0
        while skipped >= count_bits(self.candidates[block]):
            skipped -= count_bits(self.candidates[block])
            block += 1
        word = self.candidates[block]
        for _ in range(skipped):
            word = without_lowest_bit(word)
        return block * LANES + lowest_bit(word)

    @kernel
    def add_free_vertices(self) -> None:
        self.settle()
        count = 0
        for block in range(self.blocks):
            free = equal(self.gains + block * LANES, self.free_gains + block * LANES)
            self.candidates[block] = free
            count += count_bits(free)
        self.work += self.pass_work
        while count and not self.is_full():
            vertex = self.random_candidate(count)
            self.insert(vertex)
            self.candidates[vertex >> 6] ^= bit(vertex)
            row = self.row(vertex)
            count = 0
            for block in range(self.blocks):
                self.candidates[block] &= ~row[block]
                count += count_bits(self.candidates[block])
            self.work += PASS_OVERHEAD

    @inlined
    def find_improving(self) -> int:
        self.settle()
        count = 0
        for block in range(self.blocks):
            improving = at_least(self.gains + block * LANES, self.zero + 1)
            self.candidates[block] = improving
            count += count_bits(improving)
        self.work += self.pass_work
        if self.is_full():
            count = self.drop_light_candidates()
        return self.random_candidate(count) if count else NOBODY

    @kernel
    def drop_light_candidates(self) -> int:
        """Those that are free but do not outweigh the lightest member. Returns how many stay."""
        floor, count = self.zero + self.worth[self.lightest_member()], 0
        for block in range(self.blocks):
            gains = self.gains + block * LANES
            light = equal(self.free_gains + block * LANES, gains)
            if floor < self.LANE_MAX:
                light &= ~at_least(gains, floor + 1)
            self.candidates[block] &= ~light
            count += count_bits(self.candidates[block])
        self.work += self.pass_work
        return count

    @inlined
    def find_highest_gain(self) -> int:
        highest = self.reference_gain()
        if highest < 0:
            return NOBODY
        block = self.random.below(self.blocks)  # Breaks ties.
        while not any_at_least(self.gains + block * LANES, highest):
            block = block + 1 if block + 1 < self.blocks else 0
        self.work += self.pass_work
        return block * LANES + self.random.bit_of(at_least(self.gains + block * LANES, highest))

    @kernel
    def count_tightness(self) -> None:
        """Leaves in `candidates` the vertices with a conflict in the clique, and sets `crowded`."""
        for word in range(self.words):
            self.candidates[word] = self.crowded[word] = 0
        for block in range(self.blocks):
            members = self.members[block]
            while members:
                member = block * LANES + lowest_bit(members)
                members = without_lowest_bit(members)
                self.latest_rival[member] = NOBODY
                row = self.row(member)
                for word in range(0, self.words, GROUP_WORDS):
                    count_to_two(self.candidates + word, self.crowded + word, row + word)
        self.work += self.size * (2 + self.words // GROUP_WORDS)

    @inlined
    def only_blocker(self, vertex: int) -> int:
        row = self.row(vertex)
        start, words = -64, 0
        while not words:
            start += 64
            words = self.blocking_words(row, start)
        word = start + lowest_bit(words)
        return word * 64 + lowest_bit(row[word] & self.members[word])

    @kernel
    def find_pair_swap(self) -> int:
        self.count_tightness()
        block = self.random.below(self.blocks)
        for _ in range(self.blocks):
            block = block + 1 if block + 1 < self.blocks else 0
            rivals = self.candidates[block] & ~self.crowded[block]
            while rivals:
                vertex = block * LANES + lowest_bit(rivals)
                rivals = without_lowest_bit(rivals)
                member = self.only_blocker(vertex)
                missing = self.worth[member] - self.worth[vertex]
                row = self.row(vertex)
                other = self.earlier_rival[vertex] = self.latest_rival[member]
                self.latest_rival[member] = vertex
                while other != NOBODY:
                    if not row[other >> 6] & bit(other) and self.worth[other] > missing:
                        self.first_of_pair, self.second_of_pair = vertex, other
                        return member
                    other = self.earlier_rival[other]
                    self.work += 1
                self.work += PASS_OVERHEAD
        return NOBODY

    @kernel
    def is_maximal(self) -> bool:
        self.count_tightness()
        covered = 0
        for block in range(self.blocks):
            covered += count_bits(self.candidates[block])
        return covered + self.size == self.vertex_count

    @kernel
    def save_best(self) -> None:
        for block in range(self.blocks):
            self.best[block] = self.members[block]

    # All the gains take one pass to copy, where undoing takes one for every two moves.
    @kernel
    def checkpoint(self) -> None:
        self.settle()
        for lane in range(self.blocks * LANES):
            self.saved_gains[lane] = self.gains[lane]
        for block in range(self.blocks):
            self.saved_members[block] = self.members[block]
        self.saved_size, self.saved_weight = self.size, self.weight
        self.work += self.pass_work

    @kernel
    def roll_back(self) -> None:
        for lane in range(self.blocks * LANES):
            self.gains[lane] = self.saved_gains[lane]
        for block in range(self.blocks):
            self.members[block] = self.saved_members[block]
        self.size, self.weight = self.saved_size, self.saved_weight
        self.waiting_amount = self.earlier_amount = 0
        self.work += self.pass_work


class Dense16(DenseSearch):
    LANE_MAX = (1 << 15) - 1
    SCAN_WORK = 1
    gains: Int16s
    free_gains: Int16s
    saved_gains: Int16s


class Dense32(DenseSearch):
    LANE_MAX = (1 << 31) - 1
    SCAN_WORK = 2
    gains: Int32s
    free_gains: Int32s
    saved_gains: Int32s


class Dense64(DenseSearch):
    gains: Int64s
    free_gains: Int64s
    saved_gains: Int64s


def narrowest_dense(gain_span: int) -> type[DenseSearch]:
    """`gain_span` bounds the heaviest weight plus the weight that any one vertex can evict."""
    return next(shape for shape in (Dense16, Dense32, Dense64) if gain_span <= shape.LANE_MAX)
