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

from parls.islands.messages import Fault
from parls.mpi.launching.bytecode import with_bytecode
from parls.mpi.launching.mpiexec import Launcher
from parls.mpi.rendezvous import INVITATION, accept_invitation

_OUTPUT_LINES_KEPT = 30
_LINE_BYTES = 4096
_ORDERLY_SECONDS = 5.0  # For a cluster's ranks to leave by themselves.
_GRACE_SECONDS = 0.5  # Then for its launcher to end them.
_WATCHDOG_SECONDS = 3.0


class LaunchedRanks:
    def __init__(self, launcher: Launcher) -> None:
        self._launcher = launcher
        self._server = socket.socket(socket.AF_UNIX)
        self._watchdog: subprocess.Popen[bytes] | None = None
        self._output: deque[str] = deque(maxlen=_OUTPUT_LINES_KEPT)
        self._unfinished_line = b""
        self._invitation: str | None = None
        self._has_connected = False

    def start(self, count: int, folder: str) -> None:
        launcher, socket_path = self._launcher, os.path.join(folder, "socket")
        self._server.bind(socket_path)
        os.chmod(socket_path, 0o600)
        self._server.listen()
        environment, python = launcher.environment(), (sys.executable, "-P", "-m")
        if launcher.is_one_host:
            environment = with_bytecode(environment)
        reach = "host" if launcher.is_one_host else "cluster"
        mpiexec = launcher.command(count, *python, "parls.mpi", socket_path, reach)
        grace = 0 if launcher.only_forks else _GRACE_SECONDS
        network = "isolated" if launcher.is_one_host and not launcher.only_forks else "open"
        self._watchdog = subprocess.Popen(
            [*python, "parls.mpi.launching.watchdog", folder, str(grace), network, *mpiexec],
            env=environment,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            bufsize=0,
            start_new_session=True,  # Ctrl-C is for this process, which then asks for the best.
        )
        assert self._watchdog.stdout
        os.set_blocking(self._watchdog.stdout.fileno(), False)

    def connection(self, timeout: float) -> socket.socket | None:
        self._server.settimeout(timeout)
        try:
            connection = self._server.accept()[0]
        except TimeoutError:
            self._read_output()
            if self._invitation is None:
                return None
            connection = accept_invitation(self._invitation)
        self._has_connected = True
        return connection

    def fault(self, timeout: float = 0) -> Fault | None:
        assert self._watchdog
        self._wait(timeout)
        if (code := self._watchdog.poll()) is None:
            return None
        self._read_output()
        name, output = os.path.basename(self._launcher.program), "\n".join(self._output)
        if self._has_connected or code in (-signal.SIGKILL, 128 + signal.SIGKILL):
            return Fault(f"a rank or {name} was killed or crashed (exit code {code})", output)
        said = f" It said:\n{output}" if output else ""
        return Fault(
            f"MPI could not start: {name} ended with exit code {code}. Run `parls doctor`, or use "
            f"--ranks 1, which needs no MPI.{said}",
            is_lasting=True,
        )

    def end(self, *, is_orderly: bool) -> None:
        self._server.close()
        if not (watchdog := self._watchdog):
            return
        assert watchdog.stdin and watchdog.stdout
        if is_orderly and not self._launcher.only_forks:
            self._wait(_ORDERLY_SECONDS)
        with suppress(OSError), watchdog.stdin:
            watchdog.stdin.write(b"\n")  # Closing is not enough if this process has forked.
        self._wait(_WATCHDOG_SECONDS)
        if watchdog.returncode is None or watchdog.returncode < 0 or sys.platform != "linux":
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
