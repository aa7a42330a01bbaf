"""Sets of vertices as words of bits."""

from __future__ import annotations

from parls.graph.lists import Lists
from parls.native import Int64s, inlined
from parls.native.bits import bit, lowest_bit, without_lowest_bit


@inlined
def word_count(size: int) -> int:
    return (size + 63) >> 6


@inlined
def fill(vertex_set: Int64s, size: int) -> None:
    for word in range(word_count(size)):
        vertex_set[word] = -1 if 64 * word + 64 <= size else ~(-1 << (size & 63))


@inlined
def fill_rows(rows: Int64s, graph: Lists, are_listed: int) -> None:
    """Makes cleared rows hold the pairs that the graph lists, or else all other pairs."""
    words = word_count(graph.count)
    for vertex in range(graph.count):
        row = rows + vertex * words
        if not are_listed:
            fill(row, graph.count)
            row[vertex >> 6] ^= bit(vertex)
        for at in range(graph.offsets[vertex], graph.offsets[vertex + 1]):
            row[graph.neighbours[at] >> 6] ^= bit(graph.neighbours[at])


@inlined
def copy_words(source: Int64s, target: Int64s, count: int) -> None:
    for index in range(count):
        target[index] = source[index]


@inlined
def list_members(vertex_set: Int64s, words: int, members: Int64s) -> int:
    """Returns their number."""
    count = 0
    for word in range(words):
        rest = vertex_set[word]
        while rest:
            members[count] = 64 * word + lowest_bit(rest)
            rest = without_lowest_bit(rest)
            count += 1
    return count


@inlined
def heaviest_of(vertices: Int64s, weights: Int64s, words: int) -> int:
    """-1 if none has a positive weight."""
    heaviest, most = -1, 0
    for word in range(words):
        rest = vertices[word]
        while rest:
            vertex = 64 * word + lowest_bit(rest)
            rest = without_lowest_bit(rest)
            if weights[vertex] > most:
                heaviest, most = vertex, weights[vertex]
    return heaviest
