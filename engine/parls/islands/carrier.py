"""What carries the protocol between a run, its monitor and its islands."""

from __future__ import annotations

import platform
import time
from typing import Protocol

from parls.islands.island import Island
from parls.islands.messages import Bulletin, Fault, Steering
from parls.islands.monitor import Monitor
from parls.problem import Plan, Problem

POLL_SECONDS = 0.02


class Carrier(Protocol):
    def poll(self, steering: Steering) -> list[Bulletin | Fault]:
        """Returns within moments. A fault, or a bulletin with a stop reason, is the last news."""

    def close(self) -> None:
        """Leaves no process and no file behind."""


class CallingThread:
    """The monitor and one island, with no MPI, no other thread and no file."""

    def __init__(self, problem: Problem, plan: Plan) -> None:
        self._island, self._monitor = Island(problem, plan, 1), Monitor(problem, plan)
        self._monitor.digest.hosts[1] = platform.node()

    def poll(self, steering: Steering) -> list[Bulletin | Fault]:
        island, monitor = self._island, self._monitor
        for _, order in monitor.steer(steering):
            island.follow(order)
        has_worked = island.advance()
        if island.is_due:
            for _, order in monitor.receive(island.report()):
                island.follow(order)
        elif not has_worked:
            time.sleep(POLL_SECONDS)
        is_last = monitor.is_over
        return [monitor.bulletin(is_last=is_last)] if is_last or monitor.digest.is_due else []

    def close(self) -> None:
        pass
