"""What the islands are to do with a problem."""

from __future__ import annotations

import msgspec


class Plan(msgspec.Struct, frozen=True):
    """The same for every rank of a run."""

    island_count: int
    seed: int
    strategy: str = "auto"
    iterations: int | None = None  # For each island. Islands then work alone, so runs repeat.
    target: int | None = None
    parameter_ranges: dict[str, tuple[float, float]] = {}  # The user's; low == high fixes one.
    known_weight: int = 0  # Of the best clique that the launcher already holds.
    start_cliques: list[bytes] = []  # Islands begin from these, in turn.
    top: int = 1  # How many distinct maximal cliques each island keeps.
