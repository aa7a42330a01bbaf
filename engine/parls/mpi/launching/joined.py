"""Ranks that the user's launcher has started, with this process as rank 0."""

from __future__ import annotations

import socket
import threading

from parls.islands.messages import Fault
from parls.mpi.handshake import ToRun
from parls.mpi.link import Link
from parls.mpi.ranks.monitor import serve_as_monitor
from parls.mpi.scratch import sweep


class JoinedRanks:
    """The monitor runs in a thread, so reading, verifying and printing never hold it up."""

    stays, family = False, ""

    def __init__(self, count: int) -> None:
        self.count, self._have_left = count, False
        connection, monitors_end = socket.socketpair()
        self._link: Link[ToRun] = Link(connection, ToRun)
        self._monitor = threading.Thread(target=self._serve, args=[monitors_end], daemon=True)
        self._monitor.start()

    def start(self, count: int) -> None:
        sweep()

    def link(self, timeout: float) -> Link[ToRun]:
        return self._link

    def fault(self, timeout: float = 0) -> Fault | None:
        return None  # The monitor notices a dead island by its silence.

    def release(self, *, are_idle: bool) -> None:
        """The result is printed first; `dismiss` follows it."""

    def dismiss(self) -> bool:
        """Whether every island has left, so that MPI can end in order."""
        self._link.close()
        self._monitor.join()
        return self._have_left

    def _serve(self, connection: socket.socket) -> None:
        self._have_left = serve_as_monitor(connection, sends_pulses=True)
