"""The monitor's half of a worker."""

from __future__ import annotations

import math

from parls.islands.messages import Note


class Pool:
    """Shares nothing; subclasses do. Its methods run for every report, so they must be quick."""

    upper_bound: int | None = None  # On every clique of the problem.
    incumbent_weight = 0  # The monitor keeps it up to date.
    best_weight = 0  # Of a clique that it has put together from several islands' work.
    # A prover's pool asks for time. The proof that should end soonest gets most of every island's,
    remaining_seconds = math.inf  # Of one processor; infinite while the end is out of reach.
    # and each other one gets this part of one island's, its scout's.
    scout_effort = 0.0
    scout = 1
    nodes = 0  # Of its proof, for the views.
    settled_vertices = 0  # In parts of the problem whose best cliques are proved.

    def __init__(self) -> None:
        self.outbox: list[tuple[int, Note]] = []  # By rank. Sent after each report.

    @property
    def is_top_proved(self) -> bool | None:
        """Whether the runners-up hold the heaviest cliques. None unless it sets out to prove so."""
        return None

    def receive(self, rank: int, note: Note) -> None:
        """Gets every note of every island, of any kind."""

    def hear_incumbent(self, weight: int, clique: bytes) -> None:
        """A new best clique that an island has reported."""

    def engage(self, efforts: dict[int, float]) -> None:
        """The new efforts of some ranks. Each rank is named at its first report."""

    def best_clique(self) -> bytes:
        return b""
