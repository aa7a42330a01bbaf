"""Questions put to 16 vertex sets at once. These are the references; `lanes_llvm` has the vectors.

A group of sets is stored word by word: the first word of each set, then the second of each.
"""

from parls.native import Int64s
from parls.native.bits import count_bits

LANES = 16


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
