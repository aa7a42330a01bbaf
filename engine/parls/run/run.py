"""One run of the solver, from a graph to a verified clique."""

from __future__ import annotations

import logging
import math
import time
import traceback
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import msgspec
import numpy as np

from parls.errors import InputError, ParlsError
from parls.exact.reusable import ReusableProver
from parls.graph.constraints import Constraints
from parls.graph.graph import Graph
from parls.graph.labels import vertices_of
from parls.graph.subgraph import Vertices
from parls.islands.carrier import CallingThread, Carrier
from parls.islands.clocks import hang_seconds
from parls.islands.island import search_briefly
from parls.islands.messages import Steering, StopReason
from parls.machine import usable_cores
from parls.native.loader import on_compile
from parls.presolve.reduced_graph import ReducedGraph
from parls.presolve.steps import presolve
from parls.problem import PROVING_STRATEGIES, Plan, Problem
from parls.run.events import Clique, Event, Label, Presolved, RunFinished, RunStarted
from parls.run.graph_input import GraphInput
from parls.run.instance import Instance
from parls.run.launches import RELAUNCHES, Launches
from parls.run.ranks import choose_ranks, launcher_for
from parls.run.recording import Recorder, start_recording
from parls.run.result import STOP_DESCRIPTIONS
from parls.run.settings import Settings
from parls.run.settling import list_top, settle_near_ties
from parls.run.sketch import DRAWN_VERTICES, sketch_graph
from parls.run.state import RunState
from parls.run.stream import Stream
from parls.run.summary import as_label, encodable, summarise_graph
from parls.run.verification import Verifier
from parls.search.strategies import ready_strategy, strategies_named

if TYPE_CHECKING:
    from parls.mpi.launching.joined import JoinedRanks
    from parls.mpi.launching.launched import LaunchedRanks


