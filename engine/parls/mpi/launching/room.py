"""How many ranks this host has room for. Without the check, a start hangs or ranks are killed."""

from __future__ import annotations

from typing import NamedTuple

from parls import machine
from parls.errors import RunError

# What one rank takes, as measured with the MPICH wheel on a small graph.
_MEMORY_BYTES = 30_000_000
_OPEN_FILES = 3  # In the launcher, for the rank's socket and its two output pipes.
_THREADS = 2
_UCX_BYTES = 150_000
# MPICH gives each rank a queue of cells in shared memory. Longer messages take several.
_CELL_BYTES, _MOST_CELLS, _FEWEST_CELLS = 16_600, 64, 4

# For the launching process, the watchdog, the launcher and compilers.
_OWN_OPEN_FILES = 16
_OWN_THREADS = 12


class Limit(NamedTuple):
    topic: str
    allowance: str  # What this host has.
    ranks: int  # The most that fit in it.
    fix: str


def limits(count: int) -> list[Limit]:
    """Those that this host has. Each fix makes room for `count` ranks."""
    memory = machine.free_memory_bytes()
    fix = f"allow {count * _MEMORY_BYTES / 1e9 + 0.3:.1f} GB (docker --memory, Slurm's --mem)"
    found = [
        Limit("Memory", f"{memory / 1e6:,.0f} MB of free memory", memory // _MEMORY_BYTES, fix)
    ]
    if (shared := machine.free_shared_memory_bytes()) is not None:
        each = _UCX_BYTES + _FEWEST_CELLS * _CELL_BYTES
        fix = (
            f"give /dev/shm {max(64, count)} MB (docker --shm-size={max(64, count)}m), or clear it"
        )
        found.append(
            Limit("/dev/shm", f"{shared / 1e6:,.0f} MB free in /dev/shm", shared // each, fix)
        )
    if (files := machine.most_open_files()) is not None:
        wanted = open_files_wanted(count)
        fix = f"raise it to {wanted} (ulimit -n, docker --ulimit nofile={wanted})"
        ranks = (files - _OWN_OPEN_FILES) // _OPEN_FILES
        found.append(Limit("Open files", f"a hard limit of {files:,} open files", ranks, fix))
    if (threads := machine.free_threads()) is not None:
        fix = f"allow {count * _THREADS + _OWN_THREADS} more (docker --pids-limit)"
        ranks = (threads - _OWN_THREADS) // _THREADS
        found.append(Limit("Processes", f"room for {threads:,} more processes", ranks, fix))
    return found


def ranks_that_fit(count: int) -> tuple[int, str | None]:
    """`count`, or fewer together with the reason. One rank needs no MPI, and always fits."""
    tightest = min(limits(count), key=lambda limit: limit.ranks)
    if count <= max(1, tightest.ranks):
        return count, None
    return max(
        1, tightest.ranks
    ), f"{count} ranks do not fit with {tightest.allowance}; {tightest.fix}"


def check_room(count: int) -> None:
    fitting, reason = ranks_that_fit(count)
    if reason:
        raise RunError(f"{reason}, or use --ranks {fitting}")


def open_files_wanted(count: int) -> int:
    """With room to spare, since Hydra and Open MPI take a little more than the least."""
    return 2 * _OPEN_FILES * count + 64


def thrift(count: int | None) -> dict[str, str]:
    """Settings with which `count` ranks on this host, if that is known, need little /dev/shm."""
    # MPICH makes UCX set aside 4 MB for each rank, and then sends nothing through it on one host.
    settings = {
        "UCX_POSIX_RX_BUFS_GROW": "64",
        "UCX_POSIX_SEG_SIZE": "1k",
        "UCX_POSIX_FIFO_SIZE": "16",
        "UCX_POSIX_SHM_MIN_SIZE": "1k",  # By default it refuses a /dev/shm under 16 MB.
        "UCX_WARN_UNUSED_ENV_VARS": "n",  # An older UCX would say so on standard output.
    }
    if count and (shared := machine.free_shared_memory_bytes()) is not None:
        # Half is left for others, such as a second run.
        cells = (shared // 2 // count - _UCX_BYTES) // _CELL_BYTES
        if cells < _MOST_CELLS:
            settings["MPIR_CVAR_CH4_SHM_POSIX_IQUEUE_NUM_CELLS"] = str(max(cells, _FEWEST_CELLS))
    return settings
