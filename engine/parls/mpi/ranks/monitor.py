"""Rank 0: starts the islands together, watches them, and keeps the run informed."""

from __future__ import annotations

import math
import os
import socket
import time
import traceback
from collections import deque
from contextlib import suppress

from msgspec.structs import replace

from parls.errors import RunError
from parls.islands.clocks import START_PATIENCE, Silence
from parls.islands.messages import (
    TICK_SECONDS,
    Fault,
    PassagesTaken,
    ProofOrder,
    Remark,
    Report,
    Steering,
)
from parls.islands.monitor import Monitor
from parls.mpi.handshake import (
    Briefing,
    Chunk,
    Fetch,
    FromRun,
    Hello,
    Idle,
    Leave,
    Pulse,
    ToMonitor,
    wrong_size,
)
from parls.mpi.link import Link, LinkError
from parls.mpi.ranks.bell import ring
from parls.mpi.ranks.hosts import Starvation, hosts_of
from parls.mpi.ranks.post import Post
from parls.mpi.ranks.pulse import PULSE_SECONDS
from parls.mpi.ranks.start_up import StartUp
from parls.mpi.scratch import Scratch, this_place
from parls.mpi.segments import MPICH_SEGMENTS, unlink_segments
from parls.mpi.transfer import fetch_problem
from parls.problem import Problem

POLL_SECONDS = 0.003  # A report waits this long at most; polling so costs about 1% of a core.
_STARTING_POLL_SECONDS = 0.001  # For ranks that are up already, this is much of a run's start.
_LEAVING_PATIENCE = 0.25


