"""How the islands' time is split between the strategies, as the run goes on."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Sequence
from itertools import pairwise
from operator import itemgetter

from parls.run.state import EffortPoint

LATELY = 0.1  # Of the run so far.
# Islands report in batches, so a shorter stretch would show who reported, not what all ran.
SHORTEST_SECONDS = 1.0


def shares_over_time(
    effort: Sequence[EffortPoint], times: Sequence[float]
) -> list[dict[str, float]]:
    """The strategies' shares in the stretch that ends at each of `times`."""
    end = effort[-1].seconds
    return [
        shares(effort, min(start, min(stop, end) - SHORTEST_SECONDS), stop)
        for start, stop in pairwise([0.0, *times])
    ]


def recent_shares(effort: Sequence[EffortPoint]) -> dict[str, float]:
    end = effort[-1].seconds
    return shares(effort, end - max(SHORTEST_SECONDS, LATELY * end), end)


def shares(effort: Sequence[EffortPoint], start: float, stop: float) -> dict[str, float]:
    first = min(bisect_left(effort, start, key=itemgetter(0)), len(effort) - 1)
    last = min(bisect_left(effort, stop, key=itemgetter(0)), len(effort) - 1)
    before = effort[first - 1].spent if first else {}
    spent = {name: total - before.get(name, 0.0) for name, total in effort[last].spent.items()}
    whole = sum(spent.values())
    return {name: seconds / whole for name, seconds in spent.items()} if whole > 0 else {}
