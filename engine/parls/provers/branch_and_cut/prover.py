"""Branch and cut as a prover: first a rough bound and prices, then the tree.

Its subproblem is a stack of saved trees.
"""

from __future__ import annotations

import math
from dataclasses import replace
from functools import partial

import msgspec

from parls.graph.groups import Groups
from parls.native.background import Need
from parls.problem import Plan, Problem
from parls.provers.branch_and_cut.context import Context, Steps
from parls.provers.branch_and_cut.cover import any_cover
from parls.provers.branch_and_cut.cuts.separation import run_errand
from parls.provers.branch_and_cut.lp.dense_simplex import DenseSimplex
from parls.provers.branch_and_cut.lp.program import OutOfReachError
from parls.provers.branch_and_cut.model import Model
from parls.provers.branch_and_cut.needs import NEEDS
from parls.provers.branch_and_cut.node_solver import Simplex, simplex
from parls.provers.branch_and_cut.rough_root import RoughRoot
from parls.provers.branch_and_cut.saved import SavedTree
from parls.provers.branch_and_cut.tree import NodeTree
from parls.provers.problem_graph import graph_of
from parls.provers.prover import Prover
from parls.scheduling.incumbent import Incumbent
from parls.scheduling.open_work import Subproblem
from parls.scheduling.schedule import BRANCH_AND_CUT

# On more rows than this the simplex method would not even finish the root.
MOST_SIMPLEX_ROWS = 50_000
# Cuts and a few branches close a gap of this many vertices, mostly within this work.
TIGHT_GAP, TIGHT_WORK = 2, 200_000_000
# The first bound may lie this far above the relaxation's.
ROUGH_ERROR = 0.08
ON_A_PLATEAU = 0.002  # The simplex method perturbs the weights by less.


