"""Cuts from the conflicts among the fractional columns: violated groups and odd cycles."""

from __future__ import annotations

import math

import numpy as np

from parls.native import Fixed, Float64s, Int32s, Int64s, Struct, entry, kernel
from parls.provers.branch_and_cut.cuts.rounding import LEAST_VIOLATION, Cuts, round_combination
from parls.provers.branch_and_cut.inequalities import Floats, Inequalities, Matrix

# Of equally violated cycles, this makes the one with the fewest conflicts the shortest.
CONFLICT_LENGTH = 1e-4


class Support(Struct):
    groups: Matrix
    groups_of: Matrix
    fractional: Matrix  # The groups' fractional members.
    rows: Int32s  # Each group's row.
    slacks: Float64s  # Of each group.
    order: Int32s  # The fractional columns.
    count: Fixed
    hits: Int32s
    candidates: Int32s
    in_group: Int32s  # Whether a new group holds the column,
    in_cycle: Int32s  # and whether a cycle does.
    # Dijkstra's state. Node 2c + p is column c, reached by a walk of parity p.
    distances: Float64s
    parents: Int32s
    through: Int32s
    reached: Int32s
    heap: Int64s
    heap_room: Fixed

    @classmethod
    def of(cls, rows: Inequalities, fractions: Floats, random: np.random.Generator) -> Support:
        groups, count = rows.only(rows.is_group), rows.column_count
        is_fractional = (fractions > 1e-4) & (fractions < 1 - 1e-4)
        order = np.flatnonzero(is_fractional).astype(np.int32)
        inner = groups.with_entries(is_fractional[groups.columns], groups.limits)
        return cls(
            groups=groups.matrix,
            groups_of=groups.transposed.matrix,
            fractional=inner.matrix,
            rows=np.flatnonzero(rows.is_group).astype(np.int32),
            slacks=groups.slacks(fractions),
            order=random.permutation(order),
            count=len(order),
            distances=np.full(2 * count, np.inf),
            heap=np.empty(8 * count + 1, np.int64),
            heap_room=8 * count,
            **{
                name: np.zeros(count + 1, np.int32)
                for name in ("hits", "candidates", "in_group", "in_cycle")
            },
            **{name: np.empty(2 * count, np.int32) for name in ("parents", "through", "reached")},
        )


@entry
def violated_groups(cuts: Cuts, support: Support, done: int, work: int) -> int:
    """Grows a group from each fractional column, by the largest fraction that fits.

    Like the other searches, it skips `done` columns and returns how many are done after `work`.
    """
    for index in range(done, support.count):
        column = support.order[index]
        if cuts.work > work:
            return index
        if cuts.is_full() or support.in_group[column]:
            continue
        start = cuts.found.offsets[cuts.count]
        cuts.found.columns[start] = column
        end = _grow(cuts, support, support.fractional, start, start + 1)
        excess = -1.0
        for at in range(start, end):
            excess += cuts.fractions[cuts.found.columns[at]]
        if excess > LEAST_VIOLATION:
            efficacy = excess / math.sqrt(end - start)
            end = _grow(cuts, support, support.groups, start, end)
            for at in range(start, end):
                cuts.found.coefficients[at] = support.in_group[cuts.found.columns[at]] = 1
            cuts.keep(end, 1, efficacy)
    return support.count


@kernel
def _grow(cuts: Cuts, support: Support, groups: Matrix, start: int, end: int) -> int:
    """`hits[c]` is how many of the first members conflict with column c, without a miss."""
    members, candidates, hits = cuts.found.columns, support.candidates, support.hits
    groups_of = support.groups_of
    size = count = 0
    while start + size < end:
        member = members[start + size]
        for place in range(groups_of.offsets[member], groups_of.offsets[member + 1]):
            group = groups_of.columns[place]
            cuts.work += 10 + 2 * (groups.offsets[group + 1] - groups.offsets[group])
            for at in range(groups.offsets[group], groups.offsets[group + 1]):
                other = groups.columns[at]
                if hits[other] == size and other != member:
                    hits[other] = size + 1
                    if not size:
                        candidates[count] = other
                        count += 1
        size += 1
        if start + size == end:
            largest = -1.0
            for index in range(count):
                other = candidates[index]
                if hits[other] == size and cuts.fractions[other] > largest:
                    members[end], largest = other, cuts.fractions[other]
            end += largest > -1
            cuts.work += count
    for index in range(count):
        hits[candidates[index]] = 0
    return end


