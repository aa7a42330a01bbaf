"""Cuts a large sparse graph into small dense ones, a vertex's neighbourhood each."""

from __future__ import annotations

from parls.graph.lists import Lists
from parls.native import Fixed, Int32s, Int64s, Struct, entry, inlined, kernel
from parls.native.bits import bit
from parls.search.random_numbers import RandomNumbers
from parls.search.shapes.table_kernels import fill_row
from parls.search.vectors import GROUP_WORDS, LANES

# A list this many times longer than the neighbourhood is searched by halving, not read.
LONG_LIST = 16


class Neighbourhood(Struct):
    """A root and its neighbours of higher degree. Every clique lies in one of these."""

    lists: Lists
    random: RandomNumbers
    capacity: Fixed
    roots: Int32s  # Shuffled as they are used.
    roots_used: int
    rounds: int
    work: int

    count: int
    vertices: Int32s
    place: Int32s  # Of each of the graph's vertices in `vertices`, if it is there.
    weights: Int64s
    conflicts: Int64s


@entry
def cut_next(part: Neighbourhood, weight_to_beat: int, work_limit: int) -> int:
    """Whether it has found, within the limit, a neighbourhood that outweighs `weight_to_beat`."""
    part.work = 0
    while part.work < work_limit:
        if gather(part, next_root(part)) > weight_to_beat:
            fill_conflicts(part)
            return 1
    return 0


@inlined
def next_root(part: Neighbourhood) -> int:
    if part.roots_used == part.lists.count:
        part.roots_used = 0
        part.rounds += 1
    here = part.roots_used
    other = here + part.random.below(part.lists.count - here)
    # Entries are differences from the identity, so that fresh memory is a valid order.
    root = other + part.roots[other]
    part.roots[other] = here + part.roots[here] - other
    part.roots[here] = root - here
    part.roots_used += 1
    return root


@kernel
def gather(part: Neighbourhood, root: int) -> int:
    """Takes a random sample if there are too many. Returns their total weight."""
    lists = part.lists
    part.vertices[0] = root
    seen = 1
    for index in range(lists.offsets[root], lists.offsets[root + 1]):
        vertex = lists.neighbours[index]
        if 2 * lists.degree(vertex) + (vertex > root) > 2 * lists.degree(root):
            place = seen if seen < part.capacity else 1 + part.random.below(seen)
            if place < part.capacity:
                part.vertices[place] = vertex
            seen += 1
    part.count = min(seen, part.capacity)
    part.work += 20 + 2 * lists.degree(root)
    total = 0
    for place in range(part.count):
        part.place[part.vertices[place]] = place
        part.weights[place] = lists.weights[part.vertices[place]]
        total += part.weights[place]
    return total


@kernel
def fill_conflicts(part: Neighbourhood) -> None:
    lists = part.lists
    words = (part.count + LANES * GROUP_WORDS - 1) // (LANES * GROUP_WORDS) * GROUP_WORDS
    for place in range(part.count):
        vertex, row = part.vertices[place], part.conflicts + place * words
        for word in range(words):
            row[word] = 0
        fill_row(row, part.count, place)
        if lists.degree(vertex) > LONG_LIST * part.count:
            for other in range(part.count):
                if lists.has_pair(vertex, part.vertices[other]):
                    row[other >> 6] ^= bit(other)
        else:
            for index in range(lists.offsets[vertex], lists.offsets[vertex + 1]):
                other = part.place[lists.neighbours[index]]
                if other < part.count and part.vertices[other] == lists.neighbours[index]:
                    row[other >> 6] ^= bit(other)
        part.work += 2 * min(lists.degree(vertex), LONG_LIST * part.count)
