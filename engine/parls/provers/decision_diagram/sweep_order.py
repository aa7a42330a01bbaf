"""Finds an order in which to sweep, from the bare graph.

A *cut* parts the order in two. Its *width* adds up the conflicts across it, each divided by the
degrees of its ends, and the logarithm of a table's size is taken to grow with that.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from parls.graph.graph import Graph
from parls.graph.levels import levels
from parls.graph.subgraph import Vertices, components, induced, lists_of, sources_of
from parls.native import Float64s
from parls.provers.decision_diagram.sifting import Sifting, sift
from parls.scheduling.slices import Sliced, in_slices

PIVOTS, DIRECTIONS, SMOOTHINGS = 24, 30, 3
LOG_STATES = 10  # At the widest cut of the best direction.
_SMALL_COMPONENT = 16  # Any order will do.
_LEVELS_WORK, _DIRECTION_WORK = 50, 10  # For each entry of the lists.

Floats = NDArray[np.float64]


def sweep_order(graph: Graph) -> Sliced[Vertices]:
    """One component after another."""
    numbers = components(graph)
    order, sizes = np.argsort(numbers, kind="stable").astype(np.int32), np.bincount(numbers)
    for size, end in zip(sizes.tolist(), np.cumsum(sizes).tolist(), strict=True):
        if size > _SMALL_COMPONENT:
            part = order[end - size : end]
            part[:] = part[(yield from _connected_order(induced(graph, part)))]
    return order


def cut_widths(graph: Graph, order: Vertices) -> Floats:
    """After each number of vertices, from none to all."""
    return _widths(sources_of(graph), graph.neighbours, _strengths(graph), order)


def largest_frontier(graph: Graph, order: Vertices) -> int:
    joins_at = np.argsort(order)
    np.minimum.at(joins_at, graph.neighbours, joins_at[sources_of(graph)])
    return int(np.cumsum(np.bincount(joins_at, minlength=len(order)) - 1).max())


def _connected_order(graph: Graph) -> Sliced[Vertices]:
    plane, starts = (yield from _drawn_flat(graph)), graph.offsets[:-1]
    for _ in range(SMOOTHINGS):  # Distances in whole steps are coarse.
        plane += np.add.reduceat(plane[graph.neighbours], starts)
        plane /= np.diff(graph.offsets)[:, None] + 1
    sources, strengths, sweeps = sources_of(graph), _strengths(graph), []
    for angle in np.linspace(0, np.pi, DIRECTIONS, endpoint=False):
        along = plane[:, 0] * np.cos(angle) + plane[:, 1] * np.sin(angle)
        order = np.argsort(along, kind="stable").astype(np.int32)
        sweeps.append((order, _widths(sources, graph.neighbours, strengths, order)))
        yield _DIRECTION_WORK * len(sources)
    scale = LOG_STATES / min(widths.max() for _, widths in sweeps)
    order, widths = min(sweeps, key=lambda each: float(np.logaddexp.reduce(scale * each[1])))
    sifting = Sifting(
        graph=lists_of(graph),
        factors=np.exp(scale * strengths),
        order=order,
        positions=np.argsort(order).astype(np.int32),
        costs=np.exp(scale * widths),
        pulls=Float64s(np.ones(len(order))),
    )
    yield from in_slices(sift, sifting, sifting)
    return order


def _strengths(graph: Graph) -> Floats:
    """What each entry of the lists adds to a width."""
    sizes = np.diff(graph.offsets) + 1.0
    strengths: Floats = 1 / (sizes[sources_of(graph)] * sizes[graph.neighbours])
    return strengths


def _widths(
    sources: NDArray[np.int64], targets: Vertices, strengths: Floats, order: Vertices
) -> Floats:
    positions = np.argsort(order)
    changes = np.where(positions[targets] > positions[sources], strengths, -strengths)
    return np.cumsum(np.bincount(positions[sources] + 1, changes, len(order) + 1), dtype=float)


def _drawn_flat(graph: Graph) -> Sliced[Floats]:
    """Two coordinates for each vertex, by Brandes and Pich's pivot scaling."""
    count = graph.vertex_count
    distances = np.full((PIVOTS, count), float(count))
    for row in distances:
        for distance, level in enumerate(levels(graph, int(distances.min(axis=0).argmax()))):
            row[level] = distance
        yield _LEVELS_WORK * len(graph.neighbours)
    squares = distances**2
    squares -= squares.mean(axis=0)
    squares -= squares.mean(axis=1, keepdims=True)
    # A matrix product would wake threads, which cost more than they save.
    axes = np.linalg.eigh(np.einsum("pv,qv->pq", squares, squares))[1][:, -2:]
    plane: Floats = np.einsum("pv,pa->va", squares, axes)
    return plane
