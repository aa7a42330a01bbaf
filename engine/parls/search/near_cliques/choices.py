"""One choice for each group, conflicts or not, and every vertex's conflicts with those choices."""

from __future__ import annotations

from parls.native import Bytes, Fixed, Int32s, Int64s, Struct, inlined
from parls.problem import Partition
from parls.search.near_cliques.group_vectors import VECTOR_BYTES, add_difference

LARGEST_GROUP = 2 * VECTOR_BYTES - 1  # One more place stands for leaving the group out.
MOST_GROUPS = 120  # A count of conflicts then fits seven bits.
LINK_BATCH = 4  # Links are padded to a multiple of this, so that the loop's end is easy to predict.
CHANGE_WORK = 15


class Choices(Struct):
    """`Partition` describes the tables. At first, every group is left out."""

    group_count: Fixed
    width: Fixed
    sizes: Int32s
    members: Int32s
    weights: Int64s
    first_links: Int64s
    links: Int32s
    first_rows: Int64s
    rows: Bytes

    chosen: Int32s  # A place for each group.
    counts: Bytes  # For each place, the choices of other groups that conflict with it.
    clash_count: int  # Pairs of choices that conflict.
    weight: int  # Of all choices.

    def __init__(self, partition: Partition) -> None:
        tables = {name: getattr(partition, name) for name in partition.__struct_fields__}
        count = len(partition.sizes)
        super().__init__(
            group_count=count,
            chosen=Int32s.zeros(count + 1),
            counts=Bytes.zeros(len(partition.members)),
            **tables,
        )
        self.chosen.view[:count] = partition.sizes.view

    @inlined
    def choice(self, group: int) -> int:
        """Where the group's choice is in `members`, `weights` and `counts`."""
        return group * self.width + self.chosen[group]

    @inlined
    def link_count(self, group: int) -> int:
        return self.first_links[group + 1] - self.first_links[group]

    @inlined
    def row(self, group: int, place: int) -> Bytes:
        length = self.link_count(group) * (self.width >> 3)
        return self.rows + (self.first_rows[group] + place * length)

    @inlined
    def choose(self, group: int, place: int) -> int:
        """Returns the work."""
        before, after = self.choice(group), group * self.width + place
        self.clash_count += self.counts[after] - self.counts[before]
        self.weight += self.weights[after] - self.weights[before]
        new, old = self.row(group, place), self.row(group, self.chosen[group])
        self.chosen[group] = place
        if self.width == VECTOR_BYTES:
            self.update_counts(group, new, old, VECTOR_BYTES)
        else:
            self.update_counts(group, new, old, 2 * VECTOR_BYTES)
        return CHANGE_WORK + self.link_count(group) * self.width // VECTOR_BYTES

    @inlined
    def update_counts(self, group: int, new: Bytes, old: Bytes, width: int) -> None:
        links = self.links + self.first_links[group]
        for first in range(0, self.link_count(group), LINK_BATCH):
            for link in range(LINK_BATCH):
                at = (first + link) * (width >> 3)
                add_difference(self.counts + links[first + link] * width, new + at, old + at, width)
