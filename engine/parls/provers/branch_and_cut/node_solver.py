"""Solves the relaxation of one model at its nodes, and certifies what the solver claims."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from parls.provers.branch_and_cut.context import Context, Steps
from parls.provers.branch_and_cut.cuts.separation import GOMORY_ROWS, separate
from parls.provers.branch_and_cut.domain import Domain
from parls.provers.branch_and_cut.dual_bound import DualBound
from parls.provers.branch_and_cut.inequalities import Flags, Floats, Inequalities, Integers
from parls.provers.branch_and_cut.lp.dense_simplex import DenseSimplex
from parls.provers.branch_and_cut.lp.program import LinearProgram, Outcome, OutOfReachError
from parls.provers.branch_and_cut.model import Model, Relaxed

if TYPE_CHECKING:
    from parls.provers.branch_and_cut.step_log import Positions

# A cut is dropped once it has been slack for this many rounds.
CUT_LIFE = 2
# Rounding costs about as much as a node, so it waits for this many or for a nearly whole solution.
ROUNDING_PERIOD = 8

Simplex = Callable[[Inequalities, Integers, Flags | None], LinearProgram]


def simplex(
    dense_rows: int, rows: Inequalities, weights: Integers, basis: Flags | None
) -> LinearProgram:
    if len(rows) <= dense_rows:
        return DenseSimplex(rows, weights, basis)
    try:
        from parls.provers.branch_and_cut.lp.highs import HighsSimplex
    except ImportError as error:  # OR-Tools loads another HiGHS under the same name.
        raise OutOfReachError from error
    return HighsSimplex(rows, weights, basis)


@dataclass
class Node:
    bound: int  # Exact. It falls as the node is solved.
    domain: Domain
    positions: Positions | None = None  # Its place in a certificate, if it has one.
    fine_bound: float = np.inf  # Inexact, but it falls between two steps of the weights too.

    def child(self, domain: Domain, is_up: int) -> Node:
        positions = None if self.positions is None else (*self.positions, is_up)
        return Node(self.bound, domain, positions, self.fine_bound)


class NodeSolver:
    def __init__(self, model: Model, context: Context, simplex: Simplex) -> None:
        self.model, self.rows, self._context = model, model.rows, context
        self.program = simplex(model.rows, model.weights, model.basis)
        self._ages = np.zeros(len(model.rows), np.int64)

    @property
    def wanted(self) -> int:
        return self.model.wanted(self._context.threshold)

    @property
    def pass_work(self) -> int:
        """What it costs Python to have a kernel read all rows."""
        return 30_000 + 3 * len(self.rows.columns)

    def solve(self, node: Node) -> Steps[Relaxed | None]:
        """Narrows the node. None once it is proved to hold nothing better than the incumbent."""
        model, context, program, domain = self.model, self._context, self.program, node.domain
        # The solver's value is that of slightly perturbed weights.
        margin = 0.01 + 1e-6 * model.heaviest
        while True:
            work = program.work
            outcome = program.solve(domain, self.wanted - margin, context.tuning.simplex_work)
            context.work += program.work - work + 3 * self.pass_work
            if outcome is Outcome.INFEASIBLE and self._is_refuted(node, program.ray()):
                return None
            multipliers = program.multipliers()
            dual_bound = DualBound(self.rows, model.weights, domain, multipliers)
            if context.log:
                context.log.bounded(node.positions, self.rows, domain, multipliers, dual_bound)
            node.bound = min(node.bound, model.bound(dual_bound))
            yield
            if node.bound <= context.threshold:
                return None
            if outcome is Outcome.CUT_OFF and margin < np.inf:
                margin = np.inf
            elif outcome is not Outcome.UNFINISHED:
                break
        node.fine_bound = min(node.fine_bound, model.base + program.value() - model.step)
        fractions = np.fmin(np.fmax(program.fractions(), 0), 1)
        if context.nodes % ROUNDING_PERIOD == 0 or np.abs(fractions - 0.5).min() > 0.3:
            ties = 1e-4 * dual_bound.reduced_weights / (model.heaviest or 1)
            context.offer(model.packed(fractions + ties))
        dual_bound.fix(domain, self.wanted)
        if node.bound <= context.threshold or not domain.propagate(self.rows):
            return None
        if not domain.is_free.any():
            context.offer(model.packed(domain.is_taken.astype(np.float64)))
            return None
        return Relaxed(program.value(), fractions, multipliers, dual_bound)

    def cut(self, root: Node, fractions: Floats) -> Steps[bool]:
        """Adds a round of cuts, if there are any."""
        inverse = self.program.inverse_rows(GOMORY_ROWS)
        cuts = yield from separate(self.rows, fractions, inverse, self._context)
        self._context.work += 20 * self.pass_work
        if len(cuts):
            self._change_rows(root, fractions, CUT_LIFE, cuts)
        return bool(len(cuts))

    def drop_slack_cuts(self, root: Node, fractions: Floats) -> None:
        self._change_rows(root, fractions, 1, self.rows.only(np.zeros(len(self.rows), np.bool_)))

    def _change_rows(self, root: Node, fractions: Floats, life: int, cuts: Inequalities) -> None:
        domain = root.domain
        is_slack = (self.rows.slacks(fractions) > 1e-6) & ~domain.is_tight
        is_slack[: self.model.constraint_count] = False
        ages = (self._ages + 1) * is_slack
        is_kept = ages < life
        self.program.change_rows(is_kept, cuts)
        self.rows = self.rows.only(is_kept) + cuts
        self._ages = np.concatenate((ages[is_kept], np.zeros(len(cuts), np.int64)))
        is_tight = np.concatenate((domain.is_tight[is_kept], np.zeros(len(cuts), np.bool_)))
        root.domain = Domain(domain.is_taken, domain.is_allowed, is_tight)

    def _is_refuted(self, node: Node, ray: Floats) -> bool:
        """Farkas: with all weights zero, a negative bound leaves no solution at all."""
        largest = np.abs(ray).max(initial=0)
        if not 0 < largest < np.inf:
            return False
        zeros, ray = np.zeros_like(self.model.weights), ray / largest * 2.0**30
        dual_bound = DualBound(self.rows, zeros, node.domain, ray)
        if log := self._context.log:
            log.bounded(node.positions, self.rows, node.domain, ray, dual_bound, is_ray=True)
        return dual_bound.bound < 0
