"""Shows that no clique holds a given vertex and a member of each of some colours.

The vertex then adds nothing to the bound of those colours, which are used up. This is the MaxSAT
reasoning of Li and Quan, as in MoMC (Li, Jiang, Manya): a colour with one member left forces it,
which rules out members of others, until one runs out.
"""

from __future__ import annotations

from parls.native import Int64s, Struct, inlined
from parls.native.bits import bit, lowest_bit, without_lowest_bit
from parls.provers.branch_and_bound.bounds.lanes import (
    LANE_MASK,
    LANES,
    census,
    placed,
    rows_in_word,
    slot,
)
from parls.provers.branch_and_bound.sets import copy_words


class Colours(Struct):
    """Disjoint sets of vertices that all conflict. A set of colours takes `blocks` words."""

    count: int
    work: int
    members: Int64s  # In groups, as `lanes` reads them.
    live: Int64s  # Those that a refutation may use.
    unused: Int64s
    empty: Int64s  # The two answers of `survey`.
    singles: Int64s
    steps: int
    trail: Int64s  # The vertices that are still possible before each step, and after the last.
    forcing: Int64s  # The colour that forced each step.
    unmet: Int64s
    unexplained: Int64s  # The members of the colours that the contradiction needs.

    @classmethod
    def for_words(cls, words: int) -> Colours:
        sets = ("live", "unused", "empty", "singles", "unmet", "unexplained")
        return cls(
            members=Int64s.zeros(64 * words**2),
            trail=Int64s.zeros((64 * words + 1) * words),
            forcing=Int64s.zeros(64 * words),
            **{name: Int64s.zeros(words) for name in sets},
        )


@inlined
def survey(colours: Colours, vertices: Int64s, words: int, blocks: int) -> None:
    """Finds the colours that have none of `vertices`, and those that have one."""
    for block in range(blocks):
        with_none = with_one = 0
        for group in range(rows_in_word(colours.count, block)):
            answer = census(colours.members + (64 * block + LANES * group) * words, vertices, words)
            with_none |= placed(answer & LANE_MASK, group)
            with_one |= placed(answer >> LANES, group)
        colours.empty[block] = with_none
        colours.singles[block] = with_one
    colours.work += 16 + (colours.count * words >> 3)


@inlined
def member_in(colours: Colours, colour: int, vertices: Int64s, words: int) -> int:
    """One member of the colour among `vertices`; -1 if there is none."""
    member = -1
    for word in range(words):
        shared = colours.members[slot(colour, word, words)] & vertices[word]
        member = 64 * word + lowest_bit(shared) if shared else member
    return member


@inlined
def _propagate(colours: Colours, rows: Int64s, words: int, blocks: int) -> int:
    """Follows forced vertices until a colour runs out; -1 if none does."""
    possible, steps, surveyed = colours.trail, 0, -1
    while surveyed < steps:
        colours.steps = surveyed = steps
        survey(colours, possible, words, blocks)
        for block in range(blocks):
            empty = colours.empty[block] & colours.unmet[block]
            if empty:
                return 64 * block + lowest_bit(empty)
        for block in range(blocks):
            rest = colours.singles[block] & colours.unmet[block]
            colours.unmet[block] ^= rest
            while rest:
                colour = 64 * block + lowest_bit(rest)
                rest = without_lowest_bit(rest)
                forced = member_in(colours, colour, possible, words)
                if forced < 0:
                    colours.steps = steps
                    return colour
                for word in range(words):
                    possible[words + word] = possible[word] & rows[forced * words + word]
                possible = possible + words
                colours.forcing[steps] = colour
                colours.work += 4 + words
                steps += 1
    return -1


@inlined
def _use_up(colours: Colours, colour: int, words: int) -> None:
    colours.unused[colour >> 6] &= ~bit(colour)
    for word in range(words):
        colours.unexplained[word] |= colours.members[slot(colour, word, words)]


@inlined
def refute(colours: Colours, rows: Int64s, vertex: int, words: int, blocks: int) -> bool:
    """On success it uses up the colour that ran out, and those that it took to empty it."""
    copy_words(rows + vertex * words, colours.trail, words)
    copy_words(colours.live, colours.unmet, blocks)
    emptied = _propagate(colours, rows, words, blocks)
    if emptied < 0:
        return False
    for word in range(words):
        colours.unexplained[word] = 0
    _use_up(colours, emptied, words)
    for step in range(colours.steps - 1, -1, -1):
        possible, ruled_out = colours.trail + step * words, 0
        for word in range(words):
            ruled_out |= colours.unexplained[word] & possible[word] & ~possible[words + word]
        if ruled_out:
            _use_up(colours, colours.forcing[step], words)
    return True
