"""Hash codes, for tables and for breaking ties."""

from __future__ import annotations

from parls.native import inlined
from parls.native.bits import product_low, shift_right

_GOLDEN_RATIO = -7046029254386353131  # As a fraction of 2**64, signed.


@inlined
def scrambled(word: int, bits: int) -> int:
    """A number of so many bits, each of which depends on all of `word`."""
    word = product_low(word, _GOLDEN_RATIO)
    return shift_right(product_low(word ^ shift_right(word, 32), _GOLDEN_RATIO), 64 - bits)
