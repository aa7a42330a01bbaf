"""Moves one vertex after another to where the cuts of an order cost least, so that they bend."""

from __future__ import annotations

from parls.graph.lists import Lists
from parls.native import Float64s, Int32s, Struct, entry, inlined

PASSES, REACH = 20, 100


class Sifting(Struct):
    graph: Lists
    factors: Float64s  # For each entry of the lists: by how much it makes a cut dearer.
    order: Int32s
    positions: Int32s
    costs: Float64s  # Of the cut before each position, and of the last.
    pulls: Float64s  # Each vertex's squared factor with the one that moves, and otherwise 1.
    sifted: int
    work: int


@entry
def sift(sifting: Sifting, work: int) -> int:
    """Returns 1 once it is done."""
    graph, until = sifting.graph, sifting.work + work
    while sifting.sifted < PASSES * graph.count and sifting.work < until:
        vertex, factor = sifting.sifted % graph.count, 1.0  # By which passing it raises the cost.
        at = sifting.positions[vertex]
        for index in range(graph.offsets[vertex], graph.offsets[vertex + 1]):
            other, each = graph.neighbours[index], sifting.factors[index]
            sifting.pulls[other] = each * each
            factor *= each if sifting.positions[other] > at else 1 / each
        later, saving = _best_move(sifting, at, 1, 1 / factor)
        earlier, other_saving = _best_move(sifting, at, -1, factor)
        if saving > other_saving:
            _move(sifting, at, later, 1, 1 / factor)
        else:
            _move(sifting, at, earlier, -1, factor)
        for index in range(graph.offsets[vertex], graph.offsets[vertex + 1]):
            sifting.pulls[graph.neighbours[index]] = 1.0
        sifting.sifted += 1
        sifting.work += 6 * REACH
    return int(sifting.sifted == PASSES * graph.count)


@inlined
def _best_move(sifting: Sifting, at: int, step: int, factor: float) -> tuple[int, float]:
    """A cut that the vertex crosses costs `factor` times the next one on."""
    best, most, saving, ahead = at, 0.0, 0.0, int(step > 0)
    for position in range(at + step, min(max(at + step * REACH, -1), sifting.graph.count), step):
        factor *= sifting.pulls[sifting.order[position]]
        saving += sifting.costs[position + 1 - ahead] - factor * sifting.costs[position + ahead]
        if saving > most:
            best, most = position, saving
    return best, most


@inlined
def _move(sifting: Sifting, at: int, to: int, step: int, factor: float) -> None:
    order, vertex, ahead = sifting.order, sifting.order[at], int(step > 0)
    for position in range(at + step, to + step, step):
        other = order[position]
        factor *= sifting.pulls[other]
        sifting.costs[position + 1 - ahead] = factor * sifting.costs[position + ahead]
        order[position - step], sifting.positions[other] = other, position - step
    order[to], sifting.positions[vertex] = vertex, to
