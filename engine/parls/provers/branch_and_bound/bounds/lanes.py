"""Questions put to 16 vertex sets at once. These are the references; `lanes_llvm` has the vectors.

A group of sets is stored word by word: the first word of each set, then the second of each.
"""

from parls.native import Int64s, inlined
from parls.native.bits import bit, count_bits, product_low

LANES = 16
LANE_MASK = (1 << LANES) - 1


@inlined
def slot(index: int, word: int, words: int) -> int:
    """Where groups of sets keep one word of the set at `index`."""
    lane = index & (LANES - 1)
    return (index - lane) * words + word * LANES + lane


@inlined
def rows_in_word(count: int, word: int) -> int:
    """How many rows of lanes it takes to hold one word's share of `count` items."""
    return min(64 // LANES, (count - 64 * word + LANES - 1) // LANES)


@inlined
def placed(lanes: int, row: int) -> int:
    """One row's answer, moved to its place in a word. The shift may reach the sign bit."""
    return product_low(lanes, bit(LANES * row))


def census(group: Int64s, vertices: Int64s, words: int) -> int:
    """Bit `i` is set if set `i` has none of `vertices`; bit `LANES + i` if it has exactly one."""
    answer = 0
    for lane in range(LANES):
        shared = sum(count_bits(group[at * LANES + lane] & vertices[at]) for at in range(words))
        if shared < 2:
            answer |= 1 << (shared * LANES + lane)
    return answer


def lanes_with(row: Int64s, word: int) -> int:
    """Bit `i` is set if `row[i]` shares a bit with `word`."""
    return sum(1 << lane for lane in range(LANES) if row[lane] & word)


def lanes_below(row: Int64s, limit: int) -> int:
    """Bit `i` is set if `row[i]` is less than `limit`."""
    return sum(1 << lane for lane in range(LANES) if row[lane] < limit)


def sum_chosen(rows: Int64s, chosen: int, row_count: int) -> int:
    """Sums `rows[i]` for each bit `i` of the word `chosen`. Reads one to four whole rows."""
    return sum(rows[lane] * (chosen >> lane & 1) for lane in range(LANES * row_count))


def add_to_lanes(row: Int64s, chosen: int, word: int) -> None:
    """Sets the bits of `word` in `row[i]` for each of the low bits `i` of `chosen`."""
    for lane in range(LANES):
        row[lane] |= word if chosen >> lane & 1 else 0
