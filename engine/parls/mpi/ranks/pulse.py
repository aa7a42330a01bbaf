"""Notices that rank 0 is gone. Slurm would leave the islands running until the job's time limit."""

from __future__ import annotations

import os
import time

from parls.errors import RunError
from parls.islands.clocks import Silence
from parls.mpi.handshake import Pulse
from parls.mpi.scratch import this_place

PULSE_SECONDS = 1.0
_PATIENCE = 4  # Rank 0 also reads the graph, which can keep its other threads waiting.


class MonitorLostError(RunError):
    pass


class PulseWatch:
    def __init__(self) -> None:
        self._silence, self._place = Silence(_PATIENCE), this_place()
        self._process: int | None = None  # Rank 0's, if this rank can see it.
        self._heard_at = time.monotonic()

    def hear(self, pulse: Pulse) -> None:
        self._silence.hear()
        self._heard_at = time.monotonic()
        is_near = pulse.place == self._place and _exists(pulse.process)
        self._process = pulse.process if is_near else None

    def check(self) -> None:
        is_late = time.monotonic() - self._heard_at > 2 * PULSE_SECONDS
        if is_late and self._process and not _exists(self._process):
            raise MonitorLostError("rank 0 has died; go on with --resume")
        if self._silence.overdue():
            raise MonitorLostError(
                f"rank 0 has been silent for {self._silence.limit:g} s; go on with --resume"
            )


def _exists(process: int) -> bool:
    try:
        os.kill(process, 0)
    except OSError:
        return False
    return True
