"""Local search for a cover with fewer groups.

It dissolves a group, and finds its vertices other groups. A vertex that joins a group evicts the
members that it does not conflict with. Each wait raises a vertex's penalty, so the vertices that
are hard to place come to stay.
"""

from __future__ import annotations

import numpy as np

from parls.graph.lists import Lists
from parls.native import Int32s, Int64s, Struct, entry, inlined, kernel
from parls.provers.clause_learning.grouping import Cover
from parls.search.random_numbers import RandomNumbers

_SAMPLES = 32  # Groups elsewhere that a vertex may take over whole.
_NOWHERE = -1


class Regrouping(Struct):
    """It takes the groups of the median weight whose members lie in no other."""

    graph: Lists
    random: RandomNumbers
    group_count: int
    groups: Int32s  # Of each vertex.
    heads: Int32s  # Each group's members form a linked list.
    later: Int32s
    penalties: Int64s
    totals: Int64s  # Of each group's penalties.
    spared: Int64s  # Of those, the part that conflicts with the vertex in hand.
    left: Int32s  # The group that last evicted each vertex.
    waiting: Int32s
    waiting_count: int
    best: Int32s  # `groups`, when last no vertex waited.
    best_count: int
    work: int
    improved_at: int

    def __init__(self, graph: Lists, cover: Cover, seed: int) -> None:
        count, weights = graph.count, graph.weights.view
        self.unit = sorted(cover.weights)[len(cover.weights) // 2]
        self._fixed, loose, groups = Cover([], []), 0, [_NOWHERE] * count
        for members, weight in zip(cover.groups, cover.weights, strict=True):
            if weight == self.unit and all(weights[vertex] == weight for vertex in members):
                for vertex in members:
                    groups[vertex] = loose
                loose += 1
            else:
                self._fixed.groups.append(members)
                self._fixed.weights.append(weight)
        super().__init__(
            graph=graph,
            random=RandomNumbers(state=seed),
            group_count=loose,
            best_count=loose,
            penalties=np.ones(count, np.int64),
            **{name: np.array(groups, np.int32) for name in ("groups", "best")},
            **{name: np.full(count, _NOWHERE, np.int32) for name in ("heads", "left")},
            **{name: Int32s.zeros(count) for name in ("later", "waiting")},
            **{name: Int64s.zeros(count) for name in ("totals", "spared")},
        )
        _link_all(self)

    def cover(self) -> Cover:
        groups: list[list[int]] = [[] for _ in range(self.best_count)]
        for vertex, group in enumerate(self.best.view):
            if group != _NOWHERE:
                groups[group].append(vertex)
        return Cover(self._fixed.groups + groups, self._fixed.weights + [self.unit] * len(groups))


@entry
def _link_all(state: Regrouping) -> None:
    for vertex in range(state.graph.count):
        if state.groups[vertex] != _NOWHERE:
            _join(state, vertex, state.groups[vertex])


@entry
def regroup(state: Regrouping, work: int) -> None:
    until = state.work + work
    while state.work < until and state.group_count > 1:
        if not state.waiting_count:
            _dissolve(state)
        index = state.random.below(state.waiting_count)
        vertex = state.waiting[index]
        state.waiting_count -= 1
        state.waiting[index] = state.waiting[state.waiting_count]
        state.penalties[vertex] += 1
        _place(state, vertex, _cheapest_group(state, vertex))
        if not state.waiting_count:
            for other in range(state.graph.count):
                state.best[other] = state.groups[other]
            state.work += state.graph.count // 4
            state.best_count, state.improved_at = state.group_count, state.work
    state.work = max(state.work, until)


@kernel
def _dissolve(state: Regrouping) -> None:
    """The cheapest group. The last one takes its number."""
    group, last = 0, state.group_count - 1
    for other in range(state.group_count):
        if state.totals[other] < state.totals[group]:
            group = other
    member = state.heads[group]
    while member != _NOWHERE:
        _evict(state, member)
        member = state.later[member]
    state.heads[group], state.totals[group] = state.heads[last], state.totals[last]
    member = state.heads[group]
    while member != _NOWHERE and group != last:
        state.groups[member] = group
        member = state.later[member]
    state.group_count = last
    state.work += last


@inlined
def _cheapest_group(state: Regrouping, vertex: int) -> int:
    graph = state.graph
    first, end = graph.offsets[vertex], graph.offsets[vertex + 1]
    best = state.random.below(state.group_count)
    for _ in range(_SAMPLES):
        group = state.random.below(state.group_count)
        if state.totals[group] < state.totals[best]:
            best = group
    least, ties = state.totals[best], 1
    for at in range(first, end):
        other = graph.neighbours[at]
        if state.groups[other] != _NOWHERE:
            state.spared[state.groups[other]] += state.penalties[other]
    for at in range(first, end):
        group = state.groups[graph.neighbours[at]]
        if group != _NOWHERE and state.spared[group]:
            cost, state.spared[group] = state.totals[group] - state.spared[group], 0
            if cost <= least and (group != state.left[vertex] or not cost):
                ties = ties + 1 if cost == least else 1
                if ties == 1 or not state.random.below(ties):
                    best, least = group, cost
    state.work += 8 * (end - first) + 3 * _SAMPLES + 80
    return best


@inlined
def _place(state: Regrouping, vertex: int, group: int) -> None:
    member = state.heads[group]
    state.heads[group], state.totals[group] = _NOWHERE, 0
    _join(state, vertex, group)
    while member != _NOWHERE:
        later = state.later[member]
        if state.graph.has_pair(vertex, member):
            _join(state, member, group)
        else:
            _evict(state, member)
        member = later
        state.work += 20


@inlined
def _join(state: Regrouping, vertex: int, group: int) -> None:
    state.groups[vertex], state.later[vertex] = group, state.heads[group]
    state.heads[group] = vertex
    state.totals[group] += state.penalties[vertex]


@inlined
def _evict(state: Regrouping, vertex: int) -> None:
    state.left[vertex], state.groups[vertex] = state.groups[vertex], _NOWHERE
    state.waiting[state.waiting_count] = vertex
    state.waiting_count += 1
