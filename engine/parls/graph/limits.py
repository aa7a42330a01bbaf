"""What Par-LS refuses before it allocates. docs/formats.md states these."""

from __future__ import annotations

from parls.machine import memory_bytes

# Vertices are 32-bit integers.
VERTEX_LIMIT = 2_000_000_000
# Five times Friendster, the largest graph in the SNAP collection.
EDGE_LIMIT = 10_000_000_000
# A METIS line holds all the neighbours of a hub.
LINE_BYTES_LIMIT = 1 << 28
UNPACKED_BYTES_LIMIT = 1 << 38
# The peak while reading: offsets and weights with their temporaries; edges while they are sorted.
BYTES_PER_VERTEX = 40
BYTES_PER_EDGE = 26


class TooLargeError(Exception):
    """Whoever knows the input's name turns this into an `InputError`."""


def check_size(vertices: int, edges: int) -> None:
    if vertices > VERTEX_LIMIT:
        raise TooLargeError(f"{vertices:,} vertices are beyond the limit of {VERTEX_LIMIT:,}")
    if edges > EDGE_LIMIT:
        raise TooLargeError(f"{edges:,} edges are beyond the limit of {EDGE_LIMIT:,}")
    check_memory(vertices * BYTES_PER_VERTEX + edges * BYTES_PER_EDGE)


def check_memory(needed: int) -> None:
    if needed > memory_bytes():
        raise TooLargeError(
            f"the graph needs about {needed / 1e9:,.1f} GB of memory, "
            f"and this machine has {memory_bytes() / 1e9:,.1f} GB"
        )
