"""What the monitor and the islands tell each other.

Cliques are packed 32-bit vertices of the prepared problem. Weights are those of the input's
scaled integers: they include what the reductions have already put into the clique.
"""

from __future__ import annotations

import msgspec

from parls.exact.subproblem import ProofOrder, ProofReport

Parameters = dict[str, int | float]


class Assignment(msgspec.Struct, frozen=True):
    """What an island is running."""

    strategy: str
    seed: int
    parameters: Parameters


class Score(msgspec.Struct, frozen=True, array_like=True):
    """The best weight of one turn."""

    strategy: str
    parameters: Parameters
    weight: int
    shortfall: float = 0.0  # How far its laps stayed below that, on average.

    @property
    def merit(self) -> float:
        return self.weight - self.shortfall


class Report(msgspec.Struct, omit_defaults=True):
    """From an island. Optional fields are set only when they have changed."""

    rank: int
    best_weight: int
    iterations: int
    seconds_to_best: float  # Since this island's first slice.
    assignment: Assignment | None = None
    clique: bytes | None = None  # Weighs `best_weight`. A huge one is sent only now and then.
    runners_up: list[bytes] = []  # For `Plan.top`: newly kept maximal cliques.
    finished: bool = False  # It has reached its iterations or the target.
    scores: list[Score] = []
    proof: ProofReport | None = None


class Order(msgspec.Struct, omit_defaults=True):
    """To an island."""

    best_weight: int = 0
    leaders: list[Score] = []  # The best recent turns of all islands.
    proof: ProofOrder | None = None
