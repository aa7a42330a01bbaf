"""How much of its time `auto` gives to a proof."""

from __future__ import annotations

WORK_PER_SECOND = 1e9
# A proof is worth a real try if it should end within about the processor time of a default run,
HORIZON_SECONDS = 20.0
# plus this multiple of what the local search has had: long runs are likely to go on.
HORIZON_GROWTH = 1.0
# The local search keeps a little, since a heavier clique shortens the proof.
FULL_EFFORT = 0.85
# Otherwise one island keeps the proof and its estimate going, on this part of the team's time,
TRICKLE = 0.02
# but never on more than this part of its own.
LARGEST_TRICKLE = 0.5


def is_within_reach(estimate: float, work: int, other_seconds: float) -> bool:
    # A proof that overruns its estimate is expected to overrun by the same factor again.
    expected = max(estimate, work * work / max(estimate, 1.0))
    horizon = HORIZON_SECONDS + HORIZON_GROWTH * other_seconds
    return expected - work <= horizon * WORK_PER_SECOND


def trickle(island_count: int) -> float:
    return min(LARGEST_TRICKLE, TRICKLE * island_count)
