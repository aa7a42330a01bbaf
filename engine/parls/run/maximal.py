"""Completes a clique that still has room for a vertex of positive weight."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from parls.graph.graph import Graph


def made_maximal(graph: Graph, clique: NDArray[Any]) -> NDArray[np.int32]:
    """Sorted. Free vertices are added heaviest first."""
    members = np.asarray(clique, np.int32)
    added = (_additions_among_conflicts if graph.complement else _additions)(graph, members)
    return np.sort(np.concatenate([members, np.array(added, np.int32)]))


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
    is_member = np.zeros(graph.vertex_count, np.bool_)
    is_member[members] = True
    is_free = (graph.weights > 0) & ~is_member
    is_free[graph.neighbours[np.repeat(is_member, np.diff(graph.offsets))]] = False
    free = np.flatnonzero(is_free)
    added = []
    for vertex in free[np.argsort(-graph.weights[free], kind="stable")].tolist():
        if is_free[vertex]:
            added.append(vertex)
            is_free[graph.listed(vertex)] = False
    return added
