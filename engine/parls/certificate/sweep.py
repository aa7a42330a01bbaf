"""Finds a best clique's weight by passing the vertices in their order.

A *state* stands for a clique of the vertices passed: the later vertices that it blocks, as bits of
two words, and its weight. It is not needed if another blocks no more and weighs as much.
"""

from __future__ import annotations

import numpy as np

from parls.certificate.claim import Claim, Integers
from parls.certificate.format import FRONTIER, TOO_LARGE, require
from parls.native import Int64s, entry, inlined

LOW, HIGH, WEIGHT, WORDS = 0, 1, 2, 3
_MOST_STATES, _GROWTH = 1 << 25, 2.5


def heaviest_by_sweep(claim: Claim) -> int:
    states, kept = np.zeros((1, WORDS), np.int64), 1
    bits: dict[int, int] = {}  # Of the later vertices that conflict with one that is passed.
    spare = [1 << place for place in range(FRONTIER)]
    for vertex, weight in enumerate(claim.weights.tolist()):
        own = bits.pop(vertex, 0)
        spare += [own] * (own > 0)
        later = [each for each in claim.listed.of(vertex).tolist() if each > vertex]
        require(len(set(later) - bits.keys()) <= len(spare), TOO_LARGE)
        bits |= {each: spare.pop() for each in later if each not in bits}
        taking = states[~(states & _as_state(own)).any(axis=1)] | _as_state(
            sum(bits[e] for e in later)
        )
        taking[:, WEIGHT] += weight
        states = np.concatenate([states & ~_as_state(own), taking])
        require(len(states) <= _MOST_STATES, TOO_LARGE)
        if len(states) > _GROWTH * kept:
            kept = len(states := _needed(states))
    return int(states[:, WEIGHT].max())


def _as_state(bits: int) -> Integers:
    return np.frombuffer(bits.to_bytes(8 * WORDS, "little"), "<i8")


def _needed(states: Integers) -> Integers:
    """In this order, whatever makes a state needless comes before it."""
    blocked = states.view(np.uint64)
    states = states[np.lexsort((-states[:, WEIGHT], blocked[:, LOW], blocked[:, HIGH]))]
    first_leaf = 1 << len(states).bit_length()
    nodes = np.full((2 * first_leaf, WORDS), -1, np.int64)
    count = keep_needed(Int64s(states.ravel()), len(states), Int64s(nodes.ravel()), first_leaf)
    return nodes[first_leaf : first_leaf + count]


@inlined
def _is_as_good(other: Int64s, state: Int64s) -> bool:
    more = other[LOW] & ~state[LOW] | other[HIGH] & ~state[HIGH]
    return (more == 0) & (other[WEIGHT] >= state[WEIGHT])


@entry
def keep_needed(states: Int64s, count: int, nodes: Int64s, first_leaf: int) -> int:
    """Makes the needed states the leaves of a binary tree, and returns their number.

    A node has what all its leaves block, and their highest weight. That only guides the search.
    """
    kept = 0
    for index in range(count):
        state, node = states + WORDS * index, 1
        while node:
            if not _is_as_good(nodes + WORDS * node, state):
                while not node & 1:  # On to the next subtree on the left.
                    node >>= 1
                node -= 1
            elif node < first_leaf:
                node = 2 * node + 1
            else:
                break
        if not node:
            node, kept = first_leaf + kept, kept + 1
            while node:
                nodes[WORDS * node + LOW] &= state[LOW]
                nodes[WORDS * node + HIGH] &= state[HIGH]
                nodes[WORDS * node + WEIGHT] = max(nodes[WORDS * node + WEIGHT], state[WEIGHT])
                node >>= 1
    return kept
