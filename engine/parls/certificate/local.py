"""Checks local steps. Each edits the conflicts, and takes no more off a best clique's weight than
off the room.
"""

from __future__ import annotations

import numpy as np

from parls.certificate import format as form
from parls.certificate.claim import Claim, Integers, Listing
from parls.certificate.format import FOLD, PAY, SWAP, TWIN, WEIGHT_LIMIT, WIDEST, require
from parls.graph.lists import Lists
from parls.native import Fixed, Int32s, Int64s, Struct, entry, inlined, kernel
from parls.native.bits import bit, lowest_bit

FAULTS = (
    "",
    "it is malformed",
    form.TOO_HEAVY,
    form.TOO_LARGE,
    "a set of its vertex's conflicts may outweigh it",
    "its vertices lack a conflict that it needs",
)
MALFORMED, TOO_HEAVY, TOO_LARGE, OUTWEIGHED, NO_CONFLICT = range(1, len(FAULTS))
MOST_OPTIONS, _MOST_LOOKS, _MOST_ENTRIES = 256, 1 << 20, 1 << 30


class Editor(Struct):
    """Conflicts are linked lists. Entries 2k and 2k + 1 are one conflict, and 0 ends a list."""

    numbers: Int64s
    at: int
    end: Fixed
    steps: int  # That have passed.
    room: int
    count: int
    total: int  # Of the weights.
    entry_count: int
    limit: Fixed  # On vertices, and on entries.
    weights: Int64s
    heads: Int32s
    lengths: Int32s  # Only to tell which list is best left unread.
    targets: Int32s
    nexts: Int32s
    last_mark: int
    marks: Int64s
    blocked: Int64s  # Marks too.
    around: Int32s  # The vertices that the step is about. Bit i of a set stands for the ith.
    others: Int32s
    clashes: Int64s
    options: Int64s
    stand_ins: Int64s
    chosen: Int64s
    free: Int64s


def edit(claim: Claim, numbers: Integers) -> tuple[int, str]:
    """Returns how many steps have passed, and the fault of the next, if any."""
    limit = 4 * (claim.count + len(claim.listed.items) + 1)
    require(limit <= _MOST_ENTRIES, form.TOO_LARGE)
    while True:
        state = Editor(
            numbers=np.append(numbers, -1),
            end=len(numbers),
            room=claim.room,
            entry_count=2,
            limit=limit,
            **{name: Int64s.zeros(limit) for name in ("weights", "marks", "blocked")},
            **{name: Int32s.zeros(limit) for name in ("heads", "lengths", "targets", "nexts")},
            **{name: Int32s.zeros(limit) for name in ("around", "others")},
            **{name: Int64s.zeros(WIDEST + 1) for name in ("clashes", "chosen", "free")},
            **{name: Int64s.zeros(MOST_OPTIONS) for name in ("options", "stand_ins")},
        )
        if (fault := check_local(state, claim.lists())) != TOO_LARGE or limit > _MOST_ENTRIES // 4:
            break
        limit *= 4
    if not fault:
        weights = np.array(state.weights.view[: state.count])
        pairs = np.asarray(state.targets.view)[2 : state.entry_count].reshape(-1, 2)
        ones, others = pairs[(weights[pairs[:, 0]] > 0) & (weights[pairs[:, 1]] > 0)].T.astype(int)
        keys = np.sort(np.concatenate([ones << 32 | others, others << 32 | ones]))
        claim.listed = Listing.of_pairs(keys >> 32, keys & 0xFFFFFFFF, state.count)
        claim.weights, claim.room, claim.slots = weights, state.room, state.count
        claim.groups = None
    return state.steps, FAULTS[fault]


@inlined
def _number(state: Editor) -> int:
    """-1 at the end."""
    state.at += 1
    return state.numbers[min(state.at - 1, state.end)]


@inlined
def _vertex(state: Editor) -> int:
    """-1 unless it is there."""
    vertex = _number(state)
    return vertex if 0 <= vertex < state.count and state.weights[vertex] else -1


@inlined
def _set_weight(state: Editor, vertex: int, weight: int) -> None:
    state.total += weight - state.weights[vertex]
    state.weights[vertex] = weight


@kernel
def _add_conflict(state: Editor, one: int, other: int) -> bool:
    """It is new. Returns whether there was room."""
    at = state.entry_count
    if at + 2 > state.limit:
        return False
    state.targets[at], state.nexts[at], state.heads[one] = other, state.heads[one], at
    state.targets[at + 1], state.nexts[at + 1], state.heads[other] = one, state.heads[other], at + 1
    state.lengths[one] += 1
    state.lengths[other] += 1
    state.entry_count += 2
    return True


