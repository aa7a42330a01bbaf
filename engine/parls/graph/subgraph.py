"""Graphs made from a graph: induced subgraphs, and the same graph with the other pairs listed."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from parls.graph.graph import Graph
from parls.graph.lists import Lists
from parls.graph.packing import induced_groups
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
    lists = offsets, room[: offsets[-1]], graph.weights[kept], graph.complement
    groups = graph.groups and induced_groups(graph.groups, kept)
    return Graph(*lists, groups=groups, is_listed=graph.is_listed)


def with_shorter_lists(graph: Graph) -> Graph:
    """The same graph, listing neighbours or conflicts, whichever are fewer."""
    return graph if len(graph.neighbours) <= graph.pair_count else with_other_lists(graph)


def with_other_lists(graph: Graph) -> Graph:
    """The same graph, listing conflicts for neighbours or neighbours for conflicts."""
    count, unlisted = graph.vertex_count, 2 * graph.pair_count - len(graph.neighbours)
    offsets = np.arange(count + 1) * (count - 1) - graph.offsets
    room = np.empty(unlisted + 1, np.int32)
    _list_the_others(lists_of(graph), np.zeros(count, np.uint8), room)
    return Graph(offsets, room[:unlisted], graph.weights, not graph.complement, groups=graph.groups)


def components(graph: Graph) -> Vertices:
    """For each vertex, the number of the part that the lists connect it to, from 0."""
    numbers = np.full(graph.vertex_count, -1, np.int32)
    _number_components(lists_of(graph), numbers, np.empty_like(numbers))
    return numbers


def unlisted_by(graph: Graph, vertices: Vertices) -> NDArray[np.bool_]:
    """Flags all vertices but these and the ones in their lists."""
    is_given = np.zeros(graph.vertex_count, np.bool_)
    is_given[vertices] = True
    is_given[graph.neighbours[np.repeat(is_given, np.diff(graph.offsets))]] = True
    return ~is_given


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
def _number_components(graph: Lists, numbers: Int32s, stack: Int32s) -> None:
    count = 0
    for start in range(graph.count):
        if numbers[start] >= 0:
            continue
        numbers[start], stack[0], depth = count, start, 1
        while depth:
            depth -= 1
            vertex = stack[depth]
            for at in range(graph.offsets[vertex], graph.offsets[vertex + 1]):
                other = graph.neighbours[at]
                if numbers[other] < 0:
                    numbers[other], stack[depth] = count, other
                    depth += 1
        count += 1


def sources_of(graph: Graph) -> NDArray[np.int64]:
    """For each entry of the lists, the vertex whose list holds it."""
    return np.repeat(np.arange(graph.vertex_count), np.diff(graph.offsets))
