"""An island's part in the relaxation: its bound, its prices for the search, and its proof."""

from __future__ import annotations

import math
import time
from typing import TYPE_CHECKING

from msgspec.structs import replace

from parls.islands.messages import Note, ProofOrder
from parls.islands.pools.prices import Prices
from parls.islands.pools.relaxation import LARGE, CutReport, Recall, RelaxationPool
from parls.islands.workers.worker import Worker
from parls.native.background import are_ready
from parls.problem import Plan, Problem
from parls.provers.branch_and_bound.subproblem import Subproblem

if TYPE_CHECKING:
    from parls.provers.branch_and_cut.prover import Prover

SLICE_WORK = 5_000_000
# Importing NumPy and setting up take about this long. Under a wall limit, no slice starts unless
# twice the longest so far would still end in time.
FIRST_SLICE_SECONDS = 0.3


class BranchAndCut(Worker):
    name, proves = "branch and cut", True

    @classmethod
    def suits(cls, problem: Problem, plan: Plan) -> bool:
        is_plain = plan.top == 1 and not plan.is_repeatable
        return problem.groups is not None and plan.proves and is_plain

    @classmethod
    def new_pool(cls, problem: Problem, plan: Plan) -> RelaxationPool:
        return RelaxationPool(cls.name, problem, plan)

    def __init__(self, problem: Problem, plan: Plan, rank: int) -> None:
        self._problem, self._max_size = problem, plan.max_size
        self._prover: Prover | None = None  # It needs NumPy, which most islands never import.
        self._held: Subproblem | None = None
        self._has_begun = self._must_split = False
        self._news = CutReport(self.name)
        self._prices: Prices | None = None
        self._clique = b""
        self._deadline = time.perf_counter() + (plan.seconds_left or math.inf)
        self._longest_slice = FIRST_SLICE_SECONDS

    @property
    def has_work(self) -> bool:
        if self._held is None or time.perf_counter() + 2 * self._longest_slice > self._deadline:
            return False
        return not (self._has_begun and self._prover) or self._prover.has_work

    @property
    def has_news(self) -> bool:
        return bool(self._news.finished or self._news.returned or self._prices)

    def best_clique(self) -> bytes:
        return self._clique

    def advance(self, incumbent_weight: int) -> None:
        from parls.provers.branch_and_cut.kernels import (
            NEEDS,  # Not in `kernels`, which every island calls.
        )

        if not (self._prover or are_ready(NEEDS)):
            time.sleep(0.005)
            return
        prover = self._prover if self._prover and self._has_begun else self._begin()
        prices, started = prover.prices, time.perf_counter()
        prover.advance(incumbent_weight, SLICE_WORK)
        self._longest_slice = max(self._longest_slice, time.perf_counter() - started)
        progress = prover.progress
        if progress.clique is not None and progress.clique_weight > self.best_weight:
            self.best_weight, self._clique = progress.clique_weight, progress.clique.tobytes()
        if prover.prices is not None and prover.prices is not prices:
            is_wanted = self._problem.vertex_count > LARGE
            self._prices = Prices(prover.prices.astype("f").tobytes()) if is_wanted else None
        if prover.is_finished:
            self._held, self._news.finished = None, True
        elif self._must_split and self._news.returned is None and (part := prover.split()):
            self._news.returned = Subproblem(0, 1, bound=part[1], model=part[0].to_bytes())
            self._must_split = False

    def take_notes(self) -> list[Note]:
        news, self._news = self._news, CutReport(self.name)
        prices, self._prices = self._prices, None
        if prover := self._prover:
            news.pruned_at, news.work = prover.progress.incumbent, prover.progress.work
            news.nodes = prover.progress.nodes
            if self._held and self._has_begun:
                news.bound, news.estimate = prover.bound, news.work + prover.work_to_go()
        elif not news.finished:
            return []
        return [news, prices] if prices else [news]

    def follow(self, note: Note) -> None:
        if isinstance(note, ProofOrder) and note.prover == self.name:
            self._must_split = note.subproblem is None
            if note.subproblem:
                self._held, self._has_begun = note.subproblem, False
        elif isinstance(note, Recall) and self._held:
            # All of it goes back, so a part that was about to be returned need not.
            is_plain = self._prover and self._has_begun and self._news.returned is None
            bound = self._prover.bound if self._prover and is_plain else self._held.bound
            self._news.returned, self._news.finished = replace(self._held, bound=bound), True
            self._held = None

    def _begin(self) -> Prover:
        import numpy as np

        from parls.provers.branch_and_cut.model import Model
        from parls.provers.branch_and_cut.prover import Prover

        held, groups = self._held, self._problem.groups
        assert held and groups
        weights = np.asarray(self._problem.weights.values.view)
        model = (
            Model.from_bytes(held.model)
            if held.model
            else Model.of_groups(groups, weights, self._max_size)
        )
        self._prover, self._has_begun = self._prover or Prover(weights), True
        self._prover.begin(model, held.bound, is_whole=not held.model)
        return self._prover