@kernel
def _list(state: Editor, vertex: int, conflicts: Int32s) -> int:
    """Returns their number. It unlinks those that are gone."""
    count, before, at = 0, 0, state.heads[vertex]
    while at:
        if state.weights[state.targets[at]]:
            conflicts[count], before = state.targets[at], at
            count += 1
        elif before:
            state.nexts[before] = state.nexts[at]
        else:
            state.heads[vertex] = state.nexts[at]
        at = state.nexts[at]
    state.lengths[vertex] = count
    return count


@inlined
def _mark_around(state: Editor, size: int) -> int:
    """Gives them consecutive marks, above all others, and returns the first."""
    for index in range(size):
        state.marks[state.around[index]] = state.last_mark + 1 + index
    state.last_mark += size
    return state.last_mark + 1 - size


@inlined
def _longest(state: Editor, size: int) -> int:
    """The place of one whose list need not be read, since the others' lists tell all about it."""
    best = 0
    for index in range(size):
        if state.lengths[state.around[index]] > state.lengths[state.around[best]]:
            best = index
    return best


@kernel
def _is_light(state: Editor, size: int, weight: int) -> bool:
    for index in range(size):
        weight -= state.weights[state.around[index]]
    return weight >= 0


@kernel
def _find_clashes(state: Editor, size: int) -> int:
    """Sorts the vertices around, heaviest first, and marks them. Returns the first mark."""
    around = state.around
    for index in range(size):
        state.clashes[index], at = 0, index
        while at and state.weights[around[at - 1]] < state.weights[around[at]]:
            around[at - 1], around[at] = around[at], around[at - 1]
            at -= 1
    first, unread = _mark_around(state, size), _longest(state, size)
    for index in range(size):
        for at in range(_list(state, around[index], state.others) if index != unread else 0):
            other = state.marks[state.others[at]] - first
            if other >= 0:
                state.clashes[index] |= bit(other)
                state.clashes[other] |= bit(index)
    return first


@inlined
def _most(state: Editor, members: int) -> int:
    """Splits them into colours and counts the heaviest of each. It is exact for a clique."""
    total = 0
    while members:
        total += state.weights[state.around[lowest_bit(members)]]
        joining = members
        while joining:
            members ^= bit(lowest_bit(joining))
            joining &= state.clashes[lowest_bit(joining)]
    return total


@inlined
def _is_among(options: Int64s, count: int, members: int) -> bool:
    while count and options[count - 1] != members:
        count -= 1
    return count > 0


@kernel
def _has_only(state: Editor, size: int, weight: int, count: int) -> bool:
    """Whether each clique around that outweighs `weight` is among the first `count` options."""
    chosen, free, depth = state.chosen, state.free, 0
    chosen[0], free[0] = 0, bit(size) - 1
    for _ in range(_MOST_LOOKS):
        if free[depth] and _most(state, chosen[depth] | free[depth]) > weight:
            index = lowest_bit(free[depth])
            free[depth] ^= bit(index)
            members = chosen[depth + 1] = chosen[depth] | bit(index)
            free[depth + 1] = free[depth] & ~state.clashes[index]
            depth += 1
            if _most(state, members) > weight and not _is_among(state.options, count, members):
                return False
        elif depth:
            depth -= 1
        else:
            return True
    return False


@kernel
def _read_option(state: Editor, first: int) -> int:
    """0 unless it is a clique of the vertices around."""
    members = 0
    for _ in range(min(_number(state), WIDEST + 1)):
        vertex = _vertex(state)
        if vertex < 0 or state.marks[vertex] < first:
            return 0
        members |= bit(state.marks[vertex] - first)
        if state.clashes[state.marks[vertex] - first] & members:
            return 0
    return members


@kernel
def _add_stand_in(state: Editor, members: int, size: int, gain: int) -> bool:
    """A new vertex, with the members' conflicts other than those around."""
    new, inside = state.count, _mark_around(state, size)
    if new == state.limit or state.total + gain >= WEIGHT_LIMIT:
        return False
    state.count += 1
    _set_weight(state, new, gain)
    for index in range(size):
        is_member = members & bit(index)
        for at in range(_list(state, state.around[index], state.others) if is_member else 0):
            if state.marks[state.others[at]] < inside:
                state.marks[state.others[at]] = inside
                if not _add_conflict(state, new, state.others[at]):
                    return False
    return True


