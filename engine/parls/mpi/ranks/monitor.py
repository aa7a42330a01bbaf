"""Rank 0: starts the islands together, watches them, and keeps the launcher informed."""

from __future__ import annotations

import logging
import os
import socket
import time
import traceback
from collections import deque
from contextlib import suppress

from parls.islands.clocks import START_PATIENCE, Silence
from parls.islands.monitor import Supervisor
from parls.mpi.bulletins import Fault, FromLauncher, Setup, Steering
from parls.mpi.link import Link, LinkError
from parls.mpi.messages import (
    Chunk,
    Command,
    Fetch,
    Leaving,
    Ordered,
    Raised,
    Remark,
    Reported,
    ToMonitor,
)
from parls.mpi.ranks.post import Post
from parls.mpi.ranks.start_up import RollCall
from parls.mpi.reporter import TICK_SECONDS
from parls.mpi.scratch import Scratch, this_place
from parls.mpi.segments import MPICH_SEGMENTS, unlink_segments
from parls.mpi.transfer import fetch_problem
from parls.problem import Problem

_POLL_SECONDS = 0.003  # A report waits this long at most; polling so costs about 1% of a core.
_LAST_REPORT_SECONDS = 3.0
_LEAVING_PATIENCE = 0.25


class _FaultError(Exception):
    pass


class Monitor:
    def __init__(self, post: Post[ToMonitor], link: Link[FromLauncher]) -> None:
        self._post, self._link = post, link
        self._steering = Steering()
        self._inbox: deque[Setup | Chunk] = deque()
        self._scratch: Scratch | None = None
        self._supervisor: Supervisor | None = None

    def serve(self) -> None:
        """Raises `LinkError` when the launcher is gone."""
        try:
            self._run()
        except LinkError:
            raise
        except Exception as error:
            if self._supervisor:
                self._link.send(self._supervisor.bulletin())
            if isinstance(error, _FaultError):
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
        setup = self._await_launcher()
        assert isinstance(setup, Setup)
        if self._post.size != setup.plan.island_count + 1:
            self._link.send(Fault.wrong_size(self._post.size, setup.plan.island_count + 1))
            return
        path = setup.path
        if setup.place != this_place():
            self._scratch = fetch_problem(self._fetch)
            path = self._scratch.problem_path
        self._supervisor = supervisor = Supervisor(Problem.open(path), setup.plan)
        self._gather(supervisor, RollCall(self._post, setup.plan, path))
        if self._scratch:
            self._scratch.remove()
        unlink_segments(os.getpid(), MPICH_SEGMENTS)
        if not self._steering.is_stopping:
            self._watch(supervisor)
        self._link.send(supervisor.bulletin(is_last=True))

    def _gather(self, supervisor: Supervisor, roll_call: RollCall) -> None:
        silence = Silence(START_PATIENCE)
        while roll_call.absent and not self._steering.is_stopping:
            arrived = self._receive(supervisor)
            for rank, message in arrived:
                roll_call.receive(rank, message)
                silence.hear()
            if silence.overdue():
                raise _FaultError(f"rank {min(roll_call.absent)} did not finish starting")
            if supervisor.is_due and not self._link.is_sending:
                self._link.send(supervisor.bulletin(ready=roll_call.ready_count))
            self._listen(0 if arrived else _POLL_SECONDS)
        supervisor.hosts = roll_call.hosts

    def _watch(self, supervisor: Supervisor) -> None:
        searching = set(range(1, self._post.size))
        silence, command, deadline = Silence(of=searching), None, None
        while searching and (deadline is None or time.monotonic() < deadline):
            supervisor.steer(self._steering)
            if supervisor.command != command:
                command = supervisor.command
                _tell_all(self._post, command)
                if command.action == "stop":
                    deadline = time.monotonic() + _LAST_REPORT_SECONDS
            arrived = self._receive(supervisor)
            for rank, message in arrived:
                silence.hear(rank)
                if isinstance(message, Reported):
                    for receiver, order in supervisor.receive(message):
                        self._post.send(receiver, Ordered(order))
                    if message.is_last:
                        searching.discard(rank)
            if deadline is None and (hung := silence.overdue()):
                raise _FaultError(f"rank {hung[0]} has not answered for {silence.limit:g} s")
            # A launcher that has stopped reading gets one merged bulletin when it reads again.
            if supervisor.is_due and not self._link.is_sending:
                self._link.send(supervisor.bulletin())
            self._listen(0 if arrived else _POLL_SECONDS)
        for rank in sorted(searching):
            supervisor.log(rank, logging.WARNING, "This island did not send its last report")

    def _receive(self, supervisor: Supervisor) -> list[tuple[int, ToMonitor]]:
        arrived = self._post.receive()
        for rank, message in arrived:
            if isinstance(message, Remark):
                supervisor.log(rank, message.level, message.text)
            elif isinstance(message, Raised):
                raise _FaultError(f"rank {rank} raised {message.summary}", message.traceback)
        return arrived

    def _listen(self, timeout: float) -> None:
        for message in self._link.receive(min(timeout, 0.001) if self._post.is_busy else timeout):
            if isinstance(message, Steering):
                self._steering = message
            else:
                self._inbox.append(message)

    def _await_launcher(self) -> Setup | Chunk:
        while not self._inbox:
            self._listen(TICK_SECONDS)
        return self._inbox.popleft()

    def _fetch(self, fetch: Fetch) -> Chunk:
        self._link.send(fetch)
        chunk = self._await_launcher()
        assert isinstance(chunk, Chunk)
        return chunk


def serve_as_monitor(connection: socket.socket | None) -> bool:
    """Serves one run, or none. Returns whether every island has left, so that MPI can end."""
    post: Post[ToMonitor] = Post(ToMonitor)
    if connection:
        link: Link[FromLauncher] = Link(connection, FromLauncher)
        with suppress(LinkError):
            Monitor(post, link).serve()
        link.close()
    _tell_all(post, Command("leave"))
    present = set(range(1, post.size))
    silence = Silence(_LEAVING_PATIENCE)
    while present and not silence.overdue():
        for rank, message in post.receive():
            silence.hear()
            if isinstance(message, Leaving):
                present.discard(rank)
        post.nap()
    return not present


def _tell_all(post: Post[ToMonitor], command: Command) -> None:
    for rank in range(1, post.size):
        post.send(rank, command)
