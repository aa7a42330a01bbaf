"""One solver on one graph with one seed: what to run, and what came of it."""

from __future__ import annotations

import msgspec

# A clique, if the solver shows one, and the seconds and scaled weight of each gain.
Outcome = tuple[list[int] | None, list[tuple[float, int]]]


class Peer(msgspec.Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    """Another solver. Each pattern has one group, and its last match in the output counts."""

    command: str  # With {graph}, {seed}, {time_limit} and {target}. No shell sees it.
    weight: str
    vertices: str | None = None
    seconds: str | None = None  # To its best. Without it, the whole command is timed.
    iterations: str | None = None
    first_vertex: int = 1
    format: str = "dimacs"
    independent_set: bool = False  # It wants the complement.
    exact: bool = False  # Ending in time is a proof.


class Case(msgspec.Struct, frozen=True, kw_only=True):
    path: str
    stamp: str = ""  # Changes with the file, so that old trials do not stand in for it.
    weights: str = "auto"
    complement: bool | None = None
    solver: str = "auto"  # A strategy or a peer's name.
    peer: Peer | None = None
    seed: int = 1
    ranks: int = 1
    island: int | None = None  # Run only this island of the published search.
    time_limit: float | None = None
    iterations: int | None = None
    parameters: dict[str, tuple[float, float]] = {}
    target: int | float | None = None  # The user's. Otherwise a published one, if there is any.
    stops_at_target: bool = True

    @property
    def key(self) -> bytes:
        return msgspec.json.encode(self, order="deterministic")


class Trial(msgspec.Struct, kw_only=True, omit_defaults=True):
    """Weights are in the user's units. Search time includes reductions, but not start-up."""

    case: Case
    graph: str
    error: str | None = None
    is_published: bool = False
    target: int | float | None = None
    weight: int | float = 0
    size: int | None = None  # None for a peer that prints no clique.
    optimal: bool = False
    iterations: int = 0
    gains: list[tuple[float, int | float]] = []  # Seconds and weight.
    search_seconds: float = 0.0
    reading_seconds: float = 0.0
    startup_seconds: float = 0.0
    record: list[int | str] | None = None  # The clique, if it is above the target.

    @property
    def seconds_to_target(self) -> float | None:
        """None for a miss."""
        if self.target is None:
            return None
        return min((when for when, weight in self.gains if weight >= self.target), default=None)

    @property
    def seconds_to_best(self) -> float:
        return self.gains[-1][0] if self.gains else self.search_seconds
