"""The weighted struction of Gellner, Lamm, Schulz, Strash and Zavalnij, where it shrinks a graph.

A best clique has a vertex, or else an option: some of its conflicts that go together and outweigh
it. So the vertex's weight is fixed, and the vertex and its conflicts give way to one vertex for
each option, worth what the option gains. With no options this is neighbourhood removal; with
single vertices only, the degree-one fold and weight transfer; with two conflicts, their folds.
"""

from __future__ import annotations

from parls.native import Fixed, Int64s, Struct, inlined, kernel
from parls.native.bits import bit, lowest_bit, without_lowest_bit
from parls.presolve.rules.conflicts import (
    ALWAYS,
    Conflicts,
    add_conflict,
    add_vertex,
    conflicts_of,
    heaviest_of,
    new_mark,
    note,
    set_weight,
)

# Sets of conflicts are words, and beyond this many there are nearly always too many options.
LARGEST_DEGREE = 24
# Caps on the time that one try may take.
SET_LIMIT = 256
LONGEST_LIST = 512
# A struction may copy this many list entries. More makes kernels denser for little gain.
COPY_LIMIT = 256


class Struction(Struct):
    weight_limit: Fixed  # On the sum of all weights, which options can raise.
    degree: int
    around: Int64s
    clashes: Int64s  # For each vertex around, the others that it conflicts with.
    sets: Int64s
    set_weights: Int64s
    option_count: int
    options: Int64s
    gains: Int64s
    stand_ins: Int64s

    @classmethod
    def below(cls, weight_limit: int) -> Struction:
        short = ("around", "clashes", "options", "gains", "stand_ins")
        return cls(
            weight_limit=weight_limit,
            **{name: Int64s.zeros(LARGEST_DEGREE) for name in short},
            **{name: Int64s.zeros(SET_LIMIT) for name in ("sets", "set_weights")},
        )


@inlined
def _mark_around(graph: Conflicts, step: Struction) -> int:
    """Gives the vertices around consecutive marks, and returns the first."""
    first = graph.last_mark + 1
    for index in range(step.degree):
        graph.marks[step.around[index]] = new_mark(graph)
    return first


@inlined
def _find_clashes(graph: Conflicts, step: Struction, weight: int) -> bool:
    """Reading lists is the main cost, so it gives up once small options alone are too many."""
    first = _mark_around(graph, step)
    hub = small_options = 0
    for index in range(step.degree):
        step.clashes[index] = 0
        small_options += graph.weights[step.around[index]] > weight
        if graph.degrees[step.around[index]] > graph.degrees[step.around[hub]]:
            hub = index
    for index in range(step.degree):
        if index == hub:  # The others' lists tell all about it.
            continue
        degree = graph.degrees[step.around[index]]
        if degree > LONGEST_LIST:
            return False
        listed = conflicts_of(graph, step.around[index])
        for at in range(degree):
            other = graph.marks[listed[at]] - first
            if other >= 0:
                step.clashes[index] |= bit(other)
                step.clashes[other] |= bit(index)
        missing = weight - graph.weights[step.around[index]]
        for other in range(step.degree):
            if (other > index or other == hub) and not step.clashes[index] & bit(other):
                small_options += graph.weights[step.around[other]] > missing
        if small_options > step.degree:
            return False
    return True


@inlined
def _find_options(graph: Conflicts, step: Struction, weight: int, weight_around: int) -> bool:
    """False if they outnumber the vertices around, or take too long to list."""
    step.sets[0] = step.set_weights[0] = 0
    count = 1
    for index in range(step.degree):
        own = graph.weights[step.around[index]]
        weight_around -= own
        graph.work += count
        for smaller in range(count):
            total = step.set_weights[smaller] + own
            if step.sets[smaller] & step.clashes[index] or total + weight_around <= weight:
                continue
            if count == SET_LIMIT or (total > weight and step.option_count == step.degree):
                return False
            step.sets[count] = step.sets[smaller] | bit(index)
            step.set_weights[count] = total
            if total > weight:
                step.options[step.option_count] = step.sets[count]
                step.gains[step.option_count] = total - weight
                step.option_count += 1
            count += 1
    return True


@inlined
def _copied(graph: Conflicts, step: Struction, option: int) -> int:
    """The list entries that an option's new vertex inherits. A single vertex stands for itself."""
    total = 0
    rest = option if without_lowest_bit(option) else 0
    while rest:
        total += graph.degrees[step.around[lowest_bit(rest)]]
        rest = without_lowest_bit(rest)
    return total


@inlined
def _is_affordable(graph: Conflicts, step: Struction) -> bool:
    copied = 0
    total_weight = graph.total_weight
    for index in range(step.option_count):
        copied += _copied(graph, step, step.options[index])
        if without_lowest_bit(step.options[index]):
            total_weight += step.gains[index]
            if total_weight >= step.weight_limit:
                return False
    return copied <= COPY_LIMIT and graph.count + step.option_count <= graph.vertex_limit


@inlined
def _merge(graph: Conflicts, step: Struction, option: int, gain: int) -> int:
    """Adds a vertex with the outside conflicts of all the option's members."""
    merged = add_vertex(graph, gain, _copied(graph, step, option) + step.option_count)
    first = _mark_around(graph, step)
    while option:
        member = step.around[lowest_bit(option)]
        option = without_lowest_bit(option)
        note(graph, merged, member, 1)
        listed = conflicts_of(graph, member)
        for at in range(graph.degrees[member]):
            if graph.marks[listed[at]] < first:
                graph.marks[listed[at]] = first
                add_conflict(graph, merged, listed[at])
    return merged


@inlined
def _replace(graph: Conflicts, step: Struction, vertex: int) -> None:
    weight = graph.weights[vertex]
    graph.fixed_weight += weight
    set_weight(graph, vertex, 0)
    for index in range(step.option_count):
        option = step.options[index]
        if without_lowest_bit(option):
            step.stand_ins[index] = _merge(graph, step, option, step.gains[index])
        else:
            step.stand_ins[index] = step.around[lowest_bit(option)]
    for index in range(step.degree):
        other = step.around[index]
        set_weight(graph, other, max(0, graph.weights[other] - weight))
    for index in range(step.option_count):
        option = step.options[index]
        note(graph, step.stand_ins[index], vertex, 0)
        for other in range(index):
            both_single = not (without_lowest_bit(option) | without_lowest_bit(step.options[other]))
            if not (both_single and step.clashes[lowest_bit(option)] & step.options[other]):
                add_conflict(graph, step.stand_ins[index], step.stand_ins[other])
    note(graph, ALWAYS, vertex, 1)


@kernel
def try_struction(graph: Conflicts, step: Struction, vertex: int) -> bool:
    step.degree = graph.degrees[vertex]
    step.option_count = 0
    listed = conflicts_of(graph, vertex)
    weight_around = 0
    for index in range(step.degree):
        step.around[index] = listed[index]
        weight_around += graph.weights[listed[index]]
    weight = graph.weights[vertex]
    if weight_around > weight:
        heaviest = heaviest_of(graph, listed, step.degree)
        step.around[0], step.around[heaviest] = listed[heaviest], listed[0]
        if not (
            _find_clashes(graph, step, weight)
            and _find_options(graph, step, weight, weight_around)
            and _is_affordable(graph, step)
        ):
            return False
    _replace(graph, step, vertex)
    return True
