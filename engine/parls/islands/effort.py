"""How much of each island's time goes to each proof."""

from __future__ import annotations

import math

from parls.islands.pools.pool import Pool
from parls.islands.pools.reach import LARGEST_TRICKLE
from parls.problem import Plan

# The local search keeps a little, since a heavier clique shortens the proof.
FULL_EFFORT = 0.85


def favourite(pools: dict[str, Pool], plan: Plan) -> str | None:
    """The prover that should end soonest, if any is within reach or there is nothing else to do."""
    name = min(pools, key=lambda name: pools[name].remaining_seconds, default=None)
    return name if name and (plan.only_proves or pools[name].remaining_seconds < math.inf) else None


def efforts_of(rank: int, pools: dict[str, Pool], plan: Plan) -> dict[str, float]:
    efforts = {name: pool.scout_effort * (pool.scout == rank) for name, pool in pools.items()}
    if name := favourite(pools, plan):
        others = min(LARGEST_TRICKLE, sum(efforts.values()) - efforts[name])
        efforts[name] = (1.0 if plan.only_proves else FULL_EFFORT) * (1 - others)
    return efforts
