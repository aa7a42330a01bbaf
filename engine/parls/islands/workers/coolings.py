"""On a large random sparse graph: a few short coolings, then one that lasts as long as the run."""

from __future__ import annotations

import math
from time import perf_counter

from msgspec.structs import replace

from parls.islands.messages import Assignment, Note, TimeLeft
from parls.islands.workers.local_search import SLICE_WORK, island_seed
from parls.islands.workers.worker import Worker
from parls.native import Int32s
from parls.native.background import Need
from parls.problem import Plan, Problem
from parls.scheduling.searches import SWEEPS
from parls.search.heat import shuffle_exponentials
from parls.search.sweeps import Sweeps, begin, list_best, sweep

FIRST_HEAT, LAST_HEAT = 1 / 3, 1 / 8  # In mean weights of a member.
QUENCH_SHARE, QUENCH_HEAT = 0.06, 1 / 30  # The end of each cooling. Unequal weights need it.
FIRST_VERTEX_SECONDS = 2e-7
GROWTH = 2.0  # From one cooling to the next.
# A cooling takes all the time that is left, once that is under this multiple of its own length.
LAST_COOLING = 30
END_MARGIN = 0.02  # Of the time left, so that the clique arrives before the end.


def _heat_at(progress: float) -> float:
    quenched = (progress - 1) / QUENCH_SHARE + 1
    if quenched > 0:
        return LAST_HEAT * math.pow(QUENCH_HEAT / LAST_HEAT, quenched)
    return FIRST_HEAT * math.pow(LAST_HEAT / FIRST_HEAT, progress / (1 - QUENCH_SHARE))


class Coolings(Worker):
    """Its temperature follows the clock, so a cooling ends on time whatever share it gets."""

    name = SWEEPS

    @classmethod
    def fits(cls, problem: Problem, plan: Plan) -> bool:
        is_usual = plan.strategy == "auto" and plan.is_plain and not plan.parameter_ranges
        return is_usual and problem.conflicts is not None and not plan.is_repeatable

    @classmethod
    def kernels(cls, problem: Problem, plan: Plan) -> list[Need]:
        return [(sweep, None), (shuffle_exponentials, None)]

    def __init__(self, problem: Problem, plan: Plan, rank: int) -> None:
        self._problem, self._plan, self._seed = problem, plan, island_seed(plan, rank)
        assert problem.conflicts
        self._sweeps = Sweeps(replace(problem, topology=problem.conflicts).lists(), self._seed)
        self._wall_ends_at = perf_counter() + (plan.seconds_left or math.inf)
        self._run_ends_at = self._wall_ends_at
        self._seconds = FIRST_VERTEX_SECONDS * problem.vertex_count / GROWTH  # Of this cooling.
        self._progress, self._advanced_at = 1.0, 0.0

    @property
    def has_work(self) -> bool:
        return True

    @property
    def iterations(self) -> int:
        return self._sweeps.pushes

    @property
    def assignment(self) -> Assignment | None:
        return Assignment(self.name, self._seed, {"seconds": float(f"{self._seconds:.2g}")})

    def advance(self, incumbent_weight: int) -> None:
        sweeps = self._sweeps
        if not sweeps.work:
            shuffle_exponentials(sweeps.random, sweeps.exponentials, 1.0)
            begin(sweeps, self._problem.weights.heaviest)
        now = perf_counter()
        left = (self._run_ends_at - now) * (1 - END_MARGIN)
        if self._progress >= 1:
            self._progress, self._advanced_at = 0.0, now
            self._seconds *= GROWTH
            # A target may be met long before the end.
            if 0 < left < self._seconds * (LAST_COOLING if self._plan.target is None else GROWTH):
                self._seconds = left
        self._progress += (now - self._advanced_at) / self._seconds
        self._advanced_at = now
        sweep(sweeps, SLICE_WORK // 3, _heat_at(self._progress))
        if sweeps.best_weight > self.best_weight:
            self.best_weight, self.found_by = sweeps.best_weight, self.assignment

    def best_clique(self) -> bytes:
        members = Int32s.zeros(self._problem.vertex_count)
        return members.view[: list_best(self._sweeps, members)].tobytes()

    def follow(self, note: Note) -> None:
        if isinstance(note, TimeLeft):
            self._advanced_at = now = perf_counter()  # A pause does not count.
            self._run_ends_at = min(self._wall_ends_at, now + note.seconds)
