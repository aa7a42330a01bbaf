"""MPI's shared memory has names in /dev/shm, which would outlive ranks that are killed."""

from __future__ import annotations

import os
from contextlib import suppress

MPICH_SEGMENTS = ("/dev/shm/mpich_shm_",)
ALL_SEGMENTS = (*MPICH_SEGMENTS, "/dev/shm/sm_segment.", "/dev/shm/vader_segment.")


def unlink_segments(process: int, prefixes: tuple[str, ...]) -> None:
    """Of those that `process` has mapped. The memory then lasts as long as its users."""
    with suppress(OSError), open(f"/proc/{process}/maps", errors="replace") as mappings:
        for path in {mapping.split(maxsplit=5)[-1].strip() for mapping in mappings}:
            if path.startswith(prefixes):
                with suppress(OSError):
                    os.unlink(path)
