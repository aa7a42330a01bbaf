"""The loop that applies the local rules, and tries structions that first grow the graph.

A trial forces a few such structions near one vertex, and reduces after each. It is kept if the
graph ends up smaller, and taken back otherwise.
"""

from __future__ import annotations

from parls.native import Bytes, Int32s, Int64s, Struct, entry, inlined, kernel
from parls.presolve.hashing import scrambled
from parls.presolve.rules.dominance import merge_twin, remove_dominated, remove_unconfined
from parls.presolve.rules.editable_lists import (
    SAVED_HEAD,
    Conflicts,
    conflicts_of,
    next_awake,
    restore_saved,
    wake,
)
from parls.presolve.rules.guesses import guess
from parls.presolve.rules.neighbourhood import (
    LARGEST_DEGREE,
    MOST_OPTIONS,
    LocalConflicts,
    look_around,
    small_option_count,
)
from parls.presolve.rules.struction import try_struction

PAUSED, FINISHED, OUT_OF_ROOM = 0, 1, 2
# A struction may copy this many list entries. More makes the graph denser for little gain.
COPY_LIMIT, FORCED_COPY_LIMIT = 256, 4096
# Chance adds this many bits to a promised growth, so that a trial need not fail the same way twice.
_NOISE_BITS = 2
_NEVER = 1 << 20
_MARK_LIMIT = 1 << 30


class Reducer(Struct):
    graph: Conflicts
    around: LocalConflicts
    reached: Int32s
    largest_degree: int
    guesses: int  # Their kind, or zero to stay exact.
    # Trials.
    vertex_size: int  # A graph's size counts a vertex as this many conflicts.
    random: int
    most_steps: int
    most_growth: int
    growths: Int32s  # At least how many vertices a struction on each would add.
    is_tried: Bytes
    cursor: int
    has_gained: int  # Since the cursor was last at the start.
    trial_count: int
    steps: int
    # The graph before the trial in hand.
    size: int
    count: int
    removed: int
    conflict_count: int
    total_weight: int
    fixed_weight: int
    pool_end: int
    journal_end: int
    steps_end: int


@inlined
def _size(reducer: Reducer) -> int:
    graph = reducer.graph
    return reducer.vertex_size * (graph.count - graph.removed) + graph.conflict_count


@inlined
def _has_room(graph: Conflicts) -> bool:
    return (
        graph.last_mark < _MARK_LIMIT
        and graph.count + MOST_OPTIONS <= graph.vertex_limit
        and graph.pool_end <= graph.pool_limit
        and graph.journal_end <= graph.journal_limit
        and graph.steps_end <= graph.step_limit
    )


@inlined
def _visit(reducer: Reducer, vertex: int) -> None:
    graph, around = reducer.graph, reducer.around
    degree = graph.degrees[vertex]
    reducer.growths[vertex] = _NEVER
    if not graph.trial:
        reducer.is_tried[vertex] = 0
    if degree > reducer.largest_degree or not look_around(graph, around, vertex):
        return
    if degree > 2 and remove_dominated(graph, around, vertex):
        return
    growth = small_option_count(around, graph.weights[vertex]) - degree - 1
    if growth < 0 and try_struction(graph, around, vertex, degree, degree, COPY_LIMIT):
        return
    reducer.growths[vertex] = max(growth, 0)
    if reducer.largest_degree > 2 and not merge_twin(graph, vertex):
        remove_unconfined(graph, vertex, reducer.reached)


@kernel
def _force(reducer: Reducer, vertex: int) -> bool:
    graph, around = reducer.graph, reducer.around
    reducer.growths[vertex] = _NEVER
    if graph.degrees[vertex] > LARGEST_DEGREE or not look_around(graph, around, vertex):
        return False
    most = graph.degrees[vertex] + 1 + reducer.most_growth
    return try_struction(graph, around, vertex, MOST_OPTIONS, most, FORCED_COPY_LIMIT)


