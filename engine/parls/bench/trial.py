"""One solver on one graph with one seed: what to run, and what came of it."""

from __future__ import annotations

from decimal import Context, Decimal
from fractions import Fraction
from typing import NamedTuple

import msgspec

# In the user's units. A decimal only where a float would lose a lower tier of weights.
Weight = int | float | Decimal


class Found(NamedTuple):
    """What a solver gives back, with its weights as integers."""

    vertices: list[int] | None  # None if the solver prints no clique.
    gains: list[tuple[float, int]]  # The seconds and weight of each new incumbent.
    bound: int | None = None


class Peer(msgspec.Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    """Another solver. Each pattern has one group, and its last match in the output counts."""

    command: str  # With {graph}, {seed}, {time_limit} and {target}. No shell sees it.
    weight: str
    vertices: str | None = None
    seconds: str | None = None  # To its best. Without it, the whole command is timed.
    iterations: str | None = None
    bound: str | None = None
    proof_seconds: str | None = None  # Its own time to a proof. A match says that it has one.
    first_vertex: int = 1
    format: str = "dimacs"
    independent_set: bool = False  # It wants the complement.
    exact: bool = False  # Ending in time is a proof.


class Case(msgspec.Struct, frozen=True, kw_only=True):
    path: str
    stamp: str = ""  # Changes with the file, so that an edited graph is run again.
    weights: str = "auto"
    complement: bool | None = None
    bundles: str | None = None  # The column of items, if the file is a table of bundles.
    as_is: bool = False
    solver: str = "auto"  # The name of a strategy, a variant or a peer.
    strategy: str | None = None  # Where it is not `solver`.
    strategy_stamp: str = ""  # Changes with the files of a strategy from outside.
    peer: Peer | None = None
    seed: int = 1
    ranks: int = 1
    island: int | None = None  # Run only this island of the published search.
    time_limit: float | None = None
    iterations: int | None = None
    parameters: dict[str, tuple[float, float]] = {}
    target: Weight | None = None  # The user's. Otherwise a published one, if there is any.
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
    target: Weight | None = None
    weight: Weight = 0
    bound: Weight | None = None
    size: int | None = None  # None for a peer that prints no clique.
    optimal: bool = False
    iterations: int = 0
    gains: list[tuple[float, Weight]] = []  # Seconds and weight.
    search_seconds: float = 0.0
    reading_seconds: float = 0.0
    startup_seconds: float = 0.0
    record: list[int | str] | None = None  # The clique, if it is above the target.

    @property
    def seconds_to_target(self) -> float | None:
        """None for a miss."""
        if self.target is None:
            return None
        target = exact(self.target)
        return min((when for when, weight in self.gains if exact(weight) >= target), default=None)

    @property
    def seconds_to_best(self) -> float:
        return self.gains[-1][0] if self.gains else self.search_seconds


def exact(weight: Weight | str) -> Fraction:
    """A float counts as the decimal that it prints as."""
    return Fraction(str(weight))


def as_weight(number: Fraction) -> Weight:
    """`number` has a finite decimal expansion."""
    if number.denominator == 1:
        return number.numerator
    if exact(float(number)) == number:
        return float(number)
    return Context(prec=1000).divide(number.numerator, number.denominator)
