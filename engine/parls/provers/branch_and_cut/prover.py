"""Branch and cut in slices: first a rough bound and prices, then the tree."""

from __future__ import annotations

import math
from contextlib import suppress

from parls.provers.branch_and_cut.lp.program import OutOfReachError
from parls.provers.branch_and_cut.model import Model
from parls.provers.branch_and_cut.node_solver import DENSE_ROWS, Simplex, simplex
from parls.provers.branch_and_cut.progress import Findings, Steps
from parls.provers.branch_and_cut.reach import MOST_SIMPLEX_ROWS
from parls.provers.branch_and_cut.rough_root import SWEEPS, RoughRoot
from parls.provers.branch_and_cut.rows import Integers
from parls.provers.branch_and_cut.tree import NodeTree


class Prover:
    """Weights and vertices are those of `weights`."""

    def __init__(self, weights: Integers, solver: Simplex = simplex) -> None:
        self.progress = Findings(weights)
        self.prices: Integers | None = None  # The latest reduced weights of the whole problem.
        self.is_rough = False  # Still in the first-order method.
        self._simplex, self._first_bound = solver, 0
        self._steps: Steps[None] | None = None
        self._part: RoughRoot | NodeTree | None = None  # Whichever holds the bound now.

    @property
    def has_work(self) -> bool:
        return self._steps is not None

    @property
    def bound(self) -> int:
        """On the cliques of its model that it has not given away."""
        return max(self._part.bound if self._part else self._first_bound, self.progress.incumbent)

    @property
    def is_finished(self) -> bool:
        return self.bound == self.progress.incumbent

    def begin(self, model: Model, bound: int | None = None, *, is_whole: bool = True) -> None:
        trivial = model.base + int(model.weights.sum()) if bound is None else bound
        self._first_bound, self._part, self.is_rough = trivial, None, is_whole
        self._steps = self._prove(model)

    def advance(self, incumbent: int, work: int) -> None:
        progress = self.progress
        progress.incumbent, until = max(progress.incumbent, incumbent), progress.work + work
        while self._steps and progress.work < until:
            if self.is_finished or next(self._steps, True):
                self._steps = None

    def split(self) -> tuple[Model, int] | None:
        return self._part.split() if isinstance(self._part, NodeTree) and self._steps else None

    def work_to_go(self) -> float:
        return self._part.work_to_go() if isinstance(self._part, NodeTree) else math.inf

    def _prove(self, model: Model) -> Steps[None]:
        if self.is_rough:
            self._part = root = RoughRoot(model, self._first_bound, self.progress)
            for sweeps in SWEEPS:
                self.prices = (yield from root.solve(sweeps)).reduced_weights
                yield
                root.round()
            self.is_rough = False
            yield
            if model.constraint_count > DENSE_ROWS:
                yield from root.cut()
            if model.constraint_count > MOST_SIMPLEX_ROWS:
                return
            if not (rest := root.rest()):
                root.bound = 0
                return
            model = rest
        self._part = tree = NodeTree(model, self.bound, self.progress, self._simplex)
        with suppress(OutOfReachError):  # The bound stays where it is.
            yield from tree.steps()
