"""Under `exact`, searches go first for a while, so that the proof prunes from its start."""

from __future__ import annotations

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager

from parls.problem import Plan, Problem

# A search gets this much work before the proof has any.
SHORTEST = 30_000_000
# Beside the proof it goes on for this part of the proof's estimated work, up to the team's limit.
PROOF_SHARE, LONGEST = 1 / 16, 3_000_000_000


class Opening:
    """`share` is the search's part of the island's time while it runs beside the proof.

    An estimate from a poor incumbent can be years too high. So once the search has had
    `fades_after` seconds, its share falls in inverse proportion to its time.
    """

    def __init__(
        self,
        problem: Problem,
        plan: Plan,
        share: float,
        fades_after: float = math.inf,
        shortest: int = SHORTEST,
    ) -> None:
        estimate = problem.order.estimated_work if problem.order and not plan.is_repeatable else 0
        cores = min(plan.island_count, plan.cores or plan.island_count)
        self._work = max(shortest, min(PROOF_SHARE * estimate, LONGEST) / cores)
        self._applies, self._share = plan.only_proves, share
        self._fades_after, self._shortest = fades_after, shortest
        self._seconds = self._due_at = 0.0  # In the thread's processor time.

    def is_over(self, work: int) -> bool:
        return self._applies and work >= self._work

    def goes_first(self, work: int) -> bool:
        return self._applies and (work < self._shortest or time.thread_time() >= self._due_at)

    @contextmanager
    def slice(self) -> Iterator[None]:
        began = time.thread_time()
        yield
        seconds = time.thread_time() - began
        self._seconds += seconds
        self._due_at = began + seconds / self._share * max(1, self._seconds / self._fades_after)
