"""Vector primitives over blocks of 64 lanes, one lane a vertex and one mask word a block.

These are the plain references. `vectors_llvm` has the vector IR, which LLVM lowers to AVX-512,
AVX2 or NEON.
"""

from __future__ import annotations

from parls.native import Int64s, Integers
from parls.native.bits import bit

LANES = 64
GROUP_WORDS = 8  # Bit sets are padded to whole 512-bit vectors.


def add_where(
    lanes: Integers, blocks: int, mask: Int64s, amount: int, other_mask: Int64s, other_amount: int
) -> int:
    """Adds each amount where its mask is set. Returns the highest lane, or -1 if that is more."""
    highest = -1
    for lane in range(blocks * LANES):
        block, place = divmod(lane, LANES)
        lanes[lane] += amount * (mask[block] >> place & 1) + other_amount * (
            other_mask[block] >> place & 1
        )
        highest = max(highest, lanes[lane])
    return highest


def at_least(block: Integers, floor: int) -> int:
    return sum(bit(lane) for lane in range(LANES) if block[lane] >= floor)


def any_at_least(block: Integers, floor: int) -> int:
    """1 or 0. Cheaper than `at_least`, for scans in which most blocks have nothing."""
    return int(at_least(block, floor) != 0)


def equal(block: Integers, other: Integers) -> int:
    return sum(bit(lane) for lane in range(LANES) if block[lane] == other[lane])


def overlapping_words(group: Int64s, other: Int64s) -> int:
    """Which of the group's eight words share a bit with the other's."""
    return sum(bit(word) for word in range(GROUP_WORDS) if group[word] & other[word])


def count_to_two(once: Int64s, twice: Int64s, group: Int64s) -> None:
    """Adds a group of eight words to saturating counters, one for each bit."""
    for word in range(GROUP_WORDS):
        twice[word] |= once[word] & group[word]
        once[word] |= group[word]
