"""What this process may use of the machine: cores, memory, shared memory and open files."""

from __future__ import annotations

import math
import os
import sys
from collections.abc import Iterator
from contextlib import suppress
from functools import cache

SHARED_MEMORY = "/dev/shm"


def host_name() -> str:
    return os.environ.get("COMPUTERNAME", "") if sys.platform == "win32" else os.uname().nodename


@cache
def usable_cores() -> int:
    """The cores that this process may run on, within the quotas of its container or job."""
    cores = len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1
    for folder in _cgroups("cpu"):
        quota = _numbers(folder, "cpu.max") or (
            _numbers(folder, "cpu.cfs_quota_us") + _numbers(folder, "cpu.cfs_period_us")
        )
        if len(quota) == 2 and quota[0] > 0:
            cores = min(cores, math.ceil(quota[0] / quota[1]))
    return cores


@cache
def memory_bytes() -> int:
    """This machine's memory, or the share of it that the container or job may use."""
    import psutil  # Slow to import, and ranks never ask.

    return min([int(psutil.virtual_memory().total), *(limit for _, limit in _memory_limits())])


def free_memory_bytes() -> int:
    """What the processes of a run could still fill, all together. Cached files count as free."""
    import psutil

    free = [memory_bytes(), int(psutil.virtual_memory().available)]
    for folder, limit in _memory_limits():
        used = _table(folder, "memory.stat")
        names = ("total_rss", "total_shmem") if "total_rss" in used else ("anon", "shmem")
        free.append(limit - sum(used.get(name, 0) for name in names))
    return max(0, min(free))


def free_shared_memory_bytes() -> int | None:
    """None where shared memory is not a file system with a size of its own."""
    if sys.platform != "linux":
        return None
    if not os.access(SHARED_MEMORY, os.W_OK):
        return 0
    status = os.statvfs(SHARED_MEMORY)
    return status.f_bavail * status.f_frsize if status.f_blocks else None


def most_open_files() -> int | None:
    """The hard limit, up to which a process may raise its own."""
    import resource

    limit = resource.getrlimit(resource.RLIMIT_NOFILE)[1]
    return None if limit == resource.RLIM_INFINITY else limit


def free_threads() -> int | None:
    """How many more processes and threads the container or job may have."""
    counts = (
        _numbers(each, "pids.max") + _numbers(each, "pids.current") for each in _cgroups("pids")
    )
    return min((count[0] - count[1] for count in counts if len(count) == 2), default=None)


def can_reserve(size: int) -> bool:
    """Whether this process may map so many more bytes, which `ulimit -v` and the kernel decide."""
    import mmap

    try:
        mmap.mmap(-1, max(1, size), access=mmap.ACCESS_COPY).close()
    except (OSError, OverflowError):
        return False
    return True


def _memory_limits() -> Iterator[tuple[str, int]]:
    """Above `memory.high` nothing is killed, but the kernel slows the group almost to a halt."""
    for folder in _cgroups("memory"):
        for name in ("memory.max", "memory.high", "memory.limit_in_bytes"):
            yield from ((folder, limit) for limit in _numbers(folder, name))


def _cgroups(controller: str, proc: str = "/proc") -> Iterator[str]:
    """The folders of this process's control group and of those above it, in either version."""
    groups = {}
    for line in _read(proc, "self/cgroup").splitlines():
        _, controllers, path = line.split(":", 2)
        if not controllers or controller in controllers.split(","):
            groups["cgroup" if controllers else "cgroup2"] = path
    for line in _read(proc, "self/mountinfo").splitlines():
        mount, _, source = line.partition(" - ")
        (root, top), kind, options = mount.split()[3:5], source.split()[0], source.split()[-1]
        if kind in groups and (kind == "cgroup2" or controller in options.split(",")):
            # A container may see its own group mounted as the top, under the host's name for it.
            steps = os.path.relpath(groups[kind], root).split(os.sep)
            steps = [] if steps[0] in (os.curdir, os.pardir) else steps
            yield from (os.path.join(top, *steps[:depth]) for depth in range(len(steps) + 1))


def _read(folder: str, name: str) -> str:
    with suppress(OSError), open(os.path.join(folder, name), errors="replace") as file:
        return file.read()
    return ""


def _numbers(folder: str, name: str) -> list[int]:
    """Empty if the file is missing, or says "max"."""
    with suppress(ValueError):
        return list(map(int, _read(folder, name).split()))
    return []


def _table(folder: str, name: str) -> dict[str, int]:
    return {row[0]: int(row[1]) for row in map(str.split, _read(folder, name).splitlines())}
