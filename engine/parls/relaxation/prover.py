"""Branch and cut in slices: first a rough bound and prices, then the tree."""

from __future__ import annotations

import math
from contextlib import suppress

import numpy as np

from parls.relaxation.certificate import Certificate
from parls.relaxation.lp.first_order import FirstOrder
from parls.relaxation.lp.program import OutOfReachError
from parls.relaxation.model import Model
from parls.relaxation.node_solver import Simplex, simplex
from parls.relaxation.progress import Progress, Steps
from parls.relaxation.rows import Integers
from parls.relaxation.tree import Tree

# The first-order method is certified after so many sweeps in all. The first bound is within 2% of
# the relaxation's on every problem tried, and the second within 0.1%.
SWEEPS = (30, 100, 300)
# On more rows than this the simplex method would not even finish the root.
MOST_SIMPLEX_ROWS = 50_000


class Prover:
    """Weights and vertices are those of `weights`."""

    def __init__(self, weights: Integers, solver: Simplex = simplex) -> None:
        self.progress = Progress(weights)
        self.prices: Integers | None = None  # The latest reduced weights of the whole problem.
        self.is_rough = False  # Still in the first-order method.
        self._simplex, self._bound = solver, 0
        self._steps: Steps[None] | None = None
        self._tree: Tree | None = None

    @property
    def has_work(self) -> bool:
        return self._steps is not None

    @property
    def bound(self) -> int:
        """On the cliques of its model that it has not given away."""
        return max(self._tree.bound if self._tree else self._bound, self.progress.incumbent)

    @property
    def is_finished(self) -> bool:
        return self.bound == self.progress.incumbent

    def begin(self, model: Model, bound: int | None = None, *, is_whole: bool = True) -> None:
        trivial = model.base + sum(model.weights.clip(0).tolist()) if bound is None else bound
        self._bound, self._tree, self.is_rough = trivial, None, is_whole
        self._steps = self._prove(model)

    def advance(self, incumbent: int, work: int) -> None:
        progress = self.progress
        progress.incumbent, until = max(progress.incumbent, incumbent), progress.work + work
        while self._steps and progress.work < until:
            if self.is_finished or next(self._steps, True):
                self._steps = None

    def split(self) -> tuple[Model, int] | None:
        return self._tree.split() if self._tree and self._steps else None

    def work_to_go(self) -> float:
        return self._tree.work_to_go() if self._tree else math.inf

    def _prove(self, model: Model) -> Steps[None]:
        if self.is_rough:
            certificate = yield from self._bound_roughly(model)
            self.is_rough = False
            yield
            domain = model.domain()
            certificate.fix(domain, model.wanted(self.progress.incumbent))
            if not domain.propagate(model.rows):
                self._bound = 0
                return
            if not domain.is_free.all():
                model = model.within(model.rows, domain)
        if len(model.rows) <= MOST_SIMPLEX_ROWS:
            self._tree = Tree(model, self._bound, self.progress, self._simplex)
            with suppress(OutOfReachError):  # The bound stays where it is.
                yield from self._tree.steps()

    def _bound_roughly(self, model: Model) -> Steps[Certificate]:
        progress, sweep_work = self.progress, 5000 + 3 * len(model.rows.columns)
        method = FirstOrder(model.rows, model.weights)
        progress.work += 10 * sweep_work
        for sweeps in np.diff(SWEEPS, prepend=0):
            for _ in range(sweeps):
                yield
                method.sweep()
                progress.work += sweep_work
            certificate = Certificate(
                model.rows, model.weights, model.domain(), method.multipliers()
            )
            self._bound = min(self._bound, model.bound(certificate))
            self.prices = certificate.reduced_weights
            progress.work += 10 * sweep_work
            yield
            ties = 1e-4 * certificate.reduced_weights / model.heaviest
            progress.offer(model.packed(method.fractions + ties))
            progress.work += 10 * sweep_work
        return certificate
