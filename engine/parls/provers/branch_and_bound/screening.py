"""Finds a good clique in a bit matrix, and rules out the vertices that are in no better one.

A vertex is ruled out if its neighbours are too few, or take too few colours. Where a clique stands
out, as the inliers do among matched points, little or nothing is left to branch on.
"""

from __future__ import annotations

import time

import numpy as np
from numpy.typing import NDArray

from parls.graph.bit_matrix import BitMatrix, degrees_in
from parls.graph.subgraph import Vertices
from parls.native import Fixed, Float64s, Int32s, Int64s, Struct, entry, inlined, kernel
from parls.native.bits import bit, count_bits, lowest_bit, without_lowest_bit
from parls.presolve.greedy import greedy_order
from parls.provers.branch_and_bound.sets import copy_words, list_members, word_count

# Work is in units of about a nanosecond. A slice is short enough for a deadline of a millisecond.
SLICE_WORK = 100_000
# It gives up once the work that came to nothing exceeds the rest by this much for each vertex.
PATIENCE_PER_VERTEX = 300
# A growing clique's candidates are scored afresh when less than this part of them is left.
RESCORED_PART = 0.8
# Growing cannot pause, so it is given up after the work of so many passes over the bits.
GROWING_PASSES = 8


class Screening(Struct):
    """Serves one graph after another."""

    count: Fixed
    rows: Int64s
    is_unweighted: Fixed
    weights: Int64s
    order: Int64s  # The most promising vertex first.
    margin: Fixed  # A clique matters if it outweighs the incumbent less this.
    heaviest: int
    best: Int32s
    best_size: int
    best_weight: int
    is_best: Int64s
    is_left: Int64s
    position: int  # In `order`, which a pass takes from its end.
    has_gained: int  # In this pass.
    work: int
    patience: int
    clique: Int32s
    candidates: Int64s
    fitting: Int64s
    listed: Int64s
    scores: Float64s

    @classmethod
    def for_vertices(cls, capacity: int) -> Screening:
        sets = ("is_best", "is_left", "candidates", "fitting")
        return cls(
            **{name: Int64s.zeros(capacity) for name in ("weights", "order", "listed")},
            scores=Float64s.zeros(capacity),
            **{name: Int32s.zeros(capacity) for name in ("best", "clique")},
            **{name: Int64s.zeros(word_count(capacity)) for name in sets},
        )

    def run(
        self, matrix: BitMatrix, weights: NDArray[np.int64] | None, margin: int, deadline: float
    ) -> tuple[list[int], Vertices | None]:
        """A sorted clique. Unless it is proved, also the vertices that are not ruled out.

        Without `weights`, all are 1. The greedy clique is found whatever the deadline.
        """
        self.count, self.rows, self.margin = matrix.count, matrix.block, margin
        self.is_unweighted = weights is None
        if weights is not None:
            np.asarray(self.weights.view)[: matrix.count] = weights
            order = greedy_order(matrix.count - matrix.degrees, weights)
            np.asarray(self.order.view)[: matrix.count] = order
        if _begin(self):
            return self.listed.view[: self.best_size].tolist(), None
        return self._go_on(deadline)

    def persist(self, deadline: float) -> tuple[list[int], Vertices | None]:
        """Goes on after `run` has given up, and grows a clique from every vertex that is left."""
        self.patience = 1 << 62
        return self._go_on(deadline)

    def incumbent(self) -> list[int]:
        return sorted(self.best.view[: self.best_size].tolist())

    def _go_on(self, deadline: float) -> tuple[list[int], Vertices | None]:
        while time.perf_counter() < deadline and not screen(self):
            pass
        count, size = _list_left(self), self.best_size
        left = None if count == size else np.array(self.listed.view[:count], np.int32)
        return self.incumbent(), left


@inlined
def _row(state: Screening, vertex: int) -> Int64s:
    return state.rows + vertex * word_count(state.count)


@inlined
def _pass_work(state: Screening) -> int:
    return 5 + word_count(state.count) // 4


@inlined
def _is_rival(state: Screening, vertex: int) -> bool:
    return bool(state.is_left[vertex >> 6] & ~state.is_best[vertex >> 6] & bit(vertex))


@inlined
def _intersect(target: Int64s, left: Int64s, right: Int64s, words: int) -> int:
    count = 0
    for word in range(words):
        target[word] = left[word] & right[word]
        count += count_bits(target[word])
    return count


@inlined
def _narrow(vertices: Int64s, row: Int64s, words: int) -> None:
    for word in range(words):
        vertices[word] &= row[word]


@inlined
def _falls_short(state: Screening, count: int, gap: int) -> bool:
    """Whether so many vertices cannot outweigh `gap`. A product could overflow."""
    return count <= gap // state.heaviest


@kernel
def _offer(state: Screening, size: int) -> None:
    weight = 0
    for index in range(size):
        weight += state.weights[state.clique[index]]
    if weight > state.best_weight:
        state.best_weight, state.best_size, state.has_gained = weight, size, 1
        state.patience = max(state.patience, PATIENCE_PER_VERTEX * state.count)
        for word in range(word_count(state.count)):
            state.is_best[word] = 0
        for index in range(size):
            state.best[index] = state.clique[index]
            state.is_best[state.clique[index] >> 6] |= bit(state.clique[index])


