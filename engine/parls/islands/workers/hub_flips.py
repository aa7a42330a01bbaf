"""Where a few hubs decide all else: searches through their choices, beside the portfolio."""

from __future__ import annotations

from array import array

from parls.islands.messages import Assignment
from parls.islands.workers.local_search import SLICE_WORK, island_seed
from parls.islands.workers.opening import Opening
from parls.islands.workers.worker import Worker
from parls.native.background import Need
from parls.problem import Plan, Problem
from parls.search.hubs import HubSearch, allows_hubs, begin, walk

SHARE = 8.0  # Against the portfolio's 1. Some optimal clique is always among those that it meets.
OPENING_SHARE, OPENING_SECONDS = 0.2, 0.02  # Under `exact`. It needs little.


class HubFlips(Worker):
    name = "flips"

    @classmethod
    def fits(cls, problem: Problem, plan: Plan) -> bool:
        return allows_hubs(problem, plan)

    @classmethod
    def kernels(cls, problem: Problem, plan: Plan) -> list[Need]:
        return [(walk, None)]

    def __init__(self, problem: Problem, plan: Plan, rank: int) -> None:
        assert problem.hubs
        seed, self._plan = island_seed(plan, rank), plan
        self._search = HubSearch(problem.hubs, problem.weights.values, seed)
        self._opening = Opening(problem, plan, OPENING_SHARE, OPENING_SECONDS, SLICE_WORK)
        self.found_by = Assignment(self.name, seed, {"hubs": self._search.hub_count})

    @property
    def has_work(self) -> bool:
        return not self._opening.is_over(self._search.work)

    @property
    def goes_first(self) -> bool:
        return self._opening.goes_first(self._search.work)

    @property
    def share(self) -> float:
        return SHARE

    @property
    def iterations(self) -> int:
        return 0 if self._plan.only_proves else self._search.iterations

    @property
    def assignment(self) -> Assignment | None:
        return self.found_by if self._search.work and not self._plan.only_proves else None

    def advance(self, incumbent_weight: int) -> None:
        if not self._search.work:
            begin(self._search)
        with self._opening.slice():
            walk(self._search, SLICE_WORK)
        self.best_weight = self._search.best_weight

    def best_clique(self) -> bytes:
        return array("i", sorted(self._search.best.view[: self._search.best_size])).tobytes()
