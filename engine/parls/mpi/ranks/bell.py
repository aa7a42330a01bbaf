"""Lets an island sleep until the monitor has something for it. MPI itself can only be polled."""

from __future__ import annotations

import os
import select
import signal
import time
from contextlib import suppress

_SIGNAL = signal.SIGURG  # Ignored by default, so ringing at a wrong process does no harm.
_LONGEST_SECONDS = 1.0
# A message may come after its ring, or without one. It is noticed within this share of the time
# that has passed since the last ring.
_DELAY_SHARE = 0.5


def ring(process: int) -> None:
    with suppress(OSError):
        os.kill(process, _SIGNAL)


class Bell:
    """For the main thread of a rank. Only a monitor on the same host can ring it."""

    def __init__(self) -> None:
        self._heard, ringing = os.pipe()
        os.set_blocking(ringing, False)
        signal.signal(_SIGNAL, lambda *_: None)
        signal.siginterrupt(_SIGNAL, False)
        signal.set_wakeup_fd(ringing, warn_on_full_buffer=False)
        self._poll = select.poll()
        self._poll.register(self._heard, select.POLLIN)
        self._rung_at: float | None = None

    def wait(self, seconds: float, *, may_sleep: bool = False) -> None:
        """With `may_sleep`, a bell that has proved to work waits for longer and longer."""
        if may_sleep and self._rung_at is not None:
            quiet = time.monotonic() - self._rung_at
            seconds = min(max(seconds, quiet * _DELAY_SHARE), _LONGEST_SECONDS)
        if self._poll.poll(1000 * seconds) and _SIGNAL in os.read(self._heard, 4096):
            self._rung_at = time.monotonic()
