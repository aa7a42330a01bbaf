"""A light cover: weighted groups, such that each vertex weighs as much as its groups together.

A clique then weighs exactly as much as the groups that it meets. With equal weights the cover is a
partition.
"""

from __future__ import annotations

from collections.abc import Generator

import msgspec
import numpy as np

from parls.graph.lists import Lists
from parls.native import Bytes, Int32s, Int64s, Struct, entry, inlined, kernel

_SLICE_WORK = 3_000_000
# Pairs come last. Taken early, a pair breaks up a larger group whose members have more conflicts.
_LEAST_SIZES = 3, 1


class Cover(msgspec.Struct, frozen=True):
    groups: list[list[int]]
    weights: list[int]


class _Greedy(Struct):
    graph: Lists
    left: Int64s  # Of each vertex's weight. The vertex is open while it has some.
    degrees: Int32s  # Conflicts with open vertices.
    heads: Int32s  # The vertices that may start a group form a doubly linked list by degree.
    later: Int32s
    earlier: Int32s
    least: int  # No linked vertex has a lower degree.
    linked_count: int
    is_linked: Bytes
    members: Int32s  # Of the latest group.
    candidates: Int32s
    kept: Int32s  # How many candidates conflict with this one.
    weight: int
    work: int


def greedy_cover(graph: Lists) -> Generator[int, None, Cover]:
    """Each group starts from a vertex of least degree, whose group is the least ambiguous.

    Yields the work of each slice.
    """
    count, cover, paid = graph.count, Cover([], []), 0
    greedy = _Greedy(
        graph=graph,
        left=np.array(graph.weights.view),
        degrees=np.diff(graph.offsets.view).astype(np.int32),
        is_linked=Bytes.zeros(count),
        **{name: np.full(count + 1, -1, np.int32) for name in ("heads", "later", "earlier")},
        **{name: Int32s.zeros(count + 1) for name in ("members", "candidates", "kept")},
    )
    members = greedy.members.view
    for least_size in _LEAST_SIZES:
        link_open_vertices(greedy)
        while greedy.linked_count:
            if size := _next_group(greedy, least_size):
                cover.groups.append(members[:size].tolist())
                cover.weights.append(greedy.weight)
            if greedy.work > paid + _SLICE_WORK:
                yield greedy.work - paid
                paid = greedy.work
    return cover


@entry
def link_open_vertices(greedy: _Greedy) -> None:
    for vertex in range(greedy.graph.count):
        if greedy.left[vertex]:
            _link(greedy, vertex)


@entry
def _next_group(greedy: _Greedy, least_size: int) -> int:
    """Returns its size, or 0 if its first vertex has to wait for smaller groups."""
    while greedy.heads[greedy.least] < 0:
        greedy.least += 1
    size, members = _grow(greedy, greedy.heads[greedy.least]), greedy.members
    greedy.work += 2_000  # Python's part.
    if size < least_size:
        _unlink(greedy, members[0])
        return 0
    greedy.weight = greedy.left[members[0]]
    for index in range(size):
        greedy.weight = min(greedy.weight, greedy.left[members[index]])
    for index in range(size):
        greedy.left[members[index]] -= greedy.weight
        if not greedy.left[members[index]]:
            _close(greedy, members[index])
    return size


@kernel
def _grow(greedy: _Greedy, vertex: int) -> int:
    """Adds the candidate that keeps the most candidates, and among those one of least degree."""
    graph, candidates, kept = greedy.graph, greedy.candidates, greedy.kept
    count = 0
    for at in range(graph.offsets[vertex], graph.offsets[vertex + 1]):
        candidates[count] = graph.neighbours[at]
        kept[graph.neighbours[at]] = 0
        count += greedy.left[graph.neighbours[at]] > 0
    for index in range(count):
        _tell_conflicts(greedy, candidates[index], 1)
    greedy.members[0], size = vertex, 1
    while count:
        best = candidates[0]
        for index in range(1, count):
            other = candidates[index]
            is_rarer = kept[other] == kept[best] and greedy.degrees[other] < greedy.degrees[best]
            if kept[other] > kept[best] or is_rarer:
                best = other
        greedy.members[size] = best
        size, left = size + 1, 0
        for index in range(count):
            other = candidates[index]
            if graph.has_pair(best, other):
                candidates[left] = other
                left += 1
            else:
                _tell_conflicts(greedy, other, -1)
        count = left
    return size


@inlined
def _tell_conflicts(greedy: _Greedy, vertex: int, change: int) -> None:
    graph = greedy.graph
    for at in range(graph.offsets[vertex], graph.offsets[vertex + 1]):
        greedy.kept[graph.neighbours[at]] += change
    greedy.work += graph.degree(vertex) + 20


@kernel
def _close(greedy: _Greedy, vertex: int) -> None:
    graph = greedy.graph
    if greedy.is_linked[vertex]:
        _unlink(greedy, vertex)
    for at in range(graph.offsets[vertex], graph.offsets[vertex + 1]):
        other = graph.neighbours[at]
        if greedy.is_linked[other]:
            _unlink(greedy, other)
            greedy.degrees[other] -= 1
            _link(greedy, other)
        else:
            greedy.degrees[other] -= 1
    greedy.work += 10 * graph.degree(vertex)


@inlined
def _link(greedy: _Greedy, vertex: int) -> None:
    degree = greedy.degrees[vertex]
    head = greedy.heads[degree]
    greedy.later[vertex], greedy.earlier[vertex], greedy.heads[degree] = head, -1, vertex
    if head >= 0:
        greedy.earlier[head] = vertex
    greedy.least = min(greedy.least, degree)
    greedy.is_linked[vertex] = 1
    greedy.linked_count += 1


@inlined
def _unlink(greedy: _Greedy, vertex: int) -> None:
    earlier, later = greedy.earlier[vertex], greedy.later[vertex]
    greedy.is_linked[vertex] = 0
    greedy.linked_count -= 1
    if earlier >= 0:
        greedy.later[earlier] = later
    else:
        greedy.heads[greedy.degrees[vertex]] = later
    if later >= 0:
        greedy.earlier[later] = earlier
