"""Rank 0: starts the islands together, watches them, and keeps the run informed."""

from __future__ import annotations

import os
import socket
import traceback
from collections import deque
from contextlib import suppress

from msgspec.structs import replace

from parls.errors import RunError
from parls.islands.clocks import START_PATIENCE, Silence
from parls.islands.messages import TICK_SECONDS, Fault, Remark, Report, Steering
from parls.islands.monitor import Monitor
from parls.mpi.handshake import Briefing, Chunk, Fetch, FromRun, Leave, ToMonitor, wrong_size
from parls.mpi.link import Link, LinkError
from parls.mpi.ranks.post import Post
from parls.mpi.ranks.start_up import StartUp
from parls.mpi.scratch import Scratch, this_place
from parls.mpi.segments import MPICH_SEGMENTS, unlink_segments
from parls.mpi.transfer import fetch_problem
from parls.problem import Problem

_POLL_SECONDS = 0.003  # A report waits this long at most; polling so costs about 1% of a core.
_LEAVING_PATIENCE = 0.25


class MonitorRank:
    def __init__(self, post: Post[ToMonitor], link: Link[FromRun]) -> None:
        self._post, self._link = post, link
        self._steering = Steering()
        self._inbox: deque[Briefing | Chunk] = deque()
        self._scratch: Scratch | None = None
        self._monitor: Monitor | None = None

    def serve(self) -> None:
        """Raises `LinkError` when the launching process is gone."""
        try:
            self._run()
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
        while self._link.is_sending:
            self._listen(TICK_SECONDS)

    def _run(self) -> None:
        briefing = self._await_run()
        assert isinstance(briefing, Briefing)
        if self._post.size != briefing.plan.island_count + 1:
            cause = wrong_size(self._post.size, briefing.plan.island_count + 1)
            self._link.send(Fault(cause, is_lasting=True))
            return
        path = briefing.path
        if briefing.place != this_place():
            self._scratch = fetch_problem(self._fetch)
            path = self._scratch.problem_path
        self._monitor = monitor = Monitor(Problem.open(path), briefing.plan)
        self._gather(monitor, StartUp(self._post, briefing.plan, path))
        if self._scratch:
            self._scratch.remove()
        unlink_segments(os.getpid(), MPICH_SEGMENTS)
        if self._steering.stop_request:
            monitor.steer(self._steering)  # Some islands may not have started.
        else:
            self._watch(monitor)
        self._link.send(monitor.bulletin(is_last=True))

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
            self._listen(0 if arrived else _POLL_SECONDS)
        monitor.digest.hosts = start_up.hosts

    def _watch(self, monitor: Monitor) -> None:
        while not monitor.is_over:
            orders = monitor.steer(self._steering)
            for _, message in (arrived := self._receive(monitor)):
                if isinstance(message, Report):
                    orders += monitor.receive(message)
            for rank, order in orders:
                self._post.send(rank, order)
            if cause := monitor.hang():
                raise RunError(cause)
            # A run that has stopped reading gets one merged bulletin when it reads again.
            if monitor.digest.is_due and not self._link.is_sending:
                self._link.send(monitor.bulletin())
            self._listen(0 if arrived else _POLL_SECONDS)

    def _receive(self, monitor: Monitor) -> list[tuple[int, ToMonitor]]:
        arrived = self._post.receive()
        for rank, message in arrived:
            if isinstance(message, Remark):
                monitor.digest.log(message)
            elif isinstance(message, Fault):
                raise RunError(f"rank {rank} raised {message.cause}", message.details)
        return arrived

    def _listen(self, timeout: float) -> None:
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


def serve_as_monitor(connection: socket.socket | None) -> bool:
    """Serves one run, or none. Returns whether every island has left, so that MPI can end."""
    post: Post[ToMonitor] = Post(ToMonitor)
    if connection:
        link: Link[FromRun] = Link(connection, FromRun)
        with suppress(LinkError):
            MonitorRank(post, link).serve()
        link.close()
    present = set(range(1, post.size))
    for rank in present:
        post.send(rank, Leave())
    silence = Silence(_LEAVING_PATIENCE)
    while present and not silence.overdue():
        for rank, message in post.receive():
            silence.hear()
            if isinstance(message, Leave):
                present.discard(rank)
        post.nap()
    return not present
