"""The weighted struction of Gellner, Lamm, Schulz, Strash and Zavalnij.

Some best clique holds a vertex or one of its options. So the vertex's weight is fixed, and the
vertex and its conflicts give way to one vertex for each option, worth what the option gains. With
no options this is neighbourhood removal; with single vertices only, the degree-one fold and weight
transfer; with one conflict apart from a group, the funnel.
"""

from __future__ import annotations

from parls.graph.graph import WEIGHT_SUM_LIMIT
from parls.native import inlined, kernel
from parls.native.bits import bit, lowest_bit, without_lowest_bit
from parls.presolve.lifting import ALWAYS
from parls.presolve.rules.editable_lists import (
    Conflicts,
    add_conflict,
    add_vertex,
    conflicts_of,
    note,
    set_weight,
)
from parls.presolve.rules.neighbourhood import LocalConflicts, list_options, mark_around
from parls.presolve.rules.options import drop_dominated_options
from parls.presolve.rules.recording import put_fold


@inlined
def _copied(graph: Conflicts, around: LocalConflicts, option: int) -> int:
    """The list entries that an option's new vertex inherits. A single vertex stands for itself."""
    total = 0
    rest = option if without_lowest_bit(option) else 0
    while rest:
        total += graph.degrees[around.vertices[lowest_bit(rest)]]
        rest = without_lowest_bit(rest)
    return total


@inlined
def _is_affordable(graph: Conflicts, around: LocalConflicts, count: int, copy_limit: int) -> bool:
    total_weight = graph.total_weight
    for index in range(count):
        copy_limit -= _copied(graph, around, around.options[index])
        if without_lowest_bit(around.options[index]):
            total_weight += around.gains[index]
            if total_weight >= WEIGHT_SUM_LIMIT:
                return False
    return copy_limit >= 0


@inlined
def _merge(graph: Conflicts, around: LocalConflicts, index: int, count: int) -> int:
    """Adds a vertex with the outside conflicts of all the option's members."""
    option = around.options[index]
    merged = add_vertex(graph, around.gains[index], _copied(graph, around, option) + count)
    first = mark_around(graph, around)
    while option:
        member = around.vertices[lowest_bit(option)]
        option = without_lowest_bit(option)
        note(graph, merged, member, 1)
        listed = conflicts_of(graph, member)
        for at in range(graph.degrees[member]):
            if graph.marks[listed[at]] < first:
                graph.marks[listed[at]] = first
                add_conflict(graph, merged, listed[at])
    return merged


@kernel
def try_struction(
    graph: Conflicts,
    around: LocalConflicts,
    vertex: int,
    most_listed: int,
    most_options: int,
    copy_limit: int,
) -> bool:
    """`around` is the vertex's neighbourhood."""
    weight = graph.weights[vertex]
    count = listed = list_options(graph, around, bit(around.size) - 1, weight, most_listed)
    if count > most_listed:
        return False
    if count > around.size:
        count = drop_dominated_options(graph, around, vertex, count, most_options)
    if count > most_options or not _is_affordable(graph, around, count, copy_limit):
        return False
    if graph.step_limit and not _is_affordable(graph, around, listed, WEIGHT_SUM_LIMIT):
        return False
    graph.fixed_weight += weight
    set_weight(graph, vertex, 0)
    singles = 0
    for index in range(count):
        if without_lowest_bit(around.options[index]):
            around.stand_ins[index] = _merge(graph, around, index, count)
        else:
            around.stand_ins[index] = around.vertices[lowest_bit(around.options[index])]
            singles |= around.options[index]
    for index in range(around.size):
        gain = around.weights[index] - weight if singles & bit(index) else 0
        set_weight(graph, around.vertices[index], gain)
    for index in range(count):
        option = around.options[index]
        note(graph, around.stand_ins[index], vertex, 0)
        for other in range(index):
            are_single = not without_lowest_bit(option) | without_lowest_bit(around.options[other])
            if not (are_single and around.clashes[lowest_bit(option)] & around.options[other]):
                add_conflict(graph, around.stand_ins[index], around.stand_ins[other])
    note(graph, ALWAYS, vertex, 1)
    if graph.step_limit:
        put_fold(graph, around, vertex, count, listed)
    return True
