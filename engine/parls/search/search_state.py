"""The state that every strategy works on, and what each shape of graph must do with it."""

from __future__ import annotations

from typing import Any

from parls.native import Fixed, Int32s, Int64s, Integers, Struct, inlined, kernel
from parls.native.bits import bit
from parls.search.random_numbers import RandomNumbers
from parls.search.vectors import GROUP_WORDS, LANES

NOBODY = -1
UNLIMITED = (1 << 63) - 1


def blocks_for(vertex_count: int) -> int:
    return -(-vertex_count // LANES)


def words_for(vertex_count: int) -> int:
    return -(-blocks_for(vertex_count) // GROUP_WORDS) * GROUP_WORDS


class Search(Struct):
    """A clique and the gain of every vertex.

    A lane of `gains` holds `zero` plus the vertex's gain, which is never negative. Setting its
    sign bit hides the vertex from every scan, and updates go on beneath. Members are hidden.
    """

    LANE_MAX = UNLIMITED
    SCAN_WORK = 4  # For one block of gains.

    vertex_count: Fixed
    blocks: Fixed
    weights: Int64s
    heaviest_weight: Fixed
    worth: Int64s  # What gains count: the weights, unless a strategy steers by other values.
    most_evicted: Fixed  # Bounds the members that any one vertex conflicts with.
    max_size: Fixed  # A push into a clique of this size evicts at least one member.
    price: Fixed  # Of a place in such a clique. Vertices that weigh no more start hidden.
    gains: Integers
    zero: Fixed
    random: RandomNumbers

    members: Int64s  # A bit for each vertex.
    size: int
    weight: int
    evicted: Int32s  # By the last `evict_conflicts`.
    first_of_pair: int  # From `find_pair_swap`.
    second_of_pair: int

    best: Int64s  # Since the last restart.
    best_weight: int
    work_at_best: int
    noted: Int64s  # A maximal clique above `notable_weight`, for the island to collect.
    noted_weight: int
    notable_weight: int

    # Work is counted, in rough nanoseconds, so that a run does not depend on any clock.
    work: int
    work_limit: int
    turn_starts_at: int
    turn_ends_at: int
    iterations: int
    iteration_limit: int
    target: int

    def __init__(self, vertex_count: int, seed: int, **fields: Any) -> None:
        words = words_for(vertex_count)
        super().__init__(
            vertex_count=vertex_count,
            blocks=blocks_for(vertex_count),
            random=RandomNumbers(state=seed),
            members=Int64s.zeros(words),
            evicted=Int32s.zeros(vertex_count),
            best=Int64s.zeros(words),
            noted=Int64s.zeros(words),
            max_size=UNLIMITED,
            notable_weight=UNLIMITED,
            iteration_limit=UNLIMITED,
            target=UNLIMITED,
            turn_ends_at=UNLIMITED,
            **fields,
        )

    def steer_by(self, worth: Int64s, highest: int, price: int = 0) -> None:
        """`clear` must follow. `highest` is the heaviest weight, or at most `highest_worth`."""
        self.worth, self.zero, self.price = worth, self.LANE_MAX - highest, price

    def steer_by_weights(self) -> None:
        self.steer_by(self.weights, self.heaviest_weight)

    @property
    def highest_worth(self) -> int:
        """Any values from 1 to this fit the lanes. So does 1, since no weight is below it."""
        return max(1, self.LANE_MAX // (self.most_evicted + 1))

    @inlined
    def next_iteration(self) -> bool:
        """Counts an iteration, unless the slice is over."""
        if self.work >= self.work_limit or self.iterations >= self.iteration_limit:
            return False
        self.iterations += 1
        return True

    @inlined
    def contains(self, vertex: int) -> bool:
        return self.members[vertex >> 6] & bit(vertex) != 0

    @inlined
    def is_full(self) -> bool:
        return self.size == self.max_size

    @inlined
    def mean_member(self) -> float:
        """Its weight above the price of its place: the scale of the losses that moves make."""
        return max(1.0, self.weight / self.size - self.price)

    @kernel
    def hide_cheap_vertices(self) -> None:
        for vertex in range(self.vertex_count if self.price else 0):
            if self.weights[vertex] <= self.price:
                self.hide(vertex)

    @kernel
    def make_room(self, count: int) -> int:
        """Ends `evict_conflicts` if the clique is still full. Returns the new count."""
        self.evicted[count] = self.lightest_member()
        self.remove(self.evicted[count])
        return count + 1

    @inlined
    def hide(self, vertex: int) -> None:
        self.gains[vertex] |= ~self.LANE_MAX

    @inlined
    def is_hidden(self, vertex: int) -> bool:
        return self.gains[vertex] < 0

    @inlined
    def reveal(self, vertex: int) -> None:
        self.gains[vertex] &= self.LANE_MAX

    @inlined
    def flip(self, vertex: int, direction: int) -> None:
        self.members[vertex >> 6] ^= bit(vertex)
        self.size += direction
        self.weight += direction * self.weights[vertex]

    @inlined
    def keep_if_best(self) -> None:
        if self.weight > self.best_weight or self.weight > self.notable_weight:
            self.keep()

    @kernel
    def keep(self) -> None:
        if self.weight > self.best_weight:
            self.save_best()
            self.best_weight = self.weight
            self.work_at_best = self.work
            if self.weight >= self.target:
                self.work_limit = 0
        if self.weight > self.notable_weight and (self.is_full() or self.is_maximal()):
            for block in range(self.blocks):
                self.noted[block] = self.members[block]
            self.noted_weight = self.weight
            self.work_limit = 0

    # The rest is what a shape provides.

    def clear(self) -> None:
        """Empties the clique and reveals every vertex."""
        raise NotImplementedError

    def insert(self, vertex: int) -> None:
        """Adds a free vertex and hides it. The clique must not be full."""
        raise NotImplementedError

    def remove(self, vertex: int) -> None:
        """Takes a member out. It stays hidden."""
        raise NotImplementedError

    def evict_conflicts(self, vertex: int) -> int:
        """Removes the members that conflict with `vertex`, lists them and returns their count.

        If the clique is then still full, its lightest member goes instead.
        """
        raise NotImplementedError

    def lightest_member(self) -> int:
        """By worth. Only under a size limit."""
        raise NotImplementedError

    def count_conflicts(self, vertex: int) -> int:
        raise NotImplementedError

    def random_conflict(self, vertex: int) -> int:
        """The vertex itself if it has none."""
        raise NotImplementedError

    def reference_gain(self) -> int:
        """Brings `gains` up to date. Returns their highest lane if that is cheap, else `zero`."""
        raise NotImplementedError

    def add_free_vertices(self) -> None:
        """Inserts random visible free vertices until none is left, or the clique is full."""
        raise NotImplementedError

    def find_improving(self) -> int:
        """A random visible vertex whose push adds worth, or NOBODY."""
        raise NotImplementedError

    def find_highest_gain(self) -> int:
        """A visible vertex of the highest gain that the shape can find cheaply, or NOBODY."""
        raise NotImplementedError

    def find_pair_swap(self) -> int:
        """A member that an adjacent pair of its own conflicts outweighs, or NOBODY."""
        raise NotImplementedError

    def is_maximal(self) -> bool:
        raise NotImplementedError

    def save_best(self) -> None:
        raise NotImplementedError

    def checkpoint(self) -> None:
        """Marks the state that `roll_back` returns to. Only members may be hidden."""
        raise NotImplementedError

    def roll_back(self) -> None:
        raise NotImplementedError
