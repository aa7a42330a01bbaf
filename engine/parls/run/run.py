"""One run of the solver, from a graph to a verified clique."""

from __future__ import annotations

import logging
import time
import traceback
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import msgspec

from parls.errors import InputError, ParlsError, RunError
from parls.graph.graph import Graph
from parls.islands.carrier import CallingThread, Carrier
from parls.islands.clocks import hang_seconds
from parls.islands.island import search_briefly
from parls.islands.messages import Steering, StopReason
from parls.mpi.launching.mpiexec import Launcher, count_slots, find_launcher
from parls.native.loader import on_compile
from parls.presolve.steps import presolve
from parls.problem import PROVING_STRATEGIES, Plan, Problem
from parls.run.events import Event, RunFinished, RunStarted
from parls.run.graph_input import GraphInput
from parls.run.launches import RELAUNCHES, Launches
from parls.run.recording import Recorder, start_recording
from parls.run.result import STOP_DESCRIPTIONS
from parls.run.settings import Settings
from parls.run.state import RunState
from parls.run.stream import Stream
from parls.run.summary import describe_vertices, encodable, summarise_graph
from parls.run.verification import Verifier, Vertices

if TYPE_CHECKING:
    from parls.mpi.launching.joined import JoinedRanks


class Run:
    """Runs once, by `execute`. Any thread may stop, pause, resume or extend it.

    `start` holds cliques as vertices counted from 0. `record` is a path, or True for the user's
    history. `job` stands for the other ranks when this process is rank 0 of the user's MPI job.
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
    ) -> None:
        hang_seconds()
        self._job, self._warnings = job, list[str]()
        self.settings = self._with_ranks(settings).with_defaults()
        origin = origin or GraphInput()
        self._summary = summarise_graph(
            graph, name or origin.name, origin, with_fingerprint=bool(record)
        )
        recorder = self._start_recorder(record)
        self.recording_path = recorder.path if recorder else None
        self._stream = Stream(recorder)
        self._steering = Steering(self.settings.time_limit)
        self._graph, self._verifier = graph, Verifier(graph, self._stream, self.settings, start)
        self._presolve_seconds = 0.0

    @property
    def state(self) -> RunState:
        """For the thread that executes the run, and for anyone once it has finished."""
        return self._stream.state

    @property
    def best_vertices(self) -> Vertices:
        """The best clique's vertices, counted from 0."""
        return self._verifier.best

    @property
    def top_vertices(self) -> list[Vertices]:
        return [vertices for vertices, _ in self._verifier.top()]

    def execute(self, listener: Callable[[Event], None] | None = None) -> RunState:
        """Does the whole run in the calling thread."""
        stream = self._stream
        if stream.state.started_at is not None:
            raise RuntimeError("a Run runs once")
        stream.listener = listener
        token = on_compile.set(lambda message: stream.enter(stream.state.phase, message))
        try:
            now = time.time()
            stream.emit(RunStarted(graph=self._summary, settings=self.settings, started_at=now))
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

    def _solve(self) -> StopReason:
        settings, verifier, began = self.settings, self._verifier, time.perf_counter()
        for clique in verifier.starts:
            verifier.admit(clique)
        reduced, problem = presolve(
            self._graph,
            search_briefly if settings.strategy in PROVING_STRATEGIES else None,
            start=verifier.best.tolist(),
            keep_all=settings.top > 1,
            stop=lambda: self._steering.stop_request is not None,
        )
        if reduced.weight > verifier.weight or (reduced.is_proved and not verifier.starts):
            verifier.admit(reduced.clique, is_maximal=reduced.is_proved)
        if reduced.upper_bound is not None:
            verifier.tighten(reduced.upper_bound)
        self._presolve_seconds = time.perf_counter() - began
        self._stream.log(logging.INFO, f"Presolved the graph in {self._presolve_seconds:.3f} s")
        if problem is None or (verifier.is_proved and settings.top == 1):
            if settings.ranks != 1:
                self._stream.log(logging.INFO, "Proved in presolve, so no rank had to search")
            return self._steering.stop_request or "optimal"
        launches = Launches(reduced, self._stream, verifier, self._steering)
        return launches.search(problem, self._launch, 0 if self._job else RELAUNCHES)

    def _conclude(self, reason: StopReason, error: str | None) -> None:
        verifier = self._verifier
        if self.state.best is None and reason != "failed":  # Stopped before any report.
            verifier.admit(verifier.best)
        if verifier.bound is not None and verifier.weight > verifier.bound:
            reason, error = "failed", "a verified clique is above the upper bound; please report it"
        if reason == "optimal" and verifier.slack:
            reason = "within_rounding"
        self._stream.log(logging.INFO, f"Finished: {STOP_DESCRIPTIONS[reason]}")
        self._stream.emit(
            RunFinished(
                stop_reason=reason,
                weight=verifier.weight,
                optimal=verifier.is_proved and not verifier.slack,
                error=error and encodable(error),
                top=[describe_vertices(self._graph, *clique) for clique in verifier.top()],
                preparation_seconds=self._presolve_seconds,
            )
        )

    def _with_ranks(self, settings: Settings) -> Settings:
        ranks = settings.ranks
        if self._job:
            if settings.names_a_launcher:
                raise InputError(
                    "this job is already inside MPI; drop --hostfile, --mpiexec and --mpi-arg"
                )
            if ranks not in (None, self._job.count):
                self._warnings.append(f"The job has {self._job.count} ranks; --ranks is ignored")
            ranks = self._job.count
        elif settings.names_a_launcher or ranks is None:
            try:
                launcher_for(settings)
            except RunError as error:
                if not settings.names_a_launcher:
                    self._warnings.append(f"Searching on one core: {error}")
                    ranks = 1
            if ranks is None and settings.hostfile:
                ranks = max(2, count_slots(settings.hostfile))
        return msgspec.structs.replace(settings, ranks=ranks)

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

        return MpiCarrier(problem, plan, self._job or LaunchedRanks(launcher_for(self.settings)))


def launcher_for(settings: Settings) -> Launcher:
    return find_launcher(settings.mpiexec, settings.hostfile, settings.mpi_args)
