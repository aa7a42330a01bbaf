"""Operations on 64 entries of a matrix at once. These are the references; `squares_llvm` has the
vectors."""

from parls.native import Bytes, Int64s
from parls.native.bits import bit


def nonzero_bits(flags: Bytes) -> int:
    """Bit `i` is set if `flags[i]` is not zero, for 64 flags."""
    return sum(bit(at) for at in range(64) if flags[at])


def transpose(square: Int64s) -> None:
    """Swaps bit `j` of word `i` with bit `i` of word `j`, for 64 words."""
    words = [square[at] for at in range(64)]
    for column in range(64):
        square[column] = sum(bit(at) for at, word in enumerate(words) if word & bit(column))
