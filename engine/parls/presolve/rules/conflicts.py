"""Conflict lists that reductions can edit, with a journal of how to undo them on a clique."""

from __future__ import annotations

from parls.native import Bytes, Fixed, Int32s, Int64s, Struct, inlined, kernel

# A change of weight wakes a vertex's conflicts only if they are this few: hubs change too often.
LARGEST_WAKING_DEGREE = 32
# In a journal entry, stands for a source that is always in the clique.
ALWAYS = -1
ENTRY_LENGTH = 3


class Conflicts(Struct):
    """A removed vertex has weight zero, and stays in others' lists until they are next read."""

    count: int
    removed: int
    vertex_limit: Fixed
    weights: Int64s
    total_weight: int
    fixed_weight: int  # What every clique gains when it is lifted.
    work: int
    degrees: Int32s
    starts: Int64s
    lengths: Int32s
    capacities: Int32s
    pool: Int32s
    pool_end: int
    pool_limit: Fixed
    # Vertices to look at again, in a ring.
    queue: Int32s
    is_queued: Bytes
    queue_start: int
    queue_length: int
    marks: Int32s
    last_mark: int
    # Entries (source, target, state), read backwards: if source is in, put target in or out.
    journal: Int32s
    journal_end: int
    journal_limit: Fixed


@inlined
def wake(graph: Conflicts, vertex: int) -> None:
    if not graph.is_queued[vertex]:
        graph.is_queued[vertex] = 1
        end = graph.queue_start + graph.queue_length
        graph.queue[end if end < graph.vertex_limit else end - graph.vertex_limit] = vertex
        graph.queue_length += 1


@inlined
def next_awake(graph: Conflicts) -> int:
    vertex = graph.queue[graph.queue_start]
    graph.queue_start = graph.queue_start + 1 if graph.queue_start + 1 < graph.vertex_limit else 0
    graph.queue_length -= 1
    graph.is_queued[vertex] = 0
    return vertex


@kernel
def conflicts_of(graph: Conflicts, vertex: int) -> Int32s:
    """A list whose first `degrees[vertex]` items are the live conflicts."""
    listed = graph.pool + graph.starts[vertex]
    graph.work += 4 + graph.lengths[vertex]
    if graph.lengths[vertex] > graph.degrees[vertex]:
        end = 0
        for index in range(graph.lengths[vertex]):
            listed[end] = listed[index]
            end += graph.weights[listed[index]] > 0
        graph.lengths[vertex] = end
    return listed


@kernel
def set_weight(graph: Conflicts, vertex: int, weight: int) -> None:
    """Zero removes the vertex."""
    graph.total_weight += weight - graph.weights[vertex]
    graph.weights[vertex] = weight
    if weight:
        wake(graph, vertex)
    else:
        graph.removed += 1
    if not weight or graph.degrees[vertex] <= LARGEST_WAKING_DEGREE:
        listed = conflicts_of(graph, vertex)
        for index in range(graph.degrees[vertex]):
            graph.degrees[listed[index]] -= not weight
            wake(graph, listed[index])


@inlined
def add_vertex(graph: Conflicts, weight: int, capacity: int) -> int:
    vertex = graph.count
    graph.count += 1
    graph.weights[vertex] = weight
    graph.total_weight += weight
    graph.starts[vertex] = graph.pool_end
    graph.capacities[vertex] = capacity
    graph.pool_end += capacity
    wake(graph, vertex)
    return vertex


@kernel
def _append(graph: Conflicts, vertex: int, other: int) -> None:
    if graph.lengths[vertex] == graph.capacities[vertex]:
        listed, degree = conflicts_of(graph, vertex), graph.degrees[vertex]
        # A nearly full list moves too, or a hub's would be swept for every new conflict.
        if degree + degree // 4 >= graph.capacities[vertex]:
            graph.starts[vertex] = graph.pool_end
            graph.capacities[vertex] = degree + degree // 2 + 2
            graph.pool_end += graph.capacities[vertex]
            for index in range(degree):
                graph.pool[graph.starts[vertex] + index] = listed[index]
    graph.pool[graph.starts[vertex] + graph.lengths[vertex]] = other
    graph.lengths[vertex] += 1
    graph.degrees[vertex] += 1


@inlined
def add_conflict(graph: Conflicts, left: int, right: int) -> None:
    """The two do not conflict yet. Lists that move stay readable where they were."""
    _append(graph, left, right)
    _append(graph, right, left)
    graph.work += 8


@inlined
def new_mark(graph: Conflicts) -> int:
    graph.last_mark += 1
    return graph.last_mark


@inlined
def heaviest_of(graph: Conflicts, listed: Int32s, count: int) -> int:
    """The index of the heaviest in a list that is not empty."""
    heaviest = 0
    for index in range(1, count):
        if graph.weights[listed[index]] > graph.weights[listed[heaviest]]:
            heaviest = index
    return heaviest


@inlined
def note(graph: Conflicts, source: int, target: int, state: int) -> None:
    graph.journal[graph.journal_end] = source
    graph.journal[graph.journal_end + 1] = target
    graph.journal[graph.journal_end + 2] = state
    graph.journal_end += ENTRY_LENGTH
