"""One run of the solver: how it is set up, recorded and controlled."""

from __future__ import annotations

import logging
import math
import time
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import msgspec

from parls.errors import InputError
from parls.graph.constraints import Constraints
from parls.graph.graph import Graph
from parls.graph.labels import vertices_of
from parls.graph.subgraph import Vertices
from parls.islands.clocks import hang_seconds
from parls.islands.messages import Steering, StopReason
from parls.machine import usable_cores
from parls.native.loader import on_compile
from parls.preparation.preparing import prepare
from parls.provers.branch_and_bound.reusable import ReusableProver
from parls.run.course import Course
from parls.run.events import Event, Label, RunStarted
from parls.run.graph_input import GraphInput
from parls.run.instance import Instance
from parls.run.ranks import Carriers, KeptRanks, choose_ranks
from parls.run.recording import Recorder, start_recording
from parls.run.settings import Settings
from parls.run.settling import SecondProofs
from parls.run.state import Checkpoint, RunState
from parls.run.stream import Stream
from parls.run.summary import as_label, summarise_graph
from parls.scheduling.tuning import Tuning
from parls.search.strategies import needs_partition, ready_strategy, strategies_named

if TYPE_CHECKING:
    from parls.mpi.launching.joined import JoinedRanks
    from parls.preparation.proof_log import ProofLog


class Run:
    """Runs once, by `execute`. Any thread may stop, pause, resume or extend it.

    `start` holds cliques as vertices counted from 0. `record` is a path, or True for the user's
    history. `job` stands for the other ranks when this process is rank 0 of the user's MPI job.
    The wall limit counts from `began`, on `perf_counter`.
    The caller may keep a `prover` for this graph between runs, and the ranks from `kept_ranks`.
    With an earlier run's `checkpoint`, the proof goes on from there.
    It writes a `certificate` to that path, or leaves the parts of one in the caller's `log`.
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
        began: float | None = None,
        prover: ReusableProver | None = None,
        kept_ranks: KeptRanks | None = None,
        checkpoint: Checkpoint | None = None,
        tuning: Tuning | None = None,
        certificate: str | Path | None = None,
        log: ProofLog | None = None,
    ) -> None:
        deadline = (began or time.perf_counter()) + (settings.wall_limit or math.inf)
        hang_seconds()
        self._job = job
        ranks, warning = choose_ranks(settings, job.count if job else None)
        self._warnings = [warning] if warning else []
        constraints = Constraints.by_labels(
            graph, settings.include, settings.exclude, settings.max_size
        )
        self.settings = msgspec.structs.replace(
            settings.with_defaults(),
            ranks=ranks,
            strategy=ready_strategy(settings.strategy, settings.parameters),
            include=_labels(graph, settings.include),
            exclude=_labels(graph, settings.exclude),
        )
        instance = Instance(graph, constraints)
        if needs_partition(settings.strategy):
            # This refuses a graph that has none.
            prepare(instance.graph, proves=False, needs_partition=True)
        self._certifier = None
        if certificate is not None:
            from parls.run.certifying import Certifier

            self._certifier = Certifier(certificate, instance, settings, is_recorded=bool(record))
        origin = origin or GraphInput()
        self._summary = summarise_graph(
            graph, name or origin.name, origin, with_fingerprint=bool(record)
        )
        recorder = self._start_recorder(record)
        self.recording_path = recorder.path if recorder else None
        if recorder and recorder.earlier:
            self._warnings.append(f"The earlier recording is now {recorder.earlier}")
        self._stream = Stream(recorder)
        self._steering = Steering(self.settings.time_limit)
        self._carriers = Carriers(self.settings, job, kept_ranks)
        alone = msgspec.structs.replace(self.settings, ranks=1) if job else self.settings
        self._course = Course(
            instance,
            self.settings,
            self._stream,
            self._steering,
            deadline,
            start,
            prover,
            SecondProofs(partial(Run, kept_ranks=kept_ranks), alone, deadline),
            checkpoint,
            tuning or Tuning(),
            self._certifier.log if self._certifier else log,
            self._certifier,
        )

    @property
    def certificate_failure(self) -> str | None:
        """Once it has finished: why the certificate that was asked for is missing."""
        return self._certifier.failure if self._certifier else None

    @property
    def state(self) -> RunState:
        """For the thread that executes the run, and for anyone once it has finished."""
        return self._stream.state

    @property
    def best_vertices(self) -> Vertices:
        """The best clique's vertices, counted from 0."""
        return self._course.best

    @property
    def top_vertices(self) -> list[Vertices]:
        return [vertices for vertices, _ in self._course.top()]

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
            self._course.follow(self._carriers)
        finally:
            on_compile.reset(token)
            self._carriers.close()
            stream.close()
            if self._certifier:
                self._certifier.close()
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

    def _start_recorder(self, record: bool | str | Path) -> Recorder | None:
        if not isinstance(record, bool):
            return start_recording(record)
        try:
            return start_recording() if record else None
        except InputError as error:
            self._warnings.append(f"This run is not recorded: {error}")
            return None


def _labels(graph: Graph, given: Sequence[object]) -> tuple[Label, ...]:
    """As a recording can hold them."""
    return tuple(as_label(graph.label(vertex)) for vertex in vertices_of(graph, given))
