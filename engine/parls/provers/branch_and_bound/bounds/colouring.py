"""Colours with weights, which share out the weight of each vertex that they cover.

A colour is a set of vertices that all conflict, so a clique has at most one of them. If the
colours of every vertex weigh as much as it does, no clique outweighs all colours together.
Splitting weights this way follows Tavares, and Jiang, Li and Manya's WLMC.
"""

from __future__ import annotations

from parls.native import Int64s, Struct, inlined
from parls.native.bits import bit, lowest_bit, without_lowest_bit
from parls.provers.branch_and_bound.bounds.lanes import (
    LANE_MASK,
    LANES,
    add_to_lanes,
    census,
    lanes_with,
    placed,
    rows_in_word,
    slot,
    sum_chosen,
)


class Colouring(Struct):
    """A vertex adds at most one colour, so a set of colours fits the words of a vertex set."""

    count: int
    room: int  # The weight that further colours may still have.
    work: int
    free_total: int
    members: Int64s  # In groups, as `lanes` reads them.
    weights: Int64s
    live: Int64s  # The colours with weight left.
    free: Int64s  # Live colours that the vertex in hand can join.
    singles: Int64s  # Colours with exactly one of its neighbours.

    @classmethod
    def for_words(cls, words: int) -> Colouring:
        sets = {name: Int64s.zeros(words) for name in ("live", "free", "singles")}
        return cls(members=Int64s.zeros(64 * words**2), weights=Int64s.zeros(64 * words), **sets)


@inlined
def block_count(colouring: Colouring, words: int) -> int:
    """The words of a set of colours. A constant for small subproblems, whose loops then unroll."""
    return words if words <= 2 else (colouring.count + 63) >> 6


@inlined
def survey(colouring: Colouring, vertices: Int64s, none: Int64s, one: Int64s, words: int) -> None:
    """Finds the colours that have none of `vertices`, and those that have one."""
    for block in range(block_count(colouring, words)):
        with_none = with_one = 0
        for group in range(rows_in_word(colouring.count, block)):
            first = 64 * block + LANES * group
            answer = census(colouring.members + first * words, vertices, words)
            with_none |= placed(answer & LANE_MASK, group)
            with_one |= placed(answer >> LANES, group)
        none[block] = with_none
        one[block] = with_one
    colouring.work += 24 + (colouring.count * words >> 3)


@inlined
def colours_of(colouring: Colouring, vertex: int, block: int, words: int) -> int:
    """One word of the set of colours that hold `vertex`."""
    found = 0
    for group in range(rows_in_word(colouring.count, block)):
        row = colouring.members + slot(64 * block + LANES * group, vertex >> 6, words)
        found |= placed(lanes_with(row, bit(vertex)), group)
    return found


@inlined
def clear(colouring: Colouring, room: int, words: int) -> None:
    colouring.count = colouring.work = 0
    colouring.room = room
    for block in range(words):
        colouring.live[block] = 0


@inlined
def free_weight(colouring: Colouring, neighbours: Int64s, words: int) -> int:
    """Takes a vertex in hand, and sums the colours that it can join."""
    survey(colouring, neighbours, colouring.free, colouring.singles, words)
    total = 0
    for block in range(block_count(colouring, words)):
        free = colouring.free[block] & colouring.live[block]
        colouring.free[block] = free
        total += sum_chosen(
            colouring.weights + 64 * block, free, rows_in_word(colouring.count, block)
        )
    colouring.free_total = total
    return total


@inlined
def _add_colour(colouring: Colouring, weight: int) -> int:
    colour = colouring.count
    colouring.count += 1
    colouring.weights[colour] = weight
    colouring.live[colour >> 6] |= bit(colour)
    return colour


@inlined
def _join_all(colouring: Colouring, vertex: int, words: int) -> None:
    for block in range(block_count(colouring, words)):
        for group in range(rows_in_word(colouring.count, block)):
            row = colouring.members + slot(64 * block + LANES * group, vertex >> 6, words)
            add_to_lanes(row, colouring.free[block] >> (LANES * group), bit(vertex))


@inlined
def _join_oldest(colouring: Colouring, vertex: int, weight: int, words: int) -> None:
    members = colouring.members
    for block in range(block_count(colouring, words)):
        rest = colouring.free[block]
        while rest and weight:
            colour = 64 * block + lowest_bit(rest)
            rest = without_lowest_bit(rest)
            if colouring.weights[colour] > weight:
                # The part that this vertex does not need stays open to its neighbours.
                spare = _add_colour(colouring, colouring.weights[colour] - weight)
                colouring.weights[colour] = weight
                for word in range(words):
                    members[slot(spare, word, words)] = members[slot(colour, word, words)]
            members[slot(colour, vertex >> 6, words)] |= bit(vertex)
            weight -= colouring.weights[colour]


@inlined
def cover(colouring: Colouring, vertex: int, weight: int, words: int) -> None:
    """Spreads `weight` of the vertex in hand over the free colours, then over a new one."""
    excess = weight - colouring.free_total
    if excess < 0:
        _join_oldest(colouring, vertex, weight, words)
        return
    _join_all(colouring, vertex, words)
    if excess:
        colour = _add_colour(colouring, excess)
        colouring.room -= excess
        for word in range(words):
            colouring.members[slot(colour, word, words)] = bit(vertex) if word == vertex >> 6 else 0
