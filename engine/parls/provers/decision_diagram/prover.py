"""The decision diagram as a prover. It does not split, and its table does not travel."""

from __future__ import annotations

import math
from array import array
from collections.abc import Iterator

import numpy as np

from parls.native.background import Need
from parls.problem import Plan, Problem
from parls.provers.decision_diagram.order import sweep_order
from parls.provers.decision_diagram.table import (
    BITS,
    BYTES_PER_STATE,
    LINK,
    STEPS_PER_STATE,
    WEIGHT,
    Table,
    drop_dominated,
    drop_unused_steps,
    pass_vertex,
)
from parls.provers.problem_graph import graph_of
from parls.provers.prover import Prover
from parls.scheduling.incumbent import Incumbent
from parls.scheduling.open_work import Subproblem
from parls.scheduling.schedule import DECISION_DIAGRAM

GROWTH = 2.5  # Dominated states are dropped whenever the table has grown by this factor.
_ORDER_WORK, _VERTEX_WORK = 1_000, 20_000  # For each entry of the lists; Python's part.


class DecisionDiagram(Prover):
    name = DECISION_DIAGRAM

    @classmethod
    def kernels(cls, problem: Problem, plan: Plan) -> list[Need]:
        return [(drop_dominated, None)]

    def __init__(self, problem: Problem, plan: Plan, incumbent: Incumbent) -> None:
        super().__init__(problem, plan, incumbent)
        self._graph = graph_of(problem)
        self._capacity = plan.tuning.memory_bytes // BYTES_PER_STATE
        self._steps, self._is_swept = self._sweep(), False
        self._work_to_go = math.inf

    @property
    def bound(self) -> None:
        return None

    @property
    def work_to_go(self) -> float:
        return self._work_to_go

    def begin(self, subproblem: Subproblem) -> None:
        """Every subproblem is the whole problem, so it goes on with its table."""
        self.is_finished = False

    def advance(self, work: int) -> None:
        until = self.work + work
        while self.work < until and (done := next(self._steps, None)) is not None:
            self.work += done
        if self.work < until:
            self.is_finished, self.is_stuck = self._is_swept, not self._is_swept

    def split(self, count: int) -> None:
        pass

    def open_work(self) -> Subproblem:
        return Subproblem()

    def _sweep(self) -> Iterator[int]:
        """Yields the work of each step. It ends early if the table does not fit."""
        graph = self._graph
        order, widths = sweep_order(graph)
        yield _ORDER_WORK * len(graph.neighbours)
        if widths.max() > BITS:
            return
        table, kept, began, visits = Table(self._capacity), 1, self.work, 0
        step_limit = self._capacity // 16
        for at, (vertex, own, blocked) in enumerate(self._bits(order.tolist())):
            if table.step_count > step_limit:
                drop_unused_steps(table)
                step_limit = max(step_limit, min(2 * table.step_count, 3 * self._capacity))
            has_steps = table.step_count + table.count <= STEPS_PER_STATE * self._capacity
            if 2 * table.count > self._capacity or not has_steps:
                return
            pass_vertex(table, vertex, int(graph.weights[vertex]), own, blocked)
            visits += kept
            if table.count >= min(GROWTH * kept, self._capacity // 2) or at == len(order) - 1:
                while not drop_dominated(table, max(1, self.plan.tuning.slice_work)):
                    yield _taken_work(table)
                kept = table.count
                # The logarithm of the table's size is taken to grow with the frontier.
                powers = widths[at:] / max(1, widths[at]) * math.log(kept + 1)
                states = float(np.exp(np.minimum(powers, 100)).sum())
                self._work_to_go = states * (self.work + table.work - began) / visits
            yield _taken_work(table) + _VERTEX_WORK
        self._offer(table)
        self._is_swept = True

    def _bits(self, order: list[int]) -> Iterator[tuple[int, array[int], array[int]]]:
        """Each vertex with its own bit and those of its later conflicts. Bits are used again."""
        offsets, neighbours = self._graph.offsets, self._graph.neighbours
        bits: dict[int, int] = {}
        spare, passed = [1 << place for place in reversed(range(BITS))], set()
        for vertex in order:
            passed.add(vertex)
            if own := bits.pop(vertex, 0):
                spare.append(own)
            later = set(neighbours[offsets[vertex] : offsets[vertex + 1]].tolist()) - passed
            bits |= {other: spare.pop() for other in later if other not in bits}
            yield vertex, _words(own), _words(sum(bits[other] for other in later))

    def _offer(self, table: Table) -> None:
        """With nothing left to block, one state has dominated all the others."""
        step, clique = table.states[LINK], []
        while step:
            clique.append(table.step_vertices[step])
            step = table.earlier_steps[step]
        self.incumbent.offer(table.states[WEIGHT], array("i", sorted(clique)).tobytes(), self.name)


def _words(bits: int) -> array[int]:
    return array("q", bits.to_bytes(BITS // 8, "little"))


def _taken_work(table: Table) -> int:
    work, table.work = table.work, 0
    return work


PROVER = DecisionDiagram
