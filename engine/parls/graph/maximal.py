"""Completes a clique that still has room for a vertex of positive weight."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from parls.graph.graph import Graph
from parls.graph.subgraph import Vertices, where
from parls.native import Bytes, Fixed, Int32s, Int64s, Struct, entry


def made_maximal(graph: Graph, clique: NDArray[Any], max_size: int | None = None) -> Vertices:
    """Sorted. Free vertices are added heaviest first."""
    members = np.asarray(clique, np.int32)
    added = (_additions_among_conflicts if graph.complement else _additions)(graph, members)
    room = None if max_size is None else max(0, max_size - len(members))
    return np.sort(np.concatenate([members, np.array(added[:room], np.int32)]))


def fitting(graph: Graph, members: Vertices) -> NDArray[np.bool_]:
    """For each vertex, whether it could join the clique."""
    fits = np.ones(graph.vertex_count, np.bool_)
    if graph.complement:
        _take(graph, members.copy(), fits)
    elif len(members):
        fits[:] = False
        fits[_common_neighbours(graph, members)] = True
    return fits


def _common_neighbours(graph: Graph, members: Vertices) -> Vertices:
    free = graph.listed(members[0]) if len(members) else np.arange(graph.vertex_count, dtype="i4")
    for member in members[1:].tolist():
        if not len(free):
            break
        free = _neighbours_among(graph, member, free)
    return free


def _additions(graph: Graph, members: Vertices) -> list[int]:
    free = _common_neighbours(graph, members)
    free = free[graph.weights[free] > 0]
    added = []
    while len(free):
        added.append(int(free[graph.weights[free].argmax()]))
        free = _neighbours_among(graph, added[-1], free)
    return added


def _neighbours_among(graph: Graph, vertex: int, others: Vertices) -> Vertices:
    row = graph.listed(vertex)
    return others[row.take(row.searchsorted(others), mode="clip") == others] if len(row) else row


def _additions_among_conflicts(graph: Graph, members: Vertices) -> Vertices:
    is_free = (graph.weights > 0) & fitting(graph, members)
    free = where(is_free)
    return _take(graph, free[np.argsort(-graph.weights[free], kind="stable")], is_free)


class _Conflicts(Struct):
    """A vertex conflicts with the items of each list that it holds, or else of its own list."""

    holds_lists: Fixed
    held_offsets: Int64s
    held: Int32s
    offsets: Int64s
    items: Int32s


def _take(graph: Graph, vertices: Vertices, is_free: NDArray[np.bool_]) -> Vertices:
    """Takes each vertex that is still free, and so ends its conflicts' freedom."""
    conflicts = _Conflicts(offsets=graph.offsets, items=graph.neighbours)
    if groups := graph.groups:
        conflicts.holds_lists, conflicts.offsets, conflicts.items = (
            True,
            groups.offsets,
            groups.members,
        )
        conflicts.held_offsets, conflicts.held = groups.vertex_offsets, groups.vertex_groups
    return vertices[: _take_free(conflicts, vertices, len(vertices), is_free.view(np.uint8))]


@entry
def _take_free(conflicts: _Conflicts, vertices: Int32s, count: int, is_free: Bytes) -> int:
    taken = 0
    for index in range(count):
        vertex = vertices[index]
        if not is_free[vertex]:
            continue
        is_free[vertex] = 0
        vertices[taken] = vertex
        taken += 1
        first, end = vertex, vertex + 1
        if conflicts.holds_lists:
            first, end = conflicts.held_offsets[vertex], conflicts.held_offsets[vertex + 1]
        for place in range(first, end):
            owner = conflicts.held[place] if conflicts.holds_lists else vertex
            for at in range(conflicts.offsets[owner], conflicts.offsets[owner + 1]):
                is_free[conflicts.items[at]] = 0
    return taken