@kernel
def _grow(state: Screening, root: int) -> None:
    """Adds, again and again, the candidate with the most neighbours among the candidates."""
    words, candidates = word_count(state.count), state.candidates
    listed, scores = state.listed, state.scores
    _intersect(candidates, _row(state, root), state.is_left, words)
    count = list_members(candidates, words, listed)
    state.clique[0], size, weight, scored = root, 1, state.weights[root], 2 * count
    until = state.work + 2 * SLICE_WORK + GROWING_PASSES * state.count * words
    while (
        count and state.work < until and not _falls_short(state, count, state.best_weight - weight)
    ):
        is_fresh, total = count < RESCORED_PART * scored, 0
        if is_fresh:
            scored = count
            state.work += count * _pass_work(state)
            for index in range(count):
                total += state.weights[listed[index]]
        first, chosen, most = size, -1, -1.0
        for index in range(count):
            vertex, degree = listed[index], -1
            if is_fresh:
                row, degree = _row(state, vertex), 0
                for word in range(words):
                    degree += count_bits(row[word] & candidates[word])
                scores[vertex] = state.weights[vertex] + degree * (total / count)
            if degree == count - 1:  # It costs no other candidate.
                state.clique[size] = vertex
                size += 1
            elif scores[vertex] > most:
                chosen, most = vertex, scores[vertex]
        if chosen >= 0:
            state.clique[size] = chosen
            size += 1
            _narrow(candidates, _row(state, chosen), words)
        for index in range(first, size):
            weight += state.weights[state.clique[index]]
            candidates[state.clique[index] >> 6] &= ~bit(state.clique[index])
        state.work += 2 * count + 2 * words
        count = list_members(candidates, words, listed)
    if not count:
        _offer(state, size)


@kernel
def _is_hopeless(state: Screening, root: int) -> bool:
    """Colours its neighbours. A clique has at most the heaviest vertex of each colour."""
    words, uncoloured, fitting = word_count(state.count), state.candidates, state.fitting
    gap = state.best_weight - state.margin - state.weights[root]
    if _falls_short(state, degrees_in(state.rows, state.count)[root], gap):
        return True
    count = total = _intersect(uncoloured, _row(state, root), state.is_left, words)
    while gap >= 0 and not _falls_short(state, count, gap):
        copy_words(uncoloured, fitting, words)
        heaviest = 0
        for first in range(words):
            rest = fitting[first]
            while rest:
                vertex = 64 * first + lowest_bit(rest)
                row = _row(state, vertex)
                uncoloured[first] ^= bit(vertex)
                rest = without_lowest_bit(rest) & ~row[first]
                for word in range(first + 1, words):
                    fitting[word] &= ~row[word]
                heaviest, count = max(heaviest, state.weights[vertex]), count - 1
        gap -= heaviest
        state.work += words
    state.work += (1 + total - count) * _pass_work(state)
    return gap >= 0


@inlined
def _has_rivals(state: Screening) -> bool:
    rivals = 0
    for word in range(word_count(state.count)):
        rivals |= state.is_left[word] & ~state.is_best[word]
    return rivals != 0


@inlined
def _order_by_degree(state: Screening) -> None:
    """As `greedy_order` does for equal weights, but by counting."""
    count, degrees, ends = state.count, degrees_in(state.rows, state.count), state.listed
    for vertex in range(count):
        state.weights[vertex], ends[vertex] = 1, 0
    for vertex in range(count):
        ends[degrees[vertex]] += 1
    for degree in range(count - 2, -1, -1):
        ends[degree] += ends[degree + 1]
    for vertex in range(count - 1, -1, -1):
        ends[degrees[vertex]] -= 1
        state.order[ends[degrees[vertex]]] = vertex


@entry
def _begin(state: Screening) -> int:
    """Takes and lists the greedy clique. Returns 1 if the degrees alone rule out all the rest."""
    if state.is_unweighted:
        _order_by_degree(state)
    count, words, fitting = state.count, word_count(state.count), state.fitting
    state.best_weight = state.best_size = state.work = size = 0
    state.heaviest, state.position, state.patience = 1, count, 0
    for word in range(words):
        state.is_left[word] = state.is_best[word] = 0
    for vertex in range(count):
        state.is_left[vertex >> 6] |= bit(vertex) if state.weights[vertex] > 0 else 0
        state.heaviest = max(state.heaviest, state.weights[vertex])
    copy_words(state.is_left, fitting, words)
    for index in range(count):
        vertex = state.order[index]
        if fitting[vertex >> 6] & bit(vertex):
            state.clique[size] = vertex
            size += 1
            _narrow(fitting, _row(state, vertex), words)
    _offer(state, size)
    most_members = (state.best_weight - state.margin) // state.heaviest
    for vertex in range(count):
        if degrees_in(state.rows, count)[vertex] < most_members and _is_rival(state, vertex):
            state.is_left[vertex >> 6] ^= bit(vertex)
    list_members(state.is_best, words, state.listed)
    return not _has_rivals(state)


@entry
def screen(state: Screening) -> int:
    """Works for one slice. Returns 1 once it has done what it can."""
    until = state.work + SLICE_WORK
    if not state.work:
        _grow(state, state.best[0])
    while state.work < until:
        if not state.position:
            if not state.has_gained:
                return 1
            state.position, state.has_gained = state.count, 0
        state.position -= 1
        state.work += 2
        vertex, before = state.order[state.position], state.work
        if not _is_rival(state, vertex):
            continue
        if _is_hopeless(state, vertex):
            state.is_left[vertex >> 6] ^= bit(vertex)
            state.patience += state.work - before
            state.has_gained = 1
        else:
            _grow(state, vertex)
            state.patience -= state.work - before
            if state.patience < 0:
                return 1
    return not _has_rivals(state)


@entry
def _list_left(state: Screening) -> int:
    return list_members(state.is_left, word_count(state.count), state.listed)
