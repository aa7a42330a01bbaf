"""Applies the independent-set reductions to conflict lists until none fits."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from parls.graph.graph import WEIGHT_SUM_LIMIT, Graph
from parls.graph.subgraph import where
from parls.native import Int32s, Int64s, entry, inlined
from parls.presolve.lifting import Lifting
from parls.presolve.rules.conflicts import ENTRY_LENGTH, Conflicts, conflicts_of, next_awake, wake
from parls.presolve.rules.dominance import merge_twin, remove_dominated
from parls.presolve.rules.struction import COPY_LIMIT, LARGEST_DEGREE, Struction, try_struction

# Each round looks at vertices up to a degree: the simplest folds first leave smaller kernels.
ROUND_DEGREES = (1, 2, 4, LARGEST_DEGREE)
# Reading list entries, for each vertex and entry of the input. Few graphs come near it.
WORK_FACTOR = 150
# A round ends when a slice takes more work than this to shrink the graph by one vertex.
WORK_PER_REMOVAL = 8_000
# Folds that shrink a graph by less than this part are not worth new lists and lifting.
LEAST_SHRINKING = 0.02
_SLICE_WORK = 5_000_000
_MARK_LIMIT = 1 << 30
_STEP_ENTRIES = ENTRY_LENGTH * (LARGEST_DEGREE + 1) ** 2
_STEP_POOL = 16 * (COPY_LIMIT + LARGEST_DEGREE**2)


def can_fold(graph: Graph) -> bool:
    return graph.complement and int(np.diff(graph.offsets).min()) <= LARGEST_DEGREE


def fold(graph: Graph, stop: Callable[[], bool]) -> tuple[Graph, Lifting]:
    """A graph whose best clique, lifted, is a best clique of `graph`."""
    conflicts, step = _editable(graph), Struction.below(WEIGHT_SUM_LIMIT)
    work_limit = WORK_FACTOR * (graph.vertex_count + len(graph.neighbours))
    for degree in ROUND_DEGREES:
        _wake_all(conflicts)
        while conflicts.work < work_limit and not stop():
            size = conflicts.count - conflicts.removed
            is_done = _reduce(conflicts, step, degree, _SLICE_WORK)
            shrunk = size - (conflicts.count - conflicts.removed)
            if is_done or shrunk < _SLICE_WORK // WORK_PER_REMOVAL:
                break
    weights = np.asarray(conflicts.weights.view)[: conflicts.count]
    kept = where(weights)
    if len(kept) > (1 - LEAST_SHRINKING) * graph.vertex_count:
        return graph, Lifting(graph.vertex_count, np.arange(graph.vertex_count, dtype=np.int32))
    offsets = np.zeros(len(kept) + 1, np.int64)
    np.cumsum(np.asarray(conflicts.degrees.view)[kept], out=offsets[1:])
    numbers = np.zeros(conflicts.count, np.int32)
    numbers[kept] = np.arange(len(kept), dtype=np.int32)
    neighbours = np.empty(offsets[-1], np.int32)
    _write_lists(conflicts, numbers, offsets.copy(), neighbours)
    journal = np.array(conflicts.journal.view[: conflicts.journal_end], np.int32)
    lifting = Lifting(graph.vertex_count, kept, conflicts.fixed_weight, journal, conflicts.count)
    return Graph(offsets, neighbours, weights[kept], complement=True), lifting


def _editable(graph: Graph) -> Conflicts:
    """Memory is linear in the input, and most of it is never touched."""
    count, listed = graph.vertex_count, len(graph.neighbours)
    limit = min(4 * count + LARGEST_DEGREE, np.iinfo(np.int32).max)
    pool_limit = 4 * (count + listed) + COPY_LIMIT
    journal_limit = 8 * ENTRY_LENGTH * count

    def padded(head: NDArray[np.integer], length: int, kind: type) -> NDArray[np.integer]:
        array: NDArray[np.integer] = np.zeros(length, kind)
        array[: len(head)] = head
        return array

    degrees = np.diff(graph.offsets)
    return Conflicts(
        count=count,
        vertex_limit=limit,
        weights=padded(graph.weights, limit, np.int64),
        total_weight=int(graph.weights.sum()),
        **{name: padded(degrees, limit, np.int32) for name in ("degrees", "lengths", "capacities")},
        starts=padded(graph.offsets[:-1], limit, np.int64),
        # The last step before the limit may move every list and grow it by half.
        pool=padded(graph.neighbours, 5 * pool_limit // 2 + _STEP_POOL, np.int32),
        pool_end=listed,
        pool_limit=pool_limit,
        queue=np.empty(limit, np.int32),
        is_queued=np.zeros(limit, np.uint8),
        marks=np.zeros(limit, np.int32),
        journal=np.empty(journal_limit + _STEP_ENTRIES, np.int32),
        journal_limit=journal_limit,
    )


@entry
def _wake_all(graph: Conflicts) -> None:
    for vertex in range(graph.count):
        if graph.weights[vertex]:
            wake(graph, vertex)


@inlined
def _has_room(graph: Conflicts) -> bool:
    has_marks = graph.last_mark < _MARK_LIMIT
    return (
        has_marks
        and graph.pool_end <= graph.pool_limit
        and graph.journal_end <= graph.journal_limit
    )


@entry
def _reduce(graph: Conflicts, step: Struction, largest_degree: int, work: int) -> int:
    """Returns 1 when there is nothing more to do."""
    limit = graph.work + work
    while graph.queue_length and _has_room(graph):
        if graph.work >= limit:
            return 0
        vertex = next_awake(graph)
        if not graph.weights[vertex] or graph.degrees[vertex] > largest_degree:
            continue
        if largest_degree <= 2:
            try_struction(graph, step, vertex)
        elif not remove_dominated(graph, vertex) and not try_struction(graph, step, vertex):
            merge_twin(graph, vertex)
    return 1


@entry
def _write_lists(graph: Conflicts, numbers: Int32s, ends: Int64s, neighbours: Int32s) -> None:
    """Each vertex writes itself into its conflicts' lists, which sorts them."""
    for vertex in range(graph.count):
        if graph.weights[vertex]:
            listed = conflicts_of(graph, vertex)
            for index in range(graph.degrees[vertex]):
                other = numbers[listed[index]]
                neighbours[ends[other]] = numbers[vertex]
                ends[other] += 1
