"""An island's part in the proof for sparse conflicts."""

from __future__ import annotations

import time
from typing import TYPE_CHECKING

from parls.islands.messages import Note
from parls.islands.pools.component_pool import ComponentPool, PartOrder, PartReport
from parls.islands.workers.worker import Worker
from parls.problem import Plan, Problem

if TYPE_CHECKING:
    from parls.presolve.part import Part

SLICE_WORK = 4_000_000
# It suits conflicts among fewer than one pair in this many. Denser ones hardly ever reduce.
SPARSITY = 24
# A proof's guess at its remaining work is hopeful by about this factor.
CAUTION = 3
# Its first slice imports NumPy, which would overrun a shorter wall limit.
LEAST_SECONDS = 1.0


class BranchAndReduce(Worker):
    name, proves = "branch and reduce", True

    @classmethod
    def suits(cls, problem: Problem, plan: Plan) -> bool:
        lists, is_plain = problem.conflicts, plan.top == 1 and plan.max_size is None
        if lists is None or not (plan.proves and is_plain) or plan.is_repeatable:
            return False
        if plan.seconds_left is not None and plan.seconds_left < LEAST_SECONDS:
            return False
        return SPARSITY * len(lists.neighbours) < problem.vertex_count**2

    @classmethod
    def new_pool(cls, problem: Problem, plan: Plan) -> ComponentPool:
        return ComponentPool(plan)

    def __init__(self, problem: Problem, plan: Plan, rank: int) -> None:
        self._problem, self._island_count = problem, plan.island_count
        self._number: int | None = None
        self._part: Part | None = None
        self._sent_weight = 0
        self._other_seconds_from = time.thread_time()

    @property
    def has_work(self) -> bool:
        return self._number is not None and not self.has_news

    @property
    def has_news(self) -> bool:
        return self._part is not None and self._part.is_finished

    def best_clique(self) -> bytes:
        """Its cliques go to the pool, which joins them with the other parts'."""
        return b""

    def follow(self, note: Note) -> None:
        if isinstance(note, PartOrder):
            self._number, self._sent_weight = note.part, 0

    def advance(self, incumbent_weight: int) -> None:
        from parls.presolve.part import Part

        assert self._number is not None
        started = time.thread_time()
        self._part = self._part or Part(self._problem, self._number, self._island_count)
        self._part.advance(incumbent_weight, SLICE_WORK)
        self._other_seconds_from += time.thread_time() - started

    def take_notes(self) -> list[Note]:
        if self._number is None or (part := self._part) is None:
            return []
        report = PartReport(
            self._number,
            part.part_count,
            part.bound,
            part.settled_vertices,
            part.proof.vertex_count,
            estimate=part.proof.work + CAUTION * part.proof.remaining_work,
            work=part.proof.work,
            other_seconds=time.thread_time() - self._other_seconds_from,
            is_finished=part.is_finished,
        )
        if part.weight > self._sent_weight:
            report.weight = self._sent_weight = part.weight
            report.clique = part.clique().tobytes()
        if part.is_finished:
            self._number = self._part = None
        return [report]
