"""A process locks what it is writing, so a run under way can be told from one that was cut off."""

from __future__ import annotations

import os
import sys
import time

# A reader's probe holds the lock for microseconds; a writer that meets it tries again.
_CLAIM_ATTEMPTS = 5


def claim(descriptor: int) -> bool:
    """False if another writer holds the file. The lock ends with the descriptor."""
    for _ in range(_CLAIM_ATTEMPTS):
        if _try_lock(descriptor, exclusive=True):
            return True
        time.sleep(0.005)
    return False


def is_claimed(path: str | os.PathLike[str]) -> bool:
    try:
        descriptor = os.open(path, os.O_RDONLY)
    except OSError:
        return False
    try:
        return not _try_lock(descriptor, exclusive=False)
    finally:
        os.close(descriptor)


def _try_lock(descriptor: int, *, exclusive: bool) -> bool:
    if sys.platform == "win32":
        return True
    import fcntl

    try:
        fcntl.flock(descriptor, (fcntl.LOCK_EX if exclusive else fcntl.LOCK_SH) | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    except OSError:  # Some cluster file systems have no locks.
        pass
    return True
