"""An island's part in the branch and bound."""

from __future__ import annotations

import math
import time
from typing import ClassVar

from msgspec.structs import replace

from parls.islands.messages import Note, ProofOrder, ProofReport
from parls.islands.pools.reach import seconds_to_go
from parls.islands.pools.root_pool import KeepEstimate, NodeCount, RootPool, bound_from
from parls.islands.workers.worker import Worker
from parls.native.background import Need
from parls.problem import Plan, Problem
from parls.provers.branch_and_bound.estimate import Estimator
from parls.provers.branch_and_bound.proof import NO_NODE_LIMIT, Proof, whole_proof
from parls.provers.branch_and_bound.subproblem import Subproblem

SLICE_WORK = 5_000_000
# One island keeps the estimate fresh: this many slices for each new incumbent,
FRESH_ESTIMATE_SLICES = 3
# and then one slice in this many.
ESTIMATE_PERIOD = 24
# Under `exact` it gets a third of the opening until it has had this long. An estimate from a poor
# incumbent can be years too high, and the searches' opening is sized by it.
FIRST_TRY_SECONDS = 0.1


def may_prove(plan: Plan) -> bool:
    return plan.only_proves or not plan.is_repeatable


class BranchAndBound(Worker):
    name, proves = "branch and bound", True
    proof_kind: ClassVar[type[Proof]] = Proof
    noticeable_gain = 0.0  # A smaller rise of the weight to beat leaves the estimate standing.

    @classmethod
    def suits(cls, problem: Problem, plan: Plan) -> bool:
        is_open = plan.upper_bound is None or plan.upper_bound > plan.incumbent_weight
        return problem.order is not None and may_prove(plan) and is_open

    @classmethod
    def kernels(cls, problem: Problem, plan: Plan) -> list[Need]:
        assert problem.order
        return [(kernel, None) for kernel in cls.proof_kind.kernels(problem.order)]

    @classmethod
    def new_pool(cls, problem: Problem, plan: Plan) -> RootPool:
        assert problem.order
        return RootPool(cls.name, problem.order, plan)

    def __init__(self, problem: Problem, plan: Plan, rank: int) -> None:
        assert problem.order
        self._order = problem.order
        self._pruned_at, self._estimated_at = plan.incumbent_weight, 0
        self._node_limit = plan.iterations or NO_NODE_LIMIT
        # Under `exact` an estimate only serves to win the time back from another prover.
        is_far = seconds_to_go(self._order.estimated_work, 0, 0.0) == math.inf
        self._estimates = rank == 1 and not plan.is_repeatable and (is_far or not plan.only_proves)
        # Both come with the first work: most islands on a hard graph never get any.
        self._proof: Proof | None = None
        self._estimator: Estimator | None = None
        self._next: Subproblem | None = None  # Begun in a slice, when the kernels are ready.
        self._slices_at_this_weight = 0
        self._clique = b""
        self._news = ProofReport(self.name)
        self._must_split = False
        self._has_first_try, self._own_seconds = plan.only_proves and not plan.is_repeatable, 0.0
        self._other_seconds_from = time.thread_time()
        if plan.is_repeatable:
            self._next = whole_proof(self._order).part(rank - 1, plan.island_count)

    @property
    def iterations(self) -> int:
        return self._proof.tree.nodes if self._proof else 0

    @property
    def has_work(self) -> bool:
        is_open = self._next is not None or (self._proof is not None and not self._proof.finished)
        return is_open and self.iterations < self._node_limit

    @property
    def goes_first(self) -> bool:
        if not self._has_first_try:
            return False
        other_seconds = time.thread_time() - self._other_seconds_from
        return self._own_seconds < min(FIRST_TRY_SECONDS, other_seconds / 2)

    @property
    def has_news(self) -> bool:
        return self._news.finished or self._news.returned is not None

    def best_clique(self) -> bytes:
        return self._clique

    def advance(self, incumbent_weight: int) -> None:
        started = time.thread_time()
        self._proof = self._proof or self.proof_kind(self._order)
        if self._next is not None:
            self._proof.begin(self._next)
            self._next = None
        self._pruned_at = max(self._pruned_at, incumbent_weight)
        if self._pruned_at - self._estimated_at > self.noticeable_gain * self._estimated_at:
            self._estimated_at, self._slices_at_this_weight = self._pruned_at, 0
        if self._estimate_is_due():
            self._estimator = self._estimator or Estimator(self._order)
            self._news.estimate = self._estimator.refine(self._estimated_at, SLICE_WORK)
        else:
            self._explore(self._proof)
        self._slices_at_this_weight += 1
        seconds = time.thread_time() - started
        self._own_seconds += seconds
        self._other_seconds_from += seconds

    def take_notes(self) -> list[Note]:
        if self._proof is None:
            return []
        news, self._news = self._news, ProofReport(self.name)
        news.pruned_at, news.work = max(self._pruned_at, self.best_weight), self._proof.work
        if not self._proof.finished:
            news.bound = bound_from(self._order, self._proof.first_open_root)
        news.other_seconds = time.thread_time() - self._other_seconds_from
        return [news, NodeCount(self.name, self.iterations)]

    def follow(self, note: Note) -> None:
        if isinstance(note, ProofOrder) and note.prover == self.name:
            self._must_split = note.subproblem is None
            if note.subproblem and self.has_work:
                raise RuntimeError(
                    "a prover was given a subproblem before it had finished its last"
                )
            self._next = note.subproblem or self._next
        elif isinstance(note, KeepEstimate) and note.prover == self.name:
            self._estimates = True

    def _search(self, proof: Proof) -> None:
        if clique := proof.advance(self._pruned_at, SLICE_WORK, self._node_limit):
            self.best_weight = self._pruned_at = proof.tree.best_weight
            self._clique = clique

    def _explore(self, proof: Proof) -> None:
        self._search(proof)
        self._news.finished = proof.finished
        if self._must_split and self._news.returned is None:
            if part := proof.split():
                root = part.clique[0] if part.clique else part.start
                self._news.returned = replace(part, bound=bound_from(self._order, root))
            self._must_split = part is None

    def _estimate_is_due(self) -> bool:
        # Every other slice at most, so that a rising incumbent cannot stall the proof.
        slices = self._slices_at_this_weight
        period = 2 if slices < 2 * FRESH_ESTIMATE_SLICES else ESTIMATE_PERIOD
        return self._estimates and slices % period == 1
