"""The course of a run: prepare, search, search again after a fault, and conclude."""

from __future__ import annotations

import logging
import math
import time
import traceback
from collections.abc import Callable, Sequence
from contextlib import closing
from fractions import Fraction

import msgspec
import numpy as np

from parls.errors import ParlsError, RunError
from parls.graph.graph import Graph
from parls.graph.quoting import counted
from parls.islands.carrier import Team
from parls.islands.island import compile_kernels
from parls.mpi.bulletins import Bulletin, Fault, Steering
from parls.presolve.steps import Presolved, prepare
from parls.problem import Problem
from parls.run.controls import Controls
from parls.run.events import BoundChanged, Event, LimitChanged, Progressed, RunFinished, StopReason
from parls.run.result import STOP_DESCRIPTIONS
from parls.run.settings import Settings, next_seed
from parls.run.stream import Stream
from parls.run.summary import describe_vertices, encodable, rounding_slack
from parls.run.verification import Referee
from parls.search.plan import Plan

RELAUNCHES = 3  # A fault that returns this often is not bad luck.


class Conductor:
    def __init__(
        self,
        graph: Graph,
        settings: Settings,
        start: Sequence[Sequence[int]],
        stream: Stream,
        controls: Controls,
        start_team: Callable[[Problem, Plan], Team],
        relaunches: int = RELAUNCHES,
    ) -> None:
        self.referee = Referee(graph, stream, settings.top)
        self._graph, self._settings, self._start = graph, settings, start
        self._stream, self._state, self._controls = stream, stream.state, controls
        self._start_team, self._relaunches = start_team, relaunches
        self._target = _scaled(settings.target, graph.weight_scale)
        self._slack = rounding_slack(graph)
        self._bound: int | None = None  # On the scaled weights.
        self._preparation_seconds = self._launched_at = 0.0

    def conduct(self) -> None:
        """Ends the stream with `RunFinished`, whatever goes wrong."""
        error = None
        try:
            reason = self._search(self._prepare())
        except Exception as failure:
            reason, error = "failed", str(failure)
            if not isinstance(failure, ParlsError):
                self._stream.log(logging.DEBUG, traceback.format_exc())
                error = f"the run failed with {type(failure).__name__}: {failure}"
            if self._controls.stop_reason:  # The signal may have ended a compiler, too.
                reason, error = self._controls.stop_reason, None
        self._conclude(reason, error)

    @property
    def _is_proved(self) -> bool:
        return self._state.best is not None and self._state.best_weight == self._bound

    @property
    def _has_reached_target(self) -> bool:
        return self._target is not None and self._state.best_weight >= self._target

    def _prepare(self) -> Presolved:
        began = time.perf_counter()
        for clique in self._start:
            self.referee.admit(np.asarray(clique, np.int32))
        prepared = prepare(
            self._graph,
            self._settings.strategy,
            start=self.referee.best.tolist(),
            keep_all=self._settings.top > 1,
            stop=lambda: self._controls.stop_reason is not None,
        )
        if prepared.weight > self._state.best_weight or (prepared.optimal and not self._start):
            self.referee.admit(prepared.clique, is_maximal=prepared.optimal)
        self._tighten(prepared.upper_bound)
        self._preparation_seconds = time.perf_counter() - began
        self._stream.log(logging.INFO, f"Presolved the graph in {self._preparation_seconds:.3f} s")
        return prepared

    def _search(self, prepared: Presolved) -> StopReason:
        if prepared.problem is None or (self._is_proved and self._settings.top == 1):
            if not self._is_proved and not self._controls.stop_reason:
                raise RunError("the preparation left neither a proof nor a graph to search")
            if self._is_proved and self._settings.ranks != 1:
                self._stream.log(logging.INFO, "Proved while preparing, so no rank had to search")
            return self._controls.stop_reason or "optimal"
        seed, relaunches = self._settings.seed, 0
        while not (reason := self._reason_to_end()):
            self._stream.enter("starting")
            outcome = self._attempt(prepared, prepared.problem, self._plan(prepared, seed))
            if not isinstance(outcome, Fault):
                return outcome
            if outcome.details:
                self._stream.log(logging.DEBUG, outcome.details)
            if reason := self._reason_to_end() or ("optimal" if self._is_proved else None):
                self._stream.log(logging.WARNING, f"Fault: {outcome.cause}")
                break
            if outcome.is_lasting or relaunches == self._relaunches:
                gave_up = f"; gave up after {relaunches} relaunches" if relaunches else ""
                raise RunError(outcome.cause + gave_up)
            seed, relaunches = next_seed(seed), relaunches + 1
            self._stream.log(
                logging.WARNING,
                f"Fault: {outcome.cause}. The best is kept; relaunch {relaunches} of {RELAUNCHES}",
            )
        return reason

    def _reason_to_end(self) -> StopReason | None:
        if self._has_reached_target:
            return "target"
        limit = self._controls.time_limit
        is_late = limit is not None and self._stream.seconds >= limit
        return self._controls.stop_reason or ("time_limit" if is_late else None)

    def _plan(self, prepared: Presolved, seed: int) -> Plan:
        settings, best = self._settings, self.referee.best.tolist()
        done = min((island.iterations for island in self._state.islands.values()), default=0)
        start = [best, *self._start] if self._start or self._state.islands else []
        return Plan(
            island_count=self._state.island_count,
            seed=seed,
            strategy=settings.strategy,
            iterations=settings.iterations and max(1, settings.iterations - done),
            target=self._target,
            parameter_ranges=settings.parameters,
            known_weight=self._state.best_weight,
            start_cliques=list(dict.fromkeys(filter(None, map(prepared.lower, start)))),
            top=settings.top,
        )

    def _attempt(self, prepared: Presolved, problem: Problem, plan: Plan) -> StopReason | Fault:
        compile_kernels(problem, plan)
        self._stream.enter("starting")  # Takes down any word of compiling.
        began_at, self._launched_at = self._stream.seconds, time.perf_counter()
        earlier = {rank: island.iterations for rank, island in self._state.islands.items()}
        outcome: StopReason | Fault | None = None
        with closing(self._start_team(problem, plan)) as team:
            while not outcome:
                for news in team.poll(self._steering(began_at)):
                    if isinstance(news, Fault):
                        outcome = news
                    else:
                        self._publish(news, began_at, earlier)
                        outcome = news.stop_reason
                self.referee.review(prepared.lift, is_last=bool(outcome))
        if outcome == "requested":
            return self._controls.stop_reason or outcome
        if outcome in ("target", "optimal") and not (self._has_reached_target or self._is_proved):
            return Fault("an island reported a weight, but no clique that has it")
        return outcome

    def _steering(self, began_at: float) -> Steering:
        controls, limit = self._controls, self._controls.time_limit
        if limit is not None and limit != self._state.time_limit:
            self._stream.emit(LimitChanged(time_limit=limit))
        is_stopping = controls.stop_reason is not None or self._has_reached_target
        return Steering(controls.is_paused, is_stopping, limit and limit - began_at)

    def _publish(self, bulletin: Bulletin, began_at: float, earlier: dict[int, int]) -> None:
        """A relaunched team counts its time and its iterations from zero again."""
        stream, replace = self._stream, msgspec.structs.replace
        if bulletin.phase == "starting":
            stream.enter(
                "starting", f"{bulletin.ready} of {self._state.island_count} islands ready"
            )
        elif self._state.phase == "starting":
            islands = counted(self._state.island_count, "island")
            waited = time.perf_counter() - self._launched_at
            stream.log(logging.INFO, f"{islands} up after {waited:.2f} s")
            stream.enter("searching")
        stream.seconds = began_at + bulletin.seconds
        events: list[Event] = [*bulletin.log, *bulletin.assignments]
        for event in events:
            stream.emit(event)
        if progress := [
            replace(
                island,
                iterations=island.iterations + earlier.get(island.rank, 0),
                seconds_to_best=island.seconds_to_best + began_at,
            )
            for island in bulletin.progress
        ]:
            stream.emit(Progressed(islands=progress))
        claims = (replace(c, seconds_to_best=c.seconds_to_best + began_at) for c in bulletin.claims)
        self.referee.submit(claims, bulletin.runners_up)
        self._tighten(bulletin.upper_bound)
        if bulletin.phase != "starting":
            stream.enter(bulletin.phase)

    def _tighten(self, bound: int | None) -> None:
        if bound is not None and (self._bound is None or bound < self._bound):
            self._bound = bound
            self._stream.emit(BoundChanged(upper_bound=bound + self._slack))

    def _conclude(self, reason: StopReason, error: str | None) -> None:
        if self._state.best is None and reason != "failed":  # Stopped before any report.
            self.referee.admit(self.referee.best)
        if self._bound is not None and self._state.best_weight > self._bound:
            reason, error = "failed", "a verified clique is above the upper bound; please report it"
        if reason == "requested" and self._has_reached_target:
            reason = "target"
        if reason == "optimal" and self._slack:
            reason = "within_rounding"
        self._stream.log(logging.INFO, f"Finished: {STOP_DESCRIPTIONS[reason]}")
        top = [describe_vertices(self._graph, *clique) for clique in self.referee.top()]
        self._stream.emit(
            RunFinished(
                stop_reason=reason,
                weight=self._state.best_weight,
                optimal=self._is_proved and not self._slack,
                error=error and encodable(error),
                top=top,
                preparation_seconds=self._preparation_seconds,
            )
        )


def _scaled(target: float | None, scale: int) -> int | None:
    """The decimal as it was typed: 1.1 times 10 is 11, not a hair more."""
    if target is None:
        return None
    return min(math.ceil(Fraction(str(target)) * scale), 1 << 62)
