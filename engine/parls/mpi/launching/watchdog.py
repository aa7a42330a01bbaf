"""Stands between the launching process and mpiexec, and ends every rank when either is gone.

Arguments: the family of the scratch folders, the open files that mpiexec needs, its kind, and its
command. The kind is `forker`, `local` for another launcher on one host, or `cluster`.
Standard input is a pipe from the launching process, which closes however that process ends.
"""

from __future__ import annotations

import os
import resource
import select
import signal
import sys
import time
from contextlib import suppress

from parls.mpi.launching.isolation import isolate_network
from parls.mpi.scratch import remove_family
from parls.mpi.segments import (
    ALL_SEGMENTS,
    can_list_mappings,
    unlink_forkers_segment,
    unlink_segments,
)

_POLL_SECONDS = 0.05
_GRACE_SECONDS = 0.5  # For mpiexec to end its ranks.
_PR_SET_CHILD_SUBREAPER = 36


def watch(family: str, is_forker: bool, command: list[str]) -> int:
    if sys.platform == "linux":
        import ctypes

        # Orphaned ranks become this process's children, whatever session they have moved to.
        ctypes.CDLL(None).prctl(_PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0)
    for number in (signal.SIGTERM, signal.SIGINT, signal.SIGHUP):
        signal.signal(number, lambda *_: None)  # A scheduler signals the launching process too.
    parent = os.getppid()
    mpiexec = _spawn(command, is_forker)
    while (code := _exit_code(mpiexec)) is None and os.getppid() == parent:
        if select.select([sys.stdin], [], [], _POLL_SECONDS)[0]:
            break
    for process in _descendants():
        unlink_segments(process, ALL_SEGMENTS)
    if code is None and not (is_forker and can_list_mappings()):
        os.kill(mpiexec, signal.SIGTERM)  # Only mpiexec can end the ranks on other hosts.
        deadline = time.monotonic() + _GRACE_SECONDS
        while _exit_code(mpiexec) is None and time.monotonic() < deadline:
            time.sleep(_POLL_SECONDS / 5)
    remove_family(family)
    _kill_descendants()
    if is_forker:
        unlink_forkers_segment(mpiexec)
    if not can_list_mappings() and code is None:
        os.killpg(0, signal.SIGKILL)  # The only way to reach the ranks, and it ends this process.
    return code or 0


def _spawn(command: list[str], is_forker: bool) -> int:
    if mpiexec := os.fork():
        return mpiexec
    try:
        if is_forker:
            unlink_forkers_segment(os.getpid())
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        os.execv(command[0], command)
    except OSError as error:
        print(f"{command[0]}: {error.strerror}", flush=True)
    finally:
        os._exit(127)


def _allow_open_files(count: int) -> None:
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    if 0 <= soft < count:
        resource.setrlimit(resource.RLIMIT_NOFILE, (count if hard < 0 else min(count, hard), hard))


def _exit_code(process: int) -> int | None:
    ended, status = os.waitpid(process, os.WNOHANG)
    code = os.waitstatus_to_exitcode(status)
    return None if not ended else 128 - code if code < 0 else code


def _descendants() -> list[int]:
    import psutil  # Only at the end, so that it does not delay the start of mpiexec.

    with suppress(OSError, psutil.Error):  # The process group then reaches the ranks.
        return [child.pid for child in psutil.Process().children(recursive=True)]
    return []


def _kill_descendants() -> None:
    while processes := _descendants():
        for process in processes:
            with suppress(OSError):
                os.kill(process, signal.SIGKILL)
        for process in processes:
            with suppress(ChildProcessError):
                os.waitpid(process, 0)


if __name__ == "__main__":
    _, family, open_files, kind, *command = sys.argv
    _allow_open_files(int(open_files))
    if kind == "local":
        isolate_network()
    sys.exit(watch(family, kind == "forker", command))
