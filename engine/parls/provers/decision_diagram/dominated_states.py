"""A state *dominates* another if it weighs as much and blocks no more.

It also does if all that it blocks beyond the other lies in one group, and it is heavier by that
group's heaviest member: whatever goes with the other loses at most that.
"""

from __future__ import annotations

from parls.native import Int64s, entry, inlined, kernel
from parls.native.bits import bit, lowest_bit, without_lowest_bit
from parls.provers.decision_diagram.bit_columns import blocking_few
from parls.provers.decision_diagram.state_index import Tree, column_start, swap
from parls.provers.decision_diagram.states import (
    DROPPED,
    HIGH,
    LINK,
    LOW,
    WEIGHT,
    WORDS,
    Table,
    first_place,
    word_of,
)
from parls.search.vectors import GROUP_WORDS


@entry
def drop_dominated(tree: Tree, work: int) -> int:
    """The tree is built. Returns 1 once it is done."""
    table = tree.table
    until = table.work + work
    while tree.looked_up < tree.node_count and table.work < until:
        number = tree.looked_up
        link, first = tree.nodes[WORDS * number + LINK], tree.firsts[number]
        for at in range(tree.ends[number] - first if link < 0 else 0):
            # It is left out meanwhile, so one of several equal states stays.
            tree.columns[~link + (at >> 6)] ^= bit(at)
            if _is_dominated(tree, first + at):
                table.states[WORDS * (first + at) + WEIGHT] = DROPPED
            else:
                tree.columns[~link + (at >> 6)] ^= bit(at)
        tree.looked_up += 1
    if tree.looked_up < tree.node_count:
        return 0
    table.kept = 0
    for index in range(table.count):
        if table.states[WORDS * index + WEIGHT] != DROPPED:
            swap(table, table.kept, index)
            table.kept += 1
    table.count = table.kept
    return 1


@kernel
def _is_dominated(tree: Tree, index: int) -> bool:
    """Only nodes that could hold a state that blocks no more are visited. The rest seldom pay."""
    table, stack, state = tree.table, tree.stack, tree.table.states + WORDS * index
    low, high = table.taken[LOW] & ~state[LOW], table.taken[HIGH] & ~state[HIGH]
    count, weight = _group_places(table, tree.looks, low, high), state[WEIGHT]
    stack[0], depth, work, is_found = 0, 1, 50 + 4 * count, False
    while depth and not is_found:
        depth -= 1
        number = stack[depth]
        link = tree.nodes[WORDS * number + LINK]
        if link > 0:
            is_first = index < tree.ends[link]  # Its own side is the likelier, and comes next.
            for child in (link + is_first, link + 1 - is_first):
                node, stack[depth] = tree.nodes + WORDS * child, child
                depth += ((node[LOW] & low | node[HIGH] & high) == 0) & (node[WEIGHT] >= weight)
            work += 10
        else:
            words = blocking_few(tree.found, tree.columns + ~link, tree.looks, count)
            is_found = words != 0 and _has_found(tree, words, tree.firsts[number], state)
            work += 20 + count
    table.work += work
    return is_found


@inlined
def _group_places(table: Table, looks: Int64s, low: int, high: int) -> int:
    """Splits them greedily into groups. Returns their number."""
    count = group_low = group_high = 0
    while low | high:
        begins = (group_low | group_high) == 0
        group_low, group_high = low if begins else group_low, high if begins else group_high
        place = first_place(group_low, group_high)
        looks[2 * count], looks[2 * count + 1] = column_start(place), -1 if begins else 0
        low, high, count = low ^ word_of(place, LOW), high ^ word_of(place, HIGH), count + 1
        group_low &= table.rivals[2 * place + LOW]
        group_high &= table.rivals[2 * place + HIGH]
    return count


@inlined
def _has_found(tree: Tree, words: int, first: int, state: Int64s) -> bool:
    """Whether one of the states that `blocking_few` has found is heavy enough."""
    table = tree.table
    while words:
        word = lowest_bit(words)
        found, words = tree.found[word], without_lowest_bit(words)
        while found:
            other = table.states + WORDS * (first + 64 * (word % GROUP_WORDS) + lowest_bit(found))
            found, lead = without_lowest_bit(found), other[WEIGHT] - state[WEIGHT]
            if lead < word // GROUP_WORDS:  # Those that follow in the leaf are no heavier.
                words &= 0 if word >= GROUP_WORDS else -1 << GROUP_WORDS
                break
            if _heaviest(table, other[LOW] & ~state[LOW], other[HIGH] & ~state[HIGH]) <= lead:
                return True
    return False


@inlined
def _heaviest(table: Table, low: int, high: int) -> int:
    heaviest = 0
    while low | high:
        place = first_place(low, high)
        low, high = low ^ word_of(place, LOW), high ^ word_of(place, HIGH)
        heaviest = max(heaviest, table.place_weights[place])
    table.work += 10
    return heaviest
