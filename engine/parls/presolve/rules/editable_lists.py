"""Conflict lists that reductions can edit, with a journal of how to undo them on a clique.

Edits made during a *trial* can be taken back: each vertex is saved before its first change.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from parls.graph.graph import Graph
from parls.native import Bytes, Fixed, Int32s, Int64s, Integers, Struct, inlined, kernel
from parls.presolve.lifting import ENTRY_LENGTH

# A change of weight wakes a vertex's conflicts only if they are this few: hubs change too often.
LARGEST_WAKING_DEGREE = 32
# A saved vertex is its number, weight, degree, start, capacity and length, and then its list.
SAVED_HEAD = 6


class Conflicts(Struct):
    """A removed vertex has weight zero, and stays in others' lists until they are next read."""

    count: int
    removed: int
    conflict_count: int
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
    journal: Int32s
    journal_end: int
    journal_limit: Fixed
    trial: int  # Its number, or zero outside a trial.
    saved_in: Int32s  # The last trial that saved each vertex.
    saved: Int64s
    saved_end: int
    steps: Int64s  # For a certificate,
    steps_end: int
    step_limit: Fixed  # unless this is 0.


def editable(graph: Graph, spare_vertices: int, spare_pool: int, spare_journal: int) -> Conflicts:
    """The spare room takes the one step that passes a limit. Most memory is never touched."""
    count, listed = graph.vertex_count, len(graph.neighbours)
    limit = min(4 * count + spare_vertices, np.iinfo(np.int32).max)
    pool_limit = 6 * (count + listed) + spare_pool
    # The last step before the limit may move every list and grow it by half.
    pool_length = 5 * pool_limit // 2 + 4 * spare_pool
    journal_limit = 12 * ENTRY_LENGTH * count + spare_journal

    def padded(head: NDArray[np.integer], length: int, kind: type[Integers]) -> Integers:
        array = kind.zeros(length)
        np.asarray(array.view)[: len(head)] = head
        return array

    degrees = np.diff(graph.offsets)
    return Conflicts(
        count=count,
        conflict_count=listed // 2,
        vertex_limit=limit,
        weights=padded(graph.weights, limit, Int64s),
        total_weight=int(graph.weights.sum()),
        **{name: padded(degrees, limit, Int32s) for name in ("degrees", "lengths", "capacities")},
        starts=padded(graph.offsets[:-1], limit, Int64s),
        pool=padded(graph.neighbours, pool_length, Int32s),
        pool_end=listed,
        pool_limit=pool_limit,
        **{name: Int32s.zeros(limit) for name in ("queue", "marks", "saved_in")},
        is_queued=Bytes.zeros(limit),
        journal=Int32s.zeros(journal_limit + spare_journal),
        journal_limit=journal_limit,
        saved=Int64s.zeros(SAVED_HEAD * limit + pool_length),
    )


@kernel
def _save(graph: Conflicts, vertex: int) -> None:
    graph.saved_in[vertex] = graph.trial
    record, length = graph.saved + graph.saved_end, graph.lengths[vertex]
    record[0], record[1], record[2] = vertex, graph.weights[vertex], graph.degrees[vertex]
    record[3], record[4], record[5] = graph.starts[vertex], graph.capacities[vertex], length
    for index in range(length):
        record[SAVED_HEAD + index] = graph.pool[record[3] + index]
    graph.saved_end += SAVED_HEAD + length
    graph.work += 8 + length // 2


@inlined
def _before_change(graph: Conflicts, vertex: int) -> None:
    if graph.saved_in[vertex] < graph.trial:
        _save(graph, vertex)


@inlined
def restore_saved(graph: Conflicts) -> None:
    at = 0
    while at < graph.saved_end:
        record = graph.saved + at
        vertex, length = record[0], record[5]
        graph.weights[vertex], graph.degrees[vertex] = record[1], record[2]
        graph.starts[vertex], graph.capacities[vertex] = record[3], record[4]
        graph.lengths[vertex] = length
        for index in range(length):
            graph.pool[record[3] + index] = record[SAVED_HEAD + index]
        at += SAVED_HEAD + length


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
    _before_change(graph, vertex)
    graph.total_weight += weight - graph.weights[vertex]
    graph.weights[vertex] = weight
    if weight:
        wake(graph, vertex)
    else:
        graph.removed += 1
        graph.conflict_count -= graph.degrees[vertex]
    if not weight or graph.degrees[vertex] <= LARGEST_WAKING_DEGREE:
        listed = conflicts_of(graph, vertex)
        for index in range(graph.degrees[vertex]):
            _before_change(graph, listed[index])
            graph.degrees[listed[index]] -= not weight
            wake(graph, listed[index])


@inlined
def add_vertex(graph: Conflicts, weight: int, capacity: int) -> int:
    vertex = graph.count
    graph.count += 1
    _before_change(graph, vertex)
    graph.weights[vertex] = weight
    graph.total_weight += weight
    graph.starts[vertex] = graph.pool_end
    graph.capacities[vertex] = capacity
    graph.pool_end += capacity
    wake(graph, vertex)
    return vertex


@kernel
def _append(graph: Conflicts, vertex: int, other: int) -> None:
    _before_change(graph, vertex)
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
    graph.conflict_count += 1
    graph.work += 8


@inlined
def new_mark(graph: Conflicts) -> int:
    graph.last_mark += 1
    return graph.last_mark


@inlined
def note(graph: Conflicts, source: int, target: int, state: int) -> None:
    graph.journal[graph.journal_end] = source
    graph.journal[graph.journal_end + 1] = target
    graph.journal[graph.journal_end + 2] = state
    graph.journal_end += ENTRY_LENGTH
