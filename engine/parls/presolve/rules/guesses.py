"""Inexact steps for when no rule fits. With the rules between them, they use a graph up.

Dropping vertices leaves a good clique. Paying for groups leaves an upper bound.
"""

from __future__ import annotations

from parls.certificate import format as steps
from parls.native import inlined, kernel
from parls.native.bits import bit, count_bits, lowest_bit, without_lowest_bit
from parls.presolve.rules.editable_lists import Conflicts, conflicts_of, set_weight
from parls.presolve.rules.neighbourhood import LARGEST_DEGREE, LocalConflicts, look_around
from parls.presolve.rules.recording import put, put_members

DROP, PAY = 1, 2
# Guessing at one vertex in this many at a time is nearly as good as one by one, and linear.
WINDOW = 200


@inlined
def _burden(graph: Conflicts, vertex: int, kind: int) -> float:
    """A price should be small, and a dropped vertex should be in the way of much."""
    listed, total = conflicts_of(graph, vertex), 0
    for index in range(graph.degrees[vertex]):
        total += graph.weights[listed[index]]
    weight = graph.weights[vertex]
    return total / weight if kind == PAY else float(total - weight)


@inlined
def _pay_for_group(graph: Conflicts, around: LocalConflicts, vertex: int) -> None:
    """A clique meets a group once, so a price that is taken off all its members covers them."""
    price, group = graph.weights[vertex], 0
    if graph.degrees[vertex] <= LARGEST_DEGREE and look_around(graph, around, vertex):
        joining = bit(around.size) - 1
        while joining:
            best, rest = lowest_bit(joining), joining
            while rest:
                kept = count_bits(joining & around.clashes[lowest_bit(rest)])
                if kept > count_bits(joining & around.clashes[best]):
                    best = lowest_bit(rest)
                rest = without_lowest_bit(rest)
            set_weight(graph, around.vertices[best], max(0, around.weights[best] - price))
            joining &= around.clashes[best]
            group |= bit(best)
    graph.fixed_weight += price
    if graph.step_limit:
        put(graph, steps.PAY, price)
        put(graph, 1 + count_bits(group), vertex)
        put_members(graph, around, group)


@kernel
def guess(graph: Conflicts, around: LocalConflicts, kind: int) -> None:
    """Removes the most burdened of every `WINDOW` vertices."""
    seen, best, most = 0, -1, 0.0
    for vertex in range(graph.count):
        if graph.weights[vertex]:
            burden = _burden(graph, vertex, kind)
            if best < 0 or burden > most:
                best, most = vertex, burden
            seen += 1
        if best >= 0 and (seen == WINDOW or vertex == graph.count - 1):
            if kind == PAY:
                _pay_for_group(graph, around, best)
            set_weight(graph, best, 0)
            seen, best = 0, -1
    graph.work += graph.count
