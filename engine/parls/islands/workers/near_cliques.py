"""For equal weights: looks for a clique with a vertex from every group, beside the portfolio."""

from __future__ import annotations

from array import array

from parls.islands.messages import Assignment
from parls.islands.workers.local_search import SLICE_WORK, island_seed
from parls.islands.workers.opening import Opening
from parls.islands.workers.worker import Worker
from parls.native.background import Need
from parls.problem import BitMatrix, Plan, Problem
from parls.search.near_cliques.choices import Choices, begin, walk
from parls.search.near_cliques.partition import LARGEST_GROUP, MOST_GROUPS, GroupPartition, split

SMALLEST_GRAPH = 400  # The portfolio solves smaller ones at once.
# Groups are sought only up to this many times the size of the first, quick clique.
GROUPS_PER_MEMBER = 1.35
# Its part of the time, against the portfolio's 1: while the incumbent has a vertex from this share
# of the groups, and before. Where the optimum has far fewer, near-cliques say little about it.
NEAR, NEAR_SHARE, FAR_SHARE = 0.92, 3.0, 0.02
OPENING_SHARE = 0.3  # Of the time, under `exact`.


class NearCliques(Worker):
    name = "near-cliques"

    @classmethod
    def suits(cls, problem: Problem, plan: Plan) -> bool:
        is_plain = plan.proves and plan.top == 1 and not plan.max_size and not plan.is_repeatable
        return (
            is_plain
            and isinstance(problem.topology, BitMatrix)
            and SMALLEST_GRAPH <= problem.vertex_count <= MOST_GROUPS * LARGEST_GROUP
            and min(problem.weights.values.view) == problem.weights.heaviest
        )

    @classmethod
    def kernels(cls, problem: Problem, plan: Plan) -> list[Need]:
        return [(split, None), (walk, None)]

    def __init__(self, problem: Problem, plan: Plan, rank: int) -> None:
        self._problem, self._plan, self._seed = problem, plan, island_seed(plan, rank)
        self._choices: Choices | None = None
        self._has_failed = self._is_near = False
        self._opening = Opening(problem, plan, OPENING_SHARE)
        self._clique = b""

    @property
    def has_work(self) -> bool:
        if self._choices is None:
            return not self._has_failed
        is_late = self._opening.is_over(self._choices.work)
        return not is_late and self._choices.best_size < self._choices.group_count

    @property
    def goes_first(self) -> bool:
        work = self._choices.work if self._choices else 0
        return self._is_near and self._opening.goes_first(work)

    @property
    def share(self) -> float:
        return NEAR_SHARE if self._is_near else FAR_SHARE

    @property
    def iterations(self) -> int:
        return self._choices.iterations if self._choices and not self._plan.only_proves else 0

    def advance(self, incumbent_weight: int) -> None:
        weight = self._problem.weights.heaviest
        size = max(incumbent_weight, self.best_weight) // weight
        if self._choices is None and size:
            self._choices = self._first_choices(int(GROUPS_PER_MEMBER * size))
            self._has_failed = self._choices is None
        if choices := self._choices:
            self._is_near = size >= NEAR * choices.group_count
            with self._opening.slice():
                walk(choices, SLICE_WORK, size)
            if choices.best_size * weight > self.best_weight:
                self.best_weight = choices.best_size * weight
                self._clique = array("i", sorted(choices.best.view[: choices.best_size])).tobytes()
                self.found_by = Assignment(self.name, self._seed, {"groups": choices.group_count})

    def best_clique(self) -> bytes:
        return self._clique

    def _first_choices(self, most_groups: int) -> Choices | None:
        topology = self._problem.topology
        assert isinstance(topology, BitMatrix)
        partition = GroupPartition(self._problem.vertex_count, topology.conflicts, self._seed)
        if not split(partition, most_groups):
            return None
        begin(choices := Choices(partition))
        return choices
