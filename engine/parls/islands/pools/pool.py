"""The monitor's half of a worker."""

from __future__ import annotations

from parls.islands.messages import Note


class Pool:
    """Shares nothing; subclasses do. Its methods run for every report, so they must be quick."""

    best_weight = 0  # Of a clique that it has put together from several islands' work.

    def __init__(self) -> None:
        self.outbox: list[tuple[int, Note]] = []  # By rank. Sent after each report.

    def receive(self, rank: int, note: Note) -> None:
        """Gets every note of every island, of any kind."""

    def hear_incumbent(self, weight: int, clique: bytes) -> None:
        """A new best clique that an island has reported."""

    def best_clique(self) -> bytes:
        return b""
