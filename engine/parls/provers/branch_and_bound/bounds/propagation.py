"""Covers weight at no cost, by finding colours that no clique can all meet along with a vertex.

This is the MaxSAT reasoning of Li and Quan, with weights as in TSM-MWC (Jiang, Li, Liu, Manya).
Suppose that a clique has the vertex and one member of every colour. A colour with one member left
forces it, which rules out others. If a colour runs out, the clique must miss the vertex or one of
the colours involved, so an equal weight from each of those colours pays for the vertex as well.
"""

from __future__ import annotations

from typing import Self

from parls.native import Int64s, Struct, inlined
from parls.native.bits import bit, lowest_bit
from parls.provers.branch_and_bound.bounds.colouring import (
    Colouring,
    block_count,
    colours_of,
    survey,
)
from parls.provers.branch_and_bound.bounds.lanes import slot
from parls.provers.branch_and_bound.sets import copy_words


class Propagation(Struct):
    steps: int
    trail: Int64s  # The vertices that are still possible before each step, and after the last.
    forcing: Int64s  # The colour that forced each step.
    unmet: Int64s
    empty: Int64s
    singles: Int64s
    unexplained: Int64s
    involved: Int64s
    saved_weights: Int64s
    saved_live: Int64s

    @classmethod
    def for_words(cls, words: int) -> Self:
        sets = ("unmet", "empty", "singles", "unexplained", "saved_live")
        lists = ("forcing", "involved", "saved_weights")
        return cls(
            trail=Int64s.zeros((64 * words + 1) * words),
            **{name: Int64s.zeros(words) for name in sets},
            **{name: Int64s.zeros(64 * words) for name in lists},
        )

    # A proof with a certificate fills these in.
    @inlined
    def note_vertex(self) -> None: ...

    @inlined
    def note_payment(self, colouring: Colouring, vertex: int, count: int, amount: int) -> None: ...

    @inlined
    def note_failure(self) -> None: ...


@inlined
def _first_shared(left: Int64s, right: Int64s, blocks: int) -> int:
    for block in range(blocks):
        if left[block] & right[block]:
            return 64 * block + lowest_bit(left[block] & right[block])
    return -1


@inlined
def _find_empty_colour(state: Propagation, colouring: Colouring, rows: Int64s, words: int) -> int:
    """Follows forced vertices until a colour runs out; -1 if none does."""
    blocks = block_count(colouring, words)
    for block in range(blocks):
        state.unmet[block] = colouring.live[block] & ~colouring.free[block]
    colour = _first_shared(state.unmet, colouring.singles, blocks)
    steps = 0
    while colour >= 0:
        possible = state.trail + steps * words
        forced = 0
        for word in range(words):
            left = colouring.members[slot(colour, word, words)] & possible[word]
            forced = 64 * word + lowest_bit(left) if left else forced
        for word in range(words):
            possible[words + word] = possible[word] & rows[forced * words + word]
        for block in range(blocks):
            state.unmet[block] &= ~colours_of(colouring, forced, block, words)
        state.forcing[steps] = colour
        steps += 1
        survey(colouring, possible + words, state.empty, state.singles, words)
        emptied = _first_shared(state.unmet, state.empty, blocks)
        if emptied >= 0:
            state.steps = steps
            return emptied
        colour = _first_shared(state.unmet, state.singles, blocks)
    return -1


@inlined
def _explain(state: Propagation, colouring: Colouring, emptied: int, words: int) -> int:
    """Lists the emptied colour and those that it took to empty it. Returns their number."""
    state.involved[0] = emptied
    count = 1
    for word in range(words):
        state.unexplained[word] = colouring.members[slot(emptied, word, words)]
    for step in range(state.steps - 1, -1, -1):
        possible = state.trail + step * words
        ruled_out = 0
        for word in range(words):
            ruled_out |= state.unexplained[word] & possible[word] & ~possible[words + word]
        if ruled_out:
            colour = state.forcing[step]
            state.involved[count] = colour
            count += 1
            for word in range(words):
                state.unexplained[word] |= colouring.members[slot(colour, word, words)]
    return count


@inlined
def absorb(
    state: Propagation, colouring: Colouring, rows: Int64s, vertex: int, excess: int, words: int
) -> int:
    """Pays for `excess` of the vertex in hand until the rest fits the room. Returns what it paid.

    If the rest does not fit, it pays nothing and leaves the colouring as it was.
    """
    copy_words(rows + vertex * words, state.trail, words)
    state.note_vertex()
    paid = 0
    while excess - paid > colouring.room:
        emptied = _find_empty_colour(state, colouring, rows, words)
        if emptied < 0:
            if paid:
                copy_words(state.saved_weights, colouring.weights, colouring.count)
                copy_words(state.saved_live, colouring.live, words)
                state.note_failure()
            return 0
        if not paid:
            copy_words(colouring.weights, state.saved_weights, colouring.count)
            copy_words(colouring.live, state.saved_live, words)
        count = _explain(state, colouring, emptied, words)
        amount = excess - paid
        for index in range(count):
            amount = min(amount, colouring.weights[state.involved[index]])
        for index in range(count):
            colour = state.involved[index]
            colouring.weights[colour] -= amount
            colouring.live[colour >> 6] &= ~(0 if colouring.weights[colour] else bit(colour))
        state.note_payment(colouring, vertex, count, amount)
        paid += amount
    return paid
