"""The decision diagram as a prover. One rank holds both sweeps, and lends one out as errands."""

from __future__ import annotations

import math
import zlib
from typing import NamedTuple

import msgspec
import numpy as np
from msgspec.msgpack import decode, encode

from parls.certificate.format import FRONTIER, Sweep
from parls.certificate.writing import lines
from parls.graph.subgraph import Vertices
from parls.native.background import Need
from parls.problem import Plan, Problem
from parls.provers.decision_diagram.diagram import BYTES_PER_STATE, Diagram, bound_in_pieces
from parls.provers.decision_diagram.dominated_states import drop_dominated
from parls.provers.decision_diagram.meeting import meet
from parls.provers.decision_diagram.sifting import sift
from parls.provers.decision_diagram.state_index import build
from parls.provers.decision_diagram.states import SavedTable, grow
from parls.provers.decision_diagram.sweep_order import largest_frontier, sweep_order
from parls.provers.problem_graph import graph_of
from parls.provers.prover import Prover
from parls.scheduling.incumbent import Incumbent
from parls.scheduling.open_work import Passage, Subproblem, new_key
from parls.scheduling.schedule import DECISION_DIAGRAM
from parls.scheduling.slices import Sliced
from parls.scheduling.tuning import SECOND

# An errand has this part of the work to go, and of the vertices. With more, the sweeps would cross.
_ERRAND_WORK, _ERRAND_VERTICES, _LONGEST_ERRAND = 1 / 4, 1 / 3, 5 * SECOND
# A bound takes about this work for each vertex and each state that its tables can hold.
_BOUND_WORK, _BOUND_SHARE, _BOUND_GROWTH = 40, 1 / 30, 4
# With a higher estimate it would get no time for a bound, so it gives none meanwhile.
_OUT_OF_REACH = 60 * SECOND


class Saved(msgspec.Struct):
    order: bytes
    tables: dict[int, SavedTable]  # By side. An errand has one.
    piece_capacity: int = 0  # For the next bound.
    errand_work: float = 0.0
    errand_vertices: int = 0


class Errand(NamedTuple):
    key: int
    side: int


