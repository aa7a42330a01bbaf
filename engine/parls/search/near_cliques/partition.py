"""Splits a bit matrix into few groups, so that each vertex is in exactly one."""

from __future__ import annotations

from parls.native import Fixed, Int32s, Int64s, Struct, entry, kernel
from parls.native.bits import bit, count_bits, lowest_bit, without_lowest_bit
from parls.search.random_numbers import RandomNumbers
from parls.search.state import words_for

LARGEST_GROUP = 64  # A word has a bit for each of its vertices.
MOST_GROUPS = 120  # A count of conflicts then fits seven bits.
TRIES = 6  # Each group is the largest of this many. One try now and then mixes two true groups.


class GroupPartition(Struct):
    vertex_count: Fixed
    words: Fixed
    conflicts: Int64s
    random: RandomNumbers
    count: int
    sizes: Int32s
    members: Int32s  # LARGEST_GROUP places for each group.
    left: Int64s  # A bit for each vertex that has no group yet.
    candidates: Int64s
    trial: Int32s

    def __init__(self, vertex_count: int, conflicts: Int64s, seed: int) -> None:
        words = words_for(vertex_count)
        super().__init__(
            vertex_count=vertex_count,
            words=words,
            conflicts=conflicts,
            random=RandomNumbers(state=seed),
            sizes=Int32s.zeros(MOST_GROUPS),
            members=Int32s.zeros(MOST_GROUPS * LARGEST_GROUP),
            left=Int64s.zeros(words),
            candidates=Int64s.zeros(words),
            trial=Int32s.zeros(LARGEST_GROUP),
        )


@entry
def split(partition: GroupPartition, most_groups: int) -> int:
    """Whether that many groups were enough. It gives up early where they are far too small."""
    for vertex in range(partition.vertex_count):
        partition.left[vertex >> 6] |= bit(vertex)
    left = partition.vertex_count
    for group in range(min(most_groups, MOST_GROUPS)):
        members, size = partition.members + group * LARGEST_GROUP, 0
        for _ in range(TRIES):
            found = grow(partition, partition.random.bit_among(partition.left, partition.words))
            if found > size:
                size = found
                for place in range(size):
                    members[place] = partition.trial[place]
        for place in range(size):
            partition.left[members[place] >> 6] ^= bit(members[place])
        partition.sizes[group], partition.count = size, group + 1
        left -= size
        if not left:
            return 1
        if 2 * (partition.vertex_count - left) * most_groups < partition.vertex_count * (group + 1):
            break
    return 0


@kernel
def grow(partition: GroupPartition, vertex: int) -> int:
    """Adds to `trial` the candidate that keeps the most others, while any is left."""
    words, candidates, size = partition.words, partition.candidates, 0
    for word in range(words):
        candidates[word] = partition.left[word]
    while vertex >= 0 and size < LARGEST_GROUP:
        partition.trial[size] = vertex
        size += 1
        for word in range(words):
            candidates[word] &= partition.conflicts[vertex * words + word]
        vertex = most_kept = -1
        for block in range(words):
            bits = candidates[block]
            while bits:
                other, kept = block * 64 + lowest_bit(bits), 0
                bits = without_lowest_bit(bits)
                for word in range(words):
                    kept += count_bits(candidates[word] & partition.conflicts[other * words + word])
                if kept > most_kept:
                    vertex, most_kept = other, kept
    return size
