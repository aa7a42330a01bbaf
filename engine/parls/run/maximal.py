"""Completes a clique that still has room for a vertex of positive weight."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from parls.graph.graph import Graph


def made_maximal(
    graph: Graph, clique: NDArray[Any], max_size: int | None = None
) -> NDArray[np.int32]:
    """Sorted. Free vertices are added heaviest first."""
    members = np.asarray(clique, np.int32)
    added = (_additions_among_conflicts if graph.complement else _additions)(graph, members)
    room = None if max_size is None else max(0, max_size - len(members))
    return np.sort(np.concatenate([members, np.array(added[:room], np.int32)]))


def fitting(graph: Graph, members: NDArray[np.int32]) -> NDArray[np.bool_]:
    """For each vertex, whether it could join the clique."""
    if not graph.complement:
        fits: NDArray[np.bool_] = np.bincount(
            _gathered(graph.offsets, graph.neighbours, members), minlength=graph.vertex_count
        ) == len(members)
        return fits
    fits = np.ones(graph.vertex_count, np.bool_)
    fits[members] = fits[_conflicts_of(graph, members)] = False
    return fits


def _additions(graph: Graph, members: NDArray[np.int32]) -> list[int]:
    free = graph.listed(members[0]) if len(members) else np.arange(graph.vertex_count, dtype="i4")
    free = free[graph.weights[free] > 0]
    for member in members[1:].tolist():
        if not len(free):
            break
        free = _neighbours_among(graph, member, free)
    added = []
    while len(free):
        added.append(int(free[graph.weights[free].argmax()]))
        free = _neighbours_among(graph, added[-1], free)
    return added


def _neighbours_among(graph: Graph, vertex: int, others: NDArray[np.int32]) -> NDArray[np.int32]:
    row = graph.listed(vertex)
    return others[row.take(row.searchsorted(others), mode="clip") == others] if len(row) else row


def _additions_among_conflicts(graph: Graph, members: NDArray[np.int32]) -> list[int]:
    is_free = (graph.weights > 0) & fitting(graph, members)
    free = np.flatnonzero(is_free)
    added = []
    for vertex in free[np.argsort(-graph.weights[free], kind="stable")].tolist():
        if is_free[vertex]:
            added.append(vertex)
            listed = graph.is_listed
            is_free[
                graph.listed(vertex) if listed else _conflicts_of(graph, np.array([vertex]))
            ] = False
    return added


def _conflicts_of(graph: Graph, vertices: NDArray[Any]) -> NDArray[Any]:
    """With repeats, and perhaps with the vertices themselves."""
    if graph.is_listed or not (groups := graph.groups):
        return _gathered(graph.offsets, graph.neighbours, vertices)
    held = _gathered(groups.vertex_offsets.view, groups.vertex_groups.view, vertices)
    return _gathered(groups.offsets.view, groups.members.view, held)


def _gathered(offsets: Any, items: Any, owners: NDArray[Any]) -> NDArray[Any]:
    """The owners' lists, one after another."""
    offsets = np.asarray(offsets)
    starts, sizes = offsets[owners], offsets[owners + 1] - offsets[owners]
    shifts = np.repeat(starts - np.cumsum(sizes) + sizes, sizes)
    gathered: NDArray[Any] = np.asarray(items)[shifts + np.arange(len(shifts))]
    return gathered
