"""A subproblem as one block of words: rows of adjacency bits, then weights, then vertex numbers."""

from __future__ import annotations

from parls.native import Fixed, Int64s, Struct, inlined, kernel
from parls.native.bits import bit, lowest_bit, without_lowest_bit

# A sort key is a score above an index. Weights are cut to this many bits so that it fits a word.
KEY_BITS = 20
# A vertex's own weight, times this part of the mean conflict count, adds to its score. Measured.
OWN_WEIGHT_PART = 0.1


class Sorter(Struct):
    """Scratch memory for `copy_sorted`."""

    weight_shift: Fixed
    picked: Int64s
    keys: Int64s
    order: Int64s
    columns: Int64s  # The picked rows, word by word, so that loops over rows use vectors.
    column: Int64s

    @classmethod
    def for_words(cls, words: int, heaviest: int) -> Sorter:
        lists = {name: Int64s.zeros(64 * words) for name in ("picked", "keys", "order", "column")}
        shift = max(0, heaviest.bit_length() - KEY_BITS)
        return cls(weight_shift=shift, columns=Int64s.zeros(64 * words**2), **lists)


@inlined
def word_count(size: int) -> int:
    return (size + 63) >> 6


@inlined
def matrix_length(size: int) -> int:
    return size * (word_count(size) + 2)


@inlined
def weights_of(matrix: Int64s, size: int) -> Int64s:
    return matrix + size * word_count(size)


@inlined
def vertices_of(matrix: Int64s, size: int) -> Int64s:
    return matrix + size * (word_count(size) + 1)


@inlined
def fill(vertex_set: Int64s, size: int) -> None:
    for word in range(word_count(size)):
        vertex_set[word] = -1 if 64 * word + 64 <= size else ~(-1 << (size & 63))


@inlined
def _gather_columns(sorter: Sorter, matrix: Int64s, words: int, rows: Int64s, count: int) -> None:
    for word in range(words):
        for index in range(count):
            sorter.columns[word * count + index] = matrix[rows[index] * words + word]


@inlined
def _order_picked(sorter: Sorter, matrix: Int64s, size: int, count: int) -> None:
    """Light vertices with light conflicts come first; the last ones end up as branches."""
    picked, keys, weights = sorter.picked, sorter.keys, weights_of(matrix, size)
    _gather_columns(sorter, matrix, word_count(size), picked, count)
    for index in range(count):
        keys[index] = 0
    total = 0
    for other in range(count):
        column = sorter.columns + (picked[other] >> 6) * count
        mask, weight = bit(picked[other]), (weights[picked[other]] >> sorter.weight_shift) + 1
        total += weight
        for index in range(count):
            keys[index] += 0 if column[index] & mask else weight
    conflict_weight = 0
    for index in range(count):
        conflict_weight += keys[index]
    own_part = OWN_WEIGHT_PART * conflict_weight / total - 1
    for index in range(count):
        own = int(own_part * (weights[picked[index]] >> sorter.weight_shift))
        keys[index] = (keys[index] + own) << KEY_BITS | index
    for index in range(count):
        key, place = keys[index], 0
        for other in range(count):
            place += keys[other] < key
        sorter.order[place] = picked[index]


@kernel
def copy_sorted(sorter: Sorter, matrix: Int64s, size: int, kept: Int64s, target: Int64s) -> None:
    """Writes the matrix of the vertices in `kept`, in the order that colours best."""
    count = 0
    for word in range(word_count(size)):
        rest = kept[word]
        while rest:
            sorter.picked[count] = 64 * word + lowest_bit(rest)
            rest = without_lowest_bit(rest)
            count += 1
    _order_picked(sorter, matrix, size, count)
    order, gathered, words = sorter.order, sorter.column, word_count(count)
    _gather_columns(sorter, matrix, word_count(size), order, count)
    for word in range(words):
        for index in range(count):
            gathered[index] = 0
        for other in range(64 * word, min(count, 64 * word + 64)):
            column = sorter.columns + (order[other] >> 6) * count
            source, mask = bit(order[other]), bit(other)
            for index in range(count):
                gathered[index] |= mask if column[index] & source else 0
        for index in range(count):
            target[index * words + word] = gathered[index]
    for index in range(count):
        weights_of(target, count)[index] = weights_of(matrix, size)[order[index]]
        vertices_of(target, count)[index] = vertices_of(matrix, size)[order[index]]
