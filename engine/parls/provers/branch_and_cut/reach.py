"""Whether a relaxation is strong enough to be worth time. Imports no NumPy."""

from __future__ import annotations

# Exchanges, rosters, labels and grids have gaps of up to 7% before any cut. Codes and random
# graphs have 15% and more, and there the other provers are far quicker.
CLOSE_GAP = 0.1
# Cuts and a few branches close a gap of this many vertices.
TIGHT_GAP = 2
# On more rows than this the simplex method would not even finish the root.
MOST_SIMPLEX_ROWS = 50_000


def is_close(bound: int, incumbent: int) -> bool:
    return bound - incumbent <= CLOSE_GAP * bound


def is_nearly_tight(
    bound: int, incumbent: int, vertex_count: int, group_count: int, heaviest: int
) -> bool:
    """With few groups, each node is cheap and each branch decides much."""
    has_few_groups = 2 * group_count <= vertex_count
    return (
        has_few_groups and is_close(bound, incumbent) and bound - incumbent <= TIGHT_GAP * heaviest
    )
