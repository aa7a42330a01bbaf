"""Finds the best pair of states where two sweeps meet.

Dominance may have left each sweep with only its own end of a conflict across the cut. So a pair
may conflict, and the second state then gives up the members that the first blocks.
"""

from __future__ import annotations

from parls.native import Int64s, Struct, entry, inlined, kernel
from parls.native.bits import bit, lowest_bit, without_lowest_bit
from parls.provers.decision_diagram.state_index import Tree, column_start
from parls.provers.decision_diagram.states import LINK, WEIGHT, WORDS, Table


class Meeting(Struct):
    tree: Tree  # Of the first sweep, built.
    second: Table
    weight: int  # To beat. It rises with each better pair,
    first_index: int  # which is this.
    second_index: int


@entry
def meet(meeting: Meeting, work: int) -> int:
    """Returns 1 once it is done."""
    tree = meeting.tree
    until = tree.table.work + work
    while tree.looked_up < meeting.second.count and tree.table.work < until:
        _look_up(meeting, tree.looked_up)
        tree.looked_up += 1
    return int(tree.looked_up == meeting.second.count)


@kernel
def _look_up(meeting: Meeting, index: int) -> None:
    tree, second, table = meeting.tree, meeting.second, meeting.tree.table
    weight, step = second.states[WORDS * index + WEIGHT], second.states[WORDS * index + LINK]
    count, lightest = 0, weight + 1
    while step:  # `looks` gets the places of its members.
        place, step = table.places[second.step_vertices[step]], second.earlier_steps[step]
        if place >= 0 and table.place_weights[place]:
            tree.looks[count], count = place, count + 1
            lightest = min(lightest, table.place_weights[place])
        table.work += 3
    tree.stack[0], depth = 0, 1
    while depth:
        depth -= 1
        number = tree.stack[depth]
        node = tree.nodes + WORDS * number
        if weight + _net_weight(tree, node, count) <= meeting.weight:
            continue
        if node[LINK] > 0:
            tree.stack[depth], tree.stack[depth + 1] = node[LINK] + 1, node[LINK]
            depth += 2
            continue
        for first in range(tree.firsts[number], tree.ends[number], 64):
            lead = weight + table.states[WORDS * first + WEIGHT] - meeting.weight - 1
            if lead < 0:
                break
            columns = tree.columns + (~node[LINK] + (first - tree.firsts[number]) // 64)
            found = _blocking_at_most(tree, columns, count, min(count, lead // lightest))
            while found:
                other, found = first + lowest_bit(found), without_lowest_bit(found)
                together = weight + _net_weight(tree, table.states + WORDS * other, count)
                if together > meeting.weight:
                    meeting.weight, meeting.first_index = together, other
                    meeting.second_index = index


@inlined
def _net_weight(tree: Tree, state: Int64s, count: int) -> int:
    """Its weight, less that of the members that it blocks."""
    weight = state[WEIGHT]
    for look in range(count):
        place = tree.looks[look]
        weight -= tree.table.place_weights[place] * ((state[place >> 6] & bit(place)) != 0)
    tree.table.work += 5 + count
    return weight


@inlined
def _blocking_at_most(tree: Tree, columns: Int64s, count: int, most: int) -> int:
    """Which of 64 states block at most so many of the members."""
    at_most = tree.found
    for number in range(most + 1):
        at_most[number] = columns[0]
    for look in range(count):
        column, fewer = columns[column_start(tree.looks[look])], 0
        for number in range(most + 1):
            at_most[number], fewer = at_most[number] & column | fewer, at_most[number]
    tree.table.work += count * (2 + most)
    return at_most[most]
