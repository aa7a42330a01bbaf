"""Stands between the launching process and mpiexec, and ends every rank when either is gone.

Arguments: the scratch folder, the seconds that mpiexec gets to end by itself, `isolated` or
`open` for its network, and its command.
Standard input is a pipe from the launching process, which closes however that process ends.
"""

from __future__ import annotations

import os
import select
import signal
import sys
import time
from contextlib import suppress

from parls.mpi.launching.isolation import isolate_network
from parls.mpi.scratch import remove_folder
from parls.mpi.segments import ALL_SEGMENTS, unlink_segments

_POLL_SECONDS = 0.05
_PR_SET_CHILD_SUBREAPER = 36


def watch(folder: str, grace: float, command: list[str]) -> int:
    if sys.platform == "linux":
        import ctypes

        # Orphaned ranks become this process's children, whatever session they have moved to.
        ctypes.CDLL(None).prctl(_PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0)
    for number in (signal.SIGTERM, signal.SIGINT, signal.SIGHUP):
        signal.signal(number, lambda *_: None)  # A scheduler signals the launching process too.
    parent = os.getppid()
    no_input = [(os.POSIX_SPAWN_OPEN, 0, os.devnull, os.O_RDONLY, 0)]
    try:
        mpiexec = os.posix_spawn(command[0], command, os.environ, file_actions=no_input)
    except OSError as error:
        print(f"{command[0]}: {error.strerror}")
        return 127
    while (code := _exit_code(mpiexec)) is None and os.getppid() == parent:
        if select.select([sys.stdin], [], [], _POLL_SECONDS)[0]:
            break
    for process in _descendants():
        unlink_segments(process, ALL_SEGMENTS)
    if code is None and grace:
        os.kill(mpiexec, signal.SIGTERM)  # Only mpiexec can end the ranks on other hosts.
        deadline = time.monotonic() + grace
        while _exit_code(mpiexec) is None and time.monotonic() < deadline:
            time.sleep(_POLL_SECONDS / 5)
    remove_folder(folder)
    _kill_descendants()
    return code or 0


def _exit_code(process: int) -> int | None:
    ended, status = os.waitpid(process, os.WNOHANG)
    code = os.waitstatus_to_exitcode(status)
    return None if not ended else 128 - code if code < 0 else code


def _descendants() -> list[int]:
    """Empty without /proc; the launching process then ends the process group."""
    children: dict[int, list[int]] = {}
    with suppress(OSError):
        for name in filter(str.isdecimal, os.listdir("/proc")):
            with suppress(OSError, IndexError), open(f"/proc/{name}/stat", "rb") as file:
                parent = int(file.read().rpartition(b")")[2].split()[1])
                children.setdefault(parent, []).append(int(name))
    found = list(children.get(os.getpid(), ()))
    for process in found:
        found += children.get(process, ())
    return found


def _kill_descendants() -> None:
    while processes := _descendants():
        for process in processes:
            with suppress(OSError):
                os.kill(process, signal.SIGKILL)
        for process in processes:
            with suppress(ChildProcessError):
                os.waitpid(process, 0)


if __name__ == "__main__":
    if sys.argv[3] == "isolated":
        isolate_network()
    sys.exit(watch(sys.argv[1], float(sys.argv[2]), sys.argv[4:]))
