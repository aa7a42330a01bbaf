"""The states of a sweep. A *state* is a clique of the vertices passed, known by what it blocks.

Each vertex of the frontier has one of 128 bits. A state *dominates* another if it weighs as much
and blocks no more.
"""

from __future__ import annotations

from parls.native import Int32s, Int64s, Struct, entry, inlined, kernel
from parls.native.bits import bit
from parls.search.random_numbers import RandomNumbers

BITS = 128
# The words of a state. A node of the tree has the bits that all its states share, their highest
# weight, and its first child.
LOW, HIGH, WEIGHT, LINK, WORDS = 0, 1, 2, 3, 4
STEPS_PER_STATE = 4
BYTES_PER_STATE = 3 * 8 * WORDS + 4 * 4 + 3 * 4 * STEPS_PER_STATE  # With two nodes.
_LEAF, _TRIED_BITS, _SAMPLE = 12, 6, 16
_DROPPED = -1


class Table(Struct):
    """A state's link is its clique's last *step*: a vertex, and the step before. Step 0 is none."""

    states: Int64s
    count: int
    step_vertices: Int32s
    earlier_steps: Int32s
    new_steps: Int32s
    step_count: int
    nodes: Int64s
    firsts: Int32s  # Each node's states lie together.
    ends: Int32s
    node_count: int
    built: int  # Nodes.
    checked: int  # States.
    stack: Int32s
    random: RandomNumbers
    work: int

    def __init__(self, capacity: int) -> None:
        """Pages that are never written cost nothing."""
        steps = ("step_vertices", "earlier_steps", "new_steps")
        super().__init__(
            count=1,
            step_count=1,
            stack=Int32s.zeros(2 * BITS + 2),
            random=RandomNumbers(state=1),
            states=Int64s.zeros(WORDS * capacity),
            nodes=Int64s.zeros(2 * WORDS * capacity),
            **{name: Int32s.zeros(2 * capacity) for name in ("firsts", "ends")},
            **{name: Int32s.zeros(STEPS_PER_STATE * capacity) for name in steps},
        )


@entry
def pass_vertex(table: Table, vertex: int, weight: int, own: Int64s, blocked: Int64s) -> None:
    """`own` has its bit, if it is in the frontier, and `blocked` those of its later conflicts."""
    for index in range(table.count):
        state = table.states + WORDS * index
        is_free = not (state[LOW] & own[LOW] or state[HIGH] & own[HIGH])
        state[LOW] &= ~own[LOW]
        state[HIGH] &= ~own[HIGH]
        if is_free:
            new, step = table.states + WORDS * table.count, table.step_count
            new[LOW], new[HIGH] = state[LOW] | blocked[LOW], state[HIGH] | blocked[HIGH]
            new[WEIGHT], new[LINK] = state[WEIGHT] + weight, step
            table.step_vertices[step], table.earlier_steps[step] = vertex, state[LINK]
            table.count, table.step_count = table.count + 1, step + 1
    table.work += 5 * table.count


@entry
def drop_unused_steps(table: Table) -> None:
    new_steps, count = table.new_steps, 1
    for step in range(table.step_count):
        new_steps[step] = 0
    for index in range(table.count):
        new_steps[table.states[WORDS * index + LINK]] = 1
    for step in range(table.step_count - 1, 0, -1):
        new_steps[table.earlier_steps[step]] |= new_steps[step]
    new_steps[0] = 0
    for step in range(1, table.step_count):
        if new_steps[step]:
            table.step_vertices[count] = table.step_vertices[step]
            table.earlier_steps[count] = new_steps[table.earlier_steps[step]]
            new_steps[step], count = count, count + 1
    for index in range(table.count):
        table.states[WORDS * index + LINK] = new_steps[table.states[WORDS * index + LINK]]
    table.work += 5 * table.step_count
    table.step_count = count


