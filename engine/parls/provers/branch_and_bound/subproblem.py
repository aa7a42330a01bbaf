"""A part of a proof that one rank can do alone."""

from __future__ import annotations

import msgspec


class Subproblem(msgspec.Struct, frozen=True, array_like=True):
    """In its prover's vertex numbers. Its meaning never depends on the incumbent.

    For each position, it has the cliques made of `clique`, the candidate at that position, and
    any candidates before it. With no list, every vertex is a candidate.
    """

    start: int
    stop: int
    step: int = 1
    clique: list[int] = []
    candidates: list[int] | None = None
    bound: int | None = None  # None of its cliques is heavier.
    model: bytes = b""  # For branch and cut: a packed integer program, with its cuts.

    @property
    def size(self) -> int:
        return len(range(self.start, self.stop, self.step))

    def part(self, index: int, count: int) -> Subproblem:
        """Parts interleave, since later positions take longer."""
        start = self.start + index * self.step
        return msgspec.structs.replace(self, start=start, step=self.step * count)
