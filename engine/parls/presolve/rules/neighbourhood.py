"""A vertex's conflicts as bits of a word, and its *options*: sets of them that outweigh it.

The members of an option go together. Some best clique holds the vertex or one of its options.
"""

from __future__ import annotations

from parls.native import Int64s, Struct, inlined, kernel
from parls.native.bits import bit, count_bits, lowest_bit, without_lowest_bit
from parls.presolve.rules.editable_lists import Conflicts, conflicts_of

# Sets of conflicts are words.
LARGEST_DEGREE = 62
MOST_OPTIONS = 256
RIM_WORDS = 3
# Caps on the time that one look may take.
LONGEST_LIST = 512
SPARE_STEPS = 128


class LocalConflicts(Struct):
    size: int
    vertices: Int64s  # Heaviest first.
    weights: Int64s
    clashes: Int64s  # For each of them, the others that it conflicts with.
    options: Int64s
    gains: Int64s  # By how much each option outweighs the vertex.
    stand_ins: Int64s
    # What conflicts with the vertices around, and lies outside them: the *rim*, as sets of bits.
    rim_weights: Int64s
    rims: Int64s
    option_rims: Int64s
    # The stack of `list_options`.
    chosen: Int64s
    candidates: Int64s
    missing: Int64s

    @classmethod
    def empty(cls) -> LocalConflicts:
        length = RIM_WORDS * (MOST_OPTIONS + 1)
        return cls(**{name: Int64s.zeros(length) for name in list(cls.FIELDS)[1:]})


@inlined
def mark_around(graph: Conflicts, around: LocalConflicts) -> int:
    """Gives the vertices around consecutive marks, and returns the first."""
    first = graph.last_mark + 1
    for index in range(around.size):
        graph.marks[around.vertices[index]] = first + index
    graph.last_mark += around.size
    return first


@kernel
def look_around(graph: Conflicts, around: LocalConflicts, vertex: int) -> bool:
    """False if the lists are too long to read."""
    size = around.size = graph.degrees[vertex]
    listed, total = conflicts_of(graph, vertex), 0
    for index in range(size):
        weight, place = graph.weights[listed[index]], index
        total += weight
        while place and around.weights[place - 1] < weight:
            around.weights[place] = around.weights[place - 1]
            around.vertices[place] = around.vertices[place - 1]
            place -= 1
        around.weights[place], around.vertices[place] = weight, listed[index]
        around.clashes[index] = 0
    if total <= graph.weights[vertex]:  # There is no option, whatever the clashes.
        return True
    first, hub = mark_around(graph, around), 0
    for index in range(size):
        if graph.degrees[around.vertices[index]] > graph.degrees[around.vertices[hub]]:
            hub = index
    for index in range(size):
        if index == hub:  # The others' lists tell all about it.
            continue
        degree = graph.degrees[around.vertices[index]]
        if degree > LONGEST_LIST:
            return False
        listed, clashes = conflicts_of(graph, around.vertices[index]), 0
        for at in range(degree):
            other = graph.marks[listed[at]] - first
            clashes |= bit(other) if other >= 0 else 0
        around.clashes[index] = clashes
        around.clashes[hub] |= (clashes >> hub & 1) << index
    graph.work += 8 * size
    return True


@inlined
def _may_outweigh(around: LocalConflicts, candidates: int, missing: int) -> bool:
    """Covers the candidates with groups that all conflict, and counts the heaviest of each."""
    while candidates and missing >= 0:
        missing -= around.weights[lowest_bit(candidates)]
        joining = candidates
        while joining:
            candidates ^= bit(lowest_bit(joining))
            joining &= around.clashes[lowest_bit(joining)]
    return missing < 0


@kernel
def list_options(
    graph: Conflicts, around: LocalConflicts, candidates: int, missing: int, most: int
) -> int:
    """Lists the compatible sets of `candidates` that weigh more than `missing`.

    Returns their number, or `most + 1` if they are more or take too long to find.
    """
    around.options[0] = count = depth = chosen = 0
    for _ in range(SPARE_STEPS + 4 * most):
        graph.work += 6
        while not (candidates and _may_outweigh(around, candidates, missing)):
            if not depth:
                return count
            depth -= 1
            chosen, candidates = around.chosen[depth], around.candidates[depth]
            missing = around.missing[depth]
        index = lowest_bit(candidates)
        candidates = without_lowest_bit(candidates)
        around.chosen[depth], around.candidates[depth] = chosen, candidates
        around.missing[depth] = missing
        depth += 1
        chosen |= bit(index)
        candidates &= ~around.clashes[index]
        missing -= around.weights[index]
        if missing < 0:
            around.options[count], around.gains[count] = chosen, -missing
            count += 1
            if count > most:
                break
    return most + 1


@inlined
def small_option_count(around: LocalConflicts, weight: int) -> int:
    """The options of one or two vertices: a quick lower bound on all."""
    count, partners = 0, around.size
    for index in range(around.size):
        while partners and around.weights[index] + around.weights[partners - 1] <= weight:
            partners -= 1
        count += around.weights[index] > weight
        count += count_bits((bit(min(index, partners)) - 1) & ~around.clashes[index])
    return count
