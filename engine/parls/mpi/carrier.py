"""The launching process's end of the protocol, when MPI carries it."""

from __future__ import annotations

import time
from typing import Protocol

from parls.islands.carrier import POLL_SECONDS
from parls.islands.clocks import START_PATIENCE, Silence
from parls.islands.messages import Bulletin, Fault, Steering
from parls.mpi.handshake import Briefing, Fetch, Idle, ToRun
from parls.mpi.link import Link, LinkError
from parls.mpi.scratch import Scratch, this_place
from parls.mpi.transfer import read_chunk
from parls.problem import Plan, Problem

_STOPPING_SECONDS = 1.0  # For the islands' last reports; an interrupt must be over within 2 s.


class Ranks(Protocol):
    stays: bool  # From one run to the next.
    family: str  # Scratch folders of this family are removed if this process is killed.

    def start(self, count: int) -> None:
        """Returns at once, and does nothing if so many are up already."""

    def link(self, timeout: float) -> Link[ToRun] | None:
        """To the monitor, once it is there."""

    def fault(self, timeout: float = 0) -> Fault | None:
        """Why the ranks are gone, if they are."""

    def release(self, *, are_idle: bool) -> None:
        """Ends a run. `are_idle`: every island has stopped in order."""


class MpiCarrier:
    def __init__(self, problem: Problem, plan: Plan, ranks: Ranks) -> None:
        self._plan, self._ranks = plan, ranks
        self._link: Link[ToRun] | None = None
        self._steering = Steering()
        self._silence = Silence(START_PATIENCE)
        self._is_searching = self._are_idle = self._has_ended = False
        self._give_up_at: float | None = None
        self._seconds = 0.0
        ranks.start(plan.island_count + 1)
        try:
            self._scratch = Scratch(problem.write, ranks.family)
        except BaseException:
            ranks.release(are_idle=False)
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
        self._scratch.remove()
        self._ranks.release(are_idle=self._are_idle and self._has_ended)

    def _exchange(self, steering: Steering) -> list[Bulletin | Fault]:
        is_new = self._link is None
        if not (link := self._link or self._ranks.link(POLL_SECONDS)):
            return []
        self._link = link
        if is_new or steering != self._steering:
            self._steering = steering
            link.send(steering)
        if is_new:
            path = self._scratch.problem_path
            link.send(Briefing(self._plan, path, this_place(), self._ranks.stays))
        news: list[Bulletin | Fault] = []
        for message in link.receive(POLL_SECONDS):
            self._silence.hear()
            match message:
                case Fetch():
                    link.send(read_chunk(self._scratch.problem_path, message))
                case Idle():
                    self._are_idle = True
                case Bulletin():
                    self._note(message)
                    news.append(message)
                case Fault():
                    news.append(message)
        return news

    def _note(self, bulletin: Bulletin) -> None:
        self._seconds = bulletin.seconds
        self._has_ended = bulletin.stop_reason is not None
        if bulletin.phase != "starting" and not self._is_searching:
            self._is_searching, self._silence = True, Silence()
            self._scratch.remove()
