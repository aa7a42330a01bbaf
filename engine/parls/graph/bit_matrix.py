"""A graph as rows of bits, which a dense Boolean matrix becomes in one pass."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from parls.graph.groups import Groups
from parls.graph.squares import nonzero_bits, transpose
from parls.native import Bytes, Int32s, Int64s, entry, inlined, kernel
from parls.native.bits import bit, count_bits, lowest_bit, shift_right, without_lowest_bit

_LINE_WORDS = 8  # In a cache line.
# Looking up one entry's mirror image costs as much as transposing this many words.
_WORDS_PER_LOOKUP = 8


class BitMatrix:
    """Symmetric, with an empty diagonal. `block` holds the rows, and then the degrees."""

    def __init__(self, capacity: int) -> None:
        """It has no content yet. Packing may reuse it for any graph of up to so many vertices."""
        self.capacity = self.count = capacity
        self.loops = 0  # That were dropped from the diagonal.
        self._array = np.empty(_rows_length(capacity) + capacity + 64, np.int64)
        self.block = Int64s(self._array)

    def pack(self, flags: Bytes, count: int, complement: bool = False) -> BitMatrix:
        """An entry on either side of the diagonal is an edge, or with `complement` a conflict."""
        self.count, self.loops = count, pack_flags(flags, count, complement, self.block)
        return self

    def pack_lists(
        self,
        offsets: NDArray[np.int64],
        listed: NDArray[np.int32],
        complement: bool = False,
        *,
        is_symmetric: bool = True,
    ) -> None:
        self.count = count = len(offsets) - 1
        self.loops = _pack_lists(offsets, listed, count, complement, is_symmetric, self.block)

    @classmethod
    def of_groups(cls, groups: Groups, count: int) -> BitMatrix:
        """Its edges join the vertices that share a group."""
        matrix = cls(count)
        matrix.rows()[:] = 0
        _join_groups(groups.offsets, groups.members, groups.count, count, matrix.block)
        return matrix

    @property
    def degrees(self) -> NDArray[np.int64]:
        start = _rows_length(self.count)
        return self._array[start : start + self.count]

    @property
    def edge_count(self) -> int:
        return int(np.add.reduce(self.degrees)) // 2

    def induced(self, kept: NDArray[np.int32]) -> BitMatrix:
        """Vertex `i` of the result is `kept[i]`, which ascends."""
        if len(kept) == self.count:
            return self
        part = BitMatrix(len(kept))
        _copy_part(self.block, self.count, kept, part.count, part.block)
        return part

    def rows(self) -> NDArray[np.int64]:
        return self._array[: self.count * ((self.count + 63) >> 6)]

    def lists(self, complement: bool = False) -> tuple[NDArray[np.int64], NDArray[np.int32]]:
        """A graph's offsets and neighbours, or with `complement` its conflicts."""
        offsets = np.zeros(self.count + 1, np.int64)
        np.cumsum(self.count - 1 - self.degrees if complement else self.degrees, out=offsets[1:])
        listed = np.empty(offsets[-1], np.int32)
        _list_rows(self.block, self.count, complement, listed)
        return offsets, listed


def bytes_of(flags: NDArray[Any]) -> Bytes:
    """A square matrix or its transpose, row by row. Only one with gaps is copied."""
    return Bytes(flags.T if flags.flags.f_contiguous else np.ascontiguousarray(flags))


@inlined
def _rows_length(count: int) -> int:
    """Rows beyond the last complete the squares of 64 by 64 bits."""
    words = (count + 63) >> 6
    return 64 * words * words


@inlined
def degrees_in(block: Int64s, count: int) -> Int64s:
    return block + _rows_length(count)


@inlined
def _invert(row: Int64s, vertex: int, count: int) -> None:
    words = (count + 63) >> 6
    for word in range(words):
        row[word] = ~row[word]
    row[words - 1] &= shift_right(-1, -count)
    row[vertex >> 6] ^= bit(vertex)


@kernel
def _finish(block: Int64s, count: int, complement: int) -> None:
    words = (count + 63) >> 6
    for vertex in range(count):
        row, degree = block + vertex * words, 0
        if complement:
            _invert(row, vertex, count)
        for word in range(words):
            degree += count_bits(row[word])
        degrees_in(block, count)[vertex] = degree


@inlined
def _mirror_square(upper: Int64s, lower: Int64s, words: int, square: Int64s) -> int:
    for row in range(64):
        square[row] = lower[row * words]
    transpose(square)
    differences = 0
    for row in range(64):
        differences |= square[row] ^ upper[row * words]
    if differences:
        for row in range(64):
            upper[row * words] |= square[row]
            square[row] = upper[row * words]
        transpose(square)
        for row in range(64):
            lower[row * words] = square[row]
    return differences


