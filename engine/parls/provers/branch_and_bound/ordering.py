"""Orders the vertices for a proof, and lists each one's earlier neighbours or conflicts."""

from __future__ import annotations

import math

import numpy as np
from msgspec.structs import replace

from parls.graph.graph import Graph
from parls.graph.lists import Lists
from parls.graph.subgraph import Vertices, lists_of
from parls.machine import can_reserve, free_memory_bytes
from parls.native import Float64s, Int32s, Int64s, entry
from parls.problem import RootOrder
from parls.provers.branch_and_bound.proof import tree_bytes

# Up to this size a bit matrix of the whole graph is small, however few its conflicts.
LARGEST_MATRIX = 4096
# From this density on, a bit matrix and work on all pairs are in proportion to the lists.
DENSE = 1 / 32
# Any order of so few vertices is quick to find.
_FEW_VERTICES = 512
# A vertex's own weight, times this part of the mean degree, adds to its score. Measured.
OWN_WEIGHT_PART = 0.3
_LOWEST_SCORE = -1e300


def is_dense(graph: Graph) -> bool:
    return len(graph.neighbours) >= DENSE * graph.vertex_count**2


def can_prove(graph: Graph) -> bool:
    """False for a large graph of few conflicts, whose subproblems would be quadratic in size, and
    for one whose proof does not fit in memory."""
    count, listed = graph.vertex_count, len(graph.neighbours)
    if count <= LARGEST_MATRIX:
        return True
    if graph.complement and not is_dense(graph):
        return False
    capacity = count if graph.complement else int(np.diff(graph.offsets).max())
    if not is_dense(graph):  # In a degeneracy order no root has more earlier neighbours.
        capacity = min(capacity, math.isqrt(listed))
    # The order's lists, a tree to search and one to estimate, and the local search's matrix.
    needed = 2 * listed + 2 * tree_bytes(capacity) + capacity**2 // 4
    return needed <= free_memory_bytes() and can_reserve(needed)


def root_order(graph: Graph, max_size: int | None = None) -> RootOrder:
    """The graph has vertices, of positive weight. `max_size` is at least 1."""
    order = in_order(graph, _order(graph), max_size)
    # With equal weights, sorting the nodes of a dense graph anew costs more than it saves.
    return replace(
        order, is_final=order.has_equal_weights and (graph.complement or is_dense(graph))
    )


def degree_order(graph: Graph, max_size: int | None) -> RootOrder:
    """For listed conflicts, in time about linear in the lists."""
    vertices = np.argsort(np.diff(graph.offsets), kind="stable").astype(np.int32)
    return replace(in_order(graph, vertices, max_size), is_final=True)


def in_order(graph: Graph, order: Vertices, max_size: int | None) -> RootOrder:
    count = graph.vertex_count
    places = np.empty(count, np.int32)
    places[order] = np.arange(count, dtype=np.int32)
    offsets = np.zeros(count + 1, np.int64)
    earlier = np.empty(len(graph.neighbours) // 2 + 1, np.int32)
    capacity = _list_earlier(lists_of(graph), order, places, offsets, earlier)
    return RootOrder(
        vertices=Int32s(order),
        weights=Int64s(graph.weights[order]),
        offsets=Int64s(offsets),
        earlier=Int32s(earlier),
        complement=bool(graph.complement),
        capacity=capacity,
        heaviest=int(graph.weights.max()),
        has_equal_weights=bool(graph.weights.min() == graph.weights.max()),
        max_size=max_size,
    )


def _order(graph: Graph) -> Vertices:
    count = graph.vertex_count
    if graph.complement or count <= _FEW_VERTICES or is_dense(graph):
        order = np.empty(count, np.int32)
        _order_by_weight(lists_of(graph), np.empty(count), np.empty(count), order)
        return order
    degrees = np.diff(graph.offsets).astype(np.int32)
    _order_by_degree(
        lists_of(graph),
        degrees,
        np.zeros(count + 1, np.int32),
        np.empty(count, np.int32),
        order := np.empty(count, np.int32),
    )
    return order[::-1].copy()


@entry
def _order_by_weight(graph: Lists, scores: Float64s, weights: Float64s, order: Int32s) -> None:
    """Puts last, again and again, the vertex whose remaining conflicts weigh most."""
    count = graph.count
    sign = 1.0 if graph.complement else -1.0
    for vertex in range(count):
        weights[vertex] = graph.weights[vertex]
    for vertex in range(count):
        listed = 0
        for at in range(graph.offsets[vertex], graph.offsets[vertex + 1]):
            listed += graph.weights[graph.neighbours[at]]
        scores[vertex] = listed if graph.complement else -listed - graph.weights[vertex]
        order[vertex] = vertex
    listed_pairs = graph.offsets[count]
    for left in range(count, 0, -1):
        degree = listed_pairs / left
        own_part = OWN_WEIGHT_PART * min(degree, left - 1 - degree)
        best, best_score = 0, _LOWEST_SCORE
        for index in range(left):
            score = scores[order[index]] + own_part * weights[order[index]]
            if score > best_score:
                best, best_score = index, score
        vertex = order[best]
        order[best] = order[left - 1]
        order[left - 1] = vertex
        change = sign * weights[vertex]
        weights[vertex] = 0
        for at in range(graph.offsets[vertex], graph.offsets[vertex + 1]):
            scores[graph.neighbours[at]] -= change
            listed_pairs -= 2 * (weights[graph.neighbours[at]] > 0)


@entry
def _order_by_degree(
    graph: Lists, degrees: Int32s, starts: Int32s, places: Int32s, order: Int32s
) -> None:
    """The degeneracy order, by the buckets of Batagelj and Zaversnik."""
    for vertex in range(graph.count):
        starts[degrees[vertex]] += 1
    for degree in range(graph.count):
        starts[degree + 1] += starts[degree]
    for vertex in range(graph.count):
        starts[degrees[vertex]] -= 1
        places[vertex] = starts[degrees[vertex]]
        order[places[vertex]] = vertex
    for index in range(graph.count):
        vertex = order[index]
        for at in range(graph.offsets[vertex], graph.offsets[vertex + 1]):
            other = graph.neighbours[at]
            degree = degrees[other]
            if degree > degrees[vertex]:
                front = starts[degree]
                displaced = order[front]
                order[places[other]] = displaced
                places[displaced] = places[other]
                order[front] = other
                places[other] = front
                starts[degree] += 1
                degrees[other] -= 1


@entry
def _list_earlier(
    graph: Lists, order: Int32s, places: Int32s, offsets: Int64s, earlier: Int32s
) -> int:
    """Returns the most earlier neighbours that any vertex has."""
    end = capacity = 0
    for place in range(graph.count):
        for at in range(graph.offsets[order[place]], graph.offsets[order[place] + 1]):
            other = places[graph.neighbours[at]]
            earlier[end] = other
            end += other < place
        offsets[place + 1] = end
        listed = end - offsets[place]
        capacity = max(capacity, place - listed if graph.complement else listed)
    return capacity
