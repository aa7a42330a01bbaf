"""The rule for equal weights, where the gap is a number of whole colours.

It fills those colours a word of vertices at a time, as San Segundo's BBMC does. A vertex that is
left over may still fit by moving one neighbour to another colour (Tomita's Re-NUMBER), or be
refuted along with some colours. The rest are the branches. Where one more colour would hold them
all, the node is a constraint problem: it is filtered, and branches on the smallest colour.
"""

from __future__ import annotations

from typing import TypeVar

from parls.native import Int64s, Struct, entry, inlined
from parls.native.bits import bit, count_bits, lowest_bit, without_lowest_bit
from parls.provers.branch_and_bound.bounds.filtering import filter_colours
from parls.provers.branch_and_bound.bounds.lanes import slot
from parls.provers.branch_and_bound.bounds.refutation import Colours, member_in, refute, survey
from parls.provers.branch_and_bound.rule import Path, Rule
from parls.provers.branch_and_bound.sets import copy_words, list_members, word_count

# Refutation rarely succeeds once it has failed on this many vertices.
FAILURE_LIMIT = 12
# For one node. With a thousand colours it could take seconds, and an island must stay responsive.
NODE_WORK_LIMIT = 8_000_000


class EqualBound(Struct):
    path: Path
    colours: Colours
    uncoloured: Int64s
    fitting: Int64s
    singles: Int64s
    stuck: Int64s  # Coloured vertices that have been found to fit no other colour.

    # A proof with a certificate fills these in.
    @inlined
    def note_refuted(self, vertex: int) -> None: ...

    @inlined
    def note_round(self) -> None: ...


Kind = TypeVar("Kind", bound=EqualBound)


def equal_bound(kind: type[Kind], path: Path, words: int) -> Kind:
    sets = {name: Int64s.zeros(words) for name in ("uncoloured", "fitting", "singles", "stuck")}
    return kind(path=path, colours=Colours.for_words(words), **sets)


def equal_rule(path: Path, words: int) -> Rule:
    return Rule.of(choose_equal, equal_bound(EqualBound, path, words))


@inlined
def _fill_colours(bound: EqualBound, rows: Int64s, count: int, words: int) -> bool:
    """Returns whether any vertex is left over."""
    uncoloured, fitting, members = bound.uncoloured, bound.fitting, bound.colours.members
    for colour in range(count):
        copy_words(uncoloured, fitting, words)
        left = 0
        for first in range(words):
            rest, taken = fitting[first], 0
            while rest:
                row = rows + (64 * first + lowest_bit(rest)) * words
                taken |= rest ^ without_lowest_bit(rest)
                rest = without_lowest_bit(rest) & ~row[first]
                for word in range(first + 1, words):
                    fitting[word] &= ~row[word]
            members[slot(colour, first, words)] = taken
            uncoloured[first] ^= taken
            left |= uncoloured[first]
        bound.colours.work += 10 + 3 * words
        if not left:
            return False
    return True


@inlined
def _recolour(bound: EqualBound, rows: Int64s, vertex: int, words: int, blocks: int) -> bool:
    colours = bound.colours
    members = colours.members
    survey(colours, rows + vertex * words, words, blocks)
    for block in range(blocks):
        free = colours.empty[block] & colours.live[block]
        if free:
            members[slot(64 * block + lowest_bit(free), vertex >> 6, words)] |= bit(vertex)
            return True
        bound.singles[block] = colours.singles[block] & colours.live[block]
    for block in range(blocks):
        rest = bound.singles[block]
        while rest:
            colour = 64 * block + lowest_bit(rest)
            rest = without_lowest_bit(rest)
            moved = member_in(colours, colour, rows + vertex * words, words)
            if bound.stuck[moved >> 6] & bit(moved):
                continue
            bound.stuck[moved >> 6] |= bit(moved)
            survey(colours, rows + moved * words, words, blocks)
            colours.empty[block] ^= bit(colour)
            for other in range(blocks):
                free = colours.empty[other] & colours.live[other]
                if free:
                    members[slot(64 * other + lowest_bit(free), moved >> 6, words)] |= bit(moved)
                    members[slot(colour, moved >> 6, words)] ^= bit(moved)
                    members[slot(colour, vertex >> 6, words)] |= bit(vertex)
                    return True
    return False


