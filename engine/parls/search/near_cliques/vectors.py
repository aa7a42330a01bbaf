"""Vector primitives over one group: `width` bytes, which is one vector or two.

These are the plain references. `vectors_llvm` has the vector IR.
"""

from __future__ import annotations

from parls.native import Bytes
from parls.native.bits import bit

VECTOR_BYTES = 32
HIGHEST_COST = 255


def add_difference(counts: Bytes, new: Bytes, old: Bytes, width: int) -> None:
    for place in range(width):
        counts[place] += new[place] - old[place]


def places_at_most(counts: Bytes, most: int, width: int) -> int:
    """A bit for each place. `most` is from 0 to 255."""
    return sum(bit(place) for place in range(width) if counts[place] <= most)


def cheapest_place(
    counts: Bytes, most_counted: int, penalty: int, losses: Bytes, noise: Bytes, width: int
) -> int:
    """The first, with costs cut at HIGHEST_COST. `most_counted` penalties must not exceed that."""
    costs = [
        min(min(counts[place], most_counted) * penalty + losses[place] + noise[place], HIGHEST_COST)
        for place in range(width)
    ]
    return costs.index(min(costs))
