"""For equal weights: looks for a clique with a vertex from every group, beside the portfolio."""

from __future__ import annotations

from array import array

from parls.islands.messages import Assignment
from parls.islands.workers.local_search import SLICE_WORK, island_seed
from parls.islands.workers.opening import Opening
from parls.islands.workers.worker import Worker
from parls.native.background import Need
from parls.problem import Plan, Problem
from parls.scheduling.searches import NEAR_CLIQUES
from parls.search.near_cliques.ulsa import Ulsa, begin, walk

# Its part of the time, against the portfolio's 1: while the incumbent has a vertex from this share
# of the groups, and before. Where the optimum has far fewer, near-cliques say little about it.
NEAR, NEAR_SHARE, FAR_SHARE = 0.92, 9.0, 0.02
OPENING_SHARE = 0.3  # Of the time, under `exact`.


class NearCliques(Worker):
    name = NEAR_CLIQUES

    @classmethod
    def fits(cls, problem: Problem, plan: Plan) -> bool:
        is_plain = plan.proves and plan.top == 1 and not plan.is_repeatable
        return (
            is_plain
            and problem.partition is not None
            and min(problem.weights.values.view) == problem.weights.heaviest
        )

    @classmethod
    def kernels(cls, problem: Problem, plan: Plan) -> list[Need]:
        return [(walk, None)]

    def __init__(self, problem: Problem, plan: Plan, rank: int) -> None:
        assert problem.partition
        self._plan, self._seed = plan, island_seed(plan, rank)
        self._weight, self._group_count = problem.weights.heaviest, len(problem.partition.sizes)
        self._ulsa = Ulsa(problem.partition, self._seed)
        self._is_near = False
        self._opening = Opening(problem, plan, OPENING_SHARE)
        self._clique = b""

    @property
    def has_work(self) -> bool:
        is_late = self._opening.is_over(self._ulsa.work)
        return not is_late and self._ulsa.best_size < self._group_count

    @property
    def goes_first(self) -> bool:
        return self._is_near and self._opening.goes_first(self._ulsa.work)

    @property
    def share(self) -> float:
        return NEAR_SHARE if self._is_near else FAR_SHARE

    @property
    def iterations(self) -> int:
        return 0 if self._plan.only_proves else self._ulsa.iterations

    def advance(self, incumbent_weight: int) -> None:
        ulsa, size = self._ulsa, max(incumbent_weight, self.best_weight) // self._weight
        if not ulsa.work:
            begin(ulsa)
        self._is_near = size >= NEAR * self._group_count
        with self._opening.slice():
            walk(ulsa, SLICE_WORK, size)
        if ulsa.best_size * self._weight > self.best_weight:
            self.best_weight = ulsa.best_size * self._weight
            self._clique = array("i", sorted(ulsa.best.view[: ulsa.best_size])).tobytes()
            self.found_by = Assignment(self.name, self._seed, {"groups": self._group_count})

    def best_clique(self) -> bytes:
        return self._clique
