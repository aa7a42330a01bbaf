"""Looks for true variables that meet every group: Balint and Schöning's probSAT, over conflicts.

A step takes a random unmet group, and pushes one of its variables in. The fewer groups a push
leaves unmet, the likelier it is.
"""

from __future__ import annotations

import numpy as np

from parls.native import Bytes, Fixed, Float64s, Int32s, Int64s, Struct, entry, inlined, kernel
from parls.provers.clause_learning.encoding import Encoding, Numbers
from parls.search.random_numbers import RandomNumbers

_MOST_BREAKS = 63
_STEP_WORK, _ENTRY_WORK = 30, 4


class _Rows(Struct):
    offsets: Int32s
    entries: Int32s

    def __init__(self, pairs: Numbers, count: int) -> None:
        rows, entries = pairs[np.argsort(pairs[:, 0], kind="stable")].T
        offsets = np.searchsorted(rows, np.arange(count + 1))
        super().__init__(offsets=offsets.astype(np.int32), entries=entries.astype(np.int32))


class Walk(Struct):
    """No two true variables conflict, and every false one conflicts with a true one."""

    variable_count: Fixed
    conflicts: _Rows  # Of each variable,
    groups: _Rows  # as are these.
    members: _Rows  # Of each group.
    weights: Int64s  # Of each group.
    random: RandomNumbers
    odds: Float64s  # Of a push, by its breaks.
    sums: Float64s  # Of the odds, along the group in hand.
    is_true: Bytes
    blockers: Int32s  # A variable's true conflicts.
    breaks: Int32s  # The groups that a variable meets alone.
    true_counts: Int32s  # Of each group's members,
    true_sums: Int32s  # and their exclusive or, which names a single one.
    unmet: Int32s
    places: Int32s  # Of each group in `unmet`.
    unmet_count: int
    weight: int  # Of the groups that it meets.
    record: int
    best: Bytes  # `is_true` at the last record that was wanted.
    work: int

    def __init__(self, encoding: Encoding, seed: int) -> None:
        count, group_count = encoding.variable_count, len(encoding.cover.groups)
        size, breaks = len(encoding.memberships) / group_count, np.arange(_MOST_BREAKS + 1)
        super().__init__(
            variable_count=count,
            conflicts=_Rows(encoding.conflicts, count),
            groups=_Rows(encoding.memberships[:, ::-1], count),
            members=_Rows(encoding.memberships, group_count),
            weights=np.array(encoding.cover.weights, np.int64),
            random=RandomNumbers(state=seed),
            # Near the authors' values: a power for clauses of three, an exponential for longer.
            odds=(0.9 + breaks) ** -2.06 if size < 3.5 else (0.75 * size) ** -breaks,
            sums=Float64s.zeros(count),
            unmet_count=group_count,
            **{name: np.arange(group_count, dtype=np.int32) for name in ("unmet", "places")},
            **{name: Bytes.zeros(count) for name in ("is_true", "best")},
            **{name: Int32s.zeros(count) for name in ("blockers", "breaks")},
            **{name: Int32s.zeros(group_count) for name in ("true_counts", "true_sums")},
        )


@entry
def take_steps(walk: Walk, work: int, weight_to_beat: int) -> None:
    ends_at = walk.work + work
    if not walk.work:
        for variable in range(walk.variable_count):
            if not walk.blockers[variable]:
                _set(walk, variable)
    while True:
        if walk.weight > max(walk.record, weight_to_beat):
            best, is_true = walk.best, walk.is_true
            for variable in range(walk.variable_count):
                best[variable] = is_true[variable]
            walk.work += walk.variable_count // 16
        walk.record = max(walk.record, walk.weight)
        if walk.work >= ends_at or not walk.unmet_count:
            return
        _push(walk, _choose(walk, walk.unmet[walk.random.below(walk.unmet_count)]))


@inlined
def _choose(walk: Walk, group: int) -> int:
    conflicts, first, total = walk.conflicts, walk.members.offsets[group], 0.0
    members, size = walk.members.entries + first, walk.members.offsets[group + 1] - first
    for index in range(size):
        start, end = conflicts.offsets[members[index]], conflicts.offsets[members[index] + 1]
        breaks = 0
        for at in range(start, end):
            breaks += walk.breaks[conflicts.entries[at]]
        total += walk.odds[min(breaks, _MOST_BREAKS)]
        walk.sums[index] = total
        walk.work += _ENTRY_WORK + end - start
    draw, place = total * walk.random.fraction(), 0
    for index in range(size - 1):
        place += walk.sums[index] < draw
    walk.work += _STEP_WORK
    return members[place]


@inlined
def _push(walk: Walk, variable: int) -> None:
    conflicts = walk.conflicts
    _set(walk, variable)
    for at in range(conflicts.offsets[variable], conflicts.offsets[variable + 1]):
        if walk.is_true[conflicts.entries[at]]:
            _clear(walk, conflicts.entries[at])


@kernel
def _set(walk: Walk, variable: int) -> None:
    conflicts, groups = walk.conflicts, walk.groups
    walk.is_true[variable] = 1
    for at in range(conflicts.offsets[variable], conflicts.offsets[variable + 1]):
        walk.blockers[conflicts.entries[at]] += 1
    for at in range(groups.offsets[variable], groups.offsets[variable + 1]):
        group = groups.entries[at]
        if walk.true_counts[group] == 1:
            walk.breaks[walk.true_sums[group]] -= 1
        elif not walk.true_counts[group]:
            walk.unmet_count -= 1
            last = walk.unmet[walk.places[group]] = walk.unmet[walk.unmet_count]
            walk.places[last] = walk.places[group]
            walk.breaks[variable] += 1
            walk.weight += walk.weights[group]
        walk.true_counts[group] += 1
        walk.true_sums[group] ^= variable
    _count_work(walk, variable)


@kernel
def _clear(walk: Walk, variable: int) -> None:
    """Sets the variables that this frees."""
    conflicts, groups = walk.conflicts, walk.groups
    walk.is_true[variable] = walk.breaks[variable] = 0
    for at in range(groups.offsets[variable], groups.offsets[variable + 1]):
        group = groups.entries[at]
        walk.true_counts[group] -= 1
        walk.true_sums[group] ^= variable
        if walk.true_counts[group] == 1:
            walk.breaks[walk.true_sums[group]] += 1
        elif not walk.true_counts[group]:
            walk.unmet[walk.unmet_count], walk.places[group] = group, walk.unmet_count
            walk.unmet_count += 1
            walk.weight -= walk.weights[group]
    for at in range(conflicts.offsets[variable], conflicts.offsets[variable + 1]):
        other = conflicts.entries[at]
        walk.blockers[other] -= 1
        if not (walk.blockers[other] or walk.is_true[other]):
            _set(walk, other)
    _count_work(walk, variable)


@inlined
def _count_work(walk: Walk, variable: int) -> None:
    conflicts, groups = walk.conflicts.offsets + variable, walk.groups.offsets + variable
    walk.work += _ENTRY_WORK * (1 + groups[1] - groups[0]) + conflicts[1] - conflicts[0]
