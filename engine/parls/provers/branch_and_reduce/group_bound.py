"""An upper bound from *groups*, vertices that all conflict, among which weights are split."""

from __future__ import annotations

import numpy as np

from parls.certificate.format import PAY
from parls.certificate.writing import Steps, local
from parls.graph.graph import Graph
from parls.graph.lists import Lists
from parls.graph.subgraph import lists_of
from parls.native import Fixed, Int32s, Int64s, Struct, entry, inlined
from parls.scheduling.slices import Sliced, in_slices

_STEP_LIMIT = 1 << 24  # Numbers. They fit a block of a certificate.


class Cover(Struct):
    graph: Lists
    order: Int32s
    unpaid: Int64s
    group: Int32s
    candidates: Int32s
    done: int
    bound: int
    work: int
    steps: Int64s  # For a certificate, as far as they fit.
    steps_end: int
    step_limit: Fixed


def group_bound(graph: Graph, *, logs: bool = False) -> Sliced[tuple[int, Steps | None]]:
    """A clique meets each group once, and each vertex's groups together cost at least its weight.

    Vertices with few conflicts go first, as they have the least choice.
    """
    degrees = np.minimum(np.diff(graph.offsets), 255).astype(np.uint8)  # Bytes sort in one pass.
    cover = Cover(
        graph=lists_of(graph),
        order=np.argsort(degrees, kind="stable").astype(np.int32),
        unpaid=np.array(graph.weights),
        **{name: Int32s.zeros(graph.vertex_count) for name in ("group", "candidates")},
    )
    if logs:
        cover.step_limit, cover.steps = _STEP_LIMIT, Int64s.zeros(_STEP_LIMIT)
    yield from in_slices(_pay, cover, cover)
    has_all = cover.steps_end <= cover.step_limit and logs
    return cover.bound, local(np.asarray(cover.steps.view[: cover.steps_end])) if has_all else None


@inlined
def _grow_group(cover: Cover, vertex: int) -> int:
    """Lists conflicts of `vertex` that all conflict, the most unpaid first."""
    graph, unpaid, candidates = cover.graph, cover.unpaid, cover.candidates
    count = size = 0
    for at in range(graph.offsets[vertex], graph.offsets[vertex + 1]):
        candidates[count] = graph.neighbours[at]
        count += unpaid[graph.neighbours[at]] > 0
    cover.work += 10 + graph.degree(vertex)
    while count:
        member, kept = candidates[0], 0
        for index in range(count):
            other = candidates[index]
            is_tied = unpaid[other] == unpaid[member] and graph.degree(other) < graph.degree(member)
            if is_tied or unpaid[other] > unpaid[member]:
                member = other
        for index in range(count):
            candidates[kept] = candidates[index]
            kept += graph.has_pair(member, candidates[index])
        cover.work += 20 * count
        cover.group[size], count = member, kept
        size += 1
    return size


@entry
def _pay(cover: Cover, work: int) -> int:
    """Returns 1 once every vertex is paid for."""
    unpaid, limit = cover.unpaid, cover.work + work
    while cover.done < cover.graph.count and cover.work < limit:
        vertex = cover.order[cover.done]
        if not unpaid[vertex]:
            cover.done += 1
            continue
        size, price = _grow_group(cover, vertex), unpaid[vertex]
        if size:  # A higher price would be wasted on most of the group.
            price = min(price, unpaid[cover.group[size // 2]])
        cover.bound += price
        unpaid[vertex] -= price
        at, cover.steps_end = cover.steps_end, cover.steps_end + size + 4
        if cover.steps_end <= cover.step_limit:
            step = cover.steps + at
            step[0], step[1], step[2], step[3] = PAY, price, size + 1, vertex
            for index in range(size):
                step[4 + index] = cover.group[index]
        for index in range(size):
            unpaid[cover.group[index]] = max(0, unpaid[cover.group[index]] - price)
    return int(cover.done == cover.graph.count)