class Run:
    """Runs once, by `execute`. Any thread may stop, pause, resume or extend it.

    `start` holds cliques as vertices counted from 0. `record` is a path, or True for the user's
    history. `job` stands for the other ranks when this process is rank 0 of the user's MPI job.
    `covers_loops` is for a vertex cover. The wall limit counts from `began`, on `perf_counter`.
    The caller may keep a `prover` for this graph between runs, and the ranks from `kept_ranks`.
    A wrong option raises `InputError` here; any later failure ends the events with an error.
    """

    def __init__(
        self,
        graph: Graph,
        settings: Settings,
        *,
        name: str | None = None,
        origin: GraphInput | None = None,
        start: Sequence[Sequence[int]] = (),
        record: bool | str | Path = False,
        job: JoinedRanks | None = None,
        covers_loops: bool = False,
        began: float | None = None,
        prover: ReusableProver | None = None,
        kept_ranks: Callable[[Settings], LaunchedRanks] | None = None,
    ) -> None:
        self._deadline = (began or time.perf_counter()) + (settings.wall_limit or math.inf)
        hang_seconds()
        self._job, self._kept_ranks = job, kept_ranks
        ranks, warning = choose_ranks(settings, job.count if job else None)
        self._warnings = [warning] if warning else []
        constraints = Constraints.by_labels(
            graph, settings.include, settings.exclude, settings.max_size, covers_loops=covers_loops
        )
        self.settings = msgspec.structs.replace(
            settings.with_defaults(),
            ranks=ranks,
            strategy=ready_strategy(settings.strategy, settings.parameters),
            include=_labels(graph, settings.include),
            exclude=_labels(graph, settings.exclude),
        )
        self._instance, self._prover = Instance(graph, constraints), prover
        self._starts = [self._instance.free_part(np.asarray(each, np.int32)) for each in start]
        origin = origin or GraphInput()
        self._summary = summarise_graph(
            graph, name or origin.name, origin, with_fingerprint=bool(record)
        )
        recorder = self._start_recorder(record)
        self.recording_path = recorder.path if recorder else None
        self._stream = Stream(recorder)
        self._steering = Steering(self.settings.time_limit)
        self._verifier = Verifier(self._instance, self._stream, self.settings)
        self._presolve_seconds, self._unsettled = 0.0, graph.vertex_count

    @property
    def state(self) -> RunState:
        """For the thread that executes the run, and for anyone once it has finished."""
        return self._stream.state

    @property
    def best_vertices(self) -> Vertices:
        """The best clique's vertices, counted from 0."""
        return self._instance.whole(self._verifier.best)

    @property
    def top_vertices(self) -> list[Vertices]:
        return [vertices for vertices, _ in self._top()]

    def execute(self, listener: Callable[[Event], None] | None = None) -> RunState:
        """Does the whole run in the calling thread."""
        stream = self._stream
        if stream.state.started_at is not None:
            raise RuntimeError("a Run runs once")
        stream.listener = listener
        token = on_compile.set(lambda message: stream.enter(stream.state.phase, message))
        try:
            stream.emit(self._started())
            for warning in self._warnings:
                stream.log(logging.WARNING, warning)
            self._conclude(*self._outcome())
        finally:
            on_compile.reset(token)
            stream.close()
        return stream.state

    def stop(self, reason: StopReason = "requested") -> None:
        self._steering.stop_request = self._steering.stop_request or reason

    def pause(self) -> None:
        self._steering.is_paused = True

    def resume(self) -> None:
        self._steering.is_paused = False

    def extend(self, seconds: float) -> None:
        """Does nothing to a run that has no time limit."""
        if self._steering.time_limit is not None:
            self._steering.time_limit += seconds

    def _started(self) -> RunStarted:
        settings = self.settings
        is_published = all(each.runs_as_published for each in strategies_named(settings.strategy))
        return RunStarted(
            graph=self._summary,
            settings=settings,
            started_at=time.time(),
            cores=None if self._job or settings.hostfile else usable_cores(),
            islands_cooperate=not settings.is_repeatable and not is_published,
        )

    def _outcome(self) -> tuple[StopReason, str | None]:
        """Why the run has ended, and its error if it has failed."""
        try:
            return self._solve(), None
        except Exception as failure:
            if self._steering.stop_request:  # The signal may have ended a compiler, too.
                return self._steering.stop_request, None
            if isinstance(failure, ParlsError):
                return "failed", str(failure)
            self._stream.log(logging.DEBUG, traceback.format_exc())
            return "failed", f"the run failed with {type(failure).__name__}: {failure}"

    def _must_stop(self) -> bool:
        spare = self._deadline - time.perf_counter() - self._verifier.slowest_seconds
        return bool(self._steering.stop_request) or spare <= 0

    def _solve(self) -> StopReason:
        verifier = self._verifier
        reduced, problem = self._presolve()
        if problem is None and not verifier.is_proved:
            return verifier.verdict or self._steering.stop_request or "wall_limit"
        if problem is None:
            if self.settings.ranks != 1:
                self._stream.log(logging.INFO, "Proved in presolve, so no rank had to search")
            return self._steering.stop_request or "optimal"
        launches = Launches(
            self._instance, reduced, self._stream, verifier, self._steering, self._deadline
        )
        reason = launches.search(
            problem, self._starts, self._launch, 0 if self._job else RELAUNCHES
        )
        self._unsettled -= launches.settled_vertices
        return reason

    def _presolve(self) -> tuple[ReducedGraph, Problem | None]:
        settings, instance, verifier = self.settings, self._instance, self._verifier
        began, proves = time.perf_counter(), settings.strategy in PROVING_STRATEGIES
        start = max(
            self._starts, key=lambda clique: instance.graph.weights[clique].sum(), default=()
        )
        reduced, problem = presolve(
            instance.graph,
            search_briefly if proves else None,
            start=start,
            keep_all=settings.top > 1,
            max_size=instance.max_size,
            target=None if settings.target is None else instance.solver_target(settings.target),
            stop=self._must_stop,
            prover=self._prover
            if instance.graph is instance.input and not instance.max_size
            else None,
        )
        for clique in self._starts if problem else ():
            verifier.admit(clique)
        # Under a wall limit there may be no time for a first clique later.
        if reduced.weight > verifier.weight or not problem or settings.wall_limit:
            verifier.admit(reduced.clique, is_maximal=reduced.is_proved)
        if reduced.upper_bound is not None:
            verifier.tighten(reduced.upper_bound)
        if settings.top > 1 and not reduced.graph.vertex_count:
            verifier.top.is_proved = True
        elif problem and proves and settings.top > 1:
            problem = list_top(reduced, problem, verifier, self._must_stop)
        elif verifier.is_proved:
            problem = None
        self._presolve_seconds = time.perf_counter() - began
        self._stream.log(logging.INFO, f"Presolved the graph in {self._presolve_seconds:.3f} s")
        self._unsettled = 0 if verifier.is_proved else reduced.graph.vertex_count
        self._stream.emit(Presolved(vertices=self._unsettled))
        is_drawn = problem or instance.input.vertex_count <= DRAWN_VERTICES
        if self.recording_path and is_drawn and (sketch := sketch_graph(instance.input)):
            self._stream.emit(sketch)
        return reduced, problem

    def _conclude(self, reason: StopReason, error: str | None) -> None:
        verifier, count = self._verifier, self._instance.input.vertex_count
        if self.state.best is None and reason != "failed":  # Stopped before any report.
            verifier.admit(verifier.best)
        if verifier.bound is not None and verifier.weight > verifier.bound:
            reason, error = "failed", "a verified clique is above the upper bound; please report it"
        is_optimal = verifier.is_proved and not error
        if is_optimal and self._instance.input.weights_rounded:
            is_optimal = self._settle_near_ties()
        if reason == "optimal" and not is_optimal:
            reason = "within_rounding"
        self._stream.log(logging.INFO, f"Finished: {STOP_DESCRIPTIONS[reason]}")
        self._stream.emit(
            RunFinished(
                stop_reason=reason,
                weight=self.state.best_weight,
                optimal=is_optimal,
                error=error and encodable(error),
                top=[clique for _, clique in self._top()],
                top_proved=is_optimal and verifier.top.is_proved,
                settled=1.0 if is_optimal else round(1 - self._unsettled / max(1, count), 6),
                preparation_seconds=self._presolve_seconds,
            )
        )

    def _settle_near_ties(self) -> bool:
        instance, verifier = self._instance, self._verifier
        listed = map(instance.free_part, self.top_vertices if verifier.top.is_proved else ())
        weights = [int(instance.graph.weights[clique].sum()) for clique in listed]
        seconds = (
            0.0 if self.settings.is_repeatable else self._presolve_seconds + self.state.seconds
        )
        lightest = min(weights, default=verifier.weight)
        if is_settled := settle_near_ties(instance, verifier, lightest, seconds, self._must_stop):
            verifier.close_gap()
        return is_settled

    def _top(self) -> list[tuple[Vertices, Clique]]:
        best = self.state.best
        return self._verifier.top.ranked(self.best_vertices, best) if best else []

    def _start_recorder(self, record: bool | str | Path) -> Recorder | None:
        if not isinstance(record, bool):
            return start_recording(record)
        try:
            return start_recording() if record else None
        except InputError as error:
            self._warnings.append(f"This run is not recorded: {error}")
            return None

    def _launch(self, problem: Problem, plan: Plan) -> Carrier:
        if self.settings.ranks == 1:
            return CallingThread(problem, plan)
        from parls.mpi.carrier import MpiCarrier
        from parls.mpi.launching.launched import LaunchedRanks

        if self._kept_ranks:
            return MpiCarrier(problem, plan, self._kept_ranks(self.settings))
        return MpiCarrier(problem, plan, self._job or LaunchedRanks(launcher_for(self.settings)))


def _labels(graph: Graph, given: Sequence[object]) -> tuple[Label, ...]:
    """As a recording can hold them."""
    return tuple(as_label(graph.label(vertex)) for vertex in vertices_of(graph, given))
