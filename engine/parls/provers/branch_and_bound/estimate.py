"""How much work a whole proof would take, from random paths down its tree."""

from __future__ import annotations

from collections.abc import Callable

from parls.problem import RootOrder
from parls.provers.branch_and_bound.proof import new_tree
from parls.provers.branch_and_bound.tree import ENDLESS_WORK, probe

# Multiples of the golden ratio spread evenly, however few are taken.
_STRIDE = (3 - 5**0.5) / 2
# The last roots have the largest subproblems, at times all the work, so they are probed most.
_SKEW = 3
# Fewer paths than this say nothing, unless they already show hours of work.
LEAST_PROBES = 12
HOPELESS_WORK = 1e13


class Estimator:
    """Rare heavy paths are usually missed, so it errs low; a better clique makes it start anew."""

    def __init__(self, order: RootOrder) -> None:
        self._tree = new_tree(order)
        self._root_count = len(order.vertices)
        self._best_weight = -1
        self._total = 0.0
        self._probes = 0

    def refine(self, best_weight: int, work: int) -> float | None:
        """Probes for about `work`. Returns the estimate, once there is ground for one."""
        if best_weight != self._best_weight:
            self._best_weight, self._total, self._probes = best_weight, 0.0, 0
        limit = self._tree.path.work + work
        while True:
            self._probes += 1
            self._tree.best_weight = best_weight
            draw = self._probes * _STRIDE % 1
            root = self._root_count - 1 - int(draw**_SKEW * self._root_count)
            roots_like_it = _SKEW * draw ** (_SKEW - 1) * self._root_count
            self._total += roots_like_it * probe(self._tree, root)
            estimate = self._total / self._probes
            if self._tree.path.work >= limit or estimate >= ENDLESS_WORK:
                break
        return estimate if self._probes >= LEAST_PROBES or estimate >= HOPELESS_WORK else None

    def estimate(
        self, best_weight: int, work: int, stop: Callable[[], bool] = lambda: False
    ) -> float:
        """As `refine`, but goes on until there is an estimate."""
        while (estimate := self.refine(best_weight, work)) is None:
            if stop():
                return ENDLESS_WORK
        return estimate
