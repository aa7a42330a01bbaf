"""The dynamic program. A bag's table holds, for each of its compatible subsets, the most weight
that the vertices eliminated below it can add.

Bags are visited children first, so the tables in use form a stack. One bit for each choice is
kept, from which the best clique is read backwards.
"""

from __future__ import annotations

from parls.native import Bytes, Int32s, Int64s, Struct, entry, inlined, kernel
from parls.native.bits import bit
from parls.presolve.hashing import scrambled
from parls.provers.elimination.subsets import BAG_LENGTH, END, Diagrams

SEEN_BITS = 12
# Matching fewer subsets than this again is quicker than looking them up.
_FEW_SUBSETS = 4


class Tables(Struct):
    diagrams: Diagrams
    work: int
    # The schedule: places of the order, children first.
    length: int
    done: int
    visits: Int32s
    table_at: Int64s
    choices_at: Int64s
    is_started: Bytes
    stack_length: int
    choices_length: int
    stack: Int64s
    choices: Int64s
    # For `_match`.
    matches: Int32s
    pending: Int64s
    seen: Int64s


def empty_tables(diagrams: Diagrams) -> Tables:
    """Without the arrays whose lengths `schedule` finds."""
    length = diagrams.order.length
    return Tables(
        diagrams=diagrams,
        visits=Int32s.zeros(length),
        is_started=Bytes.zeros(length),
        **{name: Int64s.zeros(length) for name in ("table_at", "choices_at")},
        pending=Int64s.zeros(3 * BAG_LENGTH),
        seen=Int64s.zeros(3 << SEEN_BITS),
    )


@inlined
def _size(diagrams: Diagrams, place: int) -> int:
    return diagrams.counts[diagrams.roots[place]]


@entry
def schedule(tables: Tables, is_chosen: Bytes, spans: Int32s, starts: Int32s) -> None:
    """Lays out the bags of the chosen components. A first child's table becomes its parent's."""
    diagrams = tables.diagrams
    order = diagrams.order
    for place in range(order.length):
        if is_chosen[order.component_of[order.vertices[place]]]:
            spans[place] += 1
            if diagrams.parents[place] >= 0:
                spans[diagrams.parents[place]] += spans[place]
    for place in range(order.length - 1, -1, -1):
        if not spans[place]:
            continue
        parent = diagrams.parents[place]
        if parent < 0:
            starts[place] = tables.length
            tables.length += spans[place]
        else:
            starts[place] = starts[parent]
            starts[parent] += spans[place]
            below = _size(diagrams, parent) if tables.is_started[parent] else 0
            tables.table_at[place] = tables.table_at[parent] + below
            tables.is_started[parent] = 1
        tables.visits[starts[place] + spans[place] - 1] = place
        end = tables.table_at[place] + _size(diagrams, place)
        tables.stack_length = max(tables.stack_length, end)
        tables.choices_at[place] = tables.choices_length
        tables.choices_length += (diagrams.counts[diagrams.highs[diagrams.roots[place]]] + 63) >> 6
    for place in range(order.length):
        tables.is_started[place] = 0


@kernel
def _match(tables: Tables, node: int, other: int) -> None:
    """For each subset under `node`, the number under `other` of the part that `other` knows."""
    diagrams, matches, pending = tables.diagrams, tables.matches, tables.pending
    tables.work += 20  # Also makes `work` a stamp that no earlier call has used.
    stamp, depth, at, number = tables.work, 0, 0, 0
    while True:
        while diagrams.firsts[other] < diagrams.firsts[node] and node != END:
            other = diagrams.lows[other]
        count, source = diagrams.counts[node], -1
        if count > _FEW_SUBSETS:
            pair = node << 32 | other
            seen = tables.seen + 3 * scrambled(pair, SEEN_BITS)
            if seen[0] == pair and seen[1] == stamp:
                source = seen[2]
            else:
                seen[0], seen[1], seen[2] = pair, stamp, at
        if source >= 0:
            earlier, target, shift = matches + source, matches + at, number - matches[source]
            for index in range(count):
                target[index] = earlier[index] + shift
        elif node == END:
            matches[at] = number
        else:
            is_known = diagrams.firsts[other] == diagrams.firsts[node]
            pending[depth] = diagrams.highs[node]
            pending[depth + 1] = diagrams.highs[other] if is_known else other
            pending[depth + 2] = number + diagrams.counts[diagrams.lows[other]] * is_known
            depth += 3
            node = diagrams.lows[node]
            tables.work += 8
            continue
        if not depth:
            return
        at += count
        depth -= 3
        node, other, number = pending[depth], pending[depth + 1], pending[depth + 2]


@inlined
def _choose(tables: Tables, place: int) -> None:
    """Leaves a table over the separator: the better of going without the vertex and with it."""
    diagrams, table = tables.diagrams, tables.stack + tables.table_at[place]
    root, choices = diagrams.roots[place], tables.choices + tables.choices_at[place]
    if not tables.is_started[place]:
        for index in range(diagrams.counts[root]):
            table[index] = 0
    _match(tables, diagrams.highs[root], diagrams.lows[root])
    weight = diagrams.order.graph.weights[diagrams.order.vertices[place]]
    taking = table + diagrams.counts[diagrams.lows[root]]
    count = diagrams.counts[diagrams.highs[root]]
    for first in range(0, count, 64):
        word = 0
        for index in range(first, min(first + 64, count)):
            match, taken = tables.matches[index], taking[index] + weight
            word |= bit(index) if taken > table[match] else 0
            table[match] = max(table[match], taken)
        choices[first >> 6] = word
    tables.work += 2 * count


@inlined
def _pass_up(tables: Tables, place: int, parent: int) -> None:
    diagrams, matches = tables.diagrams, tables.matches
    source, target = tables.stack + tables.table_at[place], tables.stack + tables.table_at[parent]
    count = _size(diagrams, parent)
    _match(tables, diagrams.roots[parent], diagrams.lows[diagrams.roots[place]])
    if tables.is_started[parent]:
        for index in range(count):
            target[index] += source[matches[index]]
    else:
        # In place: a part never has a higher number than the whole.
        for index in range(count - 1, -1, -1):
            target[index] = source[matches[index]]
    tables.is_started[parent] = 1
    tables.work += count


@entry
def fill_tables(tables: Tables, work: int) -> int:
    """Returns 1 once all are filled."""
    limit = tables.work + work
    while tables.done < tables.length and tables.work < limit:
        place = tables.visits[tables.done]
        tables.done += 1
        _choose(tables, place)
        if tables.diagrams.parents[place] >= 0:
            _pass_up(tables, place, tables.diagrams.parents[place])
    return int(tables.done == tables.length)


@entry
def read_choices(tables: Tables, is_in: Bytes) -> None:
    diagrams = tables.diagrams
    graph, vertices = diagrams.order.graph, diagrams.order.vertices
    for visit in range(tables.length - 1, -1, -1):
        place = tables.visits[visit]
        vertex, node, number = vertices[place], diagrams.highs[diagrams.roots[place]], 0
        while node != END:
            if is_in[vertices[diagrams.firsts[node]]]:
                number += diagrams.counts[diagrams.lows[node]]
                node = diagrams.highs[node]
            else:
                node = diagrams.lows[node]
        is_taken = tables.choices[tables.choices_at[place] + (number >> 6)] >> (number & 63) & 1
        for at in range(graph.offsets[vertex], graph.offsets[vertex + 1]):
            is_taken &= 1 - is_in[graph.neighbours[at]]
        is_in[vertex] = is_taken
