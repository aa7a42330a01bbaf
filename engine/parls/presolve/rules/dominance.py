"""Reductions that compare the conflicts of two vertices."""

from __future__ import annotations

from parls.native import inlined, kernel
from parls.presolve.rules.conflicts import (
    Conflicts,
    conflicts_of,
    heaviest_of,
    new_mark,
    note,
    set_weight,
)

# Longer lists are not read: a vertex would cost the square of its hubs' degrees.
LONGEST_LIST = 256
# Twins with more conflicts than this are rare.
LARGEST_TWIN_DEGREE = 8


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
def remove_dominated(graph: Conflicts, vertex: int) -> bool:
    """Removes a conflict if swapping `vertex` into any clique that has it loses nothing."""
    degree, weight = graph.degrees[vertex], graph.weights[vertex]
    if not degree:
        return False
    weight_around = _mark_conflicts(graph, vertex)
    listed = conflicts_of(graph, vertex)
    heaviest = listed[heaviest_of(graph, listed, degree)]
    if graph.degrees[heaviest] > LONGEST_LIST:
        return False
    # One list rules most out: if the heaviest goes with all the others, it may be evicted too.
    clashing = _marked_weight(graph, heaviest)
    least_evicted = 0 if clashing else graph.weights[heaviest]
    for index in range(degree):
        other = listed[index]
        if other == heaviest:
            evicted = weight_around - clashing
        elif graph.weights[other] + least_evicted > weight or graph.degrees[other] > LONGEST_LIST:
            continue
        else:
            evicted = weight_around - _marked_weight(graph, other)
        if evicted <= weight:
            set_weight(graph, other, 0)
            return True
    return False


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
            return True
    return False
