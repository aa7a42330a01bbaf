"""The root of the whole problem by the first-order method: a bound and prices within moments."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from parls.graph.groups import Groups
from parls.provers.branch_and_cut.context import Context, Steps
from parls.provers.branch_and_cut.cuts.separation import separate
from parls.provers.branch_and_cut.dual_bound import DualBound
from parls.provers.branch_and_cut.lp.first_order import FirstOrder
from parls.provers.branch_and_cut.model import Model, Relaxed
from parls.provers.branch_and_cut.saved import SavedTree
from parls.scheduling.tuning import Tuning

SWEEPS_AFTER_CUTS = 100
# Cutting ends when two rounds have gained less than this part of what all rounds have.
STALL_SHARE = 0.01


def first_bound_work(
    groups: Groups, vertex_count: int, max_size: int | None, tuning: Tuning
) -> int:
    """Until the first bound, and the first clique that is rounded from it."""
    entries = len(groups.members) + (vertex_count if max_size else 0)
    return (tuning.sweeps[0] + 25) * _pass_work(entries)


def _pass_work(entries: int) -> int:
    return 5000 + 3 * entries


class RoughRoot:
    def __init__(self, model: Model, bound: int, context: Context) -> None:
        self.bound, self._model, self._context = bound, model, context
        self._method = FirstOrder(model.rows, model.weights)
        self._pass(10)

    def solve(self, sweeps: int) -> Steps[DualBound]:
        model, method = self._model, self._method
        for _ in range(sweeps):
            method.sweep()
            self._pass(1)
            yield
        multipliers, fractions = method.multipliers(), method.fractions
        dual_bound = DualBound(model.rows, model.weights, model.domain(), multipliers)
        if log := self._context.log:
            log.bounded((), model.rows, model.domain(), multipliers, dual_bound)
        value = float((fractions * model.weights).sum())
        self._relaxed = Relaxed(value, fractions, multipliers, dual_bound)
        self.bound = min(self.bound, model.bound(dual_bound))
        self._pass(10)
        return dual_bound

    def round(self) -> None:
        model, prices = self._model, self._relaxed.dual_bound.reduced_weights
        self._context.offer(model.packed(self._method.fractions + 1e-4 * prices / model.heaviest))
        self._pass(10)

    def cut(self) -> Steps[None]:
        method, bounds = self._method, [self.bound]
        for _ in range(self._context.tuning.cut_rounds):
            model, fractions = self._model, method.fractions
            cuts = yield from separate(model.rows, fractions, (), self._context)
            if not len(cuts):
                return
            method.change_rows(method.is_priced() | model.is_constraint, cuts)
            is_tight = np.zeros(len(method.rows), np.bool_)
            self._model = replace(model, rows=method.rows, is_tight=is_tight)
            self._pass(20)
            yield from self.solve(SWEEPS_AFTER_CUTS)
            yield
            self.round()
            bounds.append(self.bound)
            if bounds[-3:][0] - self.bound <= STALL_SHARE * (bounds[0] - self.bound):
                return

    def saved(self) -> list[SavedTree]:
        """With no model while it has no cuts: the problem has that."""
        has_cuts = len(self._model.rows) > self._model.constraint_count
        model = self._model.to_bytes() if has_cuts else b""
        return [SavedTree(model, self.bound, is_rough=True, covers_all=True)]

    def rest(self) -> Model | None:
        """What reduced-cost fixing leaves, with the cuts. None if that is nothing."""
        model, domain = self._model, self._model.domain()
        self._relaxed.dual_bound.fix(domain, model.wanted(self._context.threshold))
        return (
            model.within(model.rows, domain, self._relaxed)
            if domain.propagate(model.rows)
            else None
        )

    def _pass(self, count: int) -> None:
        self._context.work += count * _pass_work(len(self._model.rows.columns))
