"""Works towards a proof on sparse conflicts, cheapest means first. It can be left at any pause."""

from __future__ import annotations

import math
from bisect import bisect
from contextlib import suppress
from itertools import count

import numpy as np

from parls.presolve.branching import TooDeepError, heavier_clique
from parls.presolve.components import SMALL_COMPONENT, solve_narrow, solve_small
from parls.presolve.cover import COVER_WORK, cover_prices
from parls.presolve.elimination.plan import Elimination, plan_elimination
from parls.presolve.reduced_graph import ReducedGraph, Stage
from parls.presolve.rules.folding import Effort, Folding
from parls.presolve.slices import Sliced

# Many small steps gain more for their work than a few large ones.
EFFORTS = ((1, 2), (2, 4), (4, 8), (8, 8), (16, 16))
# Each cycle through the efforts measures size another way, which gets it out of the last dead end.
VERTEX_SIZES = (6, 16, 3)
# Branching begins after a cycle that leaves more than this part of the vertices.
STALLED = 0.95
# An elimination is carried out once the other means have had this part of its cost.
PATIENCE = 1 / 6
# Searching for orders, and the branch and bound on small components, get these parts of the work.
ORDERS_SHARE, SMALL_SHARE = 1 / 5, 1 / 8
# A component that costs less than this for each vertex is solved at once: trials would cost more.
NARROW_WORK = 20_000
# On more vertices than this, trials come first: the failure of an order would cost as much.
PLANNED_FIRST = 5_000
_SAMPLE_SPACING = 1.1


class SparseProof:
    """Shrinks `reduced`, offers it cliques and tightens its bound, until it is proved."""

    def __init__(self, reduced: ReducedGraph, earlier: Stage | None = None) -> None:
        """`earlier` is a stage that may be narrower than the present one."""
        self.reduced, self._earlier = reduced, earlier
        self.work = 0
        self._seeds = count(1)
        self._order_work = 0
        # The cheapest elimination so far. Reductions can widen a graph, so it may be an old one's.
        self._plan: tuple[Stage, Elimination] | None = None
        self._plan_cost = math.inf
        self._folding: Folding | None = None
        self._history = [(0, reduced.graph.vertex_count)]  # Work, and the vertices left then.

    @property
    def vertex_count(self) -> int:
        """Of what is still open."""
        return (self._folding or self.reduced.graph).vertex_count

    @property
    def remaining_work(self) -> float:
        """A hopeful guess: the plan's cost, or shrinking on at the pace of the latter half."""
        work, left = self._history[-1]
        then, left_then = self._history[max(0, bisect(self._history, (work // 2, math.inf)) - 1)]
        shrinking = left * (work - then) / (left_then - left) if left < left_then else math.inf
        return min(self._plan_cost, shrinking)

    def run(self) -> Sliced[None]:
        for work in self._prove():
            self.work += work
            # Samples thin out, so that a long run keeps few.
            if len(self._history) > 1 and self.work < _SAMPLE_SPACING * self._history[-2][0]:
                self._history.pop()
            self._history.append((self.work, self.vertex_count))
            yield work

    def _plan_on(self, stage: Stage) -> Sliced[Elimination]:
        before = self.work
        plan = yield from plan_elimination(stage.graph, next(self._seeds))
        self._order_work += self.work - before
        if plan.costs.sum() < self._plan_cost:
            self._plan, self._plan_cost = (stage, plan), float(plan.costs.sum())
        return plan

    def take_stock(self) -> None:
        """Puts what trials have gained so far into the reduced graph."""
        if self._folding:
            self.reduced.replace(*self._folding.result())
            self._folding = None

    @property
    def _is_decided(self) -> bool:
        return self.reduced.is_proved or PATIENCE * self._plan_cost <= self.work

    def _prove(self) -> Sliced[None]:
        reduced = self.reduced
        if self._earlier and self._earlier.graph.vertex_count <= PLANNED_FIRST // 2:
            yield from self._plan_on(self._earlier)
            self._order_work = 0
        if reduced.graph.vertex_count <= PLANNED_FIRST:
            yield from self._solve_easy_components()
        for cycle in count():
            size = reduced.graph.vertex_count
            for steps, growth in EFFORTS:
                yield from self._shrink(Effort(steps, growth, VERTEX_SIZES[cycle % 3]))
            if self._is_decided or (cycle and reduced.graph.vertex_count > STALLED * size):
                break
        if not reduced.is_proved:
            with suppress(TooDeepError):
                yield from self._finish()

    def _shrink(self, effort: Effort) -> Sliced[None]:
        is_done = False
        while not (is_done or self._is_decided):
            self._folding = folding = Folding(self.reduced.graph)
            for work in folding.run_trials(effort, self.work):
                yield work
                if self._is_decided:
                    break
            is_done = folding.has_room
            self.take_stock()
        if not self._is_decided:
            yield from self._solve_easy_components()

    def _solve_easy_components(self) -> Sliced[None]:
        reduced = self.reduced
        if not self._is_decided:
            reduced.tighten(int(cover_prices(reduced.graph).sum()))
            yield COVER_WORK * len(reduced.graph.neighbours)
        while not self._is_decided and self._order_work <= ORDERS_SHARE * self.work:
            plan = yield from self._plan_on(reduced.stage)
            sizes = np.bincount(plan.component_of)
            yield from solve_narrow(
                reduced, plan, sizes * max(NARROW_WORK, self.work / sizes.sum())
            )
            if np.isinf(plan.costs).any():
                break
        if not self._is_decided:
            # The branch and bound has its own turn on the graph that this proof was given.
            largest = min(SMALL_COMPONENT, 3 * self._history[0][1] // 4)
            yield from solve_small(reduced, int(SMALL_SHARE * self.work), largest)

    def _finish(self) -> Sliced[None]:
        reduced = self.reduced
        if self._plan and self._is_decided:
            limit = self.work + PATIENCE * self._plan_cost / 2
            while self.work < min(limit, 2 * PATIENCE * self._plan_cost):
                yield from self._plan_on(self._plan[0])
            stage, plan = self._plan
            reduced.return_to(stage)
            yield from solve_narrow(reduced, plan, math.inf)
        self._plan = None
        if not reduced.is_proved:
            clique = yield from heavier_clique(reduced.graph, reduced.weight_to_beat)
            if clique is not None:
                reduced.offer(clique)
            reduced.is_proved = True
