"""The monitor: holds the incumbent and the bound, steers the islands, and decides why they stop."""

from __future__ import annotations

import logging
import math
import time
from collections import defaultdict

from parls.islands.clocks import Clock, Silence, Stopwatch
from parls.islands.digest import Digest
from parls.islands.effort import efforts_of, favourite
from parls.islands.messages import (
    Bulletin,
    Order,
    Phase,
    ProofStatus,
    Remark,
    Report,
    Steering,
    StopReason,
)
from parls.islands.workers import workers_for
from parls.problem import Plan, Problem

# Where no list can be proved, the search gets this long to meet the runners-up that `top` asks for.
TOP_SEARCH_SECONDS = 1.0
LAST_REPORT_SECONDS = 3.0

Orders = list[tuple[int, Order]]  # By rank.


class Monitor:
    def __init__(self, problem: Problem, plan: Plan, clock: Clock = time.perf_counter) -> None:
        self.incumbent_weight = plan.incumbent_weight  # Of a clique that has arrived.
        self.digest = Digest(plan.incumbent_weight, clock)
        self._plan, self._clock = plan, clock
        workers = workers_for(problem, plan)
        self._pools = {worker.name: worker.new_pool(problem, plan) for worker in workers}
        self._provers = {each.name: self._pools[each.name] for each in workers if each.proves}
        for index, pool in enumerate(self._provers.values()):
            pool.scout = 1 + index % plan.island_count
        self._bound = plan.upper_bound
        self._reported_weight = 0  # Its clique may still be on the way.
        self._phase: Phase = "starting"
        self._stop_reason: StopReason | None = None
        self._stopwatch, self._give_up_at = Stopwatch(clock), math.inf
        self._searching = set(range(1, plan.island_count + 1))  # Until their last reports.
        self._silence = Silence(of=self._searching, clock=clock)
        self._finished: set[int] = set()
        self._told_weight: dict[int, int] = {}  # Of every rank that has reported.
        self._demands: object = None  # What the ranks' efforts were last derived from.
        self._favoured = ("", 0.0)  # The prover that gets most of the time, and since when.

    @property
    def upper_bound(self) -> int | None:
        """A prover's bound covers only what is heavier than the weights that it has heard of."""
        weight = max(self.incumbent_weight, self._reported_weight)
        return None if self._bound is None else max(self._bound, weight)

    @property
    def is_over(self) -> bool:
        return not self._searching or self._clock() >= self._give_up_at

    def hang(self) -> str | None:
        """Names an island that has been silent for too long, if there is one."""
        hung = [] if self._stop_reason else self._silence.overdue()
        return f"rank {hung[0]} has not answered for {self._silence.limit:g} s" if hung else None

    def reason_to_stop(self, steering: Steering) -> StopReason | None:
        plan, seconds = self._plan, self._stopwatch.seconds
        has_hit = plan.target is not None and self.incumbent_weight >= plan.target
        if has_hit or steering.verdict == "target":
            return "target"
        have_finished = len(self._finished) == plan.island_count
        if plan.is_repeatable and (plan.island_count > 1 or plan.top > 1):
            may_cut_short = False  # Which of several equal cliques wins must not depend on timing.
        else:
            may_cut_short = plan.top == 1 or self._has_enough_runners_up()
        if may_cut_short or have_finished:
            if self.upper_bound == self.incumbent_weight:
                return "optimal"
            if steering.verdict:
                return steering.verdict
        if have_finished:
            return "iterations"
        is_late = steering.time_limit is not None and seconds >= steering.time_limit
        return steering.stop_request or ("time_limit" if is_late else None)

    def steer(self, steering: Steering) -> Orders:
        """Called between all batches of reports. The first call starts the search time."""
        self._stopwatch.look()
        if not self._stop_reason and (reason := self.reason_to_stop(steering)):
            self._stop_reason, self._give_up_at = reason, self._clock() + LAST_REPORT_SECONDS
        phase: Phase = "paused" if steering.is_paused else "searching"
        phase = "stopping" if self._stop_reason else phase
        if phase == self._phase:
            return []
        self._phase, self.digest.is_urgent = phase, True
        self._stopwatch.set_running(phase == "searching")
        return [(rank, Order(phase=phase)) for rank in sorted(self._searching)]

    def receive(self, report: Report) -> Orders:
        """An island hears of the incumbent in answer to its own report."""
        rank = report.rank
        self._silence.hear(rank)
        if report.is_last:
            self._searching.discard(rank)
        if report.finished:
            self._finished.add(rank)
        self._reported_weight = max(self._reported_weight, report.best_weight)
        self._tighten(report.upper_bound)
        self._feed_pools(report)
        report.seconds_to_best = round(self._stopwatch.reading(ago=report.age_of_best), 6)
        self.digest.add(report)
        orders: defaultdict[int, Order] = defaultdict(lambda: Order(self.incumbent_weight))
        if not self._plan.is_repeatable:
            self._share_effort(rank, orders)
            if self._told_weight.setdefault(rank, 0) < self.incumbent_weight:
                orders[rank].incumbent_weight = self.incumbent_weight
        for pool in self._pools.values():
            for receiver, note in () if self._plan.is_repeatable else pool.outbox:
                orders[receiver].notes.append(note)
            pool.outbox.clear()
        self._told_weight |= dict.fromkeys(self._told_weight.keys() & orders, self.incumbent_weight)
        return list(orders.items())

    def bulletin(self, *, is_last: bool = False) -> Bulletin:
        if is_last and self._clock() >= self._give_up_at:
            for rank in sorted(self._searching):
                self.digest.log(Remark(rank, logging.WARNING, "This island sent no last report"))
        bulletin = self.digest.take(round(self._stopwatch.seconds, 6), self._phase, is_last)
        bulletin.upper_bound = self.upper_bound
        bulletin.is_top_proved = any(pool.is_top_proved for pool in self._provers.values())
        bulletin.proof = self._proof_status()
        bulletin.settled_vertices = max(pool.settled_vertices for pool in self._pools.values())
        bulletin.stop_reason = self._stop_reason if is_last else None
        return bulletin

    def _has_enough_runners_up(self) -> bool:
        for pool in self._provers.values():
            if pool.is_top_proved is not None:
                return pool.is_top_proved
        return self._stopwatch.seconds >= TOP_SEARCH_SECONDS

    def _feed_pools(self, report: Report) -> None:
        if report.clique is not None and report.best_weight > self.incumbent_weight:
            self.incumbent_weight = report.best_weight
            for pool in self._pools.values():
                pool.hear_incumbent(report.best_weight, report.clique)
        for pool in self._pools.values():
            pool.incumbent_weight = self.incumbent_weight
            for note in report.notes:
                pool.receive(report.rank, note)
            self._tighten(pool.upper_bound)
            if pool.best_weight > self.incumbent_weight:
                self.incumbent_weight = pool.best_weight
                self.digest.add_pooled(pool, report.rank, round(self._stopwatch.seconds, 6))

    def _share_effort(self, reporter: int, orders: defaultdict[int, Order]) -> None:
        provers = self._provers
        demands = favourite(provers, self._plan), [pool.scout_effort for pool in provers.values()]
        ranks = [] if reporter in self._told_weight else [reporter]
        if demands != self._demands:
            self._demands, ranks = demands, [*self._told_weight, *ranks]
        if ranks and provers:
            efforts = {rank: efforts_of(rank, provers, self._plan) for rank in ranks}
            for rank in ranks:
                orders[rank].efforts = efforts[rank]
            for name, pool in provers.items():
                pool.engage({rank: efforts[rank][name] for rank in ranks})

    def _proof_status(self) -> ProofStatus | None:
        provers, count = self._provers, self._plan.island_count
        if not (name := favourite(provers, self._plan)):
            name = max(provers, key=lambda name: provers[name].scout_effort, default=None)
            is_scouted = name and provers[name].scout_effort
            return ProofStatus(name, 1, None, provers[name].nodes) if name and is_scouted else None
        if name != self._favoured[0]:
            self._favoured = (name, self._stopwatch.seconds)
        spent = (self._stopwatch.seconds - self._favoured[1]) * min(
            count, self._plan.cores or count
        )
        share = round(spent / (spent + provers[name].remaining_seconds + 1e-9), 2)
        is_known = provers[name].remaining_seconds < math.inf
        return ProofStatus(name, count, share if is_known else None, provers[name].nodes)

    def _tighten(self, bound: int | None) -> None:
        if bound is not None and (self._bound is None or bound < self._bound):
            self._bound = bound
