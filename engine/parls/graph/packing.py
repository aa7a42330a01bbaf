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
    if (sizes == 1).any():
        members = members[np.repeat(sizes > 1, sizes)]
    offsets, members = _offsets(sizes[sizes > 1]), np.ascontiguousarray(members, np.int32)
    vertex_offsets, vertex_groups = transposed(offsets, members, vertex_count)
    return Groups(Int64s(offsets), Int32s(members), Int64s(vertex_offsets), Int32s(vertex_groups))


def transposed(
    offsets: NDArray[np.int64], items: NDArray[np.int32], item_count: int
) -> tuple[NDArray[np.int64], NDArray[np.int32]]:
    """For each item, the lists that hold it: ascending, and each once."""
    sizes, lists = np.zeros(item_count, np.int64), (offsets, items, len(offsets) - 1)
    _count_owners(*lists, np.zeros(item_count, np.int32), sizes)
    starts = _offsets(sizes)
    owners = np.empty(starts[-1], np.int32)
    _list_owners(*lists, np.zeros(item_count, np.int32), starts.copy(), owners)
    return starts, owners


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
        _, neighbours = transposed(offsets, unsorted, count)  # Symmetric, so it sorts.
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
def _count_owners(
    offsets: Int64s, items: Int32s, count: int, seen_by: Int32s, sizes: Int64s
) -> None:
    for owner in range(count):
        for at in range(offsets[owner], offsets[owner + 1]):
            sizes[items[at]] += seen_by[items[at]] != owner + 1
            seen_by[items[at]] = owner + 1


@entry
def _list_owners(
    offsets: Int64s, items: Int32s, count: int, seen_by: Int32s, ends: Int64s, owners: Int32s
) -> None:
    for owner in range(count):
        for at in range(offsets[owner], offsets[owner + 1]):
            item = items[at]
            if seen_by[item] != owner + 1:
                seen_by[item], owners[ends[item]] = owner + 1, owner
                ends[item] += 1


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
