"""Finds a direction in which to sweep, from the bare graph.

The *frontier* holds the vertices still to come that conflict with one already passed.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from parls.graph.graph import Graph
from parls.graph.levels import levels

PIVOTS, DIRECTIONS, SMOOTHINGS = 24, 60, 3
DOUBLING = 6  # A table is taken to double with so many more vertices in the frontier.


def sweep_order(graph: Graph) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """The vertices in order, and the size of the frontier after each."""
    count = graph.vertex_count
    # Each vertex joins its own list, so that none is empty.
    closed = np.insert(graph.neighbours, graph.offsets[:-1], np.arange(count))
    starts = graph.offsets[:-1] + np.arange(count)
    plane = _drawn_flat(graph)
    for _ in range(SMOOTHINGS):  # Distances in whole steps are coarse.
        plane = np.add.reduceat(plane[closed], starts) / (np.diff(graph.offsets)[:, None] + 1)

    def swept(angle: float) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
        order = np.argsort(plane[:, 0] * np.cos(angle) + plane[:, 1] * np.sin(angle), kind="stable")
        joins_at = np.minimum.reduceat(np.argsort(order)[closed], starts)
        return order, np.cumsum(np.bincount(joins_at, minlength=count) - 1)

    sweeps = map(swept, np.linspace(0, 2 * np.pi, DIRECTIONS, endpoint=False))
    return min(sweeps, key=lambda each: float(np.logaddexp2.reduce(each[1] / DOUBLING)))


def _drawn_flat(graph: Graph) -> NDArray[np.float64]:
    """Two coordinates for each vertex, by Brandes and Pich's pivot scaling."""
    count = graph.vertex_count
    distances = np.full((PIVOTS, count), float(count))
    for row in distances:
        for distance, level in enumerate(levels(graph, int(distances.min(axis=0).argmax()))):
            row[level] = distance
    squares = distances**2
    squares -= squares.mean(axis=0)
    squares -= squares.mean(axis=1, keepdims=True)
    # A matrix product would wake threads, which cost more than they save.
    axes = np.linalg.eigh(np.einsum("pv,qv->pq", squares, squares))[1][:, -2:]
    plane: NDArray[np.float64] = np.einsum("pv,pa->va", squares, axes)
    return plane
