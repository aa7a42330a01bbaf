"""Recovers groups from a bare graph, until they cover every conflict."""

from __future__ import annotations

from collections.abc import Callable, Iterator

import numpy as np

from parls.graph.graph import Graph
from parls.graph.groups import Groups
from parls.graph.lists import Lists
from parls.graph.packing import groups_of
from parls.graph.subgraph import Vertices, lists_of
from parls.native import Bytes, Fixed, Int32s, Int64s, Struct, entry, kernel
from parls.provers.branch_and_cut.context import SLICE_WORK, Context, Steps
from parls.provers.branch_and_cut.lp.program import OutOfReachError

# Real packing problems need 2 to 8 groups for a vertex. Random dense graphs need dozens, and
# their relaxation is useless.
MOST_GROUPS_PER_VERTEX = 12
# A bound above this multiple of the incumbent tells nobody anything.
USEFUL_BOUND = 1.5
PARTITIONS = 4  # More found nothing better.
# The budget, in list entries read. Shifts and auctions take under 20 for each conflict listed.
BASE_WORK, WORK_PER_ENTRY = 20_000_000, 100


class _Cover(Struct):
    graph: Lists
    work_limit: Fixed
    member_limit: Fixed
    is_covered: Bytes  # For each entry of the lists.
    open_conflicts: Int32s  # For each vertex.
    candidates: Int32s
    is_marked: Bytes
    kept: Int32s  # How many candidates conflict with this one.
    offsets: Int64s
    members: Int32s
    group_count: int
    degrees: int  # Of the groups' first vertices, summed.
    work: int


def recover_groups(graph: Graph, stop: Callable[[], bool] = lambda: False) -> Groups | None:
    """None if the conflicts have no small cover, or once `stop` is true."""
    if not graph.complement:
        return None
    for outcome in _covering(graph, _empty_cover(graph), MOST_GROUPS_PER_VERTEX):
        if outcome or stop():
            return outcome
    return None


def any_cover(context: Context) -> Steps[Groups]:
    """However many groups it takes."""
    cover = _empty_cover(context.graph, is_limited=False)
    for outcome in _covering(context.graph, cover, context.graph.vertex_count):
        context.work += SLICE_WORK
        if outcome:
            return outcome
        yield
    raise OutOfReachError


def _covering(graph: Graph, cover: _Cover, groups_per_vertex: int) -> Iterator[Groups | None]:
    """Yields None after each slice but the last."""
    count = graph.vertex_count
    # A vertex with few conflicts lies in few groups, so its groups are the least ambiguous.
    order = np.argsort(np.diff(graph.offsets), kind="stable").astype(np.int32)
    done = 0
    while done < count:
        done = _cover_conflicts(cover, order, done, cover.work + SLICE_WORK, groups_per_vertex)
        if done < 0:
            return
        yield None
    offsets = np.asarray(cover.offsets.view)[: cover.group_count + 1]
    members = np.asarray(cover.members.view)[: offsets[-1]]
    owners = np.repeat(np.arange(cover.group_count), np.diff(offsets))
    yield groups_of(offsets, np.sort(owners * count + members) % count, count)


def best_partition(graph: Graph, incumbent: int) -> tuple[int, Vertices | None]:
    """A bound where a few large groups hide among many stray conflicts, as in constraint problems.

    A clique holds at most the heaviest member of each group of a partition. It also returns a
    number for each vertex's group.
    """
    best: Vertices | None = None
    total, count = int(graph.weights.sum()), graph.vertex_count
    if not graph.complement or not graph.is_listed or not total:
        return total, best
    # With smaller groups, not even mean weights would give a useful bound.
    least_size = total / (USEFUL_BOUND * max(incumbent, 1))
    cover, bound, random = _empty_cover(graph), total, np.random.default_rng(0)
    leaders = np.full(count, -1, np.int32)  # Of each vertex's group.
    order = np.argsort(-graph.weights, kind="stable").astype(np.int32)
    for _ in range(PARTITIONS):
        if not _partition(cover, order, leaders, least_size):
            break
        heaviest = np.zeros(count, np.int64)
        np.maximum.at(heaviest, leaders, graph.weights)
        if heaviest.sum() < bound:
            bound, best = int(heaviest.sum()), leaders.copy()
        # The smaller groups are the likely mistakes, and are easier to sort out by themselves.
        sizes = np.bincount(leaders)[leaders]
        leaders[sizes < np.median(sizes)] = -1
        order, least_size = random.permutation(order), 0
    return bound, best