@kernel
def _mirror(block: Int64s, count: int) -> bool:
    """Makes the rows symmetric. Returns whether they were not."""
    words, square, differences = (count + 63) >> 6, degrees_in(block, count) + count, 0
    for at in range(count * words, 64 * words * words):
        block[at] = 0
    for first in range(0, words, _LINE_WORDS):
        for down in range(first, words):
            for across in range(first, min(first + _LINE_WORDS, down + 1)):
                upper, lower = 64 * across * words + down, 64 * down * words + across
                differences |= _mirror_square(block + upper, block + lower, words, square)
    return differences != 0


@inlined
def _count_mirrored(block: Int64s, vertex: int, words: int) -> int:
    """The earlier neighbours whose own rows have this vertex."""
    row, mirrored = block + vertex * words, 0
    for word in range((vertex >> 6) + 1):
        rest = row[word] if word < vertex >> 6 else row[word] & ~(-1 << (vertex & 63))
        while rest:
            other = 64 * word + lowest_bit(rest)
            mirrored += block[other * words + (vertex >> 6)] & bit(vertex) != 0
            rest = without_lowest_bit(rest)
    return mirrored


@entry
def pack_flags(flags: Bytes, count: int, complement: int, block: Int64s) -> int:
    """Returns the number of entries on the diagonal."""
    words, loops, entries, mirrored = (count + 63) >> 6, 0, 0, 0
    for vertex in range(count):
        given, row = flags + vertex * count, block + vertex * words
        for word in range(words - 1):
            row[word] = nonzero_bits(given + 64 * word)
        if count >= 64:  # The last 64 flags of the row, so that none beyond it is read.
            row[words - 1] = shift_right(nonzero_bits(given + (count - 64)), -count)
        else:
            row[0] = 0
            for other in range(count):
                row[0] |= bit(other) if given[other] else 0
        loops += given[vertex] != 0
        row[vertex >> 6] &= ~bit(vertex)
        degree = 0
        for word in range(words):
            degree += count_bits(row[word])
        degrees_in(block, count)[vertex] = degree
        entries += degree
        if degree and entries * _WORDS_PER_LOOKUP < count * words:
            mirrored += _count_mirrored(block, vertex, words)
    if (entries != 2 * mirrored and _mirror(block, count)) or complement:
        _finish(block, count, complement)
    return loops


@entry
def _pack_lists(
    offsets: Int64s, listed: Int32s, count: int, complement: int, is_symmetric: int, block: Int64s
) -> int:
    """Returns the number of vertices that list themselves."""
    words, loops = (count + 63) >> 6, 0
    for vertex in range(count):
        row = block + vertex * words
        for word in range(words):
            row[word] = 0
        for at in range(offsets[vertex], offsets[vertex + 1]):
            row[listed[at] >> 6] |= bit(listed[at])
        loops += row[vertex >> 6] & bit(vertex) != 0
        row[vertex >> 6] &= ~bit(vertex)
    if not is_symmetric:
        _mirror(block, count)
    _finish(block, count, complement)
    return loops


@entry
def _join_groups(offsets: Int64s, members: Int32s, groups: int, count: int, block: Int64s) -> None:
    words, joined = (count + 63) >> 6, degrees_in(block, count)
    for group in range(groups):
        for word in range(words):
            joined[word] = 0
        for at in range(offsets[group], offsets[group + 1]):
            joined[members[at] >> 6] |= bit(members[at])
        for at in range(offsets[group], offsets[group + 1]):
            row = block + members[at] * words
            for word in range(words):
                row[word] |= joined[word]
            row[members[at] >> 6] ^= bit(members[at])
    _finish(block, count, 0)


@entry
def _copy_part(block: Int64s, count: int, kept: Int32s, size: int, part: Int64s) -> None:
    """Transposing the kept rows makes their columns rows, which are picked as whole words."""
    words, part_words, square = (count + 63) >> 6, (size + 63) >> 6, degrees_in(part, size)
    for across in range(part_words):
        height, index = min(64, size - 64 * across), 0
        while index < size:
            word = kept[index] >> 6
            for row in range(64):
                square[row] = block[kept[64 * across + row] * words + word] if row < height else 0
            transpose(square)
            while index < size and kept[index] >> 6 == word:
                part[index * part_words + across] = square[kept[index] & 63]
                index += 1
    _finish(part, size, 0)


@entry
def _list_rows(block: Int64s, count: int, complement: int, listed: Int32s) -> None:
    words, end = (count + 63) >> 6, 0
    for vertex in range(count):
        row = block + vertex * words
        if complement:
            _invert(row, vertex, count)
        for word in range(words):
            rest = row[word]
            while rest:
                listed[end] = 64 * word + lowest_bit(rest)
                rest = without_lowest_bit(rest)
                end += 1
        if complement:
            _invert(row, vertex, count)
