"""The work pool of branch and cut, which asks for time by how fast its bound has been falling."""

from __future__ import annotations

import math
import time

from parls.exact.subproblem import Subproblem
from parls.islands.clocks import Clock
from parls.islands.messages import Note, ProofReport
from parls.islands.pools.prices import Prices
from parls.islands.pools.reach import HORIZON_GROWTH, HORIZON_SECONDS, WORK_PER_SECOND
from parls.islands.pools.work_pool import WorkPool
from parls.problem import Plan, Problem
from parls.relaxation.reach import is_close, is_nearly_tight

# The search on a smaller graph gains nothing from prices.
PRICED_VERTICES = 2000
# The scout's efforts: to begin with, while the bound falls, and otherwise.
EAGER, STEADY, IDLE = 0.8, 0.4, 0.02
# Most proofs that need only cuts take less than this.
FIRST_WORK = 500_000_000
# The bound is falling if it has closed this part of the gap in the latter half of the work.
PROGRESS = 0.15
# A weak relaxation waits this long, since even importing NumPy would slow a short run.
PATIENCE_SECONDS = 10.0


class Recall(Note):
    """To an island that no longer has time for its subproblem: return it whole."""


class RelaxationPool(WorkPool):
    def __init__(
        self, prover: str, problem: Problem, plan: Plan, clock: Clock = time.perf_counter
    ) -> None:
        super().__init__(prover, Subproblem(0, 1, bound=plan.upper_bound), plan, math.inf)
        assert problem.groups
        self.upper_bound = plan.upper_bound
        self._sizes = problem.vertex_count, problem.groups.count, problem.weights.heaviest
        self._incumbent = plan.incumbent_weight
        self._owes_prices = problem.vertex_count > PRICED_VERTICES
        self._clock, self._started = clock, clock()
        self._mark: int | None = None  # The bound when it had last fallen by `PROGRESS`,
        self._work_at_mark = 0  # and the work by then.
        self._trusted_until = 0.0  # The work by which an estimate has promised the end.
        self._ask_for_time()

    def hear_incumbent(self, weight: int, clique: bytes) -> None:
        self._incumbent = weight
        self._ask_for_time()

    def engage(self, efforts: dict[int, float]) -> None:
        super().engage(efforts)
        idle = (rank for rank, effort in efforts.items() if not effort and rank != self.scout)
        self.outbox += [(rank, Recall()) for rank in idle if rank in self._held]

    def receive(self, rank: int, note: Note) -> None:
        super().receive(rank, note)
        if isinstance(note, Prices):
            self._owes_prices = False
            self.outbox += [(each + 1, note) for each in range(self._plan.island_count)]
        if isinstance(note, ProofReport) and note.prover == self._prover and note.estimate:
            to_go = (note.estimate - note.work) * len(self._held)
            horizon = HORIZON_SECONDS + HORIZON_GROWTH * (self._clock() - self._started)
            if rank == self.scout and to_go <= horizon * WORK_PER_SECOND:
                self._trusted_until = max(self._trusted_until, sum(self._work.values()) + to_go)
        if rank == self.scout or isinstance(note, ProofReport):
            self._ask_for_time()

    def _ask_for_time(self) -> None:
        work, incumbent, bound = sum(self._work.values()), self._incumbent, self.upper_bound
        self.remaining_seconds = math.inf
        if not (self._waiting or self._held):
            self.scout_effort = 0.0
            return
        if self._held and self.scout not in self._held and self._held.keys() <= self._engaged:
            self.scout = min(self._held)  # It keeps its tree when the other islands stop.
        if bound is None:
            self.scout_effort = EAGER
            return
        if self._mark is None or self._mark - bound > PROGRESS * (self._mark - incumbent):
            self._mark, self._work_at_mark = bound, work
        if is_nearly_tight(bound, incumbent, *self._sizes):
            self._trusted_until = max(self._trusted_until, HORIZON_SECONDS * WORK_PER_SECOND)
        if work < self._trusted_until:
            self.remaining_seconds = (self._trusted_until - work) / WORK_PER_SECOND
        if self._owes_prices or (is_close(bound, incumbent) and work < FIRST_WORK):
            self.scout_effort = EAGER
        elif is_close(bound, incumbent) and work < 2 * self._work_at_mark:
            self.scout_effort = STEADY
        elif work or self._clock() - self._started > PATIENCE_SECONDS:
            self.scout_effort = IDLE
        else:
            self.scout_effort = 0.0
