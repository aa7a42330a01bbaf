"""Launches the islands, again after a fault, and turns their bulletins into events."""

from __future__ import annotations

import logging
import time
from collections.abc import Callable
from contextlib import closing

from msgspec.structs import replace

from parls.errors import RunError
from parls.graph.quoting import counted
from parls.islands.carrier import Carrier
from parls.islands.messages import Bulletin, Fault, Steering, StopReason
from parls.islands.monitor import Monitor
from parls.islands.workers import load_kernels, workers_for
from parls.presolve.reduced_graph import ReducedGraph
from parls.problem import Plan, Problem
from parls.run.events import IslandAssigned, IslandProgress, LimitChanged, Logged, Progressed
from parls.run.settings import next_seed
from parls.run.stream import Stream
from parls.run.verification import Verifier

RELAUNCHES = 3  # A fault that returns this often is not bad luck.


class Launches:
    """The islands count the reduced graph's weights, and their own time and iterations."""

    def __init__(
        self, reduced: ReducedGraph, stream: Stream, verifier: Verifier, steering: Steering
    ) -> None:
        self._reduced, self._verifier, self._steering = reduced, verifier, steering
        self._stream, self._state = stream, stream.state
        self._began_at = self._launched_at = 0.0
        self._earlier_iterations: dict[int, int] = {}

    def search(
        self, problem: Problem, launch: Callable[[Problem, Plan], Carrier], relaunches: int
    ) -> StopReason:
        seed, fault = self._state.settings.seed, None
        for count in range(relaunches + 2):
            plan, self._began_at = self._plan(problem, seed), self._stream.seconds
            reason = Monitor(problem, plan).reason_to_stop(self._steering_now())
            if fault and not reason and (fault.is_lasting or count > relaunches):
                gave_up = f"; gave up after {count - 1} relaunches" if count > 1 else ""
                raise RunError(fault.cause + gave_up)
            if fault:
                again = "" if reason else f". The best is kept; relaunch {count} of {relaunches}"
                self._stream.log(logging.WARNING, f"Fault: {fault.cause}{again}")
            outcome = reason or self._attempt(problem, plan, launch)
            if not isinstance(outcome, Fault):
                break
            if outcome.details:
                self._stream.log(logging.DEBUG, outcome.details)
            seed, fault = next_seed(seed), outcome
        assert not isinstance(outcome, Fault)
        return outcome

    def _plan(self, problem: Problem, seed: int) -> Plan:
        state, verifier, offset = self._state, self._verifier, self._reduced.offset
        settings = state.settings
        done = min((island.iterations for island in state.islands.values()), default=0)
        starts = [verifier.best, *verifier.starts] if verifier.starts or state.islands else []
        lowered = (self._reduced.lower(clique).tobytes() for clique in starts)
        plan = Plan(
            island_count=state.island_count,
            seed=seed,
            strategy=settings.strategy,
            iterations=settings.iterations and max(1, settings.iterations - done),
            target=None if verifier.target is None else verifier.target - offset,
            parameter_ranges=settings.parameters,
            incumbent_weight=verifier.weight - offset,
            upper_bound=None if verifier.bound is None else verifier.bound - offset,
            start_cliques=list(dict.fromkeys(filter(None, lowered))),
            top=settings.top,
        )
        can_prove = any(worker.proves for worker in workers_for(problem, plan))
        return replace(plan, strategy="auto") if plan.only_proves and not can_prove else plan

    def _attempt(
        self, problem: Problem, plan: Plan, launch: Callable[[Problem, Plan], Carrier]
    ) -> StopReason | Fault:
        self._stream.enter("starting")
        load_kernels(problem, plan)  # Fills the cache, so that no rank has to wait for it.
        self._stream.enter("starting")  # Takes down any word of compiling.
        self._launched_at = time.perf_counter()
        self._earlier_iterations = {r: each.iterations for r, each in self._state.islands.items()}
        outcome: StopReason | Fault | None = None
        with closing(launch(problem, plan)) as carrier:
            while not outcome:
                for news in carrier.poll(self._steering_now()):
                    outcome = news if isinstance(news, Fault) else self._publish(news)
                self._verifier.review(self._reduced.lift, is_last=bool(outcome))
        if outcome in ("target", "optimal") and not self._verifier.has_met_target_or_bound:
            return Fault("an island reported a weight, but no clique that has it")
        return outcome

    def _steering_now(self) -> Steering:
        limit = self._steering.time_limit
        if limit is not None and limit != self._state.time_limit:
            self._stream.emit(LimitChanged(time_limit=limit))
        return replace(
            self._steering,
            time_limit=limit and limit - self._began_at,
            verified_weight=self._verifier.weight - self._reduced.offset,
        )

    def _publish(self, bulletin: Bulletin) -> StopReason | None:
        stream, count, offset = self._stream, self._state.island_count, self._reduced.offset
        if bulletin.phase == "starting":
            stream.enter("starting", f"{bulletin.ready} of {count} islands ready")
        elif self._state.phase == "starting":
            waited = time.perf_counter() - self._launched_at
            stream.log(logging.INFO, f"{counted(count, 'island')} up after {waited:.2f} s")
            stream.enter("searching")
        stream.seconds = self._began_at + bulletin.seconds
        for remark in bulletin.log:
            stream.emit(Logged(rank=remark.rank, level=remark.level, message=remark.text))
        for report in bulletin.progress:
            if assignment := report.assignment:
                stream.emit(
                    IslandAssigned(
                        rank=report.rank,
                        host=bulletin.hosts[report.rank],
                        strategy=assignment.strategy,
                        seed=assignment.seed,
                        parameters=assignment.parameters,
                    )
                )
        if progress := [
            IslandProgress(
                report.rank,
                report.best_weight and report.best_weight + offset,
                report.iterations + self._earlier_iterations.get(report.rank, 0),
                report.seconds_to_best + self._began_at,
            )
            for report in bulletin.progress
        ]:
            stream.emit(Progressed(islands=progress))
        for report in bulletin.found:
            report.best_weight += offset
            report.seconds_to_best += self._began_at
        self._verifier.submit(bulletin.found, bulletin.runners_up)
        if bulletin.upper_bound is not None:
            self._verifier.tighten(bulletin.upper_bound + offset)
        if bulletin.phase != "starting":
            stream.enter(bulletin.phase)
        return bulletin.stop_reason
