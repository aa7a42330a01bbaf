"""Chooses a vertex from each group, and changes choices until none conflict: Rosin's ULSA.

A *place* is a vertex's number within its group. Each vertex has a byte that counts the choices in
conflict with it, and eight such bytes are handled as one word.
"""

from __future__ import annotations

from parls.native import Bytes, Fixed, Int32s, Int64s, Struct, entry, inlined, kernel
from parls.native.bits import (
    bit,
    count_bits,
    lowest_bit,
    shift_right,
    without_lowest_bit,
    wrapping_add,
)
from parls.search.conflicts import has_bit
from parls.search.near_cliques.partition import LARGEST_GROUP, MOST_GROUPS, GroupPartition

ONES = 0x0101010101010101
NO_VERTEX = 127  # The count of a place beyond its group's size: above any true one.
VECTOR_WORDS = 4
STEP_WORK, LINK_WORK = 30, 2


class Choices(Struct):
    partition: GroupPartition
    group_count: Fixed
    width: Fixed  # Words of counts for each group: one vector or two.
    counts: Int64s
    count_bytes: Bytes  # The same memory.
    # Two groups are linked if any of their vertices conflict. Only those need to be updated.
    link_counts: Int32s
    links: Int32s  # `group_count` places for each group.
    rows: Int64s  # For each vertex and link, a byte for each place: 1 for a conflict.
    row_bytes: Bytes
    first_rows: Int64s  # Where each group's rows begin.

    chosen: Int32s
    changed_at: Int64s
    last_changed: int
    clashes: Int32s  # Pairs of groups whose choices conflict, a byte each.
    clash_count: int
    best: Int32s
    best_size: int
    work: int
    iterations: int

    def __init__(self, partition: GroupPartition) -> None:
        count = partition.count
        width = VECTOR_WORDS * (1 + (max(partition.sizes.view) > 8 * VECTOR_WORDS))
        counts = Int64s.zeros(count * width)
        rows = Int64s.zeros(partition.vertex_count * count * width)  # Untouched pages cost nothing.
        super().__init__(
            partition=partition,
            group_count=count,
            width=width,
            counts=counts,
            count_bytes=counts.view.cast("B"),
            link_counts=Int32s.zeros(count),
            links=Int32s.zeros(count * count),
            rows=rows,
            row_bytes=rows.view.cast("B"),
            first_rows=Int64s.zeros(count + 1),
            chosen=Int32s.zeros(count),
            changed_at=Int64s.zeros(count),
            clashes=Int32s.zeros(MOST_GROUPS * MOST_GROUPS),
            best=Int32s.zeros(count),
        )

    @inlined
    def row(self, group: int, place: int) -> int:
        return self.first_rows[group] + place * self.link_counts[group] * self.width

    @kernel
    def conflict(self, group: int, place: int, other: int, other_place: int) -> bool:
        partition = self.partition
        row = (
            partition.conflicts + partition.members[group * LARGEST_GROUP + place] * partition.words
        )
        return has_bit(row, partition.members[other * LARGEST_GROUP + other_place])


@entry
def begin(choices: Choices) -> None:
    """Fills the tables, and makes random choices."""
    sizes, count, width = choices.partition.sizes, choices.group_count, choices.width
    for group in range(count):
        link_group(choices, group)
        choices.first_rows[group + 1] = choices.row(group, sizes[group])
        for place in range(sizes[group], 8 * width):
            choices.count_bytes[8 * width * group + place] = NO_VERTEX
    for group in range(count):
        for link in range(choices.link_counts[group]):
            other = choices.links[group * count + link]
            for place in range(sizes[group]):
                row = choices.row_bytes + 8 * (choices.row(group, place) + link * width)
                for other_place in range(sizes[other]):
                    row[other_place] = choices.conflict(group, place, other, other_place)
                    if place == 0:  # Every group starts with its first vertex.
                        choices.count_bytes[8 * width * other + other_place] += row[other_place]
    for group in range(count):
        choose(choices, group, choices.partition.random.below(sizes[group]))


@kernel
def link_group(choices: Choices, group: int) -> None:
    sizes = choices.partition.sizes
    for other in range(choices.group_count):
        found = 0
        for place in range(sizes[group] if other != group else 0):
            for other_place in range(sizes[other]):
                found |= choices.conflict(group, place, other, other_place)
        choices.links[group * choices.group_count + choices.link_counts[group]] = other
        choices.link_counts[group] += found


