"""Ranks that this process starts with mpiexec."""

from __future__ import annotations

import os
import signal
import socket
import subprocess
import sys
import time
from collections import deque
from contextlib import suppress
from pathlib import Path

from parls.islands.messages import Fault
from parls.mpi.handshake import ToRun
from parls.mpi.launching.bytecode import with_bytecode
from parls.mpi.launching.mpiexec import Launcher
from parls.mpi.launching.room import check_room, open_files_wanted, thrift
from parls.mpi.link import Link
from parls.mpi.rendezvous import INVITATION, accept_invitation
from parls.mpi.scratch import Scratch, sweep
from parls.mpi.segments import can_list_mappings

_OUTPUT_LINES_KEPT = 30
_LINE_BYTES = 4096
_ORDERLY_SECONDS = 5.0  # For ranks to leave by themselves.
_WATCHDOG_SECONDS = 3.0


class LaunchedRanks:
    """With `stays`, they sleep between runs until `close`, and are launched anew after a fault."""

    def __init__(self, launcher: Launcher, *, stays: bool = False) -> None:
        self._launcher, self.stays = launcher, stays
        self.family = os.urandom(4).hex()
        self._count = 0
        self._server: socket.socket | None = None
        self._scratch: Scratch | None = None
        self._link: Link[ToRun] | None = None
        self._watchdog: subprocess.Popen[bytes] | None = None

    def start(self, count: int) -> None:
        """May be called ahead of a run, so that MPI starts while the graph is read."""
        if self._watchdog and count == self._count and self._watchdog.poll() is None:
            return
        self.close()
        self._output: deque[str] = deque(maxlen=_OUTPUT_LINES_KEPT)
        self._unfinished_line, self._count = b"", count
        self._invitation: str | None = None
        try:
            self._launch(self._launcher.for_ranks(count), count)
        except BaseException:
            self.close()
            raise

    def _launch(self, launcher: Launcher, count: int) -> None:
        sweep()
        environment, python = launcher.environment(), (sys.executable, "-P", "-m")
        if launcher.is_one_host:
            check_room(count)
            environment = with_bytecode(environment)
        environment = thrift(count if launcher.is_one_host else None) | environment
        self._scratch = Scratch(lambda path: Path(path).write_bytes(b"room"), self.family)
        socket_path = os.path.join(self._scratch.folder, "socket")
        self._server = socket.socket(socket.AF_UNIX)
        self._server.bind(socket_path)
        os.chmod(socket_path, 0o600)
        self._server.listen()
        kind = "forker" if launcher.only_forks else "local" if launcher.is_one_host else "cluster"
        mpiexec = launcher.command(
            count, *python, "parls.mpi", socket_path, kind, folder=self._scratch.folder
        )
        watchdog = "parls.mpi.launching.watchdog", self.family, str(open_files_wanted(count)), kind
        self._watchdog = subprocess.Popen(
            [*python, *watchdog, *mpiexec],
            env=environment,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            bufsize=0,
            start_new_session=True,  # Ctrl-C is for this process, which then asks for the best.
        )
        assert self._watchdog.stdout
        os.set_blocking(self._watchdog.stdout.fileno(), False)

    def link(self, timeout: float) -> Link[ToRun] | None:
        if self._server:
            self._server.settimeout(timeout)
            try:
                connection = self._server.accept()[0]
            except TimeoutError:
                self._read_output()
                if self._invitation is None:
                    return None
                connection = accept_invitation(self._invitation)
            self._link = Link(connection, ToRun)
            self._stop_listening()
        return self._link

    def fault(self, timeout: float = 0) -> Fault | None:
        assert self._watchdog
        self._wait(timeout)
        if (code := self._watchdog.poll()) is None:
            return None
        self._read_output()
        name, output = os.path.basename(self._launcher.program), "\n".join(self._output)
        if self._link or code in (-signal.SIGKILL, 128 + signal.SIGKILL):
            return Fault(f"a rank or {name} was killed or crashed (exit code {code})", output)
        said = f" It said:\n{output}" if output else ""
        return Fault(
            f"MPI could not start: {name} ended with exit code {code}. Run `parls doctor`, or use "
            f"--ranks 1, which needs no MPI.{said}",
            is_lasting=True,
        )

    def release(self, *, are_idle: bool) -> None:
        if not (are_idle and self.stays):
            self._end(are_idle=are_idle)

    def close(self) -> None:
        """Leaves no process and no file behind."""
        self._end(are_idle=self._link is not None)

    def _stop_listening(self) -> None:
        if self._server:
            self._server.close()
        if self._scratch:
            self._scratch.remove()
        self._server = self._scratch = None

    def _end(self, *, are_idle: bool) -> None:
        if self._link:
            self._link.close()  # The monitor then dismisses the islands.
        if self._watchdog:
            self._end_processes(self._watchdog, are_idle=are_idle)
        self._stop_listening()
        self._link = self._watchdog = None

    def _end_processes(self, watchdog: subprocess.Popen[bytes], *, are_idle: bool) -> None:
        assert watchdog.stdin and watchdog.stdout
        # Killing is quicker, where the watchdog can find every rank and all that it has mapped.
        if are_idle and not (self._launcher.only_forks and can_list_mappings()):
            self._wait(_ORDERLY_SECONDS)
        with suppress(OSError), watchdog.stdin:
            watchdog.stdin.write(b"\n")  # Closing is not enough if this process has forked.
        self._wait(_WATCHDOG_SECONDS)
        if watchdog.returncode is None or watchdog.returncode < 0 or not can_list_mappings():
            with suppress(OSError):
                os.killpg(watchdog.pid, signal.SIGKILL)
        watchdog.wait()
        watchdog.stdout.close()

    def _wait(self, timeout: float) -> None:
        """For the watchdog to end. Reads meanwhile, since a full pipe would block mpiexec."""
        assert self._watchdog
        deadline = time.monotonic() + timeout
        self._read_output()
        while self._watchdog.poll() is None and time.monotonic() < deadline:
            time.sleep(0.005)
            self._read_output()

    def _read_output(self) -> None:
        assert self._watchdog and self._watchdog.stdout
        content = self._watchdog.stdout.read(1 << 16) or b""
        *lines, rest = (self._unfinished_line + content).split(b"\n")
        self._unfinished_line = rest[-_LINE_BYTES:]
        for line in (line[:_LINE_BYTES].decode(errors="replace").rstrip() for line in lines):
            if INVITATION in line:
                self._invitation = self._invitation or line
            elif line.strip("-= "):
                self._output.append(line)
