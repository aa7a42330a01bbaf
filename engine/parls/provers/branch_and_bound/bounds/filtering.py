"""Where a wanted clique needs a vertex of every colour, takes out those that cannot be in one.

This is CliSAT's FiltCOL (San Segundo et al.). The node's children never see those vertices.
One pass is enough: more save a quarter of the nodes, and no time.
"""

from __future__ import annotations

from parls.native import Int64s, inlined
from parls.native.bits import bit, count_bits, lowest_bit, without_lowest_bit
from parls.provers.branch_and_bound.bounds.lanes import slot
from parls.provers.branch_and_bound.bounds.refutation import Colours, survey


@inlined
def filter_colours(
    colours: Colours, rows: Int64s, candidates: Int64s, last: Int64s, words: int, blocks: int
) -> bool:
    """`last` is one more colour. Returns whether every colour still has a vertex."""
    for colour in range(colours.count):
        kept = 0
        for word in range(words):
            at = slot(colour, word, words)
            rest = colours.members[at]
            while rest:
                vertex = 64 * word + lowest_bit(rest)
                rest = without_lowest_bit(rest)
                if not _meets_all_others(colours, rows + vertex * words, last, words, blocks):
                    colours.members[at] ^= bit(vertex)
                    candidates[word] ^= bit(vertex)
            kept |= colours.members[at]
        if not kept:
            return False
    return True


@inlined
def _meets_all_others(colours: Colours, row: Int64s, last: Int64s, words: int, blocks: int) -> bool:
    shared = missed = 0
    for word in range(words):
        shared |= row[word] & last[word]
    if not shared:
        return False
    survey(colours, row, words, blocks)
    for block in range(blocks):
        missed += count_bits(colours.empty[block] & colours.live[block])
    return missed == 1  # Its own.