@entry
def walk(choices: Choices, work: int, size_to_beat: int) -> None:
    """Stops early at a clique above that size."""
    random, ends_at = choices.partition.random, choices.work + work
    while choices.work < ends_at:
        if choices.group_count - choices.clash_count > size_to_beat or not choices.clash_count:
            keep_clique(choices)
            return
        clash = choices.clashes[random.below(choices.clash_count)]
        group, other = clash >> 8, clash & 255
        if choices.changed_at[other] < choices.changed_at[group]:
            group, other = other, group
        step(choices, group, other)


@inlined
def step(choices: Choices, group: int, other: int) -> None:
    """Changes the group that has waited longer, unless that loses and the other loses less."""
    random = choices.partition.random
    current, other_current = current_count(choices, group), current_count(choices, other)
    loss, other_places = -current, 0
    places = places_with_at_most(choices, group, 0)
    while not places and loss < 0:
        loss += 1
        places = places_with_at_most(choices, group, current + loss)
    if not places:
        may_change = other != choices.last_changed
        loss = -other_current if may_change else 1
        while not (places | other_places) and loss <= MOST_GROUPS:
            places = places_with_at_most(choices, group, current + loss)
            if may_change:
                other_places = places_with_at_most(choices, other, other_current + loss)
            loss += 1
    choices.iterations += 1
    choices.work += STEP_WORK
    if places | other_places:  # Groups of one vertex have no other.
        skipped = random.below(count_bits(places) + count_bits(other_places))
        if skipped >= count_bits(places):
            group, places, skipped = other, other_places, skipped - count_bits(places)
        for _ in range(skipped):
            places = without_lowest_bit(places)
        choose(choices, group, transposed(lowest_bit(places)))


@inlined
def current_count(choices: Choices, group: int) -> int:
    return choices.count_bytes[8 * choices.width * group + choices.chosen[group]]


@inlined
def transposed(place: int) -> int:
    """Between a place and its bit in the result of `places_with_at_most`, either way."""
    return (place & 7) << 3 | place >> 3


@inlined
def places_with_at_most(choices: Choices, group: int, count: int) -> int:
    """A bit for each place with no more conflicts than that, but for the one that is chosen."""
    counts, found = choices.counts + group * choices.width, 0
    # Adding this carries into the top bit of exactly the bytes that are above `count`.
    carry = (NO_VERTEX - min(max(count, -1), NO_VERTEX - 1)) * shift_right(ONES, 32)
    carry |= carry << 32
    for word in range(VECTOR_WORDS):
        found |= (~wrapping_add(counts[word], carry) >> 7 & ONES) << word
    if choices.width > VECTOR_WORDS:
        for word in range(VECTOR_WORDS, 2 * VECTOR_WORDS):
            found |= (~wrapping_add(counts[word], carry) >> 7 & ONES) << word
    return found & ~bit(transposed(choices.chosen[group]))


@kernel
def choose(choices: Choices, group: int, place: int) -> None:
    width, links = choices.width, choices.links + group * choices.group_count
    row, link_count = choices.row(group, place), choices.link_counts[group]
    new, old = choices.rows + row, choices.rows + choices.row(group, choices.chosen[group])
    kept = 0
    for index in range(choices.clash_count):
        clash = choices.clashes[kept] = choices.clashes[index]
        kept += (clash >> 8 != group) & (clash & 255 != group)
    for link in range(link_count):
        other, at = links[link], link * width
        add_difference(choices.counts + other * width, new + at, old + at)
        if width > VECTOR_WORDS:
            at_second = at + VECTOR_WORDS
            counts = choices.counts + (other * width + VECTOR_WORDS)
            add_difference(counts, new + at_second, old + at_second)
        choices.clashes[kept] = group << 8 | other
        kept += choices.row_bytes[8 * (row + at) + choices.chosen[other]]
    choices.clash_count, choices.chosen[group], choices.last_changed = kept, place, group
    choices.changed_at[group] = choices.iterations
    choices.work += LINK_WORK * link_count


@inlined
def add_difference(counts: Int64s, new: Int64s, old: Int64s) -> None:
    """Reading all four words before writing any lets LLVM make them one vector."""
    first, second = counts[0] + new[0] - old[0], counts[1] + new[1] - old[1]
    third, fourth = counts[2] + new[2] - old[2], counts[3] + new[3] - old[3]
    counts[0], counts[1], counts[2], counts[3] = first, second, third, fourth


@kernel
def keep_clique(choices: Choices) -> None:
    """Leaves out one group of each clash."""
    choices.best_size = 0
    for group in range(choices.group_count):
        is_kept = 1
        for index in range(choices.clash_count):
            is_kept &= choices.clashes[index] >> 8 != group
        vertex = choices.partition.members[group * LARGEST_GROUP + choices.chosen[group]]
        choices.best[choices.best_size] = vertex
        choices.best_size += is_kept
