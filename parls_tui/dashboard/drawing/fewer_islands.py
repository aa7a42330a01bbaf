"""What fewer islands would have found, derived from the islands of one run."""

from __future__ import annotations

import math
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from operator import itemgetter, mul
from statistics import median_low

from parls.run.island_state import IslandState
from parls.run.state import RunState
from parls_tui.dashboard.drawing.work import WorkUnit, work_unit

BUDGETS = 24  # Points on each curve.
WIDEST_RANGE = 1000  # From the first of them to the last.
# Equal work is the slowest island's. One with less than this share of the median's, which would
# cut all the others short, is left out instead.
LEAST_WORK_SHARE = 0.25
FINE_SPREAD = 100  # Weights that lie closer together are averaged in tenths.


@dataclass(frozen=True)
class Scaling:
    islands: int
    work: float  # Of each island.
    unit: WorkUnit
    weight_scale: int
    curves: dict[int, list[tuple[float, int]]]  # By team size: work and expected best.

    def work_to_match_one(self, size: int) -> str:
        """How soon a team expects what one island expects at the end."""
        goal, curve = self.curves[1][-1][1], self.curves[size]
        work = next(work for work, weight in curve if weight >= goal)
        return "≤ " * (work == curve[0][0]) + self.unit.short_text(work)


def derive_scaling(
    state: RunState, start_weight: int = 0, until: float = math.inf
) -> Scaling | None:
    """None until two islands can be compared at equal work.

    A team of any size would be given the start clique, so no island counts for less than its
    weight. Work after `until` is left out: a relaunch gives each island what all have found.
    """
    unit = work_unit([state])
    done = {rank: unit.done_by(island, until) for rank, island in state.islands.items()}
    islands = [
        i for i in state.islands.values() if done[i.rank] and i.history and i.history[0][0] < until
    ]
    least = LEAST_WORK_SHARE * median_low([done[island.rank] for island in islands] or [0.0])
    islands = [island for island in islands if done[island.rank] >= least]
    if len(islands) < 2:
        return None
    last = min(done[island.rank] for island in islands)
    # Nothing is known of an island before the first gain that it reported.
    first = max(last / WIDEST_RANGE, *(unit.done_by(i, i.history[0].seconds) for i in islands))
    if first > last:
        return None
    budgets = [first * (last / first) ** (step / BUDGETS) for step in range(BUDGETS)] + [last]
    latest = math.nextafter(until, 0)
    samples = [
        sorted(
            max(start_weight, _weight_at(i, min(latest, unit.seconds_for(i, budget))))
            for i in islands
        )
        for budget in budgets
    ]
    parts = 10 if samples[-1][-1] - samples[0][0] < FINE_SPREAD else 1
    curves = {
        size: [
            (budget, expected_best(weights, size, parts))
            for budget, weights in zip(budgets, samples, strict=True)
        ]
        for size in team_sizes(len(islands))
    }
    return Scaling(len(islands), last, unit, parts * state.graph.weight_scale, curves)


def team_sizes(islands: int) -> list[int]:
    """1, 2, 4 and so on, and all of them."""
    return [1 << power for power in range((islands - 1).bit_length())] + [islands]


def expected_best(weights: Sequence[int], size: int, parts: int = 1) -> int:
    """The mean of the maximum over every choice of `size` of the ascending `weights`.

    It is rounded to 1 / `parts`, and given in those units. Only gaps to the top become floats.
    """
    gaps = [weights[-1] - weight for weight in weights]
    return parts * weights[-1] - round(parts * sum(map(mul, gaps, _chances(len(weights), size))))


@lru_cache(maxsize=32)
def _chances(count: int, size: int) -> list[float]:
    """For each place in ascending order, the chance that it is the highest of those chosen."""
    choices = math.comb(count, size)
    return [math.comb(lighter, size - 1) / choices for lighter in range(count)]


def _weight_at(island: IslandState, seconds: float) -> int:
    gains = bisect_right(island.history, seconds, key=itemgetter(0))
    return island.history[max(0, gains - 1)].weight