class MonitorRank:
    def __init__(self, connection: socket.socket, sends_pulses: bool) -> None:
        self._post: Post[ToMonitor] = Post(ToMonitor)
        self._link: Link[FromRun] = Link(connection, FromRun)
        self._steering = Steering()
        self._inbox: deque[Briefing | Chunk] = deque()
        self._scratch: Scratch | None = None
        self._monitor: Monitor | None = None
        self._place = this_place()
        self._hellos: dict[int, Hello] = {}
        self._next_pulse = 0.0 if sends_pulses else math.inf

    def serve(self) -> None:
        """One run after another, until the last, or until the launching process is gone."""
        with suppress(LinkError):
            while self._serve_run():
                self._monitor = None
            while self._link.is_sending:
                self._listen(TICK_SECONDS)
        self._link.close()

    def dismiss(self) -> bool:
        """Whether every island has left, so that MPI can end."""
        present = set(range(1, self._post.size))
        for rank in present:
            self._post.send(rank, Leave())
            self._wake(rank)
        silence = Silence(_LEAVING_PATIENCE)
        while present and not silence.overdue():
            for rank, message in self._post.receive():
                silence.hear()
                if isinstance(message, Leave):
                    present.discard(rank)
            time.sleep(POLL_SECONDS)
        return not present

    def _serve_run(self) -> bool:
        """Whether another may follow."""
        try:
            return self._run()
        except LinkError:
            raise
        except Exception as error:
            if self._monitor:
                self._link.send(self._monitor.bulletin())
            if isinstance(error, RunError):
                self._link.send(Fault(*error.args))
            else:
                cause = f"the monitor raised {type(error).__name__}: {error}"
                self._link.send(Fault(cause, traceback.format_exc()))
        finally:
            if self._scratch:
                self._scratch.remove()
        return False

    def _run(self) -> bool:
        briefing = self._await_run()
        assert isinstance(briefing, Briefing)
        if self._post.size != briefing.plan.island_count + 1:
            cause = wrong_size(self._post.size, briefing.plan.island_count + 1)
            self._link.send(Fault(cause, is_lasting=True))
            return False
        path = briefing.path
        if briefing.place != this_place():
            self._scratch = fetch_problem(self._fetch)
            path = self._scratch.problem_path
        self._monitor = monitor = Monitor(Problem.open(path), briefing.plan)
        start_up = StartUp(self._post, replace(briefing.plan, open_work={}), path, self._hellos)
        self._gather(monitor, start_up)
        if self._scratch:
            self._scratch.remove()
        if start_up.absent:  # Stopped before some islands had started.
            monitor.steer(self._steering)
            are_idle = False
        else:
            are_idle = self._watch(monitor)
        if are_idle:
            self._link.send(Idle())
        self._link.send(monitor.bulletin(is_last=True))
        return are_idle and briefing.stays

    def _gather(self, monitor: Monitor, start_up: StartUp) -> None:
        silence = Silence(START_PATIENCE)
        while start_up.absent and not self._steering.stop_request:
            arrived = self._receive(monitor)
            for rank, message in arrived:
                start_up.receive(rank, message)
                silence.hear()
            if silence.overdue():
                raise RunError(f"rank {min(start_up.absent)} did not finish starting")
            if monitor.digest.is_due and not self._link.is_sending:
                self._link.send(replace(monitor.bulletin(), ready=start_up.ready_count))
            self._listen(0 if arrived else _STARTING_POLL_SECONDS)
        monitor.digest.hosts = {rank: hello.host for rank, hello in self._hellos.items()}
        if not start_up.absent:
            monitor.dealer.place(hosts_of(self._hellos))

    def _watch(self, monitor: Monitor) -> bool:
        """Whether every island has sent its last report."""
        stopped, starvation = 0, Starvation(self._hellos, self._place)
        while not monitor.is_over:
            orders = monitor.steer(self._steering)
            for _, message in (arrived := self._receive(monitor)):
                if isinstance(message, Report):
                    starvation.hear(message)
                    orders += monitor.receive(message)
                    stopped += message.is_last
            for rank, order in orders:
                self._post.send(rank, order)
                if (
                    order.phase
                    or order.allotment
                    or any(isinstance(n, ProofOrder | PassagesTaken) for n in order.notes)
                ):
                    self._wake(rank)
            if cause := monitor.hang(starvation.explains):
                raise RunError(cause)
            # A run that has stopped reading gets one merged bulletin when it reads again.
            if monitor.digest.is_due and not self._link.is_sending:
                self._link.send(monitor.bulletin())
            self._listen(0 if arrived else POLL_SECONDS)
        return stopped == self._post.size - 1

    def _wake(self, rank: int) -> None:
        if (hello := self._hellos.get(rank)) and hello.place == self._place:
            ring(hello.process)

    def _receive(self, monitor: Monitor) -> list[tuple[int, ToMonitor]]:
        arrived = self._post.receive()
        for rank, message in arrived:
            if isinstance(message, Hello):
                self._hellos[rank] = message
                if len(self._hellos) == self._post.size - 1:  # All have mapped them by now.
                    unlink_segments(os.getpid(), MPICH_SEGMENTS)
            elif isinstance(message, Remark):
                monitor.digest.log(message)
            elif isinstance(message, Fault):
                raise RunError(f"rank {rank} raised {message.cause}", message.details)
        return arrived

    def _listen(self, timeout: float) -> None:
        if (now := time.monotonic()) >= self._next_pulse:
            self._next_pulse = now + PULSE_SECONDS
            for rank in range(1, self._post.size):
                self._post.send(rank, Pulse(self._place, os.getpid()))
        for message in self._link.receive(min(timeout, 0.001) if self._post.is_busy else timeout):
            if isinstance(message, Steering):
                self._steering = message
            else:
                self._inbox.append(message)

    def _await_run(self) -> Briefing | Chunk:
        while not self._inbox:
            self._listen(TICK_SECONDS)
        return self._inbox.popleft()

    def _fetch(self, fetch: Fetch) -> Chunk:
        self._link.send(fetch)
        chunk = self._await_run()
        assert isinstance(chunk, Chunk)
        return chunk


def serve_as_monitor(connection: socket.socket, *, sends_pulses: bool = False) -> bool:
    """Returns whether every island has left, so that MPI can end."""
    rank = MonitorRank(connection, sends_pulses)
    rank.serve()
    return rank.dismiss()
