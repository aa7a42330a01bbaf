"""The processor time of one island, which may share its process with others and with the views."""

from __future__ import annotations

import threading
import time
from collections.abc import Callable


class _Delegated(threading.local):
    seconds = 0.0


_delegated = _Delegated()


def processor_seconds() -> float:
    """Of this thread, and of those that it has waited for."""
    return time.thread_time() + _delegated.seconds


def on_new_thread(call: Callable[[], object], name: str) -> float:
    """Waits for it, and returns the processor seconds that it took."""
    used = []

    def timed() -> None:
        call()
        used.append(time.thread_time())

    thread = threading.Thread(target=timed, name=name)
    thread.start()
    thread.join()
    _delegated.seconds += sum(used)
    return sum(used)
