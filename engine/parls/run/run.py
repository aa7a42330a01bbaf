"""One run of the solver, from a graph to a verified clique."""

from __future__ import annotations

import logging
import time
from collections.abc import Callable, Generator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import msgspec

from parls.errors import InputError, RunError
from parls.graph.graph import Graph
from parls.islands.carrier import Team
from parls.islands.clocks import hang_seconds
from parls.islands.in_process import InProcessTeam
from parls.mpi.launching.mpiexec import count_slots, find_launcher
from parls.native.loader import on_compile
from parls.problem import Problem
from parls.run.conductor import RELAUNCHES, Conductor
from parls.run.controls import Controls
from parls.run.events import Event, RunFinished, RunStarted, StopReason
from parls.run.feed import Feed
from parls.run.recording import Recorder, start_recording
from parls.run.settings import Settings
from parls.run.state import RunState
from parls.run.stream import Stream
from parls.run.summary import summarise_graph
from parls.run.verification import Vertices
from parls.search.plan import Plan

if TYPE_CHECKING:
    from parls.mpi.launching.joined import JoinedRanks


class Run:
    """Runs once, by `execute` or `events`. The controls may be called from any thread.

    `start` holds cliques as vertices counted from 0. `record` is a path, or True for the user's
    history. `job` stands for the other ranks when this process is rank 0 of the user's MPI job.
    A wrong option raises `InputError` here; any later failure ends the events with an error.
    """

    def __init__(
        self,
        graph: Graph,
        settings: Settings,
        *,
        name: str,
        path: str | Path | None = None,
        weights_option: str = "auto",
        format_option: str | None = None,
        start: Sequence[Sequence[int]] = (),
        record: bool | str | Path = False,
        job: JoinedRanks | None = None,
    ) -> None:
        hang_seconds()
        self._job, self._warnings = job, list[str]()
        self.settings = self._with_ranks(settings).with_defaults()
        self._summary = summarise_graph(
            graph, name, path, weights_option, format_option, with_fingerprint=bool(record)
        )
        recorder = self._start_recorder(record)
        self.recording_path = recorder.path if recorder else None
        self._stream = Stream(recorder)
        self._controls = Controls(self.settings.time_limit)
        self._conductor = Conductor(
            graph,
            self.settings,
            start,
            self._stream,
            self._controls,
            self._start_team,
            relaunches=0 if job else RELAUNCHES,
        )

    @property
    def state(self) -> RunState:
        """For the thread that executes the run, and for anyone once it has finished."""
        return self._stream.state

    @property
    def best_vertices(self) -> Vertices:
        """The best clique's vertices, counted from 0."""
        return self._conductor.referee.best

    @property
    def top_vertices(self) -> list[Vertices]:
        return [vertices for vertices, _ in self._conductor.referee.top()]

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
            self._conductor.conduct()
        finally:
            on_compile.reset(token)
            stream.close()
        return stream.state

    def events(self) -> Generator[Event, None, None]:
        """Does the whole run. Closing the generator stops it and waits for its ranks to end."""
        feed = Feed(self.execute)
        try:
            while event := feed.take():
                yield event
                if isinstance(event, RunFinished):
                    return
        finally:
            self.stop()
            feed.join()

    def stop(self, reason: StopReason = "requested") -> None:
        self._controls.stop_reason = self._controls.stop_reason or reason

    def pause(self) -> None:
        self._controls.is_paused = True

    def resume(self) -> None:
        self._controls.is_paused = False

    def extend(self, seconds: float) -> None:
        """Does nothing to a run that has no time limit."""
        if self._controls.time_limit is not None:
            self._controls.time_limit += seconds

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
                find_launcher(settings)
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

    def _start_team(self, problem: Problem, plan: Plan) -> Team:
        if self.settings.ranks == 1:
            return InProcessTeam(problem, plan)
        from parls.mpi.carrier import MpiTeam
        from parls.mpi.launching.launched import LaunchedRanks

        return MpiTeam(problem, plan, self._job or LaunchedRanks(find_launcher(self.settings)))
