"""What the relaxation tells the search."""

from __future__ import annotations

from parls.islands.messages import Note


class Prices(Note):
    """They only steer the search, so they need not be exact."""

    # A 32-bit float for each vertex: its weight, less the duals of its groups and cuts.
    reduced_costs: bytes
