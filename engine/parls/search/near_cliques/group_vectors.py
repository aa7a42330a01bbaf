"""Vector primitives over one group: `width` bytes, which is one vector or two.

These are the plain references. `group_vectors_llvm` has the vector IR.
"""

from __future__ import annotations

from parls.native import Bytes, inlined

VECTOR_BYTES = 32
HIGHEST_COST = 255
NOISE_BITS = 12
NOISE_STARTS = 1 << NOISE_BITS  # In a table of noise, which each call reads from a random start.


@inlined
def bit_at(row: Bytes, place: int) -> int:
    return row[place >> 3] >> (place & 7) & 1


def add_difference(counts: Bytes, new: Bytes, old: Bytes, width: int) -> None:
    """`new` and `old` have a bit for each place."""
    for place in range(width):
        counts[place] += bit_at(new, place) - bit_at(old, place)


def cheapest_place(
    counts: Bytes, most_counted: int, penalty: int, losses: Bytes, noise: Bytes, width: int
) -> int:
    """The first, with costs cut at HIGHEST_COST. `most_counted` penalties must not exceed that."""
    costs = [
        min(min(counts[place], most_counted) * penalty + losses[place] + noise[place], HIGHEST_COST)
        for place in range(width)
    ]
    return costs.index(min(costs))
