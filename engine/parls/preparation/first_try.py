"""A prover's turn in the launching process. What it leaves open goes to the islands."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from parls.presolve.reduced_graph import ReducedGraph
from parls.problem import Plan, Problem
from parls.provers import prover_named
from parls.scheduling.incumbent import Incumbent
from parls.scheduling.open_work import OpenWork, Subproblem
from parls.scheduling.progress import Progress
from parls.scheduling.schedule import Method, Schedule
from parls.scheduling.slices import Stop
from parls.scheduling.tuning import SECOND, Tuning

if TYPE_CHECKING:
    from parls.preparation.proof_log import ProofLog

OVERRUN = 1.5  # Estimates err low.
_NO_ITERATION_LIMIT = 1 << 62


class FirstTry:
    """`problem` is the graph that `reduced` has now."""

    def __init__(
        self,
        method: Method,
        problem: Problem,
        reduced: ReducedGraph,
        tuning: Tuning,
        log: ProofLog | None,
        subproblem: Subproblem | None = None,
    ) -> None:
        self.method, self._reduced, self._tuning = method, reduced, tuning
        top = reduced.incumbent.top.count or 1
        plan = Plan(
            1, 1, "exact", _NO_ITERATION_LIMIT, top=top, max_size=reduced.max_size, tuning=tuning
        )
        self._incumbent = Incumbent(top)
        self._schedule = Schedule(problem.features, tuning, self._incumbent)
        self.prover = prover_named(method.name)(problem, plan, self._incumbent)
        self.prover.begin(subproblem or Subproblem())
        self.progress = Progress(OpenWork([]))
        self._log, self._stage = log, reduced.stage
        if log:
            log.rewind({method.name: {}})

    def run(self, stop: Stop, least_work: int, reach: int = 0) -> None:
        """Goes on until it has had `least_work`, and then while it should end within `reach`."""
        prover = self.prover
        self._exchange()
        while not (self._reduced.is_proved or prover.is_finished or prover.is_stuck or stop()):
            if prover.work < least_work:
                work = least_work - prover.work
            elif prover.work < OVERRUN * reach and self._work_to_go() <= reach:
                work = max(prover.work // 4, 1)
            else:
                return
            prover.advance(min(work, self._tuning.slice_work))
            self._exchange()

    def open_work(self) -> OpenWork:
        prover = self.prover
        left = list(prover.handed_back) if prover.is_finished else [prover.open_work()]
        return self.progress.with_open(
            OpenWork(left, {}, self._incumbent.threshold, nodes=prover.nodes, logged=prover.logged)
        )

    def _work_to_go(self) -> float:
        return SECOND * self._schedule.measured_seconds(self.method, self.progress)

    def _exchange(self) -> None:
        prover, reduced, own, name = self.prover, self._reduced, self._incumbent, self.method.name
        for clique in own.top.take_new() or [own.clique] * (own.weight > reduced.weight_to_beat):
            reduced.offer(np.frombuffer(clique, np.int32), name)
        if self._log:
            self._log.add(prover.take_passages(), self._stage)
        own.hear(reduced.incumbent.known_weight - reduced.offset, reduced.weight_to_beat)
        bound = None if self.method.bounds_add else prover.bound
        if prover.is_finished:
            bound = None if prover.handed_back else 0
        if bound is not None:
            reduced.incumbent.tighten(max(bound, own.threshold) + reduced.offset, name)
            own.tighten(bound, name)
        self.progress.work, self.progress.own_work_to_go = prover.work, prover.work_to_go
        self.progress.note(prover.fine_bound or bound, prover.open_vertices, own)