@inlined
def _leave_smallest(colours: Colours, left: Int64s, words: int) -> None:
    """Swaps the vertices `left`, which make one more colour, for the colour with the fewest."""
    smallest, fewest = -1, 0
    for word in range(words):
        fewest += count_bits(left[word])
    for colour in range(colours.count if fewest > 1 else 0):
        size = 0
        for word in range(words):
            size += count_bits(colours.members[slot(colour, word, words)])
        if size < fewest:
            smallest, fewest = colour, size
    for word in range(words if smallest >= 0 else 0):
        at = slot(smallest, word, words)
        colours.members[at], left[word] = left[word], colours.members[at]


@inlined
def _all_conflict(vertices: Int64s, rows: Int64s, words: int) -> bool:
    for first in range(words):
        rest = vertices[first]
        while rest:
            row, adjacent = rows + (64 * first + lowest_bit(rest)) * words, 0
            rest = without_lowest_bit(rest)
            for word in range(words):
                adjacent |= row[word] & vertices[word]
            if adjacent:
                return False
    return True


@inlined
def _choose(
    bound: EqualBound, rows: Int64s, candidates: Int64s, branches: Int64s, words: int, blocks: int
) -> int:
    colours, left, fitting = bound.colours, bound.uncoloured, bound.fitting
    copy_words(candidates, left, words)
    if not _fill_colours(bound, rows, colours.count, words):
        return 0
    for block in range(blocks):
        colours.unused[block] = ~(-1 << (colours.count & 63)) if block == colours.count >> 6 else -1
    copy_words(colours.unused, colours.live, blocks)
    if _all_conflict(left, rows, words):
        if bound.path.may_filter and not filter_colours(
            colours, rows, candidates, left, words, blocks
        ):
            return 0
        _leave_smallest(colours, left, words)
    total = list_members(left, words, branches)
    for word in range(words):
        bound.stuck[word] = 0
    for index in range(total):
        vertex = branches[index]
        if colours.work < NODE_WORK_LIMIT and _recolour(bound, rows, vertex, words, blocks):
            left[vertex >> 6] ^= bit(vertex)
            total -= 1
    # Refutation uses colours up, so it comes after every vertex has had the chance to join them.
    count = 0
    while total and count < FAILURE_LIMIT and colours.work < NODE_WORK_LIMIT:
        # A clique has one at most of vertices that all conflict, so they can use the same colours.
        copy_words(left, fitting, words)
        for first in range(words):
            while fitting[first]:
                vertex = 64 * first + lowest_bit(fitting[first])
                left[first] ^= bit(vertex)
                fitting[first] ^= bit(vertex)
                total -= 1
                if refute(colours, rows, vertex, words, blocks):
                    bound.note_refuted(vertex)
                    for word in range(first, words):
                        fitting[word] &= ~rows[vertex * words + word]
                else:
                    branches[count] = vertex
                    count += 1
                    if count >= FAILURE_LIMIT:
                        bound.note_round()
                        return count + list_members(left, words, branches + count)
        bound.note_round()
        copy_words(colours.unused, colours.live, blocks)
    return count + list_members(left, words, branches + count)


@entry
def choose_equal(
    bound: EqualBound,
    rows: Int64s,
    weights: Int64s,
    size: int,
    candidates: Int64s,
    gap: int,
    branches: Int64s,
) -> int:
    words, colours = word_count(size), bound.colours
    first = 0
    while first < words and not candidates[first]:
        first += 1
    if first == words:
        return 0
    colours.count = min(gap // weights[64 * first + lowest_bit(candidates[first])], size)
    colours.work = 0
    # Most nodes have few words, and a copy of the code for each number is much quicker.
    if words > 3 or colours.count > 64:
        count = _choose(bound, rows, candidates, branches, words, word_count(colours.count))
    elif words == 1:
        count = _choose(bound, rows, candidates, branches, 1, 1)
    elif words == 2:
        count = _choose(bound, rows, candidates, branches, 2, 1)
    else:
        count = _choose(bound, rows, candidates, branches, 3, 1)
    bound.path.work += colours.work
    return count
