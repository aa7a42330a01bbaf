"""Graphs whose conflicts are given as groups."""

from __future__ import annotations

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

import numpy as np
from numpy.typing import NDArray

from parls.graph.bit_matrix import BitMatrix
from parls.graph.graph import Graph
from parls.graph.groups import Groups
from parls.native import Int32s, Int64s, entry

# Conflicts are listed too, which lets every method work, while they take no more entries than
# this, which is about 200 MB. Beyond that, memory follows the groups alone.
MOST_LISTED_CONFLICTS = 50_000_000
# Under a wall limit they are listed only if each can have this much of the time that is left:
# listing one takes a few nanoseconds, and presolve then makes several passes that cannot pause.
SECONDS_PER_CONFLICT = 4e-8

_deadline: ContextVar[float] = ContextVar("deadline", default=math.inf)


@contextmanager
def listing_until(deadline: float) -> Iterator[None]:
    """For reading bundles within a wall limit that ends then, on `time.perf_counter`."""
    token = _deadline.set(deadline)
    try:
        yield
    finally:
        _deadline.reset(token)


def groups_of(offsets: NDArray[Any], members: NDArray[Any], vertex_count: int) -> Groups:
    """Each group's members ascend. Groups of fewer than two say nothing, and are left out."""
    sizes = np.diff(offsets)
    members = members[np.repeat(sizes > 1, sizes)].astype(np.int32, copy=False)
    offsets = _offsets(sizes[sizes > 1])
    vertex_offsets = _offsets(np.bincount(members, minlength=vertex_count))
    vertex_groups = np.empty(len(members), np.int32)
    _transpose(offsets, members, len(offsets) - 1, vertex_offsets.copy(), vertex_groups)
    return Groups(Int64s(offsets), Int32s(members), Int64s(vertex_offsets), Int32s(vertex_groups))


def packing_graph(groups: Groups, weights: NDArray[np.int64], **fields: Any) -> Graph:
    """`fields` are those of `Graph`, such as `labels`."""
    count, sizes = len(weights), np.diff(groups.offsets.view).astype(np.float64)
    most = int(min(float(sizes @ (sizes - 1)), count * (count - 1.0)))
    offsets, neighbours = np.zeros(count + 1, np.int64), np.empty(0, np.int32)
    affordable = max(0, _deadline.get() - time.perf_counter()) / SECONDS_PER_CONFLICT
    is_listed = most <= min(MOST_LISTED_CONFLICTS, max(affordable, 4 * len(groups.members)))
    if is_listed and most < sizes @ (sizes - 1):  # Pairs share many groups, so sets are quicker.
        offsets, neighbours = BitMatrix.of_groups(groups, count).lists()
    elif is_listed:
        lists = (groups.offsets, groups.members, groups.vertex_offsets, groups.vertex_groups)
        unsorted = np.empty(most, np.int32)
        _list_conflicts(*lists, count, np.zeros(count, np.int32), offsets, unsorted)
        neighbours = np.empty(offsets[-1], np.int32)
        _transpose(offsets, unsorted, count, offsets.copy(), neighbours)  # Symmetric, so it sorts.
    return Graph(offsets, neighbours, weights, True, groups=groups, is_listed=is_listed, **fields)


def induced_groups(groups: Groups, kept: NDArray[np.int32]) -> Groups:
    """Vertex `i` of the result is `kept[i]`, which ascends."""
    numbers = np.full(len(groups.vertex_offsets) - 1, -1, np.int32)
    numbers[kept] = np.arange(len(kept), dtype=np.int32)
    members = numbers[np.asarray(groups.members.view)]
    offsets = _offsets(members >= 0)[np.asarray(groups.offsets.view)]
    return groups_of(offsets, members[members >= 0], len(kept))


def _offsets(sizes: NDArray[Any]) -> NDArray[np.int64]:
    offsets = np.zeros(len(sizes) + 1, np.int64)
    np.cumsum(sizes, out=offsets[1:])
    return offsets


@entry
def _transpose(offsets: Int64s, items: Int32s, count: int, ends: Int64s, owners: Int32s) -> None:
    for owner in range(count):
        for at in range(offsets[owner], offsets[owner + 1]):
            owners[ends[items[at]]] = owner
            ends[items[at]] += 1


@entry
def _list_conflicts(
    group_offsets: Int64s,
    members: Int32s,
    vertex_offsets: Int64s,
    vertex_groups: Int32s,
    count: int,
    seen_by: Int32s,
    offsets: Int64s,
    conflicts: Int32s,
) -> None:
    end = 0
    for vertex in range(count):
        seen_by[vertex] = vertex + 1
        for place in range(vertex_offsets[vertex], vertex_offsets[vertex + 1]):
            group = vertex_groups[place]
            for at in range(group_offsets[group], group_offsets[group + 1]):
                if seen_by[members[at]] != vertex + 1:
                    seen_by[members[at]] = vertex + 1
                    conflicts[end] = members[at]
                    end += 1
        offsets[vertex + 1] = end
