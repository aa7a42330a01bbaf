"""Launches the islands, again after a fault, and passes their news on to the run."""

from __future__ import annotations

import logging
import time
from contextlib import closing
from typing import TYPE_CHECKING

import numpy as np
from msgspec.structs import replace

from parls.errors import RunError
from parls.graph.quoting import counted
from parls.graph.subgraph import Vertices
from parls.islands.messages import Bulletin, Fault, Steering, StopReason
from parls.islands.monitor import Monitor
from parls.islands.workers import kernels_for, provers_for
from parls.native.background import compile_ahead
from parls.preparation.preparing import Prepared
from parls.problem import Plan, Problem
from parls.run.checkpoint import Checkpoints
from parls.run.events import (
    LimitChanged,
)
from parls.run.instance import Instance
from parls.run.island_events import IslandEvents
from parls.run.kept_work import KeptWork
from parls.run.ranks import Carriers
from parls.run.settings import next_seed
from parls.run.stream import Stream
from parls.run.verification import Verifier
from parls.scheduling.incumbent import Incumbent
from parls.scheduling.schedule import METHOD_NAMED
from parls.scheduling.slices import run_within
from parls.scheduling.tuning import Tuning
from parls.search.swaps import offer_swaps

if TYPE_CHECKING:
    from parls.preparation.proof_log import ProofLog

# What a wall limit must leave for the islands to stop: a slice, and the end of each MPI rank.
_STOPPING_SECONDS = 0.003
_RANK_STOPPING_SECONDS = 0.015


