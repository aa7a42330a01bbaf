"""The rule for any weights: branch on the vertices that colours and propagation cannot cover."""

from __future__ import annotations

from parls.native import Int64s, Struct, entry, inlined
from parls.native.bits import lowest_bit, without_lowest_bit
from parls.provers.branch_and_bound.bounds.colouring import Colouring, clear, cover, free_weight
from parls.provers.branch_and_bound.bounds.propagation import Propagation, absorb
from parls.provers.branch_and_bound.rule import Path, Rule

# Propagation rarely pays for a vertex once it has failed on this many.
FAILURE_LIMIT = 4
# For one node. With a thousand colours it could take seconds, and an island must stay responsive.
PROPAGATION_WORK = 8_000_000


class Bound(Struct):
    path: Path
    colouring: Colouring
    propagation: Propagation


def weighted_rule(path: Path, words: int) -> Rule:
    colouring, propagation = Colouring.for_words(words), Propagation.for_words(words)
    return Rule.of(choose_weighted, Bound(path=path, colouring=colouring, propagation=propagation))


@inlined
def _choose(
    bound: Bound, rows: Int64s, weights: Int64s, candidates: Int64s, branches: Int64s, words: int
) -> int:
    colouring = bound.colouring
    uncovered = 0
    for word in range(words):
        rest = candidates[word]
        while rest:
            vertex = 64 * word + lowest_bit(rest)
            rest = without_lowest_bit(rest)
            excess = weights[vertex] - free_weight(colouring, rows + vertex * words, words)
            if excess <= colouring.room:
                cover(colouring, vertex, weights[vertex], words)
            else:
                branches[uncovered] = vertex
                uncovered += 1
    # Propagation uses colours up, so it comes after every vertex has had the chance to join them.
    count = 0
    for index in range(uncovered):
        vertex = branches[index]
        if count < FAILURE_LIMIT and colouring.work < PROPAGATION_WORK:
            excess = weights[vertex] - free_weight(colouring, rows + vertex * words, words)
            paid = absorb(bound.propagation, colouring, rows, vertex, excess, words)
            if excess - paid <= colouring.room:
                cover(colouring, vertex, weights[vertex] - paid, words)
                continue
        branches[count] = vertex
        count += 1
    bound.path.work += colouring.work
    return count


@entry
def choose_weighted(
    bound: Bound,
    rows: Int64s,
    weights: Int64s,
    size: int,
    candidates: Int64s,
    gap: int,
    branches: Int64s,
) -> int:
    words = (size + 63) >> 6
    clear(bound.colouring, gap, words)
    # Most nodes have one or two words, and a copy of the code for each is much quicker.
    if words == 1:
        return _choose(bound, rows, weights, candidates, branches, 1)
    if words == 2:
        return _choose(bound, rows, weights, candidates, branches, 2)
    return _choose(bound, rows, weights, candidates, branches, words)
