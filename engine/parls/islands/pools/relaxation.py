"""The work pool of branch and cut, which asks for time by how fast its bound has been falling."""

from __future__ import annotations

import math
import time

from parls.islands.clocks import Clock
from parls.islands.messages import Note, ProofReport
from parls.islands.pools.prices import Prices
from parls.islands.pools.reach import HORIZON_GROWTH, HORIZON_SECONDS, WORK_PER_SECOND
from parls.islands.pools.work_pool import WorkPool
from parls.problem import Plan, Problem
from parls.provers.branch_and_bound.subproblem import Subproblem
from parls.provers.branch_and_cut.reach import MOST_SIMPLEX_ROWS, is_close, is_nearly_tight

# With more vertices than this, prices help the search, and a first gap says little, since the
# incumbent is still poor.
LARGE = 2000
# The scout's efforts: while the bound falls, the same where no proof can follow,
EAGER, PATIENT = 0.8, 0.25
# and once it has stalled, for a close gap and for a wide one.
STEADY, IDLE = 0.05, 0.02
# The bound has fallen when it has closed this part of the gap. Where cuts lead to a proof, a round
# closes far more; on Steiner triple graphs they close a tenth in all of the first work.
PROGRESS = 0.25
# It has stalled after this work, plus this multiple of the work up to its last fall.
FIRST_WORK, GROWTH = 300_000_000, 6
# A weak relaxation waits this long, since even importing NumPy would slow a short run.
DELAY_SECONDS = 10.0


class CutReport(ProofReport):
    nodes: int = 0


class Recall(Note):
    """To an island that no longer has time for its subproblem: return it whole."""


class RelaxationPool(WorkPool):
    def __init__(
        self, prover: str, problem: Problem, plan: Plan, clock: Clock = time.perf_counter
    ) -> None:
        super().__init__(prover, Subproblem(0, 1, bound=plan.upper_bound), plan, math.inf)
        assert problem.groups
        self.upper_bound, self.incumbent_weight = plan.upper_bound, plan.incumbent_weight
        self._sizes = problem.vertex_count, problem.groups.count, problem.weights.heaviest
        self._is_large = self._owes_prices = problem.vertex_count > LARGE
        self._can_prove = problem.groups.count <= MOST_SIMPLEX_ROWS
        self._clock, self._started = clock, clock()
        self._nodes: dict[int, int] = {}
        self._mark: int | None = None  # The bound at its last fall,
        self._work_at_mark = 0  # and the work by then.
        self._trusted_until = 0.0  # The work by which an estimate has promised the end.
        self._ask_for_time()

    def hear_incumbent(self, weight: int, clique: bytes) -> None:
        self.incumbent_weight = weight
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
        elif isinstance(note, CutReport):
            self.nodes += note.nodes - self._nodes.get(rank, 0)
            self._nodes[rank] = note.nodes
            if note.estimate and rank == self.scout:
                self._trust((note.estimate - note.work) * len(self._held))
        if rank == self.scout or isinstance(note, ProofReport):
            self._ask_for_time()

    def _trust(self, work_to_go: float) -> None:
        horizon = HORIZON_SECONDS + HORIZON_GROWTH * (self._clock() - self._started)
        if work_to_go <= horizon * WORK_PER_SECOND:
            self._trusted_until = max(self._trusted_until, sum(self._work.values()) + work_to_go)

    def _ask_for_time(self) -> None:
        work, incumbent, bound = sum(self._work.values()), self.incumbent_weight, self.upper_bound
        self.remaining_seconds = math.inf
        if not (self._waiting or self._held):
            self.scout_effort = 0.0
            return
        if self._held and self.scout not in self._held and self._held.keys() <= self._engaged:
            self.scout = min(self._held)  # It keeps its tree when the other islands stop.
        if bound is None or self._owes_prices:
            self.scout_effort = EAGER
            return
        if self._mark is None or self._mark - bound > PROGRESS * (self._mark - incumbent):
            self._mark, self._work_at_mark = bound, work
        if self._can_prove and is_nearly_tight(bound, incumbent, *self._sizes):
            self._trusted_until = max(self._trusted_until, HORIZON_SECONDS * WORK_PER_SECOND)
        if work < self._trusted_until:
            self.remaining_seconds = (self._trusted_until - work) / WORK_PER_SECOND
        is_falling = work < FIRST_WORK + GROWTH * self._work_at_mark
        if is_falling and (self._is_large or is_close(bound, incumbent)):
            self.scout_effort = EAGER if self._can_prove else PATIENT
        elif is_close(bound, incumbent):
            self.scout_effort = STEADY
        else:
            has_begun = work or self._clock() - self._started > DELAY_SECONDS
            self.scout_effort = IDLE if has_begun else 0.0
