"""Turns islands' reports into bulletins and decides when to stop, with or without MPI."""

from __future__ import annotations

import time
from collections import deque

from parls.islands.clocks import Stopwatch
from parls.islands.coordinator import Coordinator
from parls.islands.messages import Order
from parls.mpi.bulletins import Bulletin, Claim, Steering
from parls.mpi.messages import Command, Reported
from parls.mpi.reporter import TICK_SECONDS
from parls.problem import Problem
from parls.run.events import IslandAssigned, IslandProgress, Logged, Phase, StopReason
from parls.search.plan import Plan

# A proof that comes at once would leave no time to meet the runners-up that `top` asks for.
TOP_SEARCH_SECONDS = 1.0
_SHORTEST_GAP_SECONDS = 0.005  # Between bulletins, when the best improves in every report.
_LARGEST_LOSER_BYTES = 80_000  # A larger clique travels on only if it is the best.
_CLIQUE_BYTES_PER_BULLETIN = 1 << 24
_LOG_RECORDS_HELD = 1000
_LOG_RECORD_CHARACTERS = 2000

_SEARCH, _PAUSE, _STOP = Command("search"), Command("pause"), Command("stop")


class Supervisor:
    """Holds only the latest news of each island, however late the next bulletin is taken."""

    def __init__(self, problem: Problem, plan: Plan) -> None:
        self.hosts: dict[int, str] = {}
        self._plan = plan
        self._coordinator = Coordinator(problem, plan)
        self._stopwatch = Stopwatch()
        self._phase: Phase = "starting"
        self._stop_reason: StopReason | None = None
        self._gains: dict[int, tuple[int, float]] = {}  # Each island's best weight, and when.
        self._finished: set[int] = set()
        self._leader = (plan.known_weight, 0)  # The weight, and minus the rank.
        self._is_urgent = False
        self._bulletin_at = time.perf_counter()
        self._assignments: dict[int, IslandAssigned] = {}
        self._progress: dict[int, IslandProgress] = {}
        self._claims: dict[int, Claim] = {}
        self._runners_up: dict[bytes, None] = {}
        self._log: deque[Logged] = deque(maxlen=_LOG_RECORDS_HELD)

    @property
    def command(self) -> Command:
        """What the islands should be doing."""
        return _STOP if self._stop_reason else _PAUSE if self._phase == "paused" else _SEARCH

    @property
    def is_due(self) -> bool:
        gap = time.perf_counter() - self._bulletin_at
        return gap >= (_SHORTEST_GAP_SECONDS if self._is_urgent else TICK_SECONDS)

    def steer(self, steering: Steering) -> None:
        """Called between all batches of reports. The first call starts the search time."""
        self._stop_reason = self._stop_reason or self._reason_to_stop(steering)
        phase: Phase = "paused" if steering.is_paused else "searching"
        phase = "stopping" if self._stop_reason else phase
        if phase != self._phase:
            self._phase, self._is_urgent = phase, True
            self._stopwatch.set_running(phase == "searching")

    def receive(self, reported: Reported) -> list[tuple[int, Order]]:
        report = reported.report
        rank, weight = report.rank, report.best_weight
        if rank not in self._gains or weight > self._gains[rank][0]:
            self._is_urgent |= rank not in self._gains
            self._gains[rank] = (weight, self._stopwatch.reading(ago=reported.age_of_best))
        seconds_to_best = round(self._gains[rank][1], 6)
        self._progress[rank] = IslandProgress(rank, weight, report.iterations, seconds_to_best)
        if assignment := report.assignment:
            self._assignments[rank] = IslandAssigned(
                rank=rank,
                host=self.hosts.get(rank, ""),
                strategy=assignment.strategy,
                seed=assignment.seed,
                parameters=assignment.parameters,
            )
        if report.clique is not None:
            self._hold(Claim(rank, weight, seconds_to_best, report.clique))
        if report.runners_up:
            self._runners_up.update(dict.fromkeys(report.runners_up))
        if report.finished:
            self._finished.add(rank)
        return self._coordinator.receive(report)

    def log(self, rank: int, level: int, text: str) -> None:
        self._log.append(Logged(rank=rank, level=level, message=text[:_LOG_RECORD_CHARACTERS]))

    def bulletin(self, *, ready: int = 0, is_last: bool = False) -> Bulletin:
        coordinator, room = self._coordinator, _CLIQUE_BYTES_PER_BULLETIN
        claims = []
        for claim in sorted(self._claims.values(), key=lambda held: (-held.weight, held.rank)):
            if room > 0:
                claims.append(self._claims.pop(claim.rank))
                room -= len(claim.clique)
        bulletin = Bulletin(
            seconds=round(self._stopwatch.seconds, 6),
            phase=self._phase,
            ready=ready,
            assignments=list(self._assignments.values()),
            progress=list(self._progress.values()),
            claims=claims,
            runners_up=list(self._runners_up),
            log=list(self._log),
            upper_bound=coordinator.best_weight if coordinator.optimal else coordinator.upper_bound,
            stop_reason=(self._stop_reason or "requested") if is_last else None,
        )
        for held in (self._assignments, self._progress, self._runners_up, self._log):
            held.clear()
        self._bulletin_at, self._is_urgent = time.perf_counter(), False
        return bulletin

    def _hold(self, claim: Claim) -> None:
        standing = (claim.weight, -claim.rank)
        if standing > self._leader:
            beaten = self._claims.get(-self._leader[1])
            if beaten and len(beaten.clique) > _LARGEST_LOSER_BYTES:
                del self._claims[beaten.rank]
            self._leader, self._is_urgent = standing, True
        elif len(claim.clique) > _LARGEST_LOSER_BYTES:
            return
        self._claims[claim.rank] = claim

    def _reason_to_stop(self, steering: Steering) -> StopReason | None:
        plan, seconds = self._plan, self._stopwatch.seconds
        if plan.target is not None and self._coordinator.best_weight >= plan.target:
            return "target"
        have_finished = len(self._finished) == plan.island_count
        if plan.iterations is not None and (plan.island_count > 1 or plan.top > 1):
            may_cut_short = False  # Which of several equal cliques wins must not depend on timing.
        else:
            may_cut_short = plan.top == 1 or seconds >= TOP_SEARCH_SECONDS
        if (may_cut_short or have_finished) and self._coordinator.optimal:
            return "optimal"
        if have_finished:
            return "iterations"
        if steering.is_stopping:
            return "requested"
        if steering.time_limit is not None and seconds >= steering.time_limit:
            return "time_limit"
        return None
