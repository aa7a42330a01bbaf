"""Fills a top list with the cliques that are a few swaps from the best."""

from __future__ import annotations

import heapq

import numpy as np
from numpy.typing import NDArray

from parls.graph.graph import Graph
from parls.graph.maximal import fitting, made_maximal
from parls.graph.subgraph import Vertices
from parls.scheduling.incumbent import Incumbent
from parls.scheduling.slices import Sliced

SWAPS = "swaps"
# So many of the cheapest swaps are tried even if they seem to lose too much, since the room that
# they leave may let other vertices in.
ALWAYS_TRIED = 12
_SWAP_WORK, _WORK_PER_VERTEX = 60_000, 10


def offer_swaps(
    graph: Graph, incumbent: Incumbent, start: Vertices, max_size: int | None
) -> Sliced[None]:
    """Pushes single vertices into each clique of the list, the heaviest clique first."""
    waiting: list[tuple[int, bytes]] = []
    seen: set[bytes] = set()

    def offer(members: Vertices) -> None:
        members = made_maximal(graph, members, max_size)
        weight, packed = int(graph.weights[members].sum()), members.tobytes()
        if packed not in seen and weight >= incumbent.threshold:
            seen.add(packed)
            heapq.heappush(waiting, (-weight, packed))
            incumbent.offer(weight, packed, SWAPS)

    offer(start)
    while waiting and -waiting[0][0] > incumbent.threshold:
        negated, packed = heapq.heappop(waiting)
        members = np.frombuffer(packed, np.int32)
        losses = _losses(graph, members, is_full=len(members) == max_size)
        cheapest = np.argsort(losses, kind="stable")[: np.isfinite(losses).sum()]
        for tried, vertex in enumerate(cheapest.astype(np.int32).reshape(-1, 1)):
            if tried >= ALWAYS_TRIED and -negated - losses[vertex] <= incumbent.threshold:
                break
            kept = members[fitting(graph, vertex)[members]]
            if len(kept) == max_size:
                kept = np.delete(kept, graph.weights[kept].argmin())
            offer(np.append(kept, vertex))
            yield _SWAP_WORK + _WORK_PER_VERTEX * graph.vertex_count


def _losses(graph: Graph, members: Vertices, *, is_full: bool) -> NDArray[np.float64]:
    """What pushing each vertex in would lose. It only orders the swaps, so it may be rough."""
    held = np.zeros(graph.vertex_count)
    held[members] = graph.weights[members]
    if graph.groups and not graph.is_listed:
        groups = graph.groups
        holders = _sums(held, np.asarray(groups.offsets.view), np.asarray(groups.members.view))
        lists = np.asarray(groups.vertex_offsets.view), np.asarray(groups.vertex_groups.view)
        evicted = _sums(holders, *lists)
    else:
        listed = np.concatenate([graph.listed(member) for member in members.tolist()])
        weights = np.repeat(held[members], np.diff(graph.offsets)[members])
        evicted = np.bincount(listed, weights, graph.vertex_count).astype(np.float64)
        evicted = evicted if graph.complement else held.sum() - evicted
    if is_full:
        evicted[evicted == 0] = held[members].min()
    losses: NDArray[np.float64] = evicted - graph.weights
    losses[members] = losses[graph.weights <= 0] = np.inf
    return losses


def _sums(
    values: NDArray[np.float64], offsets: NDArray[np.int64], items: Vertices
) -> NDArray[np.float64]:
    return np.diff(np.append(0, np.cumsum(values[items]))[offsets])