class BranchAndCut(Prover):
    name = BRANCH_AND_CUT

    @classmethod
    def kernels(cls, problem: Problem, plan: Plan) -> list[Need]:
        return NEEDS

    def __init__(self, problem: Problem, plan: Plan, incumbent: Incumbent) -> None:
        super().__init__(problem, plan, incumbent)
        # HiGHS's work is measured by the clock, so it would not repeat.
        self.simplex: Simplex = (
            DenseSimplex if plan.is_repeatable else partial(simplex, plan.tuning.dense_rows)
        )
        self._context = Context(graph_of(problem), incumbent, plan.tuning, plan.max_size)
        self.handed_back, self.errand_answers = self._context.errands, self._context.answers
        if plan.tuning.certifies:
            from parls.provers.branch_and_cut.step_log import StepLog

            self._context.log = StepLog(self._context.graph, self.passages)
        self._wants_prices = problem.vertex_count > plan.tuning.priced_vertices
        self._total_weight = int(self._context.graph.weights.sum())
        self._given = Subproblem()
        self._stack: list[SavedTree] = []
        self._part: RoughRoot | NodeTree | None = None  # In hand.
        self._steps: Steps[None] = self._prove()

    @property
    def bound(self) -> int | None:
        if self._part is None:
            return self._given.bound
        bound = max([self._part.bound, *(each.bound for each in self._stack)])
        return bound if bound < self._total_weight else None

    @property
    def fine_bound(self) -> float | None:
        """None on a whole number, where a relaxation with many ties can stay for ever."""
        if not isinstance(self._part, NodeTree) or self._stack:
            return None
        fine = self._part.fine_bound
        return fine if abs(fine - round(fine)) > ON_A_PLATEAU else None

    @property
    def work_to_go(self) -> float:
        groups, bound, tuning = self.problem.groups, self.bound, self.plan.tuning
        if groups is None or bound is None or groups.count > MOST_SIMPLEX_ROWS:
            return math.inf
        gap = bound - self.incumbent.threshold
        if isinstance(self._part, RoughRoot) and groups.count <= tuning.dense_rows:
            return TIGHT_WORK if gap <= (tuning.close_gap + ROUGH_ERROR) * bound else math.inf
        # With few groups, each node is cheap and each branch decides much.
        has_few_groups = 2 * groups.count <= self.problem.vertex_count
        vertices = TIGHT_GAP if has_few_groups else 0 if self.fine_bound is None else TIGHT_GAP / 2
        is_tight = gap <= min(tuning.close_gap * bound, vertices * self.problem.weights.heaviest)
        return max(TIGHT_WORK, self.work) if is_tight else math.inf

    def begin(self, subproblem: Subproblem) -> None:
        self._given, self._part, self._steps = subproblem, None, self._prove()
        self.is_finished = self.is_stuck = False
        self.answer, self._context.idle_ranks = b"", 0
        self.owes_prices = (
            self._wants_prices
            and self.is_home
            and not subproblem.is_spare
            and self.problem.groups is not None
        )

    def advance(self, work: int) -> None:
        context = self._context
        limit = context.work + work
        try:
            while not self.is_finished and context.work < limit and not self.handed_back:
                self.is_finished = self._is_closed() or next(self._steps, True) is True
        except OutOfReachError:
            self.is_finished = self._given.is_spare
            self.is_stuck = not self.is_finished
        is_race = self._given.is_spare and not self._given.key
        self.has_closed_all |= is_race and self._is_closed()
        self.work, self.nodes = context.work, context.nodes

    def split(self, count: int) -> None:
        if self._given.is_spare:
            return
        trees = self._part.split(count) if isinstance(self._part, NodeTree) else []
        self.handed_back += [_stacked([tree], is_spare=not tree.may_branch) for tree in trees]
        self._context.idle_ranks = 0 if self.handed_back else count

    def open_work(self) -> Subproblem:
        if self._part is None:
            return self._given
        trees = self._stack + self._part.saved()
        return _stacked(trees) if trees[-1].model else Subproblem(bound=self.bound)

    def _is_closed(self) -> bool:
        bound = self._total_weight if self.bound is None else self.bound
        return bound <= self.incumbent.threshold

    def _prove(self) -> Steps[None]:
        if self._given.key:
            self.answer = yield from run_errand(self._given.state, self._context)
            return
        if self._given.state:
            self._stack = msgspec.msgpack.decode(self._given.state, type=list[SavedTree])
        else:
            bound = self._total_weight if self._given.bound is None else self._given.bound
            self._stack = [SavedTree(b"", bound, is_rough=True, covers_all=True)]
        if self.owes_prices and not self._stack[-1].is_rough:  # A resumed search has none yet.
            yield from self._price(RoughRoot((yield from self._whole_model()), 0, self._context))
        while self._stack:
            saved = self._stack[-1]
            model = (
                Model.from_bytes(saved.model) if saved.model else (yield from self._whole_model())
            )
            if (log := self._context.log) and not saved.model:
                model = replace(model, rows=log.named(model.rows, self.plan.max_size))
            self._stack.pop()
            yield from self._prove_tree(model, saved)

    def _prove_tree(self, model: Model, saved: SavedTree) -> Steps[None]:
        if saved.is_rough:
            self._part = root = RoughRoot(model, saved.bound, self._context)
            yield from self._price(root)
            if model.constraint_count > self.plan.tuning.dense_rows:
                yield from root.cut()
            if model.constraint_count > MOST_SIMPLEX_ROWS:
                raise OutOfReachError
            if not (rest := root.rest()):
                return
            model, saved = rest, SavedTree(b"", root.bound, covers_all=True)
        self._part = tree = NodeTree(model, saved, self._context, self.simplex)
        if self.plan.is_repeatable and model.constraint_count > self.plan.tuning.dense_rows:
            raise OutOfReachError
        yield from tree.steps()
        self.has_closed_all |= tree.has_closed_root and saved.covers_all

    def _price(self, root: RoughRoot) -> Steps[None]:
        for sweeps in self.plan.tuning.sweeps:
            dual_bound = yield from root.solve(sweeps)
            if self.owes_prices:
                self.prices = dual_bound.reduced_weights.astype("f").tobytes()
            yield
            root.round()
        self._wants_prices = self.owes_prices = False
        yield

    def _whole_model(self) -> Steps[Model]:
        context = self._context
        groups: Groups = self.problem.groups or (yield from any_cover(context))
        return Model.of_groups(groups, context.graph.weights, self.plan.max_size)


def _stacked(trees: list[SavedTree], *, is_spare: bool = False) -> Subproblem:
    bound = max(each.bound for each in trees)
    return Subproblem(msgspec.msgpack.encode(trees), bound, is_spare=is_spare)


PROVER = BranchAndCut
