"""Splits the vertices into large colours, the largest first, as MoMC and CliSAT do.

Graphs that encode a choice of one among many hide such colours, and colouring greedily in their
order finds them again at every node. Any other order loses them.
"""

from __future__ import annotations

import numpy as np

from parls.exact.sets import copy_words, fill, fill_rows, list_members, word_count
from parls.graph.graph import Graph
from parls.graph.lists import Lists
from parls.graph.subgraph import Vertices, lists_of
from parls.native import Fixed, Int32s, Int64s, Struct, entry, inlined
from parls.native.bits import bit, count_bits


class Partition(Struct):
    count: Fixed
    rows: Int64s  # Of conflicts.
    work: int
    uncoloured: Int64s
    fitting: Int64s
    listed: Int64s
    members: Int64s
    sizes: Int32s  # Of the last colour grown around each vertex; zero before the first.
    colours: Int32s


def large_colours(graph: Graph, work: int) -> Vertices | None:
    """Each vertex's colour, counted from 0; None if that takes more than `work`."""
    count, words = graph.vertex_count, word_count(graph.vertex_count)
    colours = np.zeros(count, np.int32)
    partition = Partition(
        count=count,
        rows=Int64s.zeros(count * words),
        sizes=Int32s.zeros(count),
        colours=colours,
        **{name: Int64s.zeros(words) for name in ("uncoloured", "fitting")},
        **{name: Int64s.zeros(count) for name in ("listed", "members")},
    )
    return colours if _split(partition, lists_of(graph), work) else None


@inlined
def _grow(partition: Partition, vertex: int, words: int) -> int:
    """Adds, again and again, the vertex that leaves the most others. Returns the colour's size."""
    fitting, size = partition.fitting, 0
    copy_words(partition.uncoloured, fitting, words)
    while vertex >= 0:
        partition.members[size] = vertex
        size += 1
        for word in range(words):
            fitting[word] &= partition.rows[vertex * words + word]
        count = list_members(fitting, words, partition.listed)
        vertex = most = -1
        for index in range(count):
            row, left = partition.rows + partition.listed[index] * words, 0
            for word in range(words):
                left += count_bits(fitting[word] & row[word])
            if left > most:
                vertex, most = partition.listed[index], left
        partition.work += count * (3 + words // 2)
    return size


@inlined
def _most_promising(partition: Partition, words: int) -> int:
    """A vertex that is in no colour grown so far, or else one whose last colour was largest."""
    chosen = -1
    for index in range(list_members(partition.uncoloured, words, partition.listed)):
        vertex = partition.listed[index]
        if not partition.sizes[vertex]:
            return vertex
        if chosen < 0 or partition.sizes[vertex] > partition.sizes[chosen]:
            chosen = vertex
    return chosen


@entry
def _split(partition: Partition, graph: Lists, work: int) -> int:
    """Colours only shrink as others are taken, so one that is as large as before is the largest."""
    words, sizes, colour = word_count(partition.count), partition.sizes, 0
    fill(partition.uncoloured, graph.count)
    fill_rows(partition.rows, graph, graph.complement)
    while partition.work < work:
        vertex = _most_promising(partition, words)
        if vertex < 0:
            return 1
        size, before = _grow(partition, vertex, words), sizes[vertex]
        sizes[vertex] = size
        for index in range(size):
            member = partition.members[index]
            if 0 < before <= size:
                partition.colours[member] = colour
                partition.uncoloured[member >> 6] ^= bit(member)
            sizes[member] = max(sizes[member], size) if not before else sizes[member]
        colour += 0 < before <= size
        partition.work += partition.count
    return 0
