"""An island: shares its time among its workers, and decides when to report."""

from __future__ import annotations

import math
import time
from collections.abc import Callable

from parls.islands.clocks import Clock, hang_seconds
from parls.islands.messages import (
    SECONDS_PER_CLIQUE_BYTE,
    TICK_SECONDS,
    Assignment,
    Order,
    Phase,
    Report,
)
from parls.islands.workers import kernels_for, provers_for, reserves_for, searches_for
from parls.islands.workers.proving import Proving
from parls.islands.workers.worker import Worker
from parls.native.background import are_ready, load_all
from parls.problem import Plan, Problem
from parls.scheduling.cores import Allotment
from parls.scheduling.processor_time import processor_seconds
from parls.scheduling.searches import reserve_starts_at

# News from all islands together stays below this many reports a second, which a monitor can take.
_REPORTS_PER_SECOND = 20_000
# An island that yields has less to say, and saying it costs the others.
_RESTING_TICK_SECONDS = 1.0
_SHORTEST_SLICE_SECONDS, _USUAL_SLICE_SECONDS = 0.001, 0.005
_PRESSING_EFFORT = 0.2  # With less, a prover's errand would keep a likelier prover waiting.
_MOST_SAVED_SECONDS = 0.5  # Of the time in which it could have worked, and did not.