@inlined
def _force_nearby(reducer: Reducer) -> bool:
    """Picks the vertex that promises the least growth among those that the trial has changed."""
    graph = reducer.graph
    while True:
        best, least, at = -1, reducer.most_growth + (1 << _NOISE_BITS), 0
        reducer.random += 1
        while at < graph.saved_end:
            vertex = graph.saved[at]
            growth = reducer.growths[vertex] + scrambled(
                vertex + (reducer.random << 32), _NOISE_BITS
            )
            if graph.weights[vertex] and growth < least:
                best, least = vertex, growth
            at += SAVED_HEAD + graph.saved[at + SAVED_HEAD - 1]
            graph.work += 2
        if best < 0:
            return False
        if _force(reducer, best):
            return True


@inlined
def _begin_trial(reducer: Reducer) -> None:
    graph = reducer.graph
    reducer.trial_count += 1
    graph.trial, graph.saved_end, reducer.steps = reducer.trial_count, 0, 1
    reducer.size, reducer.count, reducer.removed = _size(reducer), graph.count, graph.removed
    reducer.conflict_count, reducer.total_weight = graph.conflict_count, graph.total_weight
    reducer.fixed_weight, reducer.pool_end = graph.fixed_weight, graph.pool_end
    reducer.journal_end, reducer.steps_end = graph.journal_end, graph.steps_end


@kernel
def _end_trial(reducer: Reducer) -> None:
    graph = reducer.graph
    graph.trial = 0
    if _size(reducer) < reducer.size:
        reducer.has_gained, at = 1, 0
        while at < graph.saved_end:
            reducer.is_tried[graph.saved[at]] = 0
            at += SAVED_HEAD + graph.saved[at + SAVED_HEAD - 1]
        return
    while graph.queue_length:
        next_awake(graph)
    restore_saved(graph)
    graph.count, graph.removed = reducer.count, reducer.removed
    graph.conflict_count, graph.total_weight = reducer.conflict_count, reducer.total_weight
    graph.fixed_weight, graph.pool_end = reducer.fixed_weight, reducer.pool_end
    graph.journal_end, graph.steps_end = reducer.journal_end, reducer.steps_end


@entry
def reduce_for(reducer: Reducer, work: int) -> int:
    graph = reducer.graph
    limit = graph.work + work
    while graph.work < limit:
        graph.work += 4
        if not _has_room(graph):
            return OUT_OF_ROOM
        if graph.queue_length:
            vertex = next_awake(graph)
            if graph.weights[vertex]:
                _visit(reducer, vertex)
        elif graph.trial:
            goes_on = _size(reducer) >= reducer.size and reducer.steps < reducer.most_steps
            reducer.steps += 1
            if not (goes_on and _force_nearby(reducer)):
                _end_trial(reducer)
        elif reducer.most_steps and reducer.cursor < graph.count:
            vertex = reducer.cursor
            reducer.cursor += 1
            if graph.weights[vertex] and not reducer.is_tried[vertex]:
                reducer.is_tried[vertex] = 1
                _begin_trial(reducer)
                if not _force(reducer, vertex):
                    graph.trial = 0
        elif reducer.has_gained:
            reducer.cursor = reducer.has_gained = 0
        elif reducer.guesses and graph.count > graph.removed:
            guess(graph, reducer.around, reducer.guesses)
            reducer.cursor = 0
        else:
            return FINISHED
    return PAUSED


@entry
def wake_all(graph: Conflicts) -> None:
    for vertex in range(graph.count):
        if graph.weights[vertex]:
            wake(graph, vertex)


@entry
def leave_trial(reducer: Reducer) -> None:
    if reducer.graph.trial:
        _end_trial(reducer)


@entry
def write_lists(graph: Conflicts, numbers: Int32s, ends: Int64s, neighbours: Int32s) -> None:
    """Each vertex writes itself into its conflicts' lists, which sorts them."""
    for vertex in range(graph.count):
        if graph.weights[vertex]:
            listed = conflicts_of(graph, vertex)
            for index in range(graph.degrees[vertex]):
                other = numbers[listed[index]]
                neighbours[ends[other]] = numbers[vertex]
                ends[other] += 1
