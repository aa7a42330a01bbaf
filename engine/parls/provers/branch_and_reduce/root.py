"""Works on the root of branch and reduce, cheapest means first. It can be left at any pause.

Trials of growing effort shrink the graph. After each effort the other means get their share.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from itertools import count

import numpy as np

from parls.graph.subgraph import components
from parls.presolve.reduced_graph import ReducedGraph, Stage
from parls.presolve.rules.folding import NO_TRIALS, Folding, TrialLimits, is_sparse
from parls.provers.branch_and_reduce.components import branch_and_bound, solve_each, solve_narrow
from parls.provers.branch_and_reduce.diving import bound_of, good_clique
from parls.provers.branch_and_reduce.group_bound import group_bound
from parls.provers.branch_and_reduce.tasks import Task
from parls.provers.elimination.plan import Elimination, plan_elimination
from parls.scheduling.slices import Sliced, limited
from parls.scheduling.tuning import Tuning

# Each cycle through the efforts measures size another way, which leads out of the last dead end.
VERTEX_SIZES = (6, 16, 3)
# Only branching is left after a cycle that keeps more than this part of the vertices.
STALLED = 0.95
# Parts of the work: for orders, dives, the branch and bound, and branch and reduce.
ORDER_SHARE, DIVE_SHARE, BOUND_SHARE, BRANCH_SHARE = 1 / 8, 1 / 16, 1 / 8, 1 / 2
# With a larger component than this, trials come first: an order that fails would cost as much.
LARGE = 5_000
DIVE_EFFORT, DIVE_WORK_PER_VERTEX = TrialLimits(1, 2), 100_000
DENSE_COMPONENTS_WORK = 50_000_000  # Trials gain nothing on them, so they come first.


class Root:
    """Shrinks `reduced`, offers it cliques and tightens its bound.

    `branch` proves a graph by branching. `given` is the stage that the task has come from.
    """

    def __init__(
        self,
        reduced: ReducedGraph,
        task: Task,
        given: Stage,
        tuning: Tuning,
        branch: Callable[[ReducedGraph], Sliced[None]],
    ) -> None:
        self.reduced, self._task, self._given = reduced, task, given
        self._tuning, self._branch_and_reduce = tuning, branch
        self.work = self._earlier_work = int(task.work)
        self._order_work, self._rounds = 0, task.depth
        self._spent: Counter[object] = Counter()
        self._seeds = count(1 + task.depth)
        # The cheapest elimination that fits. Reductions can widen a graph, so it may be an old one.
        self._plan: tuple[Stage, Elimination] | None = None
        self.plan_cost = math.inf
        self.idle_ranks = 0  # They would share an elimination, so it is worth less waiting.
        self._folding: Folding | None = None

    @property
    def vertex_count(self) -> int:
        """Of what is still open."""
        return (self._folding or self.reduced.graph).vertex_count

    def saved(self) -> Task:
        """With what trials have gained so far."""
        stage = self.reduced.stage
        stage = stage.then(*self._folding.result()) if self._folding else stage
        return replace(self._task, stage=stage, depth=self._rounds, work=self.work)

    def run(self) -> Sliced[list[Task]]:
        """Returns what is left to do."""
        for work in self._search():
            self.work += work
            yield work
            if self.reduced.is_proved:
                return []
            if self._tuning.patience * self.plan_cost <= self.work * (1 + self.idle_ranks):
                break
        if not self._plan:
            return [replace(self._task, kind="components", stage=self.reduced.stage, depth=0)]
        spent = 0
        while (spent + self._order_work) * (1 + self.idle_ranks) < ORDER_SHARE / 2 * self.plan_cost:
            spent += yield from limited(self._plan_on(self._plan[0]), math.inf)
        stage, plan = self._plan
        return [Task("elimination", stage, self._task.bound, 0, 1.0, plan.cost, plan.places, plan)]

    def _search(self) -> Sliced[None]:
        """`run` leaves it at the first pause after a proof, so one follows each change."""
        reduced, efforts = self.reduced, self._tuning.trial_efforts
        yield from self._look_first()
        size = reduced.graph.vertex_count
        while True:
            cycle, effort = divmod(self._rounds, len(efforts))
            yield from self._shrink(TrialLimits(*efforts[effort], VERTEX_SIZES[cycle % 3]))
            self._rounds += 1
            yield from self._in_turn(self._eliminate, ORDER_SHARE)
            yield from self._in_turn(self._dive, DIVE_SHARE)
            yield from self._in_turn(self._bound_small_components, BOUND_SHARE)
            yield from self._in_turn(self._branch, BRANCH_SHARE)
            if effort == len(efforts) - 1:
                if cycle and reduced.graph.vertex_count > STALLED * size:
                    return
                size = reduced.graph.vertex_count

    def _look_first(self) -> Sliced[None]:
        """A saved root has no plan, and without one it would be given next to no time."""
        reduced, given = self.reduced, self._given
        if not (self.work or is_sparse(given.graph)) and components(reduced.graph).any():
            yield from self._bound_small_components(DENSE_COMPONENTS_WORK)
            yield 0
        if self._task.stage.liftings and given.graph.vertex_count <= LARGE // 2:
            yield from self._plan_on(given)
        if self._rounds or np.bincount(components(reduced.graph)).max() <= LARGE:
            yield from self._in_turn(self._eliminate, ORDER_SHARE)

    def _in_turn(self, means: Callable[[float], Sliced[object]], share: float) -> Sliced[None]:
        """Tells it the work that it is owed, unless it has overdrawn its share."""
        if (work := share * (self.work - self._earlier_work) - self._spent[means.__name__]) >= 0:
            self._spent[means.__name__] += yield from limited(means(work), math.inf)
            yield 0

    def _shrink(self, effort: TrialLimits) -> Sliced[None]:
        is_done = False
        while not is_done:
            self._folding = folding = Folding(self.reduced.graph, logs=self.reduced.logs)
            yield from folding.run_trials(effort, self.work)
            is_done, self._folding = folding.has_room, None
            self.reduced.replace(*folding.result())
            yield 0

    def _plan_on(self, stage: Stage) -> Sliced[Elimination]:
        plan = yield from plan_elimination(stage.graph, next(self._seeds), self._tuning)
        self._order_work = plan.planning_work
        if plan.cost < self.plan_cost:
            self._plan, self.plan_cost = (stage, plan), plan.cost
        return plan

    def _eliminate(self, work: float) -> Sliced[None]:
        limit = self.work + work
        while True:
            plan = yield from self._plan_on(self.reduced.stage)
            sizes = np.bincount(plan.component_of)
            affordable = sizes * max(self._tuning.narrow_work, self.work / sizes.sum())
            yield from solve_narrow(self.reduced, plan, affordable)
            yield 0
            if self.work >= limit or np.isinf(plan.costs).any():
                return

    def _dive(self, work: float) -> Sliced[None]:
        reduced, graph = self.reduced, self.reduced.graph
        bound, steps = yield from group_bound(graph, logs=reduced.logs)
        reduced.tighten(bound, steps=steps)
        effort = DIVE_EFFORT if work > DIVE_WORK_PER_VERTEX * graph.vertex_count else NO_TRIALS
        bound, steps = yield from bound_of(graph, effort, logs=reduced.logs)
        reduced.tighten(bound, steps=steps)
        reduced.offer((yield from good_clique(graph, effort, self.work)))

    def _bound_small_components(self, work: float) -> Sliced[None]:
        # The branch and bound has its own turn on the graph that this proof was given.
        largest = min(self._tuning.small_component, 3 * self._given.graph.vertex_count // 4)
        return solve_each(self.reduced, branch_and_bound, work, largest)

    def _branch(self, work: float) -> Sliced[object]:
        reduced = self.reduced
        if (
            reduced.graph.vertex_count <= self._tuning.branched_early
            and not components(reduced.graph).any()
        ):
            return limited(self._branch_and_reduce(reduced), work)  # The incumbent prunes.
        return solve_each(reduced, self._branch_and_reduce, work, self._tuning.branched_early)
