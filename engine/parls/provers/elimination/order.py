"""Greedy elimination orders. Eliminating a vertex joins its remaining neighbours, its *separator*.

The vertex that adds the fewest pairs, the least *fill*, goes next. A *sweep* instead crosses each
component from one end to the other, which is far narrower on grids and strips.
"""

from __future__ import annotations

from parls.graph.lists import Lists
from parls.native import Bytes, Fixed, Int32s, Int64s, Struct, entry, inlined, kernel
from parls.presolve.hashing import scrambled
from parls.presolve.rules.editable_lists import (
    Conflicts,
    add_conflict,
    conflicts_of,
    new_mark,
    next_awake,
    set_weight,
    wake,
)

WIDEST_SEPARATOR = 255
# With more vertices that go together, a separator's subsets are beyond any branching.
MOST_COMPATIBLE = 44
# A sweep takes vertices with this little fill at once, wherever they lie.
HARMLESS_FILL = 3
_TIE_BITS, _FILL_BITS = 10, 24
_GONE = 1 << 62


class EliminationOrder(Struct):
    graph: Lists
    filled: Conflicts
    seed: Fixed
    sweeps: Fixed
    is_given: Fixed  # `levels` has each vertex's place.
    component_of: Int32s
    is_wide: Bytes  # For each component: it was given up.
    fills: Int64s
    levels: Int32s
    reached: Int32s
    keys: Int64s
    winners: Int32s  # A tournament for the least key; vertex `v` is leaf `count + v`.
    counted: int
    length: int
    vertices: Int32s
    places: Int32s  # Of each vertex in the order.


@inlined
def separator_of(order: EliminationOrder, vertex: int) -> Int32s:
    """An eliminated vertex keeps its last list, and its degree."""
    return order.filled.pool + order.filled.starts[vertex]


@kernel
def _rank(order: EliminationOrder, vertex: int) -> None:
    key = _GONE
    if order.filled.weights[vertex]:
        key = min(order.fills[vertex], (1 << _FILL_BITS) - 1)
        if key > HARMLESS_FILL or order.is_given:
            key |= order.levels[vertex] << _FILL_BITS
        tie = scrambled(vertex + (order.seed << 32), _TIE_BITS)
        key = key << _TIE_BITS | tie
    order.keys[vertex] = key
    node = order.graph.count + vertex
    order.winners[node] = vertex
    while node > 1:
        node >>= 1
        left, right = order.winners[2 * node], order.winners[2 * node + 1]
        order.winners[node] = left if order.keys[left] <= order.keys[right] else right
    order.filled.work += 40


@kernel
def _mark_list(graph: Conflicts, vertex: int) -> int:
    mark, listed = new_mark(graph), conflicts_of(graph, vertex)
    for index in range(graph.degrees[vertex]):
        graph.marks[listed[index]] = mark
    return mark


@inlined
def _count_fill(order: EliminationOrder, vertex: int) -> None:
    """Counts twice over. Each pair is read once, from the shorter of its two lists."""
    graph = order.filled
    mark, listed = _mark_list(graph, vertex), separator_of(order, vertex)
    degree = graph.degrees[vertex]
    order.fills[vertex] += degree * (degree - 1)
    for index in range(degree):
        other = listed[index]
        if graph.degrees[other] < degree + (other < vertex):
            others, shared = conflicts_of(graph, other), 0
            for at in range(graph.degrees[other]):
                shared += graph.marks[others[at]] == mark
            order.fills[vertex] -= shared
            order.fills[other] -= shared


@kernel
def _spread(order: EliminationOrder, start: int) -> int:
    """Sets levels to distances from `start`, plus one. Returns one of the farthest vertices."""
    graph, reached = order.filled, order.reached
    mark, done, end = new_mark(graph), 0, 1
    reached[0], graph.marks[start], order.levels[start] = start, mark, 1
    while done < end:
        vertex = reached[done]
        done += 1
        listed = conflicts_of(graph, vertex)
        wake(graph, vertex)
        for index in range(graph.degrees[vertex]):
            other = listed[index]
            if graph.marks[other] != mark:
                graph.marks[other], order.levels[other] = mark, order.levels[vertex] + 1
                reached[end] = other
                end += 1
    return reached[end - 1]


@inlined
def _is_too_wide(order: EliminationOrder, vertex: int) -> bool:
    graph, lists = order.filled, order.graph
    degree = graph.degrees[vertex]
    if degree > WIDEST_SEPARATOR or graph.pool_end > graph.pool_limit:
        return True
    mark, listed, compatible = new_mark(graph), conflicts_of(graph, vertex), 0
    for index in range(degree if degree > MOST_COMPATIBLE else 0):
        if graph.marks[listed[index]] != mark:
            compatible += 1
            for at in range(lists.offsets[listed[index]], lists.offsets[listed[index] + 1]):
                graph.marks[lists.neighbours[at]] = mark
    return compatible > MOST_COMPATIBLE


@inlined
def _join(order: EliminationOrder, left: int, right: int, mark: int) -> None:
    """The list of `left` is marked."""
    graph = order.filled
    listed, shared = conflicts_of(graph, right), 0
    for at in range(graph.degrees[right]):
        if graph.marks[listed[at]] == mark:
            shared += 1
            order.fills[listed[at]] -= 1
            wake(graph, listed[at])
    order.fills[left] += graph.degrees[left] - shared
    order.fills[right] += graph.degrees[right] - shared
    graph.work += 2 * shared
    add_conflict(graph, left, right)
    graph.marks[right] = mark


@inlined
def _eliminate(order: EliminationOrder, vertex: int) -> None:
    graph = order.filled
    listed, degree = conflicts_of(graph, vertex), graph.degrees[vertex]
    for index in range(degree):
        if not order.fills[vertex]:
            break
        mark = _mark_list(graph, listed[index])
        for other in range(index + 1, degree):
            if graph.marks[listed[other]] != mark:
                _join(order, listed[index], listed[other], mark)
    for index in range(degree):
        order.fills[listed[index]] -= graph.degrees[listed[index]] - degree
    order.vertices[order.length], order.places[vertex] = vertex, order.length
    order.length += 1


@entry
def extend_order(order: EliminationOrder, work: int) -> int:
    """Returns 1 once each component is ordered or given up."""
    graph = order.filled
    limit = graph.work + work
    while graph.work < limit:
        if order.counted < graph.count:
            _count_fill(order, order.counted)
            order.counted += 1
            for vertex in range(graph.count if order.counted == graph.count else 0):
                order.fills[vertex] >>= 1
                wake(graph, vertex)
            continue
        while graph.queue_length:
            _rank(order, next_awake(graph))
        vertex = order.winners[1]
        if not graph.weights[vertex]:
            return 1
        component = order.component_of[vertex]
        is_harmful = order.fills[vertex] > HARMLESS_FILL and not order.is_wide[component]
        if order.sweeps and is_harmful and not order.levels[vertex]:
            _spread(order, _spread(order, _spread(order, vertex)))
            continue
        if order.is_wide[component] or _is_too_wide(order, vertex):
            order.is_wide[component] = 1
            graph.weights[vertex] = 0  # The lists of this component are not read again.
        else:
            _eliminate(order, vertex)
            set_weight(graph, vertex, 0)
        wake(graph, vertex)
    return 0
