"""Two ways to show that no clique meets all of some colours: by lemmas, and by choices."""

from __future__ import annotations

import numpy as np

from parls.certificate.claim import Claim
from parls.certificate.format import TOO_LARGE, Choices, Lemmas, require
from parls.graph.lists import Lists
from parls.native import Bytes, Fixed, Int64s, Struct, entry, inlined, kernel
from parls.native.bits import count_bits, lowest_bit, without_lowest_bit

_MOST_WORDS = 1 << 26
_HEAD = 3  # A clause is its size, the next clauses that watch its first two literals, and those.


class Clauses(Struct):
    """Literal 2v says that vertex v is in the clique, and 2v + 1 that it is not."""

    graph: Lists
    pool: Int64s
    end: int
    starts: Int64s  # Of each clause, counted from 1.
    count: int
    watches: Int64s  # The first clause that watches each literal.
    is_true: Bytes
    trail: Int64s
    assigned: int
    done: int


def check_lemmas(claim: Claim, step: Lemmas) -> None:
    given = [n for each in step.colours for n in (len(each), *(2 * vertex for vertex in each))]
    numbers, literals = np.array(given + step.clauses, np.int64), 2 * claim.count
    state = Clauses(
        graph=claim.lists(),
        pool=Int64s.zeros(_HEAD * len(numbers) + _HEAD + 1),
        end=1,
        starts=Int64s.zeros(len(numbers) + 1),
        is_true=Bytes.zeros(literals),
        **{name: Int64s.zeros(literals) for name in ("watches", "trail")},
    )
    is_refuted = refute(state, Int64s(numbers), len(numbers), len(step.colours))
    require(is_refuted, f"its lemma {state.count + 1 - len(step.colours):,} does not follow")


@inlined
def _assign(state: Clauses, literal: int) -> bool:
    """False on a contradiction."""
    if state.is_true[literal ^ 1]:
        return False
    if not state.is_true[literal]:
        state.is_true[literal], state.trail[state.assigned] = 1, literal
        state.assigned += 1
    return True


@kernel
def _propagate(state: Clauses) -> bool:
    """False on a contradiction. A clause is looked at when one of its first two literals fails."""
    graph, pool, is_true = state.graph, state.pool, state.is_true
    while state.done < state.assigned:
        failed = state.trail[state.done] ^ 1
        state.done += 1
        for at in range(graph.degree(failed >> 1) if failed & 1 else 0):
            if not _assign(state, 2 * graph.neighbours[graph.offsets[failed >> 1] + at] + 1):
                return False
        link = state.watches + failed
        while link[0]:
            start = link[0]
            size, literals = pool[start], pool + (start + _HEAD)
            side, at = int(literals[1] == failed), 2
            if size and not is_true[literals[1 - side]]:
                while at < size and is_true[literals[at] ^ 1]:
                    at += 1
                if at < size:
                    literals[side], literals[at], link[0] = (
                        literals[at],
                        failed,
                        pool[start + 1 + side],
                    )
                    pool[start + 1 + side] = state.watches[literals[side]]
                    state.watches[literals[side]] = start
                    continue
                if not _assign(state, literals[1 - side]):
                    return False
            if size:
                link = pool + (start + 1 + side)
            else:
                link[0] = pool[start + 1 + side]
    return True


@kernel
def _follows(state: Clauses, literals: Int64s, size: int) -> bool:
    before, holds = state.assigned, True
    for index in range(size):
        holds = holds and _assign(state, literals[index] ^ 1)
    holds = holds and _propagate(state)
    for index in range(before, state.assigned):
        state.is_true[state.trail[index]] = 0
    state.assigned = state.done = before
    return not holds


@kernel
def _learn(state: Clauses, given: Int64s, length: int) -> bool:
    """Keeps it without the literals that have failed for good. False on a contradiction."""
    start, size = state.end, 0
    literals = state.pool + (start + _HEAD)
    for index in range(length):
        is_repeated = False
        for earlier in range(size):
            is_repeated |= literals[earlier] == given[index]
        literals[size] = given[index]
        size += not (state.is_true[given[index] ^ 1] or is_repeated)
    state.count += 1
    if size < 2:
        return size == 1 and _assign(state, literals[0]) and _propagate(state)
    state.starts[state.count], state.pool[start], state.end = start, size, start + _HEAD + size
    for side in range(2):
        state.pool[start + 1 + side] = state.watches[literals[side]]
        state.watches[literals[side]] = start
    return True


