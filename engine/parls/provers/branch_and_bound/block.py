"""A subproblem as one block of words: rows of adjacency bits, then weights, then vertex numbers."""

from __future__ import annotations

from parls.native import Fixed, Int64s, Struct, inlined, kernel
from parls.native.bits import bit, count_bits, shift_right
from parls.provers.branch_and_bound.bounds.lanes import (
    LANES,
    lanes_below,
    lanes_with,
    placed,
    rows_in_word,
    sum_chosen,
)
from parls.provers.branch_and_bound.sets import list_members, word_count

# A sort key is a score above an index. Weights are cut to this many bits so that it fits a word.
KEY_BITS = 20
_LAST_KEY = 1 << 62
# A vertex's own weight, times this part of the mean conflict count, adds to its score. Measured.
OWN_WEIGHT_PART = 0.1


class Sorter(Struct):
    """Scratch memory for `copy_sorted`."""

    keeps_order: Fixed  # The proof's order is better than any that a score would give.
    weight_shift: int
    picked: Int64s
    keys: Int64s
    order: Int64s
    columns: Int64s  # The picked rows, word by word, so that a column fills lanes.

    @classmethod
    def for_words(cls, words: int, heaviest: int, keeps_order: bool) -> Sorter:
        lists = {name: Int64s.zeros(64 * words + LANES) for name in ("picked", "keys", "order")}
        sorter = cls(keeps_order=keeps_order, columns=Int64s.zeros(64 * words**2), **lists)
        sorter.expect(heaviest)
        return sorter

    def expect(self, heaviest: int) -> None:
        self.weight_shift = max(0, heaviest.bit_length() - KEY_BITS)


@inlined
def matrix_length(size: int) -> int:
    """Weights are read a whole row of lanes at a time, which may run past their end."""
    return size * (word_count(size) + 2) + LANES


@inlined
def weights_of(matrix: Int64s, size: int) -> Int64s:
    return matrix + size * word_count(size)


@inlined
def vertices_of(matrix: Int64s, size: int) -> Int64s:
    return matrix + size * (word_count(size) + 1)


@inlined
def _score_picked(sorter: Sorter, matrix: Int64s, size: int, kept: Int64s, count: int) -> None:
    """Light vertices with light conflicts come first; the last ones end up as branches."""
    picked, keys, weights = sorter.picked, sorter.keys, weights_of(matrix, size)
    words, shift = word_count(size), sorter.weight_shift
    total = conflict_total = 0
    for index in range(count):
        row, conflicts = matrix + picked[index] * words, 0
        for word in range(words):
            chosen = kept[word] & ~row[word]
            conflicts += sum_chosen(weights + 64 * word, chosen, rows_in_word(size, word))
        keys[index] = conflicts >> shift
        conflict_total += conflicts >> shift
        total += (weights[picked[index]] >> shift) + 1
    # A row does not list its own vertex, so the sums above hold its weight once already.
    own_part = OWN_WEIGHT_PART * conflict_total / max(total, 1) - 1
    for index in range(count):
        own = int(own_part * (weights[picked[index]] >> shift))
        keys[index] = (keys[index] + own) << KEY_BITS | index


@inlined
def _sort_picked(sorter: Sorter, count: int) -> None:
    keys = sorter.keys
    for index in range(count, count + LANES):
        keys[index] = _LAST_KEY
    for index in range(count):
        place = 0
        for first in range(0, count, LANES):
            place += count_bits(lanes_below(keys + first, keys[index]))
        sorter.order[place] = sorter.picked[index]


@kernel
def copy_sorted(sorter: Sorter, matrix: Int64s, size: int, kept: Int64s, target: Int64s) -> None:
    """Writes the matrix of the vertices in `kept`, in the order that colours best."""
    old_words = word_count(size)
    count = list_members(kept, old_words, sorter.picked)
    if sorter.keeps_order:
        for index in range(count):
            sorter.keys[index] = vertices_of(matrix, size)[sorter.picked[index]]
    else:
        _score_picked(sorter, matrix, size, kept, count)
    _sort_picked(sorter, count)
    order, words = sorter.order, word_count(count)
    for index in range(count):
        for word in range(old_words):
            sorter.columns[64 * words * word + index] = matrix[order[index] * old_words + word]
        weights_of(target, count)[index] = weights_of(matrix, size)[order[index]]
        vertices_of(target, count)[index] = vertices_of(matrix, size)[order[index]]
    # The matrix is symmetric, so a vertex's new row is its old column, read in the new order.
    last_word = shift_right(-1, -count)
    for index in range(count):
        column = sorter.columns + 64 * words * (order[index] >> 6)
        for word in range(words):
            bits = 0
            for row in range(rows_in_word(count, word)):
                bits |= placed(lanes_with(column + 64 * word + LANES * row, bit(order[index])), row)
            target[index * words + word] = bits & last_word if word == words - 1 else bits
