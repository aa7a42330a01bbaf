"""Launches the islands, again after a fault, and turns their bulletins into events."""

from __future__ import annotations

import logging
import math
import time
from collections.abc import Callable
from contextlib import closing

import numpy as np
from msgspec.structs import replace

from parls.errors import RunError
from parls.graph.quoting import counted
from parls.graph.subgraph import Vertices
from parls.islands.carrier import Carrier
from parls.islands.messages import Bulletin, Fault, ProofStatus, Report, Steering, StopReason
from parls.islands.monitor import Monitor
from parls.islands.workers import kernels_for, workers_for
from parls.native.background import compile_ahead
from parls.presolve.reduced_graph import ReducedGraph
from parls.problem import Plan, Problem
from parls.run.events import (
    IslandAssigned,
    IslandImproved,
    IslandProgress,
    LimitChanged,
    Logged,
    Progressed,
    ProofProgressed,
)
from parls.run.instance import Instance
from parls.run.settings import next_seed
from parls.run.stream import Stream
from parls.run.verification import Verifier

RELAUNCHES = 3  # A fault that returns this often is not bad luck.
# What a wall limit must leave for the islands to stop: a slice, and the end of each MPI rank.
_STOPPING_SECONDS = 0.003
_RANK_STOPPING_SECONDS = 0.015

_PROOF_NEWS_SECONDS = 0.5

Launch = Callable[[Problem, Plan], Carrier]


class Launches:
    """The islands count the reduced graph's weights, and their own time and iterations."""

    def __init__(
        self,
        instance: Instance,
        reduced: ReducedGraph,
        stream: Stream,
        verifier: Verifier,
        steering: Steering,
        deadline: float,
    ) -> None:
        self._instance, self._reduced, self._verifier = instance, reduced, verifier
        self._steering, self._deadline = steering, deadline
        self._stream, self._state = stream, stream.state
        self._began_at = self._launched_at = 0.0
        self._earlier: dict[int, tuple[int, float]] = {}  # Iterations and processor seconds.
        self._proof: tuple[ProofStatus | None, float] = (None, -math.inf)  # As last told, and when.
        self.settled_vertices = 0

    def search(
        self, problem: Problem, starts: list[Vertices], launch: Launch, relaunches: int
    ) -> StopReason:
        seed, fault = self._state.settings.seed, None
        for count in range(relaunches + 2):
            plan, self._began_at = self._plan(problem, starts, seed), self._stream.seconds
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

    def _plan(self, problem: Problem, starts: list[Vertices], seed: int) -> Plan:
        state, verifier, offset = self._state, self._verifier, self._reduced.offset
        settings, target = state.settings, state.settings.target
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
            upper_bound=None if verifier.bound is None else verifier.bound - offset,
            start_cliques=list(dict.fromkeys(filter(None, lowered))),
            top=settings.top,
            seconds_left=settings.wall_limit and self._deadline - time.perf_counter(),
            cores=state.cores,
            top_floor=verifier.top.floor,
            max_size=self._instance.max_size,
        )
        can_prove = any(worker.proves for worker in workers_for(problem, plan))
        return replace(plan, strategy="auto") if plan.only_proves and not can_prove else plan

    def _attempt(self, problem: Problem, plan: Plan, launch: Launch) -> StopReason | Fault:
        self._stream.enter("starting")
        compile_ahead(kernels_for(problem, plan))  # While MPI starts.
        self._launched_at = time.perf_counter()
        self._earlier = {
            r: (each.iterations, each.cpu_seconds) for r, each in self._state.islands.items()
        }
        outcome: StopReason | Fault | None = None
        with closing(launch(problem, plan)) as carrier:
            while not outcome:
                for news in carrier.poll(self._steering_now()):
                    outcome = news if isinstance(news, Fault) else self._publish(news)
                if not outcome:
                    self._verifier.review(self._reduced.lift)
        spare = self._verifier.seconds_to_finish / 2  # For the result.
        self._verifier.review(self._reduced.lift, finish_by=self._deadline - spare)
        if outcome in ("target", "optimal") and self._verifier.verdict not in ("target", "optimal"):
            return Fault("an island reported a weight, but no clique that has it")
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
            time_limit=limit and limit - self._began_at,
            verdict=self._verifier.verdict,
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
        self._tell_progress(bulletin.progress, bulletin.hosts)
        self._tell_proof(bulletin.proof)
        self.settled_vertices = bulletin.settled_vertices
        self._verifier.top.is_proved = bulletin.is_top_proved
        for report in bulletin.found:
            report.best_weight += offset
            report.seconds_to_best += self._began_at
        weights = self._reduced.graph.weights
        runners_up = {
            c: int(weights[np.frombuffer(c, np.int32)].sum()) for c in bulletin.runners_up
        }
        self._verifier.submit(bulletin.found, runners_up)
        if bulletin.upper_bound is not None:
            self._verifier.tighten(bulletin.upper_bound + offset)
        if bulletin.phase != "starting":
            stream.enter(bulletin.phase)
        return bulletin.stop_reason

    def _tell_progress(self, reports: list[Report], hosts: dict[int, str]) -> None:
        emit, progress = self._stream.emit, []
        for report in reports:
            rank, seconds = report.rank, report.seconds_to_best + self._began_at
            weight = report.best_weight and self._instance.approximate(
                report.best_weight + self._reduced.offset
            )
            if now := report.assignment:
                emit(
                    IslandAssigned(
                        rank=rank,
                        host=hosts[rank],
                        strategy=now.strategy,
                        seed=now.seed,
                        parameters=now.parameters,
                    )
                )
            if then := report.found_by:
                emit(
                    IslandImproved(
                        rank=rank,
                        weight=weight,
                        seconds_to_best=seconds,
                        strategy=then.strategy,
                        parameters=then.parameters,
                    )
                )
            iterations, used = self._earlier.get(rank, (0, 0.0))
            iterations, used = iterations + report.iterations, round(used + report.cpu_seconds, 4)
            progress.append(IslandProgress(rank, weight, iterations, seconds, used))
        if progress:
            emit(Progressed(islands=progress))

    def _tell_proof(self, proof: ProofStatus | None) -> None:
        (told, told_at), now = self._proof, self._stream.seconds
        if proof != told and now - told_at >= _PROOF_NEWS_SECONDS:
            self._proof, proof = (proof, now), proof or ProofStatus("", 0, None, 0)
            self._stream.emit(
                ProofProgressed(
                    method=proof.prover, islands=proof.islands, share=proof.share, nodes=proof.nodes
                )
            )