@entry
def refute(state: Clauses, numbers: Int64s, length: int, given: int) -> int:
    """Each clause is its size and its literals, and -n forgets the nth. The first are `given`."""
    at = 0
    while at < length:
        size = numbers[at]
        at += 1
        if size >= 0:
            if at + size > length:
                return 0
            for index in range(at, at + size):
                if not 0 <= numbers[index] < 2 * state.graph.count:
                    return 0
            if state.count >= given and not _follows(state, numbers + at, size):
                return 0
            if not _learn(state, numbers + at, size):
                return 1
            at += size
        elif -size <= state.count:
            state.pool[state.starts[-size]] = 0
    return 0


class Search(Struct):
    """The vertices are numbered colour by colour. A set of them has a word for each colour."""

    count: Fixed  # Of colours.
    firsts: Int64s  # Each colour's first vertex.
    rows: Int64s  # For each vertex, those that it does not conflict with.
    cases: Int64s  # The vertices that are still possible in each open case,
    settled: Int64s  # and those that were when each colour was last looked at.
    supported: Int64s


def check_choices(claim: Claim, step: Choices) -> None:
    sizes, count = np.array([len(each) for each in step.colours]), len(step.colours)
    members = [vertex for each in step.colours for vertex in each]
    claim.check_vertices(members)
    require(sizes.max() <= 64 and (len(members) + 2) * count <= _MOST_WORDS, TOO_LARGE)
    firsts, colours = sizes.cumsum() - sizes, np.arange(count).repeat(sizes)
    bits = 1 << np.arange(len(members)) - firsts[colours]
    whole = np.bitwise_or.reduceat(bits, firsts)
    rows, cases = np.tile(whole, (len(members), 1)), np.zeros((len(members) + 2, count), np.int64)
    owners, others = claim.within(np.array(members), 0).listed.pairs(np.arange(len(members)))
    np.bitwise_xor.at(rows, (owners, colours[others]), bits[others])
    cases[0], chosen = whole, np.array(step.vertices, np.int64)
    places = np.full(claim.count, -1)
    places[members] = np.arange(len(members))
    require(((chosen >= 0) & (chosen < claim.count)).all() and (places[chosen] >= 0).all())
    state = Search(
        count=count,
        firsts=firsts,
        rows=rows.ravel(),
        cases=cases.ravel(),
        settled=Int64s.zeros(cases.size),
        supported=Int64s.zeros(count),
    )
    is_refuted = choose(state, colours[places[chosen]], bits[places[chosen]], len(chosen))
    require(is_refuted, "its choices leave a case in which every colour can be met")


@inlined
def _can_meet_all(state: Search, possible: Int64s, settled: Int64s) -> bool:
    """Rules out each vertex that conflicts with all that is left of a colour, smallest first."""
    count, supported = state.count, state.supported
    while True:
        colour, least = -1, 65
        for each in range(count):
            is_new = possible[each] != settled[each] or possible[each] == 0
            size = count_bits(possible[each]) if is_new else 65
            colour, least = each if size < least else colour, min(least, size)
        if colour < 0 or not least:
            return colour < 0
        rest = settled[colour] = possible[colour]
        for each in range(count):
            supported[each] = 0
        while rest:
            row = state.rows + (state.firsts[colour] + lowest_bit(rest)) * count
            rest = without_lowest_bit(rest)
            for each in range(count):
                supported[each] |= row[each]
        for each in range(count):
            possible[each] &= supported[each]


@entry
def choose(state: Search, colours: Int64s, bits: Int64s, length: int) -> int:
    """Each choice splits the case in hand: first with that vertex, and then without."""
    depth, at, count = 0, 0, state.count
    while depth >= 0:
        possible, settled = state.cases + depth * count, state.settled + depth * count
        if not _can_meet_all(state, possible, settled):
            depth -= 1
            continue
        if at == length or possible[colours[at]] | bits[at] != possible[colours[at]]:
            return 0
        if possible[colours[at]] == bits[at]:
            return 0
        for each in range(count):
            possible[count + each], settled[count + each] = possible[each], settled[each]
        possible[count + colours[at]] = bits[at]
        possible[colours[at]] ^= bits[at]
        depth, at = depth + 1, at + 1
    return 1
