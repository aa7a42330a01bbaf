"""Whether a proof is within reach, and what it gets while it is not."""

from __future__ import annotations

import math

WORK_PER_SECOND = 1e9
# A proof is worth a real try if it should end within about the processor time of a default run,
HORIZON_SECONDS = 20.0
# plus this multiple of what the local search has had: long runs are likely to go on.
HORIZON_GROWTH = 1.0
# Otherwise one island keeps the proof and its estimate going, on this part of the team's time,
TRICKLE = 0.02
# but never on more than this part of its own.
LARGEST_TRICKLE = 0.5


def seconds_to_go(estimate: float, work: int, other_seconds: float) -> float:
    """Infinite for a proof that is out of reach."""
    # A proof that overruns its estimate is expected to overrun by the same factor again.
    seconds = (max(estimate, work * work / max(estimate, 1.0)) - work) / WORK_PER_SECOND
    return seconds if seconds <= HORIZON_SECONDS + HORIZON_GROWTH * other_seconds else math.inf


def trickle(island_count: int) -> float:
    return min(LARGEST_TRICKLE, TRICKLE * island_count)
