"""A question put to 512 states at once. This is the reference; `bit_columns_llvm` has the vectors.

A *column* has one bit for each state of a leaf, which is set if the state leaves some place free.
"""

from __future__ import annotations

from parls.native import Int64s
from parls.search.vectors import GROUP_WORDS


def blocking_few(found: Int64s, columns: Int64s, looks: Int64s, count: int) -> int:
    """Of the states in the first column, `found` gets those that block none of these places, and
    then those that block places of just one group. Returns a bit for each of its words but zeros.

    A look is two words: where its column starts, and -1 if it begins a group or else 0.
    """
    for word in range(GROUP_WORDS):
        none = few = none_before = columns[word]
        for look in range(count):
            column = columns[looks[2 * look] + word]
            none_before = none if looks[2 * look + 1] else none_before
            none, few = none & column, few & (none_before | column)
        found[word], found[GROUP_WORDS + word] = none, few ^ none
    return sum(1 << word for word in range(2 * GROUP_WORDS) if found[word])
