"""An island's random numbers: Wang Yi's wyrand, which takes one multiplication a draw."""

from __future__ import annotations

from parls.native import Int64s, Struct, inlined, kernel
from parls.native.bits import lowest_bit, product_high, product_low, shift_right, wrapping_add

_STEP = 0x2D358DCCAA6C78A5
_MIX = 0x8BB84B93962EACC9 - (1 << 64)
_FRACTION_BITS = 53


@inlined
def stirred(odd_word: int) -> int:
    """The next of a short run of draws, for less than a new word costs. Use its high bits."""
    return product_low(odd_word, _STEP)


class RandomNumbers(Struct):
    state: int

    @inlined
    def word(self) -> int:
        self.state = wrapping_add(self.state, _STEP)
        mixed = self.state ^ _MIX
        return product_low(self.state, mixed) ^ product_high(self.state, mixed)

    @inlined
    def below(self, limit: int) -> int:
        return product_high(self.word(), limit)

    @inlined
    def fraction(self) -> float:
        """Uniform above 0 and up to 1."""
        return (shift_right(self.word(), 64 - _FRACTION_BITS) + 1) * 0.5**_FRACTION_BITS

    @inlined
    def bit_of(self, word: int) -> int:
        """The first set bit from a random position on, going round."""
        start = self.word() & 63
        later = shift_right(word, start)
        return start + lowest_bit(later) if later else lowest_bit(word)

    @kernel
    def bit_among(self, words: Int64s, count: int) -> int:
        """A set bit of the first word that has any, from a random one on. -1 if none has."""
        index = self.below(count)
        for _ in range(count):
            if words[index]:
                return index * 64 + self.bit_of(words[index])
            index = index + 1 if index + 1 < count else 0
        return -1
