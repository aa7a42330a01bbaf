"""MPI's shared memory has names in /dev/shm, which would outlive ranks that are killed."""

from __future__ import annotations

import os
from contextlib import suppress

MPICH_SEGMENTS = ("/dev/shm/mpich_shm_",)
ALL_SEGMENTS = (*MPICH_SEGMENTS, "/dev/shm/sm_segment.", "/dev/shm/vader_segment.")
_FNV_OFFSET, _FNV_PRIME = 2166136261, 16777619  # Of the 32-bit FNV-1a hash.


def can_list_mappings() -> bool:
    return os.path.exists("/proc/self/maps")


def unlink_forkers_segment(forker: int) -> None:
    """Needs no /proc: MPICH derives the name from the process id of its `mpiexec.gforker`.

    A segment that an earlier job has left under that name would hang the next.
    """
    # As multiprocessing.shared_memory does, which offers no way to unlink by name alone.
    from _posixshmem import shm_unlink  # type: ignore[import-not-found]

    for job in (f"kvs_{forker}_0", f"kvs_{forker}_0-1"):  # MPICH 5.0's name, and later ones'.
        digest = _FNV_OFFSET
        for byte in job.encode():
            digest = (digest ^ byte) * _FNV_PRIME % 2**32
        with suppress(OSError):
            shm_unlink(f"/mpich_shm_{digest:x}_0")


def unlink_segments(process: int, prefixes: tuple[str, ...]) -> None:
    """Of those that `process` has mapped. The memory then lasts as long as its users."""
    with suppress(OSError), open(f"/proc/{process}/maps", errors="replace") as mappings:
        for path in {mapping.split(maxsplit=5)[-1].strip() for mapping in mappings}:
            if path.startswith(prefixes):
                with suppress(OSError):
                    os.unlink(path)
