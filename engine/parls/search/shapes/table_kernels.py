"""Kernels that lay a graph out for the search."""

from __future__ import annotations

from parls.graph.lists import Lists
from parls.native import Int32s, Int64s, Struct, entry, inlined
from parls.native.bits import bit, lowest_bit, shift_right, without_lowest_bit


@inlined
def fill_row(row: Int64s, vertex_count: int, vertex: int) -> None:
    """Sets the bit of every other vertex."""
    for word in range(vertex_count >> 6):
        row[word] = -1
    if vertex_count & 63:
        row[vertex_count >> 6] = shift_right(-1, 64 - (vertex_count & 63))
    row[vertex >> 6] ^= bit(vertex)


@entry
def fill_matrix(lists: Lists, are_conflicts: int, matrix: Int64s, words: int) -> None:
    for vertex in range(lists.count):
        row = matrix + vertex * words
        if not are_conflicts:
            fill_row(row, lists.count, vertex)
        for index in range(lists.offsets[vertex], lists.offsets[vertex + 1]):
            row[lists.neighbours[index] >> 6] ^= bit(lists.neighbours[index])


@entry
def heaviest_edge_index(lists: Lists) -> int:
    found, heaviest = -1, 0
    for vertex in range(lists.count):
        for index in range(lists.offsets[vertex], lists.offsets[vertex + 1]):
            weight = lists.weights[vertex] + lists.weights[lists.neighbours[index]]
            if weight > heaviest:
                found, heaviest = index, weight
    return found


class GreedyColouring(Struct):
    """No clique holds two vertices of one colour."""

    heaviest_first: Int64s
    colour: Int32s
    joinable: Int64s  # For each colour, the vertices that conflict with all that have it.
    heaviest: Int64s  # For each colour.
    most_colours: int  # Among any one vertex's conflicts.


@entry
def most_evicted_weight(
    lists: Lists, matrix: Int64s, words: int, colouring: GreedyColouring
) -> int:
    """Bounds the heaviest clique among any one vertex's conflicts, by a greedy colouring."""
    colours = 0
    for place in range(lists.count):
        vertex = colouring.heaviest_first[place]
        colour = 0
        while colour < colours and not colouring.joinable[colour * words + (vertex >> 6)] & bit(
            vertex
        ):
            colour += 1
        joinable = colouring.joinable + colour * words
        for word in range(words):
            joinable[word] = matrix[vertex * words + word] & (
                joinable[word] if colour < colours else -1
            )
        colouring.colour[vertex] = colour
        colours = max(colours, colour + 1)
    most = 0
    for vertex in range(lists.count):
        for word in range(words):
            conflicts = matrix[vertex * words + word]
            while conflicts:
                other = word * 64 + lowest_bit(conflicts)
                conflicts = without_lowest_bit(conflicts)
                colour = colouring.colour[other]
                colouring.heaviest[colour] = max(colouring.heaviest[colour], lists.weights[other])
        total = used = 0
        for colour in range(colours):
            used += colouring.heaviest[colour] > 0
            total += colouring.heaviest[colour]
            colouring.heaviest[colour] = 0
        most = max(most, total)
        colouring.most_colours = max(colouring.most_colours, used)
    return most
