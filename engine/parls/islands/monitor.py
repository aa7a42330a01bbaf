"""The monitor: holds the incumbent and the bound, steers the islands, and decides why they stop."""

from __future__ import annotations

import logging
import math
import time
from collections import defaultdict
from collections.abc import Callable

from msgspec.structs import replace

from parls.islands.clocks import Clock, Silence, Stopwatch
from parls.islands.dealer import Dealer
from parls.islands.digest import Digest
from parls.islands.messages import (
    Bulletin,
    Order,
    Phase,
    Prices,
    ProofReport,
    Remark,
    Report,
    Steering,
    StopReason,
    Threshold,
    TimeLeft,
)
from parls.islands.workers import reserves_for, searches_for
from parls.problem import Plan, Problem
from parls.scheduling.incumbent import Incumbent

# Where no list can be proved, the search gets this long to meet the runners-up that `top` asks for.
TOP_SEARCH_SECONDS = 1.0
LAST_REPORT_SECONDS = 3.0

Orders = list[tuple[int, Order]]  # By rank.


class Monitor:
    def __init__(self, problem: Problem, plan: Plan, clock: Clock = time.perf_counter) -> None:
        self.incumbent = Incumbent(plan.top)  # Of the cliques that have arrived.
        self.incumbent.hear(plan.incumbent_weight, plan.top_floor)
        self.incumbent.tighten(plan.upper_bound, "")
        self.digest = Digest(plan.incumbent_weight, clock)
        self.dealer = Dealer(problem, plan, self.incumbent, clock)
        self._plan, self._clock = plan, clock
        searches = searches_for(problem, plan) + reserves_for(problem, plan)
        self._pools = [*(each.new_pool(problem, plan) for each in searches), *self.dealer.pools]
        self._reported_weight = 0  # Its clique may still be on the way.
        self._phase: Phase = "starting"
        self._time_limit: float | None = None
        self._stop_reason: StopReason | None = None
        self._stopwatch, self._give_up_at = Stopwatch(clock), math.inf
        self._searching = set(range(1, plan.island_count + 1))  # Until their last reports.
        self._silence = Silence(of=self._searching, clock=clock)
        self._finished: set[int] = set()
        self._told_weight: dict[int, int] = {}  # Of every rank that has reported.
        self._told_threshold: dict[int, int] = {}
        self._take_bounds()

    @property
    def incumbent_weight(self) -> int:
        return self.incumbent.known_weight

    @property
    def upper_bound(self) -> int | None:
        """A prover's bound covers only what is heavier than the weights that it has heard of."""
        bound = self.incumbent.upper_bound
        return None if bound is None else max(bound, self._reported_weight)

    @property
    def is_top_proved(self) -> bool:
        return self._plan.top > 1 and self.incumbent.is_complete

    @property
    def is_over(self) -> bool:
        return not self._searching or self._clock() >= self._give_up_at

    def hang(self, is_starved: Callable[[int], bool] = lambda _: False) -> str | None:
        """Names an island that has been silent for too long, and not just for want of a core."""
        for rank in [] if self._stop_reason else self._silence.overdue():
            if not is_starved(rank):
                return f"rank {rank} has not answered for {self._silence.limit:g} s"
            self._silence.hear(rank)
        return None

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
        self.incumbent.hear(0, 0 if self._plan.is_repeatable else steering.top_floor)
        if not self._stop_reason and (reason := self.reason_to_stop(steering)):
            self._stop_reason, self._give_up_at = reason, self._clock() + LAST_REPORT_SECONDS
        phase: Phase = "paused" if steering.is_paused else "searching"
        phase = "stopping" if self._stop_reason else phase
        has_new_limit = phase == "searching" and steering.time_limit != self._time_limit
        if phase == self._phase and not has_new_limit:
            receipts, self.digest.receipts = self.digest.receipts, []
            return [] if self._stop_reason else [(r, Order(notes=[note])) for r, note in receipts]
        self._phase, self._time_limit, self.digest.is_urgent = phase, steering.time_limit, True
        self._stopwatch.set_running(phase == "searching")
        orders = self._new_orders() if phase == "searching" else {}
        if phase == "searching" and steering.time_limit is not None:
            left = TimeLeft(steering.time_limit - self._stopwatch.seconds)
            for rank in self._searching:
                orders[rank].notes.append(left)
        return [(r, replace(orders.get(r, Order()), phase=phase)) for r in sorted(self._searching)]

    def receive(self, report: Report) -> Orders:
        """An island hears of the incumbent in answer to its own report."""
        rank = report.rank
        self._silence.hear(rank)
        if report.is_last:
            self._searching.discard(rank)
        if report.finished:
            self._finished.add(rank)
        self._reported_weight = max(self._reported_weight, report.best_weight)
        self.dealer.count(report)
        self._feed_pools(report)
        prices = [note for note in report.notes if isinstance(note, Prices)]
        report.seconds_to_best = round(self._stopwatch.reading(ago=report.age_of_best), 6)
        self.digest.add(report)
        if self._plan.is_repeatable or self._stop_reason:
            for pool in self._pools:
                pool.outbox.clear()
            return []
        orders = self._new_orders()
        for receiver in self._searching if prices else ():
            orders[receiver].notes += prices
        if self._told_weight.setdefault(rank, 0) < self.incumbent_weight:
            orders[rank].incumbent_weight = self.incumbent_weight
        if self._plan.top > 1 and self._told_threshold.get(rank, 0) < self.incumbent.threshold:
            self._told_threshold[rank] = self.incumbent.threshold
            orders[rank].notes.append(Threshold(self.incumbent.threshold))
        self._told_weight |= dict.fromkeys(self._told_weight.keys() & orders, self.incumbent_weight)
        return list(orders.items())

    def bulletin(self, *, is_last: bool = False) -> Bulletin:
        if is_last and self._clock() >= self._give_up_at:
            for rank in sorted(self._searching):
                self.digest.log(Remark(rank, logging.WARNING, "This island sent no last report"))
        bulletin = self.digest.take(round(self._stopwatch.seconds, 6), self._phase, is_last)
        bulletin.upper_bound, bulletin.bounded_by = self.upper_bound, self.incumbent.bounded_by
        bulletin.is_top_proved = self.is_top_proved
        dealer = self.dealer
        bulletin.proof, bulletin.methods = dealer.proof_status(), dealer.method_statuses()
        bulletin.yielding, bulletin.settled_vertices = dealer.yielding, dealer.settled_vertices
        bulletin.open_work = dealer.open_work(is_last=is_last)
        bulletin.stop_reason = self._stop_reason if is_last else None
        return bulletin

    def _has_enough_runners_up(self) -> bool:
        if self.is_top_proved or any(pool.has_work for pool in self.dealer.pools):
            return self.is_top_proved
        return self._stopwatch.seconds >= TOP_SEARCH_SECONDS

    def _feed_pools(self, report: Report) -> None:
        if report.clique is not None and report.best_weight > self.incumbent_weight:
            self.incumbent.hear(report.best_weight)
            for pool in self._pools:
                pool.hear_incumbent(report.best_weight, report.clique)
        for pool in self._pools:
            for note in report.notes:
                pool.receive(report.rank, note)
            if pool.best_weight > self.incumbent_weight:
                self.incumbent.hear(pool.best_weight)
                self.digest.add_pooled(pool, report.rank, round(self._stopwatch.seconds, 6))
        if any(isinstance(note, ProofReport) for note in report.notes):
            report.runners_up += self.incumbent.top.take_new()
            self._take_bounds()
            self.digest.is_urgent |= self.dealer.has_open_work_due

    def _take_bounds(self) -> None:
        for pool in self.dealer.pools:
            self.incumbent.tighten(pool.bound, pool.method.name)

    def _new_orders(self) -> defaultdict[int, Order]:
        weight = 0 if self._plan.is_repeatable else self.incumbent_weight
        orders: defaultdict[int, Order] = defaultdict(lambda: Order(weight))
        limit = min(self._time_limit or math.inf, self._plan.seconds_left or math.inf)
        for rank, allotment in self.dealer.deal(limit - self._stopwatch.seconds).items():
            orders[rank].allotment = allotment
        for pool in self._pools:
            for receiver, note in pool.outbox:
                orders[receiver].notes.append(note)
            pool.outbox.clear()
        return orders
