"""A process locks what it is writing, so a run under way can be told from one that was cut off."""

from __future__ import annotations

import os
import time
from contextlib import suppress

# A reader's probe holds the lock for microseconds; a writer that meets it tries again.
_CLAIM_ATTEMPTS = 5


def claim(descriptor: int, attempts: int = _CLAIM_ATTEMPTS) -> bool:
    """False if another process holds the file. The lock ends with the descriptor."""
    from filelock import lock_descriptor  # Ranks load this module, and never lock.

    with suppress(OSError):  # Some cluster file systems have no locks.
        while not lock_descriptor(descriptor, blocking=False):
            if not (attempts := attempts - 1):
                return False
            time.sleep(0.001)
    return True


def is_claimed(path: str | os.PathLike[str]) -> bool:
    """NFS locks only a file that is open for writing."""
    is_writable = os.path.isfile(path) and os.access(path, os.W_OK)
    try:
        descriptor = os.open(path, os.O_RDWR if is_writable else os.O_RDONLY)
    except OSError:
        return False
    try:
        return not claim(descriptor, attempts=2)
    finally:
        os.close(descriptor)
