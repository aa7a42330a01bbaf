"""Operations on 64-bit words. These are the plain references; `bits_llvm` has the instructions."""

WORD_MASK = (1 << 64) - 1


def _signed(word: int) -> int:
    return ((word + (1 << 63)) & WORD_MASK) - (1 << 63)


def bit(position: int) -> int:
    """A word with only bit `position mod 64` set."""
    return _signed(1 << (position & 63))


def count_bits(word: int) -> int:
    return (word & WORD_MASK).bit_count()


def lowest_bit(word: int) -> int:
    """The position of the lowest set bit; 64 for zero."""
    return (word & -word).bit_length() - 1 if word else 64


def highest_bit(word: int) -> int:
    """The position of the highest set bit; -1 for zero."""
    return (word & WORD_MASK).bit_length() - 1


def without_lowest_bit(word: int) -> int:
    return _signed(word & (word - 1))


def shift_right(word: int, count: int) -> int:
    """Shifts zeros in, where `>>` repeats the sign."""
    return _signed((word & WORD_MASK) >> (count & 63))


def wrapping_add(left: int, right: int) -> int:
    return _signed(left + right)


def product_low(left: int, right: int) -> int:
    return _signed(left * right)


def product_high(left: int, right: int) -> int:
    """The upper half of the unsigned 128-bit product."""
    return _signed((left & WORD_MASK) * (right & WORD_MASK) >> 64)
