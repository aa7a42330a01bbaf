"""Works towards a proof on sparse conflicts, cheapest means first. It can be left at any pause.

Trials of growing effort shrink the graph. After each effort the other means get their share.
"""

from __future__ import annotations

import math
from bisect import bisect
from collections import Counter
from collections.abc import Callable
from itertools import count

import numpy as np

from parls.graph.subgraph import components
from parls.presolve.branching import branch_and_reduce
from parls.presolve.components import SMALL_COMPONENT, branch_and_bound, solve_each, solve_narrow
from parls.presolve.cover import cover_bound
from parls.presolve.diving import bound_of, good_clique
from parls.presolve.elimination.plan import Elimination, plan_elimination
from parls.presolve.reduced_graph import ReducedGraph, Stage
from parls.presolve.rules.folding import NO_TRIALS, Folding, TrialLimits
from parls.presolve.slices import Sliced, limited

# Many small steps gain more for their work than a few large ones.
EFFORTS = ((1, 2), (2, 4), (4, 6), (8, 8))
# Each cycle through the efforts measures size another way, which leads out of the last dead end.
VERTEX_SIZES = (6, 16, 3)
# Only branching is left after a cycle that keeps more than this part of the vertices.
STALLED = 0.95
# Parts of the work: for orders, dives, the branch and bound, and branch and reduce.
ORDER_SHARE, DIVE_SHARE, BOUND_SHARE, BRANCH_SHARE = 1 / 8, 1 / 16, 1 / 8, 1 / 2
# An elimination is carried out once the other means have had this part of its cost.
PATIENCE = 1 / 6
# A component that costs less than this for each vertex is eliminated at once: trials cost more.
NARROW_WORK = 20_000
# With a larger component than this, trials come first: an order that fails would cost as much.
LARGE = 5_000
# Until the trials stall, branching is tried only on components of up to this many vertices.
BRANCHED_EARLY = 1_000
DIVE_EFFORT, DIVE_WORK_PER_VERTEX = TrialLimits(1, 2), 100_000
_SAMPLE_SPACING = 1.1


class SparseProof:
    """Shrinks `reduced`, offers it cliques and tightens its bound, until it is proved."""

    def __init__(self, reduced: ReducedGraph, earlier: Stage | None = None) -> None:
        """`earlier` is a stage that may be narrower than the present one."""
        self.reduced, self._earlier = reduced, earlier
        self.work = self._order_work = 0
        self._spent: Counter[object] = Counter()
        self._seeds = count(1)
        # The cheapest elimination that fits. Reductions can widen a graph, so it may be an old one.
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
        """A hopeful guess. Shrinking is taken to go on at the pace of the latter half."""
        work, left = self._history[-1]
        then, left_then = self._history[bisect(self._history, (work // 2, math.inf)) - 1]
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

    def take_stock(self) -> None:
        """Puts what trials have gained so far into the reduced graph."""
        if self._folding:
            self.reduced.replace(*self._folding.result())
            self._folding = None

    def _prove(self) -> Sliced[None]:
        for work in self._search():
            yield work
            if self.reduced.is_proved or PATIENCE * self._plan_cost <= self.work:
                break
        self._folding = None
        if self._plan and not self.reduced.is_proved:
            started = self.work
            while self.work + self._order_work - started < ORDER_SHARE / 2 * self._plan_cost:
                yield from self._plan_on(self._plan[0])
            stage, plan = self._plan
            self.reduced.return_to(stage)
            yield from solve_narrow(self.reduced, plan, math.inf)

    def _search(self) -> Sliced[None]:
        """`_prove` leaves it at the first pause after a proof, so one follows each change."""
        reduced = self.reduced
        if self._earlier and self._earlier.graph.vertex_count <= LARGE // 2:
            yield from self._plan_on(self._earlier)
        if np.bincount(components(reduced.graph)).max() <= LARGE:
            yield from self._in_turn(self._eliminate, ORDER_SHARE)
        for cycle in count():
            size = reduced.graph.vertex_count
            for steps, growth in EFFORTS:
                yield from self._shrink(TrialLimits(steps, growth, VERTEX_SIZES[cycle % 3]))
                yield from self._in_turn(self._eliminate, ORDER_SHARE)
                yield from self._in_turn(self._dive, DIVE_SHARE)
                yield from self._in_turn(self._bound_small_components, BOUND_SHARE)
                yield from self._in_turn(self._branch, BRANCH_SHARE)
            if cycle and reduced.graph.vertex_count > STALLED * size:
                break
        while components(reduced.graph).any():
            for prove, largest in ((branch_and_bound, SMALL_COMPONENT), (branch_and_reduce, size)):
                yield from solve_each(reduced, prove, self.work / 2, largest)
                yield 0
        yield from branch_and_reduce(reduced)

    def _in_turn(self, means: Callable[[float], Sliced[object]], share: float) -> Sliced[None]:
        """Tells it the work that it is owed, unless it has overdrawn its share."""
        if (work := share * self.work - self._spent[means.__name__]) >= 0:
            self._spent[means.__name__] += yield from limited(means(work), math.inf)
            yield 0

    def _shrink(self, effort: TrialLimits) -> Sliced[None]:
        is_done = False
        while not is_done:
            self._folding = folding = Folding(self.reduced.graph)
            yield from folding.run_trials(effort, self.work)
            is_done = folding.has_room
            self.take_stock()
            yield 0

    def _plan_on(self, stage: Stage) -> Sliced[Elimination]:
        started = self.work
        plan = yield from plan_elimination(stage.graph, next(self._seeds))
        self._order_work = self.work - started
        cost = float(plan.costs.sum())
        if plan.fits.all() and cost < self._plan_cost:
            self._plan, self._plan_cost = (stage, plan), cost
        return plan

    def _eliminate(self, work: float) -> Sliced[None]:
        limit = self.work + work
        while True:
            plan = yield from self._plan_on(self.reduced.stage)
            sizes = np.bincount(plan.component_of)
            affordable = sizes * max(NARROW_WORK, self.work / sizes.sum())
            yield from solve_narrow(self.reduced, plan, affordable)
            yield 0
            if self.work >= limit or np.isinf(plan.costs).any():
                return

    def _dive(self, work: float) -> Sliced[None]:
        reduced, graph = self.reduced, self.reduced.graph
        reduced.tighten((yield from cover_bound(graph)))
        effort = DIVE_EFFORT if work > DIVE_WORK_PER_VERTEX * graph.vertex_count else NO_TRIALS
        reduced.tighten((yield from bound_of(graph, effort)))
        reduced.offer((yield from good_clique(graph, effort, self.work)))

    def _bound_small_components(self, work: float) -> Sliced[None]:
        # The branch and bound has its own turn on the graph that this proof was given.
        largest = min(SMALL_COMPONENT, 3 * self._history[0][1] // 4)
        return solve_each(self.reduced, branch_and_bound, work, largest)

    def _branch(self, work: float) -> Sliced[object]:
        reduced = self.reduced
        if reduced.graph.vertex_count <= BRANCHED_EARLY and not components(reduced.graph).any():
            return limited(branch_and_reduce(reduced), work)  # The best clique so far prunes.
        return solve_each(reduced, branch_and_reduce, work, BRANCHED_EARLY)
