"""The rule that makes the tree list every maximal clique that outweighs a threshold.

The tree reaches each clique at most once, and the bound cuts off the light ones. A heavy one with
no candidates left is kept if no vertex of the whole graph extends it. Where such checks fail, the
pivots of Bron and Kerbosch, chosen as by Tomita, skip the cliques that cannot be maximal.
"""

from __future__ import annotations

from parls.graph.lists import Lists
from parls.native import Fixed, Int32s, Int64s, Struct, entry, inlined, kernel
from parls.native.bits import bit, count_bits, lowest_bit
from parls.provers.branch_and_bound.rule import Path, Rule, choose
from parls.provers.branch_and_bound.sets import copy_words, fill_rows, list_members, word_count

# Pivots only cost time while the bound does the pruning, so they are used for this many nodes
# after each clique that was heavy enough but not maximal.
PIVOTING_NODES = 200


class Lister(Struct):
    """Vertices have the graph's numbers here; `vertices` gives those of the proof's."""

    path: Path
    bound: Rule
    vertices: Int32s
    graph: Lists
    words: Fixed  # Of a row of `listed`; zero if the graph is too large for that matrix.
    listed: Int64s
    # The first `common_count[i]` of `common` are adjacent to the first `i + 1` of `followed`.
    followed: Int32s
    followed_size: int
    common: Int32s
    common_count: Int32s
    pivoting: int
    is_candidate: Int32s
    rows: Int64s
    uncoloured: Int64s
    fitting: Int64s
    # Each clique found is its size and then its vertices. The tree pauses at `found_limit` items.
    found: Int32s
    found_end: int
    found_limit: int


@kernel
def _adjacent(lister: Lister, vertex: int, other: int) -> bool:
    if lister.words:
        is_listed = lister.listed[vertex * lister.words + (other >> 6)] & bit(other) != 0
    else:
        is_listed = lister.graph.has_pair(vertex, other)
    return is_listed != (lister.graph.complement != 0) and vertex != other


@kernel
def _common_neighbours(lister: Lister) -> int:
    """Moves those of the path's clique to the front of `common`, and returns their number."""
    path, graph, common = lister.path, lister.graph, lister.common
    known = 0
    while (
        known < min(lister.followed_size, path.size)
        and lister.followed[known] == path.clique[known]
    ):
        known += 1
    for depth in range(known, path.size):
        lister.followed[depth] = path.clique[depth]
        lister.followed_size = depth + 1
        vertex = lister.vertices[path.clique[depth]]
        if depth:
            before = lister.common_count[depth - 1]
        else:
            first = graph.offsets[vertex]
            before = graph.count if graph.complement else graph.degree(vertex)
            for index in range(before):
                common[index] = index if graph.complement else graph.neighbours[first + index]
        count = 0
        for index in range(before):
            other = common[index]
            common[index], common[count] = common[count], other
            count += 1 if _adjacent(lister, vertex, other) else 0
        lister.common_count[depth] = count
        path.work += 4 * before
    return lister.common_count[path.size - 1]


@inlined
def _keep(lister: Lister) -> None:
    path, end = lister.path, lister.found_end
    lister.found[end] = path.size
    for index in range(path.size):
        lister.found[end + 1 + index] = lister.vertices[path.clique[index]]
    lister.found_end = end + 1 + path.size
    if lister.found_end >= lister.found_limit:
        path.pause_at = 0


@inlined
def _may_fill(lister: Lister, rows: Int64s, candidates: Int64s, slots: int, words: int) -> bool:
    """False if fewer than `slots` colours cover the candidates."""
    uncoloured, fitting = lister.uncoloured, lister.fitting
    copy_words(candidates, uncoloured, words)
    for _ in range(slots):
        copy_words(uncoloured, fitting, words)
        vertex = -1
        for first in range(words):
            while fitting[first]:
                vertex = 64 * first + lowest_bit(fitting[first])
                uncoloured[first] ^= bit(vertex)
                for word in range(first, words):
                    fitting[word] &= uncoloured[word] & ~rows[vertex * words + word]
        if vertex < 0:
            return False
    return True


@inlined
def _pivot_inside(
    lister: Lister, rows: Int64s, candidates: Int64s, count: int, words: int, branches: Int64s
) -> int:
    """A maximal clique holds a vertex or one of its conflicts. Takes the fewest such branches."""
    pivot = -1
    for index in range(list_members(candidates, words, lister.rows)):
        row, conflicts = rows + lister.rows[index] * words, 0
        for word in range(words):
            conflicts += count_bits(candidates[word] & ~row[word])
        if conflicts < count:
            pivot, count = lister.rows[index], conflicts
    if pivot >= 0:
        for word in range(words):
            lister.fitting[word] = candidates[word] & ~rows[pivot * words + word]
        list_members(lister.fitting, words, branches)
    return count


@inlined
def _pivot_outside(
    lister: Lister, numbers: Int64s, total: int, count: int, branches: Int64s
) -> int:
    """The same for the vertices that extend the clique but are no candidates any more."""
    rows, vertices = lister.rows, lister.vertices
    for index in range(total):
        lister.is_candidate[vertices[numbers[rows[index]]]] = 1
    spare = rows + total
    for at in range(_common_neighbours(lister)):
        pivot = lister.common[at]
        if not lister.is_candidate[pivot]:
            conflicts = index = 0
            while index < total and conflicts < count:
                spare[conflicts] = rows[index]
                conflicts += 0 if _adjacent(lister, pivot, vertices[numbers[rows[index]]]) else 1
                index += 1
            lister.path.work += 4 * index
            if conflicts < count:
                count = conflicts
                copy_words(spare, branches, count)
    for index in range(total):
        lister.is_candidate[vertices[numbers[rows[index]]]] = 0
    return count


@entry
def choose_maximal(
    lister: Lister,
    rows: Int64s,
    weights: Int64s,
    size: int,
    candidates: Int64s,
    gap: int,
    branches: Int64s,
) -> int:
    """The gap is below zero once the clique is heavy enough."""
    slots, words = lister.path.max_size - lister.path.size, word_count(size)
    total = count = list_members(candidates, words, branches)
    if not slots or not total:
        if gap < 0:
            if slots and _common_neighbours(lister):
                lister.pivoting = PIVOTING_NODES
            else:
                _keep(lister)
        return 0
    if gap >= 0:
        count = choose(lister.bound, rows, weights, size, candidates, gap, branches)
        if not count or not lister.pivoting:
            return count
        lister.pivoting -= 1
    # A clique that fills the size limit is maximal whatever is adjacent to it.
    if slots <= total and _may_fill(lister, rows, candidates, slots, words):
        return count
    lister.path.work += 2 * total * words
    count = _pivot_inside(lister, rows, candidates, count, words, branches)
    count = _pivot_outside(lister, weights + size, total, count, branches)
    if not count:
        lister.pivoting = PIVOTING_NODES
    return count


@entry
def fill_listed(lister: Lister) -> None:
    fill_rows(lister.listed, lister.graph, 1)
