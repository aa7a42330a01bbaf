"""Sweeps, in coolings of growing length. The last one ends with the run."""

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
from parls.scheduling.searches import SWEEPS, looks_random
from parls.scheduling.tuning import SECOND
from parls.search.heat import shuffle_exponentials
from parls.search.sweeps import Sweeps, begin, list_best, sweep

FIRST_HEAT, LAST_HEAT = 1 / 3, 1 / 8  # In mean weights of a member.
QUENCH_SHARE, QUENCH_HEAT = 0.06, 1 / 30  # The end of each cooling. Unequal weights need it.
FIRST_VERTEX_SECONDS = 5e-8
GROWTH = 2.0  # From one cooling to the next.
# A cooling takes all the time that is left, once that is under this multiple of its own length:
# early on a random graph, and otherwise late, since a proof or a target may need the clique sooner.
EARLY_LAST_COOLING, LATE_LAST_COOLING = 30, 1 + GROWTH
# Of another search's time, unless so many gains like its last would catch up with the incumbent.
TRAILING_SHARE, CATCHING_UP = 0.15, 3
SWEEP_WORK = SLICE_WORK // 3  # At one temperature.
# Of the time left, and some slices more, so that the clique arrives before the end.
END_MARGIN, END_SECONDS = 0.02, 0.01


def _heat_at(progress: float) -> float:
    quenched = (progress - 1) / QUENCH_SHARE + 1
    if quenched > 0:
        return LAST_HEAT * math.pow(QUENCH_HEAT / LAST_HEAT, quenched)
    return FIRST_HEAT * math.pow(LAST_HEAT / FIRST_HEAT, progress / (1 - QUENCH_SHARE))


class Coolings(Worker):
    """The last cooling follows the clock, so it ends on time whatever share it gets."""

    name = SWEEPS

    @classmethod
    def fits(cls, problem: Problem, plan: Plan) -> bool:
        is_usual = plan.strategy == "auto" and plan.is_plain and not plan.parameter_ranges
        return is_usual and problem.conflicts is not None and not plan.is_repeatable

    @classmethod
    def kernels(cls, problem: Problem, plan: Plan) -> list[Need]:
        return [(sweep, None), (shuffle_exponentials, None)]

    def __init__(self, problem: Problem, plan: Plan, rank: int) -> None:
        self._problem, self._seed = problem, island_seed(plan, rank)
        assert problem.conflicts
        self._sweeps = Sweeps(replace(problem, topology=problem.conflicts).lists(), self._seed)
        is_early = plan.target is None and looks_random(problem.features, plan.tuning)
        self._last_cooling = EARLY_LAST_COOLING if is_early else LATE_LAST_COOLING
        self._trails, self._is_last, self._weight_before = False, False, 0
        self._wall_ends_at = perf_counter() + (plan.seconds_left or math.inf)
        self._run_ends_at = self._wall_ends_at
        self._seconds = FIRST_VERTEX_SECONDS * problem.vertex_count / GROWTH  # Of this cooling.
        self._progress, self._began_at, self._advanced_at = 1.0, 0.0, 0.0

    @property
    def has_work(self) -> bool:
        return True

    @property
    def share(self) -> float:
        return TRAILING_SHARE if self._trails else 1.0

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
        if self._progress >= 1:
            self._begin_cooling(now, incumbent_weight)
        passed = now - self._advanced_at if self._is_last else SWEEP_WORK / SECOND
        self._progress, self._advanced_at = self._progress + passed / self._seconds, now
        sweep(sweeps, SWEEP_WORK, _heat_at(min(self._progress, 1.0)))
        if sweeps.best_weight > self.best_weight:
            self.best_weight, self.found_by = sweeps.best_weight, self.assignment

    def best_clique(self) -> bytes:
        members = Int32s.zeros(self._problem.vertex_count)
        return members.view[: list_best(self._sweeps, members)].tobytes()

    def follow(self, note: Note) -> None:
        if isinstance(note, TimeLeft):
            self._advanced_at = now = perf_counter()  # A pause does not count.
            self._run_ends_at = min(self._wall_ends_at, now + note.seconds)

    def _begin_cooling(self, now: float, incumbent_weight: int) -> None:
        took = now - (self._began_at or now)
        left = (self._run_ends_at - now) * (1 - END_MARGIN) - END_SECONDS
        self._is_last = 0 < left < GROWTH * took * self._last_cooling
        self._seconds = left if self._is_last else GROWTH * self._seconds
        self._progress, self._began_at, self._advanced_at = 0.0, now, now
        gain, self._weight_before = self.best_weight - self._weight_before, self.best_weight
        self._trails = 0 < self.best_weight < incumbent_weight - CATCHING_UP * gain
