"""What provers and the monitor's ledger tell each other."""

from __future__ import annotations

import msgspec


class Share(msgspec.Struct, frozen=True, array_like=True):
    """Part of a proof, in the proof's vertex numbers. Its meaning never depends on a best weight.

    For each position, it has the cliques made of `clique`, the candidate at that position, and
    any candidates before it. With no list, every vertex is a candidate.
    """

    start: int
    stop: int
    step: int = 1
    clique: list[int] = []
    candidates: list[int] | None = None

    @property
    def size(self) -> int:
        return len(range(self.start, self.stop, self.step))

    def part(self, index: int, count: int) -> Share:
        """Parts interleave, since later positions take longer."""
        start = self.start + index * self.step
        return msgspec.structs.replace(self, start=start, step=self.step * count)


class ProofReport(msgspec.Struct, omit_defaults=True):
    """From a prover."""

    returned: Share | None = None  # What it has split off its share and will not do.
    finished: bool = False  # It has done all the rest of its share.
    pruned_at: int = 0  # It looked only for cliques heavier than this.
    work: int = 0  # In all its shares so far.
    other_seconds: float = 0.0  # Processor time that its island has spent on other things.
    estimate: float | None = None  # The work of the whole proof.


class ProofOrder(msgspec.Struct, omit_defaults=True):
    """To a prover."""

    share: Share | None = None
    split: bool = False  # Others are waiting: return part of the share.
    effort: float | None = None  # The part of its time that the island may give to the proof.
