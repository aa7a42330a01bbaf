"""Splits the vertices into large colours, the largest first, as MoMC and CliSAT do.

Graphs that encode a choice of one among many hide such colours, and colouring greedily in their
order finds them again at every node. Any other order loses them.
"""

from __future__ import annotations

import numpy as np

from parls.graph.graph import Graph
from parls.graph.lists import Lists
from parls.graph.subgraph import Vertices, lists_of
from parls.native import Fixed, Int32s, Int64s, Struct, entry, inlined
from parls.native.bits import bit, count_bits
from parls.provers.branch_and_bound.sets import (
    copy_words,
    fill,
    fill_rows,
    list_members,
    word_count,
)

FIRST_TRIES = 6  # Colours that it grows before it trusts the largest.


class Splitter(Struct):
    count: Fixed
    rows: Int64s  # Of conflicts.
    work: int
    uncoloured: Int64s
    fitting: Int64s
    listed: Int64s
    members: Int64s
    sizes: Int32s  # Of the last colour grown around each vertex; zero before the first.
    colours: Int32s


def large_colours(graph: Graph, work: int, most_colours: int | None = None) -> Vertices | None:
    """Each vertex's colour, counted from 0; None if that takes more than `work`.

    It also gives up as soon as its colours are too small for `most_colours` to be enough.
    """
    count, words = graph.vertex_count, word_count(graph.vertex_count)
    colours = np.zeros(count, np.int32)
    splitter = Splitter(
        count=count,
        rows=Int64s.zeros(count * words),
        sizes=Int32s.zeros(count),
        colours=colours,
        **{name: Int64s.zeros(words) for name in ("uncoloured", "fitting")},
        **{name: Int64s.zeros(count) for name in ("listed", "members")},
    )
    return colours if _split(splitter, lists_of(graph), work, most_colours or count) else None


@inlined
def _grow(splitter: Splitter, vertex: int, words: int) -> int:
    """Adds, again and again, the vertex that leaves the most others. Returns the colour's size."""
    fitting, size = splitter.fitting, 0
    copy_words(splitter.uncoloured, fitting, words)
    while vertex >= 0:
        splitter.members[size] = vertex
        size += 1
        for word in range(words):
            fitting[word] &= splitter.rows[vertex * words + word]
        count = list_members(fitting, words, splitter.listed)
        vertex = most = -1
        for index in range(count):
            row, left = splitter.rows + splitter.listed[index] * words, 0
            for word in range(words):
                left += count_bits(fitting[word] & row[word])
            if left > most:
                vertex, most = splitter.listed[index], left
        splitter.work += count * (3 + words // 2)
    return size


@inlined
def _most_promising(splitter: Splitter, words: int) -> int:
    """A vertex that is in no colour grown so far, or else one whose last colour was largest."""
    chosen = -1
    for index in range(list_members(splitter.uncoloured, words, splitter.listed)):
        vertex = splitter.listed[index]
        if not splitter.sizes[vertex]:
            return vertex
        if chosen < 0 or splitter.sizes[vertex] > splitter.sizes[chosen]:
            chosen = vertex
    return chosen


@entry
def _split(splitter: Splitter, graph: Lists, work: int, most_colours: int) -> int:
    """Colours only shrink as others are taken, so one that is as large as before is the largest."""
    words, sizes, colour = word_count(splitter.count), splitter.sizes, 0
    fill(splitter.uncoloured, graph.count)
    fill_rows(splitter.rows, graph, graph.complement)
    tries, largest, left = 0, 0, graph.count
    while splitter.work < work:
        vertex = _most_promising(splitter, words)
        if vertex < 0:
            return 1
        largest = sizes[vertex] or largest
        if tries >= FIRST_TRIES and largest * (most_colours - colour) < left:
            return 0
        size, before = _grow(splitter, vertex, words), sizes[vertex]
        sizes[vertex], tries, largest = size, tries + 1, max(largest, size)
        for index in range(size):
            member = splitter.members[index]
            if 0 < before <= size:
                splitter.colours[member] = colour
                splitter.uncoloured[member >> 6] ^= bit(member)
            sizes[member] = max(sizes[member], size) if not before else sizes[member]
        if 0 < before <= size:
            colour, left = colour + 1, left - size
        splitter.work += splitter.count
    return 0
