"""Some branches of one node of the branch and bound."""

from __future__ import annotations

import msgspec


class Branches(msgspec.Struct, frozen=True, array_like=True):
    """In the order's vertex numbers.

    For each position, it has the cliques made of `clique`, the candidate at that position, and
    any candidates before it. With no list, every vertex is a candidate.
    """

    start: int
    stop: int
    step: int = 1
    clique: list[int] = []
    candidates: list[int] | None = None
    positions: list[int] = []  # For a certificate: where each vertex of `clique` was a branch.

    @property
    def size(self) -> int:
        return len(range(self.start, self.stop, self.step))

    @property
    def first_root(self) -> int:
        return self.clique[0] if self.clique else self.start

    def part(self, index: int, count: int) -> Branches:
        """Parts interleave, since later positions take longer."""
        start = self.start + index * self.step
        return msgspec.structs.replace(self, start=start, step=self.step * count)