@kernel
def _fold(state: Editor) -> int:
    """A clique has at most the vertex's weight in it and its conflicts, or else just one option."""
    vertex, count = _vertex(state), _number(state)
    if vertex < 0 or not 0 <= count <= MOST_OPTIONS:
        return MALFORMED
    size, weight, singles = _list(state, vertex, state.around), state.weights[vertex], 0
    options, stand_ins, old = state.options, state.stand_ins, state.count
    state.room -= weight
    _set_weight(state, vertex, 0)
    if count or not _is_light(state, size, weight):
        if size > WIDEST:
            return OUTWEIGHED
        first = _find_clashes(state, size)
        for index in range(count):
            members = options[index] = _read_option(state, first)
            if _most(state, members) <= weight or _is_among(options, index, members):
                return MALFORMED
        if not _has_only(state, size, weight, count):
            return OUTWEIGHED
    for index in range(count):
        members, stand_ins[index] = options[index], state.count
        if members == bit(lowest_bit(members)):
            stand_ins[index] = state.around[lowest_bit(members)]
            singles |= members
        elif not _add_stand_in(state, members, size, _most(state, members) - weight):
            return TOO_LARGE
    for index in range(count):
        for other in range(index):
            both, are_old = (
                options[index] | options[other],
                max(stand_ins[index], stand_ins[other]) < old,
            )
            has_conflict = are_old and state.clashes[lowest_bit(both)] & both != 0
            if not (has_conflict or _add_conflict(state, stand_ins[index], stand_ins[other])):
                return TOO_LARGE
    for index in range(size):
        is_single = index < WIDEST and singles & bit(index) != 0
        gain = state.weights[state.around[index]] - weight if is_single else 0
        _set_weight(state, state.around[index], gain)
    return 0


@kernel
def _swap(state: Editor) -> int:
    """A clique that holds the members so far, but not the next, loses nothing by taking the rival.

    That evicts one of those members. So, from the last back, a best clique can lose the first.
    """
    length, first = _number(state), _vertex(state)
    if length < 1 or first < 0:
        return MALFORMED
    state.last_mark += 1
    mark, member = state.last_mark, first
    for step in range(length):
        for at in range(_list(state, member, state.others)):
            state.blocked[state.others[at]] = mark
        rival, size = _vertex(state), 0
        member = _vertex(state) if step + 1 < length else state.count
        if rival < 0 or member < 0:
            return MALFORMED
        if state.blocked[rival] != mark:
            return NO_CONFLICT
        for at in range(_list(state, rival, state.others)):
            state.around[size] = state.others[at]
            size += state.blocked[state.others[at]] != mark and state.others[at] != member
        if not _is_light(state, size, state.weights[rival]):
            if size > WIDEST:
                return OUTWEIGHED
            _find_clashes(state, size)
            if not _has_only(state, size, state.weights[rival], 0):
                return OUTWEIGHED
    _set_weight(state, first, 0)
    return 0


@kernel
def _twin(state: Editor) -> int:
    """A clique that holds the twin can hold the vertex."""
    vertex, twin = _vertex(state), _vertex(state)
    if vertex < 0 or twin < 0 or vertex == twin:
        return MALFORMED
    first = _mark_around(state, _list(state, twin, state.around))
    for at in range(_list(state, vertex, state.others)):
        if state.marks[state.others[at]] < first:
            return NO_CONFLICT
    state.weights[vertex], state.weights[twin] = state.weights[vertex] + state.weights[twin], 0
    return 0


@kernel
def _pay(state: Editor) -> int:
    """A clique meets a colour at most once."""
    amount, size, around = _number(state), _number(state), state.around
    if not (0 <= amount < WEIGHT_LIMIT and 0 <= size <= state.count):
        return MALFORMED
    for index in range(size):
        around[index] = _vertex(state)
        if around[index] < 0:
            return MALFORMED
    first, unread = _mark_around(state, size), _longest(state, size)
    for index in range(size):
        seen = 0
        for at in range(_list(state, around[index], state.others) if index != unread else 0):
            seen += state.marks[state.others[at]] >= first
        if seen < size - 1 and index != unread:
            return NO_CONFLICT
    for index in range(size):
        _set_weight(state, around[index], max(0, state.weights[around[index]] - amount))
    state.room -= amount
    return 0


@entry
def check_local(state: Editor, graph: Lists) -> int:
    """Returns a place in `FAULTS`."""
    state.count = graph.count
    for vertex in range(graph.count):
        _set_weight(state, vertex, graph.weights[vertex])
        for at in range(graph.offsets[vertex], graph.offsets[vertex + 1]):
            if graph.neighbours[at] < vertex:
                _add_conflict(state, vertex, graph.neighbours[at])
    while state.at < state.end:
        kind, fault = _number(state), MALFORMED
        if kind == FOLD:
            fault = _fold(state)
        elif kind == SWAP:
            fault = _swap(state)
        elif kind == TWIN:
            fault = _twin(state)
        elif kind == PAY:
            fault = _pay(state)
        if fault or state.room < 0:
            return fault or TOO_HEAVY
        state.steps += 1
    return 0
