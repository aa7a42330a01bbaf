"""The monitor's side of the schedule: it turns the provers' progress into orders."""

from __future__ import annotations

import math

from parls.islands.clocks import Clock
from parls.islands.messages import MethodStatus, ProofStatus, Report
from parls.islands.pools.work_pool import WorkPool
from parls.islands.workers import provers_for, searches_for
from parls.problem import ConflictLists, Plan, Problem
from parls.scheduling.cores import Allotment, Cores, Host
from parls.scheduling.incumbent import Incumbent
from parls.scheduling.open_work import OpenWork
from parls.scheduling.schedule import Schedule
from parls.scheduling.searches import SWEEPS, WINDOWS
from parls.scheduling.tuning import SECOND

_DEALING_SECONDS, _DEALING_SECONDS_PER_ISLAND = 0.01, 0.0002  # Between two deals.
_NOTICEABLE = 0.1  # A share that moves by less than this part of itself is not dealt again.
_FIRST_STALL_SECONDS = 0.5  # A search has hardly stalled before this much processor time.
_CHECKPOINT_SECONDS_PER_BYTE = 2e-6


class Dealer:
    def __init__(self, problem: Problem, plan: Plan, incumbent: Incumbent, clock: Clock) -> None:
        self.pools = [WorkPool(each, plan, incumbent) for each in provers_for(problem, plan)]
        self._problem, self._plan, self._incumbent, self._clock = problem, plan, incumbent, clock
        self._schedule = Schedule(
            problem.features, plan.tuning, incumbent, only_proves=plan.only_proves
        )
        self._earlier_seconds = sum(each.work for each in plan.open_work.values()) / SECOND
        self._method_seconds: dict[str, float] = {}
        self._counted: dict[int, dict[str, float]] = {}  # Each rank's part of them.
        self._shares: dict[str, float] | None = None
        self._allotments: dict[int, Allotment] = {}
        self._last_gain = 0, 0.0  # The incumbent's weight, and the processor time by then.
        self._deals_at = self._saves_at = -math.inf
        self.place([Host(list(range(1, plan.island_count + 1)), plan.cores or plan.island_count)])

    def place(self, hosts: list[Host]) -> None:
        problem, plan = self._problem, self._plan
        has_coolings = any(each.name in (SWEEPS, WINDOWS) for each in searches_for(problem, plan))
        is_serial = has_coolings or (plan.proves and isinstance(problem.topology, ConflictLists))
        self._cores = Cores(hosts, plan.tuning, search_is_serial=is_serial)

    def count(self, report: Report) -> None:
        before, self._counted[report.rank] = (
            self._counted.get(report.rank, {}),
            report.method_seconds,
        )
        for name, seconds in report.method_seconds.items():
            used = seconds - before.get(name, 0.0)
            self._method_seconds[name] = self._method_seconds.get(name, 0.0) + used
        report.method_seconds = {}

    def deal(self, seconds_left: float) -> dict[int, Allotment]:
        """The allotments that have changed."""
        if self._plan.is_repeatable or (now := self._clock()) < self._deals_at:
            return {}
        self._deals_at = (
            now + _DEALING_SECONDS + _DEALING_SECONDS_PER_ISLAND * self._plan.island_count
        )
        provers = {pool.method: pool.progress for pool in self.pools if pool.has_work}
        seconds = self._earlier_seconds + sum(self._method_seconds.values())
        if self._incumbent.known_weight > self._last_gain[0]:
            self._last_gain = self._incumbent.known_weight, seconds
        stalled = (seconds - self._last_gain[1]) / (seconds + _FIRST_STALL_SECONDS)
        left = seconds_left if self._plan.target is None else 0.0  # A target is the search's job.
        shares = self._schedule.shares(provers, seconds, len(self._cores.leads), stalled, left)
        if self._shares is not None and _are_alike(shares, self._shares):
            return {}
        self._shares, before, self._allotments = shares, self._allotments, self._cores.deal(shares)
        for pool in self.pools:
            name = pool.method.name
            pool.home = self._cores.homes.get(name, pool.home)
            pool.engage(r for r in self._cores.leads if name in self._allotments[r].efforts)
        return {r: new for r, new in self._allotments.items() if new != before.get(r, Allotment())}

    def open_work(self, *, is_last: bool) -> dict[str, OpenWork] | None:
        """Only now and then, and if it has changed."""
        if self._plan.is_repeatable or not (
            self.has_open_work_due or (is_last and self._plan.is_recorded)
        ):
            return None
        open_work = {pool.method.name: pool.open_work() for pool in self.pools}
        size = sum(len(each.state) for work in open_work.values() for each in work.subproblems)
        wait = max(self._plan.tuning.checkpoint_work / SECOND, _CHECKPOINT_SECONDS_PER_BYTE * size)
        self._saves_at = self._clock() + wait
        return open_work

    @property
    def has_open_work_due(self) -> bool:
        is_due = not self._plan.is_repeatable and self._clock() >= self._saves_at
        return is_due and any(each.has_changed for each in self.pools)

    @property
    def yielding(self) -> list[int]:
        """Those that get less than half of an even share."""
        even = len(self._cores.leads) / self._plan.island_count
        return [rank for rank, each in self._allotments.items() if each.pace < even / 2]

    @property
    def settled_vertices(self) -> int:
        counts = [pool.open_vertices for pool in self.pools if pool.open_vertices is not None]
        if not (counts and self._plan.is_plain):
            return 0
        return max(0, self._problem.vertex_count - min(counts))

    def proof_status(self) -> ProofStatus | None:
        shares = self._shares or {}
        busy = [pool for pool in self.pools if pool.held]
        if not (pool := max(busy, key=lambda each: shares.get(each.method.name, 0), default=None)):
            return None
        share = pool.progress.share_done(self._incumbent.threshold)
        return ProofStatus(pool.method.name, len(pool.held), share and round(share, 2), pool.nodes)

    def method_statuses(self) -> list[MethodStatus]:
        seconds = {name: round(used, 3) for name, used in self._method_seconds.items()}
        provers = [
            MethodStatus(
                name := pool.method.name,
                seconds.pop(name, 0.0),
                True,
                round((self._shares or {}).get(name, 0.0), 3),
                None if pool.bound is None else max(pool.bound, self._incumbent.known_weight),
                pool.subproblem_count,
                tuple(sorted(pool.held)),
            )
            for pool in self.pools
        ]
        return [*(MethodStatus(*each) for each in seconds.items()), *provers]


def _are_alike(shares: dict[str, float], others: dict[str, float]) -> bool:
    return shares.keys() == others.keys() and all(
        math.isclose(share, others[name], rel_tol=_NOTICEABLE) for name, share in shares.items()
    )
