"""An island's part in one proof, whichever the prover."""

from __future__ import annotations

import math
import time

from parls.islands.messages import (
    ErrandDone,
    Note,
    PassagesTaken,
    Prices,
    ProofOrder,
    ProofReport,
    Threshold,
)
from parls.islands.workers.worker import Worker
from parls.native.background import Need, are_ready
from parls.problem import Plan, Problem
from parls.provers import prover_named
from parls.provers.prover import Prover
from parls.scheduling.incumbent import Incumbent
from parls.scheduling.processor_time import processor_seconds
from parls.scheduling.schedule import BRANCH_AND_BOUND, Method

# It reports when its work has grown by this factor, so that the schedule soon sees its pace.
_REPORTED_GROWTH = 1.2
# Under `exact` it gets a third of the opening until it has had this long. An estimate from a poor
# incumbent can be years too high, and the searches' opening is sized by it.
FIRST_TRY_SECONDS = 0.1


class Proving(Worker):
    """Most islands never get a subproblem, so the prover is made with the first."""

    proves = True

    def __init__(self, method: Method, problem: Problem, plan: Plan, rank: int) -> None:
        self.name, self._problem, self._plan = method.name, problem, plan
        self.prover: Prover | None = None
        self._incumbent = Incumbent(plan.top)
        self._incumbent.hear(plan.incumbent_weight, plan.top_floor)
        self._kernels: list[Need] | None = None
        self._held: ProofOrder | None = None
        self._has_begun, self._idle_ranks = False, 0
        self._news, self._reported_work = ProofReport(self.name), 0
        self._prices: Prices | None = None
        self._travelling_bytes = 0
        self._saved_work, self._saved_bytes = 0, _likely_bytes(method, problem)
        # Under a wall limit, no slice starts unless twice the longest so far would end in time.
        self._deadline = time.perf_counter() + (plan.seconds_left or math.inf)
        is_light = method.name == BRANCH_AND_BOUND and problem.order is not None
        self._longest_slice = 0.0 if is_light else 2 * method.start_seconds
        self._has_first_try = plan.only_proves and not plan.is_repeatable
        self._own_seconds, self._created_at = 0.0, processor_seconds()
        if plan.is_repeatable:
            from parls.provers.branch_and_bound.prover import fixed_part

            self._held = ProofOrder(self.name, fixed_part(problem, rank - 1, plan.island_count))

    @property
    def has_work(self) -> bool:
        if not self._held or time.perf_counter() + 2 * self._longest_slice > self._deadline:
            return False
        if self._kernels is None:
            self._kernels = prover_named(self.name).kernels(self._problem, self._plan)
        if self._kernels and are_ready(self._kernels):
            self._kernels = []
        return not self._kernels

    @property
    def must_wait(self) -> bool:
        return self._travelling_bytes * self._plan.island_count > self._plan.tuning.travelling_bytes

    @property
    def goes_first(self) -> bool:
        if self._held and (given := self._held.subproblem) and given.is_spare and given.key:
            return True  # Another rank will soon want the answer.
        if not self._has_first_try:
            return False
        other_seconds = processor_seconds() - self._created_at - self._own_seconds
        return self._own_seconds < min(FIRST_TRY_SECONDS, other_seconds / 2)

    @property
    def has_news(self) -> bool:
        news, work = self._news, self.prover.work if self.prover else 0
        has_moved_work = news.finished or news.handed_back or news.is_stuck
        is_new = work > _REPORTED_GROWTH * self._reported_work or news.estimate is not None
        has_mail = self._prices or (self.prover and self.prover.passages)
        return bool(has_moved_work or has_mail or (is_new and not self._plan.is_repeatable))

    @property
    def iterations(self) -> int:
        return self.prover.nodes if self.prover and self.name == BRANCH_AND_BOUND else 0

    def best_clique(self) -> bytes:
        return self._incumbent.clique

    def advance(self, incumbent_weight: int) -> None:
        started, used = time.perf_counter(), processor_seconds()
        self._incumbent.hear(incumbent_weight)
        prover, news = self._begun(), self._news
        estimate = prover.estimate
        prover.advance(self._plan.tuning.slice_work)
        if self._idle_ranks and not (prover.is_finished or prover.is_stuck):
            prover.split(self._idle_ranks)
        # Its last save covers what it gives away, which a resumed run would then do twice.
        has_split = any(not each.is_spare for each in prover.handed_back)
        if prover.handed_back:
            news.handed_back += prover.handed_back
            prover.handed_back.clear()
            self._idle_ranks = 0
        if prover.prices:
            self._prices, prover.prices = Prices(prover.prices), None
        if prover.estimate != estimate:
            news.estimate = prover.estimate
        if prover.is_finished or prover.is_stuck:
            news.finished, news.is_stuck = prover.is_finished, prover.is_stuck
            news.answer, news.bound = prover.answer, prover.bound if prover.is_stuck else None
            if prover.is_finished:
                news.logged = prover.logged
            elif prover.logged:  # Its last save would have it write the same steps again.
                self._save(prover)
            self._held = None
        elif has_split or prover.work - self._saved_work >= self._work_between_saves():
            self._save(prover)
        self.best_weight = self._incumbent.weight
        self._own_seconds += processor_seconds() - used
        self._longest_slice = max(self._longest_slice, time.perf_counter() - started)

    def follow(self, note: Note) -> None:
        if isinstance(note, Threshold):
            self._incumbent.hear(0, note.weight)
        elif isinstance(note, PassagesTaken) and note.prover == self.name:
            self._travelling_bytes -= note.length
        elif isinstance(note, ErrandDone) and note.prover == self.name and self.prover:
            self.prover.errand_answers[note.key] = note.answer
        elif isinstance(note, ProofOrder) and note.prover == self.name:
            self._idle_ranks = note.idle_ranks
            if note.subproblem:
                if self._held and self._held.subproblem and not self._held.subproblem.is_spare:
                    raise RuntimeError(
                        "a prover was given a subproblem before it had done its last"
                    )
                self._held, self._has_begun = note, False
                self._news = ProofReport(self.name, note.ticket)

    def hand_back(self) -> None:
        """Its island has no more time for it."""
        if self._held and (given := self._held.subproblem):
            if not given.is_spare:
                is_begun = self.prover and self._has_begun
                self._news.handed_back.append(
                    self.prover.open_work() if self.prover and is_begun else given
                )
                self._news.logged = self.prover.logged if self.prover else {}
            self._held, self._news.finished = None, True

    def stop(self) -> None:
        """Before the last report. Saving must not take longer than redoing the work would."""
        prover, per_byte = self.prover, self._plan.tuning.checkpoint_work_per_byte
        is_wanted = self._plan.is_recorded and self._held and self._has_begun
        if prover and is_wanted and prover.work >= per_byte * self._saved_bytes:
            self._save(prover)

    def take_notes(self) -> list[Note]:
        news, prover = self._news, self.prover
        if not (news.finished or news.is_stuck or (prover and self._held and self._has_begun)):
            return []
        self._news, prices, self._prices = ProofReport(self.name, news.ticket), self._prices, None
        news.pruned_at, news.cliques = self._incumbent.threshold, self._incumbent.top.take_new()
        if prover:
            news.work, news.nodes, self._reported_work = prover.work, prover.nodes, prover.work
            news.has_closed_all, news.passages = prover.has_closed_all, prover.take_passages()
            self._travelling_bytes += sum(each.size for each in news.passages)
        if prover and self._held:
            news.bound, news.work_to_go = prover.bound, float(prover.work_to_go)
            news.fine_bound = prover.fine_bound
            news.open_vertices, news.owes_prices = prover.open_vertices, prover.owes_prices
        return [news, prices] if prices else [news]

    def _begun(self) -> Prover:
        assert self._held and self._held.subproblem
        if self.prover is None:
            self.prover = prover_named(self.name)(self._problem, self._plan, self._incumbent)
        if not self._has_begun:
            self.prover.is_home, self._has_begun = self._held.is_home, True
            self.prover.begin(self._held.subproblem)
            self._saved_work = self.prover.work
        return self.prover

    def _work_between_saves(self) -> float:
        tuning = self._plan.tuning
        return max(tuning.checkpoint_work, 4 * tuning.checkpoint_work_per_byte * self._saved_bytes)

    def _save(self, prover: Prover) -> None:
        given = self._held.subproblem if self._held else None
        if given and not (given.is_spare or self._plan.is_repeatable):
            self._news.saved, self._news.logged = prover.open_work(), prover.logged
            self._saved_bytes = len(self._news.saved.state)
        self._saved_work = prover.work


def _likely_bytes(method: Method, problem: Problem) -> int:
    """Of its open work. Only the branch and bound's holds no copy of the graph."""
    groups, conflicts = problem.groups, problem.conflicts
    entries = len(groups.members) if groups else len(conflicts.neighbours) if conflicts else 0
    return 0 if method.name == BRANCH_AND_BOUND else 4 * entries
