"""Builds a root's subproblem: the neighbours that come before it in the proof's order."""

from __future__ import annotations

from parls.native import Fixed, Int32s, Int64s, Struct, inlined, kernel
from parls.native.bits import bit
from parls.provers.branch_and_bound.block import vertices_of, weights_of
from parls.provers.branch_and_bound.rule import Path
from parls.provers.branch_and_bound.sets import fill, word_count


class Roots(Struct):
    """The ordered graph, in which each vertex lists only earlier ones, and one root's matrix."""

    complement: Fixed
    offsets: Int64s
    earlier: Int32s
    weights: Int64s
    path: Path
    size: int
    picked: Int32s
    places: Int32s  # One more than each picked vertex's row; otherwise zero.
    hits: Int32s
    matrix: Int64s


@inlined
def _adjacent(roots: Roots, left: int, right: int) -> bool:
    low, high = min(left, right), max(left, right)
    listed = 0
    for at in range(roots.offsets[high], roots.offsets[high + 1]):
        listed += roots.earlier[at] == low
    return listed != roots.complement


@kernel
def pick_earlier(roots: Roots, root: int) -> None:
    first, last = roots.offsets[root], roots.offsets[root + 1]
    size = 0
    if roots.complement:
        for at in range(first, last):
            roots.places[roots.earlier[at]] = 1
        for vertex in range(root):
            roots.picked[size] = vertex
            size += 1 - roots.places[vertex]
            roots.places[vertex] = 0
    else:
        size = last - first
        for index in range(size):
            roots.picked[index] = roots.earlier[first + index]
    roots.size = size


@kernel
def pick_among(roots: Roots, candidates: Int32s, position: int) -> None:
    """Picks the neighbours of `candidates[position]` that come before it in `candidates`."""
    roots.size = 0
    for index in range(position):
        if _adjacent(roots, candidates[index], candidates[position]):
            roots.picked[roots.size] = candidates[index]
            roots.size += 1


@kernel
def picked_weight(roots: Roots) -> int:
    total = 0
    for index in range(roots.size):
        total += roots.weights[roots.picked[index]]
    roots.path.work += 20 + 2 * roots.size
    return total


@kernel
def build_matrix(roots: Roots) -> None:
    size, matrix, hits = roots.size, roots.matrix, roots.hits
    words = word_count(size)
    for row in range(size):
        vertex = roots.picked[row]
        roots.places[vertex] = row + 1
        weights_of(matrix, size)[row] = roots.weights[vertex]
        vertices_of(matrix, size)[row] = vertex
        if roots.complement:
            fill(matrix + row * words, size)
            matrix[row * words + (row >> 6)] ^= bit(row)
        else:
            for word in range(words):
                matrix[row * words + word] = 0
    for row in range(size):
        first, last = roots.offsets[roots.picked[row]], roots.offsets[roots.picked[row] + 1]
        count = 0
        for at in range(first, last):
            place = roots.places[roots.earlier[at]]
            hits[count] = place - 1
            count += place != 0
        for index in range(count):
            other = hits[index]
            matrix[row * words + (other >> 6)] ^= bit(other)
            matrix[other * words + (row >> 6)] ^= bit(row)
        roots.path.work += 20 + last - first + 2 * count
    for row in range(size):
        roots.places[roots.picked[row]] = 0
