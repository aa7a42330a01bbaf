"""The launching process's end of the protocol, when MPI carries it."""

from __future__ import annotations

import socket
import time
from typing import Protocol

from parls.islands.carrier import POLL_SECONDS
from parls.islands.clocks import START_PATIENCE, Silence
from parls.islands.messages import Bulletin, Fault, Steering
from parls.mpi.handshake import Briefing, Fetch, ToRun
from parls.mpi.link import Link, LinkError
from parls.mpi.scratch import Scratch, this_place
from parls.mpi.transfer import read_chunk
from parls.problem import Plan, Problem

_STOPPING_SECONDS = 1.0  # For the islands' last reports; an interrupt must be over within 2 s.


class Ranks(Protocol):
    def start(self, count: int, folder: str) -> None: ...

    def connection(self, timeout: float) -> socket.socket | None:
        """The socket to the monitor, once it is there."""

    def fault(self, timeout: float = 0) -> Fault | None:
        """Why the ranks are gone, if they are."""

    def end(self, *, is_orderly: bool) -> None:
        """`is_orderly`: they are leaving by themselves, and there is time to let them."""


class MpiCarrier:
    def __init__(self, problem: Problem, plan: Plan, ranks: Ranks) -> None:
        self._plan, self._ranks = plan, ranks
        self._link: Link[ToRun] | None = None
        self._steering = Steering()
        self._silence = Silence(START_PATIENCE)
        self._is_searching = self._is_orderly = False
        self._give_up_at: float | None = None
        self._seconds = 0.0
        self._scratch = Scratch(problem.write)
        try:
            ranks.start(plan.island_count + 1, self._scratch.folder)
        except BaseException:
            self.close()
            raise

    def poll(self, steering: Steering) -> list[Bulletin | Fault]:
        if steering.stop_request and self._give_up_at is None:
            self._give_up_at = time.monotonic() + (_STOPPING_SECONDS if self._link else 0)
        try:
            news = self._exchange(steering)
        except LinkError as error:
            # The death of any rank ends the monitor, too.
            lost = Fault(f"a rank was killed or crashed (on the monitor's socket, {error})")
            return [self._ranks.fault(timeout=0.1) or lost]
        if news:
            return news
        if self._give_up_at is not None and time.monotonic() >= self._give_up_at:
            return [
                Bulletin(seconds=self._seconds, phase="stopping", stop_reason=steering.stop_request)
            ]
        if fault := self._ranks.fault():
            return [fault]
        if self._silence.overdue():
            silent = "the monitor has not answered" if self._link else "MPI has not started"
            return [Fault(f"{silent} for {self._silence.limit:g} s", is_lasting=not self._link)]
        return []

    def close(self) -> None:
        if self._link:
            self._link.close()
        self._ranks.end(is_orderly=self._is_orderly)
        self._scratch.remove()

    def _exchange(self, steering: Steering) -> list[Bulletin | Fault]:
        is_new = self._link is None
        if self._link is None:
            if not (connection := self._ranks.connection(POLL_SECONDS)):
                return []
            self._link = Link(connection, ToRun)
        if steering != self._steering:
            self._steering = steering
            self._link.send(steering)
        if is_new:
            self._link.send(Briefing(self._plan, self._scratch.problem_path, this_place()))
        news: list[Bulletin | Fault] = []
        for message in self._link.receive(POLL_SECONDS):
            self._silence.hear()
            if isinstance(message, Fetch):
                self._link.send(read_chunk(self._scratch.problem_path, message))
                continue
            if isinstance(message, Bulletin):
                self._note(message)
            news.append(message)
        return news

    def _note(self, bulletin: Bulletin) -> None:
        self._seconds = bulletin.seconds
        self._is_orderly = bulletin.stop_reason not in (None, "requested", "signal")
        if bulletin.phase != "starting" and not self._is_searching:
            self._is_searching, self._silence = True, Silence()
            self._scratch.remove()