class DecisionDiagram(Prover):
    name = DECISION_DIAGRAM

    @classmethod
    def kernels(cls, problem: Problem, plan: Plan) -> list[Need]:
        return [(each, None) for each in (sift, grow, build, drop_dominated, meet)]

    def __init__(self, problem: Problem, plan: Plan, incumbent: Incumbent) -> None:
        super().__init__(problem, plan, incumbent)
        self._graph = graph_of(problem)
        self._capacity = max(1, plan.tuning.memory_bytes // BYTES_PER_STATE)
        self.begin(Subproblem())

    @property
    def bound(self) -> int | None:
        return self._bound

    @property
    def work_to_go(self) -> float:
        return self._work_to_go

    def begin(self, subproblem: Subproblem) -> None:
        self._diagram: Diagram | None = None
        self._errand: Errand | None = None
        self._bound, self._work_to_go = subproblem.bound, math.inf
        self._piece_capacity = self.plan.tuning.first_piece_states
        self.is_finished, self.is_stuck, self.answer = False, False, b""
        self._steps = self._prove()
        if subproblem.state:
            state = subproblem.state if subproblem.key else zlib.decompress(subproblem.state)
            saved = decode(state, type=Saved)
            order = np.frombuffer(saved.order, np.int32)
            self._diagram = diagram = Diagram(self._graph, order, self._capacity)
            for side, table in saved.tables.items():
                diagram.tables[side].restore(table)
            self._piece_capacity, self._work_to_go = saved.piece_capacity, diagram.work_to_go
            if subproblem.key:
                self._steps = self._run_errand(diagram, saved)

    def advance(self, work: int) -> None:
        self._take_answer()
        until = self.work + work
        while self.work < until and (done := next(self._steps, None)) is not None:
            self.work += done

    def split(self, count: int) -> None:
        diagram, work = self._diagram, min(_ERRAND_WORK * self._work_to_go, _LONGEST_ERRAND)
        if not diagram or self._errand or self._work_to_go == math.inf:
            return
        vertices = int(_ERRAND_VERTICES * diagram.gap)
        if vertices and len(diagram.open_sides) == 2 and work >= self.plan.tuning.least_sweep_work:
            side = diagram.smaller_side(but=diagram.side_in_hand)
            saved = Saved(diagram.order.tobytes(), {side: diagram.tables[side].saved()})
            saved.errand_work, saved.errand_vertices = work, vertices
            self._errand = Errand(new_key(), side)
            self.handed_back.append(Subproblem(encode(saved), key=self._errand.key, is_spare=True))

    def open_work(self) -> Subproblem:
        if not (diagram := self._diagram):
            return Subproblem(bound=self._bound)
        tables = {side: each.saved() for side, each in enumerate(diagram.tables)}
        saved = Saved(diagram.order.tobytes(), tables, self._piece_capacity)
        # At its full size it would seldom be worth a checkpoint. An errand has no time for this.
        return Subproblem(zlib.compress(encode(saved), 1), self._bound)

    def _prove(self) -> Sliced[None]:
        if not self._diagram:
            order = yield from sweep_order(self._graph)
            self._diagram = Diagram(self._graph, order, self._capacity)
        diagram = self._diagram
        while diagram.gap and diagram.open_sides and not self._is_bounded:
            side = diagram.smaller_side(but=self._errand.side if self._errand else None)
            yield from diagram.advance(side, diagram.gap)
            self._work_to_go = diagram.work_to_go
            bound_work = _BOUND_WORK * self._graph.vertex_count * self._piece_capacity
            is_wide = 2 * diagram.tables[side].kept > self._piece_capacity
            if is_wide and bound_work < _BOUND_SHARE * self._work_to_go:
                yield from self._lower_bound(diagram)
        has_met = not diagram.gap
        if not has_met:
            self._work_to_go = math.inf
            while not self._is_bounded and (yield from self._lower_bound(diagram)):
                pass
        elif (clique := (yield from diagram.best_clique(self.incumbent.threshold))) is not None:
            weight = int(self._graph.weights[clique].sum())
            self.incumbent.offer(weight, clique.tobytes(), self.name)
        if has_met and self.plan.tuning.certifies:
            has_met = self._log(diagram.order)
        self.is_finished = has_met or self._is_bounded
        self.is_stuck, self._diagram = not self.is_finished, None

    def _log(self, order: Vertices) -> bool:
        """The checker makes one plain sweep of its own. Returns whether its frontiers fit."""
        width, side = min((largest_frontier(self._graph, order[::side]), side) for side in (1, -1))
        if width <= FRONTIER:
            steps = lines(Sweep(order[::side].tolist()))
            self.passages.append(Passage((), steps, self.incumbent.threshold))
        return width <= FRONTIER

    @property
    def _is_bounded(self) -> bool:
        return self._bound is not None and self._bound <= self.incumbent.threshold

    def _lower_bound(self, diagram: Diagram) -> Sliced[bool]:
        """Returns whether it has fallen."""
        if _BOUND_GROWTH * self._piece_capacity > self._capacity or self.plan.tuning.certifies:
            return False
        if self._work_to_go > _OUT_OF_REACH:
            self._work_to_go = math.inf
        bound = yield from bound_in_pieces(self._graph, diagram.order, self._piece_capacity)
        self._piece_capacity *= _BOUND_GROWTH
        if has_fallen := self._bound is None or bound < self._bound:
            self._bound = bound
        return has_fallen

    def _run_errand(self, diagram: Diagram, saved: Saved) -> Sliced[None]:
        (side,) = saved.tables
        table = diagram.tables[side]
        end = table.position + saved.errand_vertices
        while (
            table.position < end and table.work < saved.errand_work and side in diagram.open_sides
        ):
            yield from diagram.advance(side, end - table.position)
        self.answer, self.is_finished, self._diagram = encode(table.saved()), True, None

    def _take_answer(self) -> None:
        """It comes too late if this rank has gone on with that side, or the sweeps have crossed."""
        diagram, errand = self._diagram, self._errand
        if diagram and errand and errand.key in self.errand_answers:
            self._errand, answer = None, self.errand_answers[errand.key]
            if answer and diagram.side_in_hand != errand.side:
                saved = decode(answer, type=SavedTable)
                table, other = diagram.tables[errand.side], diagram.tables[1 - errand.side]
                if 0 < saved.position - table.position <= diagram.gap:
                    table.restore(saved)
                    other.end = min(other.end, other.position + diagram.gap)
        self.errand_answers.clear()


PROVER = DecisionDiagram