@entry
def drop_dominated(table: Table, work: int) -> int:
    """Sorts the states into a tree by their bits, and looks each up. Returns 1 once it is done."""
    until = table.work + work
    if not table.node_count:
        table.firsts[0], table.ends[0] = 0, table.count
        table.node_count, table.built, table.checked = 1, 0, 0
    while table.built < table.node_count and table.work < until:
        _build(table, table.built)
        table.built += 1
    while table.checked < table.count and table.work < until:
        if _is_dominated(table, table.checked):
            table.states[WORDS * table.checked + WEIGHT] = _DROPPED
        table.checked += 1
    if table.checked < table.count:
        return 0
    table.count = table.node_count = 0
    for index in range(table.checked):
        if table.states[WORDS * index + WEIGHT] != _DROPPED:
            _swap(table, table.count, index)
            table.count += 1
    return 1


@kernel
def _build(table: Table, number: int) -> None:
    node, first, end = table.nodes + WORDS * number, table.firsts[number], table.ends[number]
    low, high, any_low, any_high, weight = -1, -1, 0, 0, 0
    for index in range(first, end):
        state = table.states + WORDS * index
        low, high, weight = low & state[LOW], high & state[HIGH], max(weight, state[WEIGHT])
        any_low, any_high = any_low | state[LOW], any_high | state[HIGH]
    node[LOW], node[HIGH], node[WEIGHT], node[LINK] = low, high, weight, 0
    table.work += 5 * (end - first)
    if end - first <= _LEAF or (low == any_low and high == any_high):
        return
    place, middle = _even_bit(table, first, end, any_low & ~low, any_high & ~high), first
    for index in range(first, end):
        is_clear = (table.states[WORDS * index + (place >> 6)] & bit(place)) == 0
        _swap(table, middle, index if is_clear else middle)
        middle += is_clear
    child = node[LINK] = table.node_count
    table.firsts[child], table.ends[child] = first, middle
    table.firsts[child + 1], table.ends[child + 1] = middle, end
    table.node_count += 2


@inlined
def _even_bit(table: Table, first: int, end: int, low: int, high: int) -> int:
    """Of a few among these bits, the one that parts a sample of the states most evenly."""
    best, least = 0, 2 * _SAMPLE
    for _ in range(_TRIED_BITS):
        is_high = high != 0 and (low == 0 or table.random.below(2) == 0)
        place, ones = 64 * is_high + table.random.bit_of(high if is_high else low), 0
        for drawn in range(_SAMPLE):
            index = first + (end - first) * drawn // _SAMPLE
            ones += (table.states[WORDS * index + (place >> 6)] & bit(place)) != 0
        if abs(2 * ones - _SAMPLE) < least:
            best, least = place, abs(2 * ones - _SAMPLE)
    table.work += 2 * _TRIED_BITS * _SAMPLE
    return best


@inlined
def _is_dominated(table: Table, index: int) -> bool:
    """By a state that has not been dropped, so one of several equal states stays."""
    state, stack = table.states + WORDS * index, table.stack
    low, high, weight = ~state[LOW], ~state[HIGH], state[WEIGHT]
    stack[0], depth, looks, is_found = 0, 1, 0, False
    while depth and not is_found:
        depth -= 1
        number = stack[depth]
        child = table.nodes[WORDS * number + LINK]
        if child:
            for each in range(child, child + 2):
                stack[depth] = each
                depth += _covers(table.nodes + WORDS * each, low, high, weight)
            looks += 4
        else:
            for other in range(table.firsts[number], table.ends[number]):
                is_found |= _covers(table.states + WORDS * other, low, high, weight) & (
                    other != index
                )
            looks += _LEAF
    table.work += 3 * looks
    return is_found


@inlined
def _covers(state: Int64s, free_low: int, free_high: int, weight: int) -> bool:
    return ((state[LOW] & free_low | state[HIGH] & free_high) == 0) & (state[WEIGHT] >= weight)


@inlined
def _swap(table: Table, one: int, other: int) -> None:
    first, second = table.states + WORDS * one, table.states + WORDS * other
    for word in range(WORDS):
        first[word], second[word] = second[word], first[word]
