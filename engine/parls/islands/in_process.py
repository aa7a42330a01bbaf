"""One island in the calling thread: no MPI, no other thread, no file."""

from __future__ import annotations

import platform
import time

from parls.islands.carrier import POLL_SECONDS
from parls.islands.island import Island
from parls.islands.monitor import Supervisor
from parls.mpi.bulletins import Bulletin, Fault, Steering
from parls.mpi.reporter import Reporter
from parls.problem import Problem
from parls.search.plan import Plan

_RANK = 1


class InProcessTeam:
    def __init__(self, problem: Problem, plan: Plan) -> None:
        self._reporter = Reporter(Island(problem, plan, _RANK), plan.island_count)
        self._supervisor = Supervisor(problem, plan)
        self._supervisor.hosts[_RANK] = platform.node()

    def poll(self, steering: Steering) -> list[Bulletin | Fault]:
        supervisor, reporter = self._supervisor, self._reporter
        supervisor.steer(steering)
        action = supervisor.command.action
        if action == "stop":
            supervisor.receive(reporter.report(is_last=True))
            return [supervisor.bulletin(is_last=True)]
        has_worked = action == "search" and reporter.advance()
        if reporter.is_due:
            for _, order in supervisor.receive(reporter.report()):
                reporter.island.follow(order)
        elif not has_worked:
            time.sleep(POLL_SECONDS)
        return [supervisor.bulletin()] if supervisor.is_due else []

    def close(self) -> None:
        pass