class Launches:
    """The islands count the reduced graph's weights, and their own time and iterations."""

    def __init__(
        self,
        instance: Instance,
        prepared: Prepared,
        stream: Stream,
        verifier: Verifier,
        steering: Steering,
        deadline: float,
        tuning: Tuning,
        log: ProofLog | None,
    ) -> None:
        self._log = log
        reduced, self._tuning = prepared.reduced, tuning
        self._instance, self._reduced, self._verifier = instance, reduced, verifier
        self._steering, self._deadline = steering, deadline
        self._stream, self._state = stream, stream.state
        self._events = IslandEvents(
            stream,
            lambda weight: instance.approximate(weight + reduced.offset),
            lambda bound: instance.true_bound(bound + reduced.offset),
        )
        checkpoints = Checkpoints(instance, stream.state.settings.top, log)
        self.kept = KeptWork(prepared, checkpoints, verifier, stream, tuning)
        self._launched_at = 0.0
        self.settled_vertices = 0

    def search(self, problem: Problem, starts: list[Vertices], carriers: Carriers) -> StopReason:
        seed, fault, relaunches = self._state.settings.seed, None, carriers.relaunches
        for count in range(relaunches + 2):
            plan = self._plan(problem, starts, seed)
            if self._log is not None:  # A lost rank's steps may not end where its last save does.
                self._log.settle(
                    self._verifier.incumbent.bound, self._verifier.incumbent.bounded_by
                )
                saved = {name: each.logged for name, each in plan.open_work.items()}
                self._log.rewind({name: saved.get(name, {}) for name in METHOD_NAMED})
            self._events.relaunch()
            reason = Monitor(problem, plan).reason_to_stop(self._steering_now())
            if fault and not reason and (fault.is_lasting or count > relaunches):
                gave_up = f"; gave up after {count - 1} relaunches" if count > 1 else ""
                raise RunError(fault.cause + gave_up)
            if fault:
                again = "" if reason else f". The best is kept; relaunch {count} of {relaunches}"
                self._stream.log(logging.WARNING, f"Fault: {fault.cause}{again}")
            outcome = reason or self._attempt(problem, plan, carriers)
            if not isinstance(outcome, Fault):
                break
            if outcome.details:
                self._stream.log(logging.DEBUG, outcome.details)
            seed, fault = next_seed(seed), outcome
        assert not isinstance(outcome, Fault)
        if self._verifier.top.count and not self._verifier.is_top_proved:
            self._add_swaps()
        return outcome

    def _add_swaps(self) -> None:
        """The islands may have passed by cliques that are a swap from the best."""
        verifier, instance = self._verifier, self._instance
        near = Incumbent(verifier.top.count)
        near.hear(0, verifier.incumbent.threshold)

        def is_late() -> bool:
            return time.perf_counter() + verifier.seconds_to_finish >= self._deadline

        swaps = offer_swaps(instance.graph, near, verifier.best, instance.max_size)
        run_within(swaps, self._tuning.launch_work // 4, is_late)
        verifier.submit([], near.top.take_new())
        verifier.review(lambda clique: clique, finish_by=self._deadline)

    def _plan(self, problem: Problem, starts: list[Vertices], seed: int) -> Plan:
        state, verifier, offset = self._state, self._verifier, self._reduced.offset
        settings, target, bound = state.settings, state.settings.target, verifier.incumbent.bound
        done = min((island.iterations for island in state.islands.values()), default=0)
        starts = [verifier.best, *starts] if starts or state.islands else []
        lowered = (self._reduced.lower(clique).tobytes() for clique in starts)
        plan = Plan(
            island_count=state.island_count,
            seed=seed,
            strategy=settings.strategy,
            iterations=settings.iterations and max(1, settings.iterations - done),
            target=None if target is None else self._instance.solver_target(target) - offset,
            parameter_ranges=settings.parameters,
            incumbent_weight=verifier.weight - offset,
            upper_bound=None if bound is None else bound - offset,
            start_cliques=list(dict.fromkeys(filter(None, lowered))),
            top=settings.top,
            seconds_left=settings.wall_limit and self._deadline - time.perf_counter(),
            cores=state.cores,
            top_floor=self._top_floor,
            max_size=self._instance.max_size,
            is_recorded=self._stream.is_recorded,
            open_work={} if settings.is_repeatable else self.kept.open_work,
            tuning=self._tuning,
        )
        can_prove = provers_for(problem, plan)
        return replace(plan, strategy="auto") if plan.only_proves and not can_prove else plan

    @property
    def _top_floor(self) -> int:
        return self._verifier.incumbent.top.threshold

    def _attempt(self, problem: Problem, plan: Plan, carriers: Carriers) -> StopReason | Fault:
        self._stream.enter("starting")
        compile_ahead(kernels_for(problem, plan))  # While MPI starts.
        self._launched_at = time.perf_counter()
        outcome: StopReason | Fault | None = None
        with closing(carriers.launch(problem, plan)) as carrier:
            while not outcome:
                for news in carrier.poll(self._steering_now()):
                    outcome = news if isinstance(news, Fault) else self._publish(news)
                if not outcome:
                    self._verifier.review(self._reduced.lift)
                    self.kept.review()
        self._verifier.review(self._reduced.lift, finish_by=self._deadline)
        self.kept.review(is_urgent=outcome != "optimal")
        if outcome in ("target", "optimal") and self._verifier.verdict not in ("target", "optimal"):
            return Fault("an island reported a weight, but no clique that has it")
        # Islands see rounded weights, so only the last check may show that the target was reached.
        if outcome in ("iterations", "time_limit") and self._verifier.verdict == "target":
            return "target"
        return outcome

    def _steering_now(self) -> Steering:
        limit = self._steering.time_limit
        if limit is not None and limit != self._state.time_limit:
            self._stream.emit(LimitChanged(time_limit=limit))
        stopping = _STOPPING_SECONDS + _RANK_STOPPING_SECONDS * (
            (self._state.settings.ranks or 1) - 1
        )
        is_late = (
            time.perf_counter() + stopping + self._verifier.seconds_to_finish >= self._deadline
        )
        return replace(
            self._steering,
            stop_request=self._steering.stop_request or ("wall_limit" if is_late else None),
            time_limit=limit and limit - self._events.began_at,
            verdict=self._verifier.verdict,
            top_floor=self._top_floor,
        )

    def _publish(self, bulletin: Bulletin) -> StopReason | None:
        stream, count, offset = self._stream, self._state.island_count, self._reduced.offset
        if bulletin.phase == "starting":
            stream.enter("starting", f"{bulletin.ready} of {count} islands ready")
        elif self._state.phase == "starting":
            waited = time.perf_counter() - self._launched_at
            stream.log(logging.INFO, f"{counted(count, 'island')} up after {waited:.2f} s")
            stream.enter("searching")
        self._events.tell(bulletin)
        if self._log is not None:
            self._log.add(bulletin.passages, self._reduced.stage)
        self.settled_vertices = bulletin.settled_vertices
        self._verifier.is_top_proved = bulletin.is_top_proved
        self.kept.offer(bulletin.open_work)
        for report in bulletin.found:
            report.best_weight += offset
            report.seconds_to_best += self._events.began_at
        # Sorted, since two workers may list one clique in two orders.
        cliques = (np.sort(np.frombuffer(each, np.int32)) for each in bulletin.runners_up)
        weights = self._reduced.graph.weights
        runners_up = {each.tobytes(): int(weights[each].sum()) + offset for each in cliques}
        self._verifier.submit(bulletin.found, runners_up)
        if bulletin.upper_bound is not None:
            self._verifier.tighten(bulletin.upper_bound + offset, bulletin.bounded_by)
        if bulletin.phase != "starting":
            stream.enter(bulletin.phase)
        return bulletin.stop_reason