def _empty_cover(graph: Graph, *, is_limited: bool = True) -> _Cover:
    count, entries = graph.vertex_count, len(graph.neighbours)
    return _Cover(
        graph=lists_of(graph),
        work_limit=BASE_WORK + WORK_PER_ENTRY * entries if is_limited else 1 << 62,
        member_limit=2 * entries,
        is_covered=Bytes.zeros(entries),
        open_conflicts=np.diff(graph.offsets).astype(np.int32),
        candidates=Int32s.zeros(count + 1),
        is_marked=Bytes.zeros(count),
        kept=Int32s.zeros(count),
        # Pages that are never written cost nothing.
        offsets=Int64s.zeros(entries // 2 + 2),
        members=Int32s.zeros(2 * entries + count + 1),
    )


@entry
def _partition(cover: _Cover, order: Int32s, leaders: Int32s, least_size: float) -> int:
    """Groups the vertices that have no leader. 0 if it gives up."""
    graph = cover.graph
    groups = placed = 0
    for index in range(graph.count):
        vertex, count = order[index], 0
        if leaders[vertex] >= 0:
            continue
        for at in range(graph.offsets[vertex], graph.offsets[vertex + 1]):
            cover.candidates[count] = graph.neighbours[at]
            count += leaders[graph.neighbours[at]] < 0
        cover.members[0] = vertex
        size = _grow(cover, 1, count)
        for at in range(size):
            leaders[cover.members[at]] = vertex
        groups, placed = groups + 1, placed + size
        if placed < (groups - 1) * least_size or cover.work > cover.work_limit:
            return 0
    return 1


@entry
def _cover_conflicts(cover: _Cover, order: Int32s, done: int, until: int, most: int) -> int:
    """Returns how many vertices are done when the work has reached `until`, or -1 to give up."""
    graph = cover.graph
    for index in range(done, graph.count):
        vertex = order[index]
        for at in range(graph.offsets[vertex], graph.offsets[vertex + 1]):
            if cover.is_covered[at]:
                continue
            _add_group(cover, vertex, graph.neighbours[at])
            size = cover.offsets[cover.group_count]
            cover.degrees += graph.degree(vertex)
            # Groups of this mean size cannot cover vertices of this mean degree.
            is_small = cover.degrees > most * size and cover.group_count > 2
            if is_small or cover.group_count > most * (index + 2):
                return -1
            if size > cover.member_limit or cover.work > cover.work_limit:
                return -1
            if cover.work > until:
                return index
    return graph.count


@kernel
def _add_group(cover: _Cover, vertex: int, other: int) -> None:
    graph, candidates = cover.graph, cover.candidates
    start = cover.offsets[cover.group_count]
    cover.members[start], cover.members[start + 1] = vertex, other
    count = 0
    _mark_conflicts(cover, vertex, 1)
    for at in range(graph.offsets[other], graph.offsets[other + 1]):
        candidates[count] = graph.neighbours[at]
        count += cover.is_marked[graph.neighbours[at]]
    _mark_conflicts(cover, vertex, 0)
    _record(cover, start, _grow(cover, start + 2, count))


@kernel
def _grow(cover: _Cover, end: int, count: int) -> int:
    """Appends the candidate that keeps the most candidates to the members, until none is left."""
    candidates, kept = cover.candidates, cover.kept
    for index in range(count):
        cover.is_marked[candidates[index]] = 1
    for index in range(count):
        kept[candidates[index]] = _count_marked(cover, candidates[index])
    for index in range(count):
        cover.is_marked[candidates[index]] = 0
    while count:
        best = 0
        for index in range(1, count):
            one, two = candidates[index], candidates[best]
            if kept[one] > kept[two] or (
                kept[one] == kept[two] and cover.open_conflicts[one] > cover.open_conflicts[two]
            ):
                best = index
        chosen = cover.members[end] = candidates[best]
        end += 1
        count -= 1
        candidates[best] = candidates[count]
        cover.work += count
        if kept[chosen] < count:
            count = _keep_conflicts(cover, chosen, count)
        for index in range(count):
            kept[candidates[index]] -= 1
    return end


@kernel
def _keep_conflicts(cover: _Cover, chosen: int, count: int) -> int:
    """Drops the candidates that do not conflict with `chosen`. Returns how many are left."""
    graph, candidates = cover.graph, cover.candidates
    _mark_conflicts(cover, chosen, 1)
    left = 0
    for index in range(count):
        candidate = candidates[index]
        if cover.is_marked[candidate]:
            candidates[left] = candidate
            left += 1
        else:
            first, last = graph.offsets[candidate], graph.offsets[candidate + 1]
            cover.work += last - first
            for at in range(first, last):
                cover.kept[graph.neighbours[at]] -= 1
    _mark_conflicts(cover, chosen, 0)
    return left


@kernel
def _record(cover: _Cover, start: int, end: int) -> None:
    graph = cover.graph
    for index in range(start, end):
        cover.is_marked[cover.members[index]] = 1
    for index in range(start, end):
        member = cover.members[index]
        first, last = graph.offsets[member], graph.offsets[member + 1]
        cover.work += last - first
        still_open = 0
        for at in range(first, last):
            is_covered = cover.is_covered[at] | cover.is_marked[graph.neighbours[at]]
            cover.is_covered[at] = is_covered
            still_open += 1 - is_covered
        cover.open_conflicts[member] = still_open
    for index in range(start, end):
        cover.is_marked[cover.members[index]] = 0
    cover.group_count += 1
    cover.offsets[cover.group_count] = end


@kernel
def _mark_conflicts(cover: _Cover, vertex: int, mark: int) -> None:
    first, last = cover.graph.offsets[vertex], cover.graph.offsets[vertex + 1]
    cover.work += last - first
    for at in range(first, last):
        cover.is_marked[cover.graph.neighbours[at]] = mark


@kernel
def _count_marked(cover: _Cover, vertex: int) -> int:
    first, last = cover.graph.offsets[vertex], cover.graph.offsets[vertex + 1]
    cover.work += last - first
    count = 0
    for at in range(first, last):
        count += cover.is_marked[cover.graph.neighbours[at]]
    return count
