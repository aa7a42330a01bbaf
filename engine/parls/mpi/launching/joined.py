"""Ranks that the user's launcher has started, with this process as rank 0."""

from __future__ import annotations

import socket
import threading

from parls.islands.messages import Fault
from parls.mpi.ranks.monitor import serve_as_monitor


class JoinedRanks:
    """The monitor runs in a thread, so reading, verifying and printing never hold it up."""

    def __init__(self, count: int) -> None:
        self.count = count
        self._monitor: threading.Thread | None = None
        self._have_left = False

    def start(self, count: int, folder: str) -> None:
        self._connection, monitors_end = socket.socketpair()
        self._monitor = threading.Thread(target=self._serve, args=[monitors_end], daemon=True)
        self._monitor.start()

    def connection(self, timeout: float) -> socket.socket:
        return self._connection

    def fault(self, timeout: float = 0) -> Fault | None:
        return None  # The user's launcher ends this process with the others.

    def end(self, *, is_orderly: bool) -> None:
        """The result is printed first; `dismiss` follows it."""

    def dismiss(self) -> bool:
        """Whether every island has left, so that MPI can end in order."""
        if self._monitor is None:
            self._serve(None)
        else:
            self._connection.close()
            self._monitor.join()
        return self._have_left

    def _serve(self, connection: socket.socket | None) -> None:
        self._have_left = serve_as_monitor(connection)