@entry
def odd_cycles(cuts: Cuts, support: Support, done: int, work: int) -> int:
    """Half the sum of an odd cycle of groups, rounded down.

    A conflict between u and v has length 1 - x[u] - x[v], and a cycle shorter than 1 is violated.
    """
    for index in range(done, support.count):
        column = support.order[index]
        if cuts.work > work:
            return index
        if not (cuts.is_full() or support.in_cycle[column]) and _find_odd_walk(
            cuts, support, column
        ):
            node, cuts.combined = 2 * column + 1, 0
            while node != 2 * column:
                cuts.combination[cuts.combined] = support.rows[support.through[node]]
                cuts.numerators[cuts.combined] = support.in_cycle[node >> 1] = 1
                cuts.combined += 1
                node = support.parents[node]
            round_combination(cuts, 2)
    return support.count


@kernel
def _find_odd_walk(cuts: Cuts, support: Support, source: int) -> bool:
    groups, groups_of, distances = support.fractional, support.groups_of, support.distances
    distances[2 * source] = 0.0
    support.reached[0] = support.heap[0] = 2 * source
    reached = size = 1
    shortest = 1 - 2 * LEAST_VIOLATION
    while size:
        key, node = support.heap[0], support.heap[0] & 0xFFFFFFFF
        size = _pop(support.heap, size)
        if key != _key(distances[node], node):
            continue
        if node == 2 * source + 1:
            break
        column = node >> 1
        for place in range(groups_of.offsets[column], groups_of.offsets[column + 1]):
            group = groups_of.columns[place]
            cuts.work += 15 + 5 * (groups.offsets[group + 1] - groups.offsets[group])
            for at in range(groups.offsets[group], groups.offsets[group + 1]):
                other = groups.columns[at]
                length = 1 - cuts.fractions[column] - cuts.fractions[other]
                # Of two groups that hold a conflict, the fuller gives the stronger cut.
                length = max(length, 0.0) + CONFLICT_LENGTH * (1 + abs(support.slacks[group]))
                distance, target = distances[node] + length, 2 * other + 1 - (node & 1)
                if distance < min(shortest, distances[target]) and other != column:
                    if distances[target] == math.inf:
                        support.reached[reached] = target
                        reached += 1
                    distances[target] = distance
                    support.parents[target], support.through[target] = node, group
                    shortest = min(shortest, distances[2 * source + 1])
                    if size < support.heap_room:
                        size = _push(support.heap, size, _key(distance, target))
    is_found = distances[2 * source + 1] < 1
    for index in range(reached):
        distances[support.reached[index]] = math.inf
    return is_found


@kernel
def _key(distance: float, node: int) -> int:
    return int(distance * (1 << 30)) << 32 | node


@kernel
def _push(heap: Int64s, size: int, key: int) -> int:
    place = size
    while place and heap[(place - 1) >> 1] > key:
        heap[place] = heap[(place - 1) >> 1]
        place = (place - 1) >> 1
    heap[place] = key
    return size + 1


@kernel
def _pop(heap: Int64s, size: int) -> int:
    size -= 1
    key, place = heap[size], 0
    while 2 * place + 1 < size:
        child = 2 * place + 1
        child += heap[child + 1] < heap[child]
        if heap[child] >= key:
            break
        heap[place], place = heap[child], child
    heap[place] = key
    return size
