"""Graphs made from a graph: induced subgraphs, and the same graph with the other pairs listed."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from parls.graph.graph import Graph
from parls.graph.lists import Lists
from parls.native import Bytes, Int32s, Int64s, entry

Vertices = NDArray[np.int32]


def lists_of(graph: Graph) -> Lists:
    return Lists(
        count=graph.vertex_count,
        complement=int(graph.complement),
        offsets=graph.offsets,
        neighbours=graph.neighbours,
        weights=np.ascontiguousarray(graph.weights),
    )


def where(flags: NDArray[np.generic]) -> Vertices:
    return np.flatnonzero(flags).astype(np.int32)


def induced(graph: Graph, kept: Vertices) -> Graph:
    """Vertex `i` of the result is `kept[i]`. `kept` ascends, so the lists stay sorted."""
    if len(kept) == graph.vertex_count:
        return graph
    numbers = np.zeros(graph.vertex_count, np.int32)
    numbers[kept] = np.arange(1, len(kept) + 1, dtype=np.int32)
    offsets = np.zeros(len(kept) + 1, np.int64)
    # Pages that are never written cost nothing.
    room = np.empty(int((graph.offsets[kept + 1] - graph.offsets[kept]).sum()) + 1, np.int32)
    _copy_lists(lists_of(graph), kept, len(kept), numbers, offsets, room)
    return Graph(offsets, room[: offsets[-1]], graph.weights[kept], graph.complement)


def with_shorter_lists(graph: Graph) -> Graph:
    """The same graph, listing neighbours or conflicts, whichever are fewer."""
    return graph if len(graph.neighbours) <= graph.pair_count else with_other_lists(graph)


def with_other_lists(graph: Graph) -> Graph:
    """The same graph, listing conflicts for neighbours or neighbours for conflicts."""
    count, unlisted = graph.vertex_count, 2 * graph.pair_count - len(graph.neighbours)
    offsets = np.arange(count + 1) * (count - 1) - graph.offsets
    room = np.empty(unlisted + 1, np.int32)
    _list_the_others(lists_of(graph), np.zeros(count, np.uint8), room)
    return Graph(offsets, room[:unlisted], graph.weights, not graph.complement)


def components(graph: Graph) -> tuple[Vertices, NDArray[np.int64]]:
    """The vertices, grouped by what the lists connect, and the offsets of the groups."""
    grouped = np.empty(graph.vertex_count, np.int32)
    offsets = np.zeros(graph.vertex_count + 1, np.int64)
    count = _group(lists_of(graph), np.zeros(graph.vertex_count, np.uint8), grouped, offsets)
    return grouped, offsets[: count + 1]


@entry
def _copy_lists(
    graph: Lists, kept: Int32s, count: int, numbers: Int32s, offsets: Int64s, neighbours: Int32s
) -> None:
    end = 0
    for index in range(count):
        for at in range(graph.offsets[kept[index]], graph.offsets[kept[index] + 1]):
            number = numbers[graph.neighbours[at]]
            neighbours[end] = number - 1
            end += number > 0
        offsets[index + 1] = end


@entry
def _list_the_others(graph: Lists, is_listed: Bytes, others: Int32s) -> None:
    end = 0
    for vertex in range(graph.count):
        is_listed[vertex] = 1
        for at in range(graph.offsets[vertex], graph.offsets[vertex + 1]):
            is_listed[graph.neighbours[at]] = 1
        for other in range(graph.count):
            others[end] = other
            end += 1 - is_listed[other]
            is_listed[other] = 0


@entry
def _group(graph: Lists, is_seen: Bytes, grouped: Int32s, offsets: Int64s) -> int:
    count = end = 0
    for start in range(graph.count):
        if is_seen[start]:
            continue
        is_seen[start] = 1
        grouped[end] = start
        visited, end = end, end + 1
        while visited < end:
            vertex = grouped[visited]
            visited += 1
            for at in range(graph.offsets[vertex], graph.offsets[vertex + 1]):
                other = graph.neighbours[at]
                if not is_seen[other]:
                    is_seen[other] = 1
                    grouped[end] = other
                    end += 1
        count += 1
        offsets[count] = end
    return count
