"""A rank that searches."""

from __future__ import annotations

import os
import sys
from collections import deque
from contextlib import suppress

from parls.islands.island import Island
from parls.islands.messages import Fault, Message, Order, Remark
from parls.machine import usable_cores
from parls.mpi.handshake import (
    Briefing,
    Chunk,
    Fetch,
    Hello,
    Leave,
    Pulse,
    Ready,
    Stored,
    ToIsland,
)
from parls.mpi.ranks.bell import Bell
from parls.mpi.ranks.post import MONITOR, Post
from parls.mpi.ranks.priority import run_in_background
from parls.mpi.ranks.pulse import MonitorLostError, PulseWatch
from parls.mpi.scratch import Scratch, this_place
from parls.mpi.transfer import fetch_problem
from parls.native.background import hold_back
from parls.native.loader import on_compile
from parls.problem import Problem

# Further strategies are compiled once all islands have had the processor time to begin.
_SET_UP_SECONDS, _LONGEST_HOLD_SECONDS = 0.06, 2.0
_INFO = 20  # As in `logging`, which is slow to import.


class _DismissedError(Exception):
    pass


class IslandRank:
    def __init__(self, pulse: PulseWatch | None) -> None:
        self._post: Post[ToIsland] = Post(ToIsland)
        self._inbox: deque[ToIsland] = deque()
        self._scratch: Scratch | None = None
        self._bell, self._pulse = Bell(), pulse
        self._is_nice = False

    def serve(self) -> None:
        on_compile.set(None)  # On its own host, the launching process says so.
        cpus = sorted(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else []
        self._tell(Hello(os.uname().nodename, this_place(), os.getpid(), cpus, usable_cores()))
        with suppress(_DismissedError):
            while True:  # Orders that answer a last report arrive between runs, and mean nothing.
                if isinstance(message := self._await_message(), Briefing):
                    self._serve_run(message)
        self._tell(Leave())
        while self._post.is_sending:
            self._post.nap()

    def _serve_run(self, briefing: Briefing) -> None:
        try:
            self._search(self._set_up(briefing))
        except (_DismissedError, MonitorLostError):
            raise
        except Exception as error:
            import traceback

            self._tell(Fault(f"{type(error).__name__}: {error}", traceback.format_exc()))
        finally:
            self._remove_scratch()

    def _set_up(self, briefing: Briefing) -> Island:
        path = briefing.path
        if briefing.place != this_place():
            self._scratch = fetch_problem(self._fetch)
            path = self._scratch.problem_path
            self._tell(Stored(path))
            on_compile.set(lambda message: self._remark(_INFO, message))
        problem = Problem.open(path)
        hold_back(min(_SET_UP_SECONDS * self._post.size / usable_cores(), _LONGEST_HOLD_SECONDS))
        island = Island(problem, briefing.plan, self._post.rank)
        if "logging" in sys.modules:  # Only then can anything log, as a user's strategy might.
            from parls.mpi.ranks.forwarding import forward_log

            forward_log(self._remark)
        if not self._is_nice:
            self._is_nice = True
            run_in_background()
        self._tell(Ready())
        return island

    def _search(self, island: Island) -> None:
        """Returns when it is told to stop."""
        self._inbox.appendleft(self._await_message())
        self._remove_scratch()  # Every rank has mapped the file by now.
        while True:
            while order := self._next_message():
                assert isinstance(order, Order)
                island.follow(order)
            if island.phase == "stopping":
                self._tell(island.report())
                return
            has_worked = island.advance()
            if not self._post.is_sending and island.is_due:
                self._tell(island.report())
            elif not has_worked:
                rest = 0.0 if self._post.is_busy else island.rest_seconds
                self._bell.wait(max(rest, self._post.nap_seconds))

    def _fetch(self, fetch: Fetch) -> Chunk:
        self._tell(fetch)
        chunk = self._await_message()
        assert isinstance(chunk, Chunk)
        return chunk

    def _remark(self, level: int, text: str) -> None:
        self._tell(Remark(self._post.rank, level, text))

    def _tell(self, message: Message) -> None:
        self._post.send(MONITOR, message)

    def _next_message(self) -> ToIsland | None:
        if not self._inbox:
            for _, arrived in self._post.receive():
                if not isinstance(arrived, Pulse):
                    self._inbox.append(arrived)
                elif self._pulse:
                    self._pulse.hear(arrived)
            if self._pulse:
                self._pulse.check()
        message = self._inbox.popleft() if self._inbox else None
        if isinstance(message, Leave):
            raise _DismissedError
        return message

    def _await_message(self) -> ToIsland:
        while not (message := self._next_message()):
            self._bell.wait(self._post.nap_seconds, may_sleep=not self._post.is_busy)
        return message

    def _remove_scratch(self) -> None:
        if self._scratch:
            self._scratch.remove()


def serve_as_island(*, expects_pulses: bool = False) -> None:
    """Raises `MonitorLostError` if it expects pulses and they end."""
    IslandRank(PulseWatch() if expects_pulses else None).serve()
