"""Quick cliques and a quick upper bound, each in time about linear in the lists."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from parls.graph.graph import Graph
from parls.graph.lists import Lists
from parls.graph.subgraph import Vertices, lists_of
from parls.native import Int32s, entry

# Up to here, ties keep the order of their vertices. Beyond, such a sort takes too long.
_MOST_STABLE = 1 << 16


def first_fit(graph: Graph, order: Vertices) -> Vertices:
    """Takes each vertex of `order` that is adjacent to all taken before it."""
    clique = np.array(order, np.int32)
    size = _keep_fitting(lists_of(graph), clique, len(clique), _zeros(graph))
    return clique[:size]


def greedy_clique(graph: Graph) -> Vertices:
    """Takes only vertices of positive weight."""
    degrees = np.diff(graph.offsets)
    rivals = degrees + 1 if graph.complement else graph.vertex_count - degrees
    order = greedy_order(rivals, graph.weights).astype(np.int32)
    return first_fit(graph, order[graph.weights[order] > 0])


def greedy_order(rivals: NDArray[np.int64], weights: NDArray[np.int64]) -> NDArray[np.int64]:
    """Most weight for each rival first. A vertex's rivals are its conflicts and itself."""
    return (weights / -rivals).argsort(stable=len(weights) <= _MOST_STABLE)


def degree_bound(graph: Graph) -> int:
    """No two members share a conflict, so a regular graph gives at most half of its vertices."""
    least = int(np.diff(graph.offsets).min()) if graph.complement and graph.is_listed else 0
    if not least:
        return int(graph.weights.sum())
    return len(graph.neighbours) // 2 // least * int(graph.weights.max())


def greedy_colours(graph: Graph) -> Vertices:
    """A number for each vertex. It colours the heaviest first."""
    order, colours = np.argsort(-graph.weights, kind="stable").astype(np.int32), _zeros(graph)
    _colour(lists_of(graph), order, colours, _zeros(graph), _zeros(graph))
    return colours[: graph.vertex_count]


def _zeros(graph: Graph) -> Vertices:
    return np.zeros(graph.vertex_count + 2, np.int32)


@entry
def _keep_fitting(graph: Lists, vertices: Int32s, count: int, listed_by: Int32s) -> int:
    size = 0
    for index in range(count):
        vertex = vertices[index]
        if listed_by[vertex] == (0 if graph.complement else size):
            vertices[size] = vertex
            size += 1
            for at in range(graph.offsets[vertex], graph.offsets[vertex + 1]):
                listed_by[graph.neighbours[at]] += 1
    return size


@entry
def _colour(graph: Lists, order: Int32s, colours: Int32s, sizes: Int32s, listed: Int32s) -> None:
    """Colours count from 1. `listed` counts each colour's members in the list in hand."""
    count = 0
    for index in range(graph.count):
        vertex = order[index]
        first, last = graph.offsets[vertex], graph.offsets[vertex + 1]
        chosen = count + 1
        for at in range(first, last):
            colour = colours[graph.neighbours[at]]
            if colour:
                listed[colour] += 1
                if graph.complement and listed[colour] == sizes[colour]:
                    chosen = min(chosen, colour)
        if not graph.complement:
            chosen = 1
            while listed[chosen]:
                chosen += 1
        if count <= last - first:
            for colour in range(count + 1):
                listed[colour] = 0
        else:
            for at in range(first, last):
                listed[colours[graph.neighbours[at]]] = 0
        colours[vertex] = chosen
        sizes[chosen] += 1
        count = max(count, chosen)
