"""Reductions that compare the conflicts of two vertices."""

from __future__ import annotations

from parls.certificate.format import SWAP, TWIN
from parls.native import Int32s, inlined, kernel
from parls.native.bits import bit, lowest_bit, without_lowest_bit
from parls.presolve.rules.editable_lists import (
    Conflicts,
    conflicts_of,
    new_mark,
    note,
    set_weight,
)
from parls.presolve.rules.neighbourhood import LocalConflicts, list_options
from parls.presolve.rules.recording import put, put_one

# Longer lists are not read: a vertex would cost the square of its hubs' degrees.
LONGEST_LIST = 256
# Twins with more conflicts than this are rare.
LARGEST_TWIN_DEGREE = 8
# A contradiction comes within a few suppositions or not at all.
MOST_SUPPOSED = 8


@inlined
def _mark_conflicts(graph: Conflicts, vertex: int) -> int:
    """Returns their weight."""
    mark, listed, total = new_mark(graph), conflicts_of(graph, vertex), 0
    for index in range(graph.degrees[vertex]):
        graph.marks[listed[index]] = mark
        total += graph.weights[listed[index]]
    return total


@inlined
def _marked_weight(graph: Conflicts, vertex: int) -> int:
    listed, total = conflicts_of(graph, vertex), 0
    for index in range(graph.degrees[vertex]):
        if graph.marks[listed[index]] == graph.last_mark:
            total += graph.weights[listed[index]]
    return total


@kernel
def remove_dominated(graph: Conflicts, around: LocalConflicts, vertex: int) -> bool:
    """Removes the conflicts that are in no option: swapping `vertex` in for them loses nothing."""
    weight, removed = graph.weights[vertex], graph.removed
    everyone = unseen = bit(around.size) - 1
    while unseen:
        index = lowest_bit(unseen)
        unseen = without_lowest_bit(unseen)
        missing = weight - around.weights[index]
        if missing >= 0:
            partners = everyone & ~around.clashes[index] & ~bit(index)
            if list_options(graph, around, partners, missing, 0):
                unseen &= ~around.options[0]
            else:
                set_weight(graph, around.vertices[index], 0)
                if graph.step_limit:
                    put(graph, SWAP, 1)
                    put(graph, around.vertices[index], vertex)
    return graph.removed > removed


@kernel
def merge_twin(graph: Conflicts, vertex: int) -> bool:
    """Two vertices with the same conflicts are in a best clique together or not at all."""
    degree = graph.degrees[vertex]
    if not 0 < degree <= LARGEST_TWIN_DEGREE:
        return False
    weight_around = _mark_conflicts(graph, vertex)
    listed = conflicts_of(graph, vertex)
    shared = listed[0]
    for index in range(degree):
        if graph.degrees[listed[index]] < graph.degrees[shared]:
            shared = listed[index]
    if graph.degrees[shared] > LONGEST_LIST:
        return False
    listed = conflicts_of(graph, shared)
    for index in range(graph.degrees[shared]):
        twin = listed[index]
        is_alike = twin != vertex and graph.degrees[twin] == degree
        if is_alike and _marked_weight(graph, twin) == weight_around:
            both = graph.weights[vertex] + graph.weights[twin]
            note(graph, vertex, twin, 1)
            set_weight(graph, twin, 0)
            set_weight(graph, vertex, both)
            if graph.step_limit:
                put_one(graph, TWIN)
                put(graph, vertex, twin)
            return True
    return False


@kernel
def remove_unconfined(graph: Conflicts, vertex: int, reached: Int32s) -> bool:
    """Supposes that every best clique holds `vertex`, and removes it on a contradiction.

    Swapping in a conflict of the supposed members must lose weight. If only one more member can
    make it so, that one is supposed too (Xiao, Huang, Zhou and Ding).
    """
    blocked, supposed = new_mark(graph), new_mark(graph)
    count, member = 0, vertex
    chain = reached + MOST_SUPPOSED * LONGEST_LIST  # Each supposed member, and its rival.
    for step in range(MOST_SUPPOSED):
        if graph.degrees[member] > LONGEST_LIST:
            break
        graph.marks[member] = supposed
        listed = conflicts_of(graph, member)
        for index in range(graph.degrees[member]):
            if graph.marks[listed[index]] < blocked:
                graph.marks[listed[index]] = blocked
                reached[count] = listed[index]
                count += 1
        chain[2 * step], member = member, -1
        for index in range(count):
            rival = reached[index]
            listed = conflicts_of(graph, rival)
            slack, heaviest, heaviest_weight = graph.weights[rival], -1, 0
            for at in range(graph.degrees[rival]):
                other = listed[at]
                if graph.marks[other] != blocked:
                    slack -= graph.weights[other]
                    if graph.marks[other] < blocked and graph.weights[other] > heaviest_weight:
                        heaviest, heaviest_weight = other, graph.weights[other]
                    if slack + heaviest_weight < 0:
                        break
            if slack >= 0:
                set_weight(graph, vertex, 0)
                if graph.step_limit:
                    put(graph, SWAP, step + 1)
                    for at in range(step + 1):
                        put(graph, chain[2 * at], chain[2 * at + 1] if at < step else rival)
                return True
            if slack + heaviest_weight >= 0:
                member, chain[2 * step + 1] = heaviest, rival
        if member < 0:
            break
    return False