class Island:
    """`cpu_clock` is the processor time that it has used."""

    def __init__(
        self,
        problem: Problem,
        plan: Plan,
        rank: int,
        clock: Clock = time.perf_counter,
        cpu_clock: Clock = processor_seconds,
    ) -> None:
        if plan.is_repeatable:
            load_all(kernels_for(problem, plan))
        searches = [search(problem, plan, rank) for search in searches_for(problem, plan)]
        self._provers = [Proving(each, problem, plan, rank) for each in provers_for(problem, plan)]
        self.workers: list[Worker] = [*searches, *self._provers]
        self._kernels = {each: each.kernels(problem, plan) for each in searches}
        for needs in filter(are_ready, self._kernels.values()):
            load_all(needs)  # Later it would take many turns of an island that yields.
        self._problem, self._reserves = problem, set[Worker]()
        self._waiting_reserves = reserves_for(problem, plan) if rank == 1 else []
        self._reserves_start_at = reserve_starts_at(problem.features, plan.tuning)
        self.phase: Phase = "starting"
        self._plan, self._rank, self._clock, self._cpu_clock = plan, rank, clock, cpu_clock
        self._incumbent_weight = plan.incumbent_weight  # As far as it has heard.
        self._allotment = Allotment(
            {each.name: 1.0 for each in self._provers if plan.is_repeatable}
        )
        # Each worker's time over its effort. The one that is furthest behind goes next.
        self._charges = dict.fromkeys(self.workers, 0.0)
        self._finder = self.workers[0]  # Holds the island's best clique.
        self._found_at = self._reported_at = self._next_clique_at = self._rests_until = clock()
        self._cpu_seconds, self._paced_cpu = dict.fromkeys(self.workers, 0.0), cpu_clock()
        self._resting_tick = min(_RESTING_TICK_SECONDS, hang_seconds() / 4)
        self._sent_weight, self._slowdown = 0, 1.0
        self._found_by: Assignment | None = None  # Until it has been reported.
        self._sent_assignment: Assignment | None = None
        self._has_begun = self._has_reported_work = self._has_reported_end = False
        self._has_worked = False  # Since its last report.

    @property
    def rest_seconds(self) -> float:
        """For so long it will neither work nor report, unless an order comes."""
        until = min(self._rests_until, self._reported_at + self._tick)
        return max(0.0, until - self._clock())

    @property
    def _tick(self) -> float:
        is_resting = self._allotment.pace < 1 and not self._has_worked
        return self._resting_tick if is_resting else TICK_SECONDS

    @property
    def finished(self) -> bool:
        target = math.inf if self._plan.target is None else self._plan.target
        is_spent = self._plan.is_repeatable and not any(each.has_work for each in self.workers)
        return self._has_begun and (is_spent or self._finder.best_weight >= target)

    @property
    def is_due(self) -> bool:
        """Whether to report now."""
        is_first = self._has_begun and not self._has_reported_work
        if is_first or self.phase == "stopping" or (self.finished and not self._has_reported_end):
            return True
        now = self._clock()
        if now - self._reported_at < self._plan.island_count / _REPORTS_PER_SECOND:
            return False
        leads = self._finder.best_weight > max(self._incumbent_weight, self._sent_weight)
        return (
            now - self._reported_at >= self._tick
            or (leads and self._may_send_clique(now))
            or any(each.has_news for each in self.workers)
        )

    def follow(self, order: Order) -> None:
        self._incumbent_weight = max(self._incumbent_weight, order.incumbent_weight)
        if order.phase and self.phase == "starting":  # Its set-up is not held against it.
            self._rests_until, self._paced_cpu = self._clock(), self._cpu_clock()
        self.phase = order.phase or self.phase
        for note in order.notes:
            for worker in self.workers:
                worker.follow(note)
        if order.allotment is not None:  # Last, since it may take back a subproblem just dealt.
            self._allot(order.allotment)

    def advance(self) -> bool:
        """One slice. False if there is nothing to do until an order comes."""
        if self.phase != "searching" or self.finished or self._clock() < self._rests_until:
            return False
        self._has_begun = True
        if self._waiting_reserves and sum(self._cpu_seconds.values()) >= self._reserves_start_at:
            self._start_reserve()
        ready = [each for each in self.workers if each.has_work and self._effort(each)]
        ready = [each for each in ready if self._has_kernels(each) and not each.must_wait]
        if not ready:
            return False
        worker = min(ready, key=lambda each: (not self._goes_first(each), self._charges[each]))
        # A worker that had nothing to do saves up no time.
        least = min(self._charges[each] for each in ready)
        self._charges = {each: max(charge, least) for each, charge in self._charges.items()}
        started, best_weight = self._clock(), self._finder.best_weight
        used = self._cpu_clock()
        worker.advance(max(best_weight, self._incumbent_weight))
        seconds, used = self._clock() - started, self._cpu_clock() - used
        self._cpu_seconds[worker] += used
        self._slowdown = seconds / max(used, _SHORTEST_SLICE_SECONDS)
        self._charges[worker] += seconds / self._effort(worker)
        if worker.best_weight > best_weight:
            self._finder, self._found_at = worker, started + worker.found_after * seconds
            self._found_by = worker.found_by or Assignment(worker.name, 0, {})
        self._pace()
        return True

    def report(self) -> Report:
        now, workers = self._clock(), self.workers
        # A proof may rest on this island's best, so the clique must arrive with the proof's end.
        is_pressing = any(each.has_news for each in workers if each.proves)
        for prover in self._provers if self.phase == "stopping" else ():
            prover.stop()
        report = Report(
            self._rank,
            self._finder.best_weight,
            sum(each.iterations for each in workers),
            age_of_best=now - self._found_at,
            cpu_seconds=sum(self._cpu_seconds.values()),
            proof_seconds=sum(self._cpu_seconds[each] for each in workers if each.proves),
            method_seconds={each.name: used for each, used in self._cpu_seconds.items() if used},
            slowdown=self._slowdown,
            found_by=self._found_by,
            runners_up=[clique for each in workers for clique in each.take_runners_up()],
            finished=self.finished,
            is_last=self.phase == "stopping",
            notes=[note for each in workers for note in each.take_notes()],
        )
        assignment = next(filter(None, (each.assignment for each in workers)), None)
        if assignment != self._sent_assignment:
            report.assignment = self._sent_assignment = assignment
        may_send = is_pressing or report.is_last or report.finished or self._may_send_clique(now)
        if report.best_weight > self._sent_weight and may_send:
            report.clique, self._sent_weight = self._finder.best_clique(), report.best_weight
            self._next_clique_at = now + SECONDS_PER_CLIQUE_BYTE * len(report.clique)
        self._reported_at, self._found_by, self._has_worked = now, None, False
        self._has_reported_work, self._has_reported_end = self._has_begun, report.finished
        return report

    def _start_reserve(self) -> None:
        if are_ready(self._waiting_reserves[0].kernels(self._problem, self._plan)):
            worker = self._waiting_reserves.pop(0)(self._problem, self._plan, self._rank)
            self.workers.append(worker)
            self._reserves.add(worker)
            self._charges[worker], self._cpu_seconds[worker] = min(self._charges.values()), 0.0

    def _allot(self, allotment: Allotment) -> None:
        if allotment.pace != self._allotment.pace:
            now = self._clock()
            rest = max(0.0, self._rests_until - now) * self._allotment.pace / allotment.pace
            if allotment.pace < self._allotment.pace:
                # A slice on every island at once would keep the leads waiting.
                period = min(_RESTING_TICK_SECONDS, _USUAL_SLICE_SECONDS / allotment.pace)
                rest = max(rest, period * self._rank / self._plan.island_count)
            self._rests_until = now + rest * (allotment.pace < 1)
            self._paced_cpu = self._cpu_clock()
        # What a worker is behind or ahead by is kept, in its own time.
        least = min(self._charges.values())
        ahead = {each: (self._charges[each] - least) * self._effort(each) for each in self.workers}
        self._allotment = allotment
        for worker, seconds in ahead.items():
            self._charges[worker] = seconds / (self._effort(worker) or 1.0)
            worker.team_size = allotment.team_size
        for prover in self._provers:
            if prover.name not in allotment.efforts:
                prover.hand_back()

    def _pace(self) -> None:
        """Pays for all its processor time, that of its messages too."""
        self._has_worked, before, self._paced_cpu = True, self._paced_cpu, self._cpu_clock()
        if (pace := self._allotment.pace) < 1:
            since = max(self._rests_until, self._clock() - _MOST_SAVED_SECONDS)
            self._rests_until = since + (self._paced_cpu - before) / pace

    def _may_send_clique(self, now: float) -> bool:
        return now >= self._next_clique_at and not self._finder.is_pooled

    def _has_kernels(self, worker: Worker) -> bool:
        if worker in self._kernels and are_ready(self._kernels[worker]):
            del self._kernels[worker]
        return worker not in self._kernels

    def _goes_first(self, worker: Worker) -> bool:
        return worker.goes_first and (not worker.proves or self._effort(worker) >= _PRESSING_EFFORT)

    def _effort(self, worker: Worker) -> float:
        efforts = self._allotment.efforts
        if worker.proves:
            return efforts.get(worker.name, 0.0)
        share = self._share(worker)
        shares = sum(self._share(e) for e in self.workers if not e.proves and e.has_work)
        return max(0.01, 1 - sum(efforts.values())) * share / max(shares, share)

    def _share(self, search: Worker) -> float:
        """A pooled search holds the others' cliques too, so its lead says nothing."""
        leads = search is self._finder and search.best_weight >= self._incumbent_weight
        if search in self._reserves and (search.is_pooled or not leads):
            return self._plan.tuning.reserve_share
        return search.share


def search_briefly(problem: Problem, iterations: int, stop: Callable[[], bool]) -> bytes:
    """A few milliseconds of tabu search find the best clique of most graphs that can be proved."""
    (search,) = Island(problem, Plan(1, 1, "tabu", iterations), 1).workers
    while search.has_work and not stop():
        search.advance(0)
    return search.best_clique()
