"""An island's part in a proof. Imports no numpy."""

from __future__ import annotations

import time

from parls.exact.estimate import Estimator
from parls.exact.proof import NO_NODE_LIMIT, Proof
from parls.exact.subproblem import ProofOrder, ProofReport, Share
from parls.exact.tree import explore
from parls.islands.work_pool import first_share, has_fixed_shares
from parls.problem import Problem
from parls.search.plan import Plan

SLICE_WORK = 5_000_000
SLICE_SECONDS = 0.005
# The first island keeps the estimate fresh: this many slices for each new best weight,
FRESH_ESTIMATE_SLICES = 3
# and then one slice in this many.
ESTIMATE_PERIOD = 16


def compile_kernels(problem: Problem) -> None:
    if "proof_vertex_count" in problem.facts:
        explore.load()


class Prover:
    def __init__(self, problem: Problem, plan: Plan, rank: int) -> None:
        self._problem = problem
        self._offset = problem.facts["weight_offset"]
        self._best_weight = problem.facts.get("proof_known_weight", 0)
        self._effort = 1.0 if plan.strategy == "exact" else 0.0
        self._is_fixed = has_fixed_shares(plan)
        self._node_limit = NO_NODE_LIMIT if plan.iterations is None else plan.iterations
        self._estimates = rank == 1 and plan.strategy != "exact"
        # Both come with the first work: most islands on a hard graph never get any.
        self._proof: Proof | None = None
        self._estimator: Estimator | None = None
        self._slices_at_this_weight = 0
        self._estimate: float | None = None
        self._returned: Share | None = None
        self._must_split = self._just_finished = False
        self._credit = self._search_seconds = 0.0
        self._other_seconds_from = time.thread_time()
        if self._is_fixed and plan.strategy == "exact" and "proof_vertex_count" in problem.facts:
            self._begin(first_share(problem).part(rank - 1, plan.island_count))

    @property
    def nodes(self) -> int:
        return self._proof.tree.nodes if self._proof else 0

    @property
    def _has_work(self) -> bool:
        if self._proof is None or self._proof.finished:
            return False
        return self.nodes < self._node_limit

    @property
    def exhausted(self) -> bool:
        """With `plan.iterations`: its fixed part is done, or it has used all its nodes."""
        return self._is_fixed and not self._has_work

    @property
    def has_news(self) -> bool:
        return self._just_finished or self._returned is not None

    def wants_turn(self, search_seconds: float) -> bool:
        searched, self._search_seconds = search_seconds - self._search_seconds, search_seconds
        if not self._has_work:
            return False
        if self._effort >= 1:
            return True
        self._credit += searched * self._effort / (1 - self._effort)
        return self._credit >= SLICE_SECONDS

    def advance(self, best_weight: int) -> tuple[int, bytes] | None:
        """One slice. Returns a heavier clique and its weight, if it finds one."""
        if self._proof is None or not self._has_work:
            return None
        started, processor_started = time.perf_counter(), time.thread_time()
        if best_weight > self._best_weight:
            self._best_weight, self._slices_at_this_weight = best_weight, 0
        found = None
        if self._estimate_is_due():
            self._refine_estimate()
        else:
            found = self._explore(self._proof)
        self._slices_at_this_weight += 1
        self._credit -= time.perf_counter() - started
        self._other_seconds_from += time.thread_time() - processor_started
        return found

    def report(self) -> ProofReport | None:
        if self._proof is None:
            return None
        report = ProofReport(
            returned=self._returned,
            finished=self._just_finished,
            pruned_at=self._best_weight,
            work=self._proof.work,
            other_seconds=time.thread_time() - self._other_seconds_from,
            estimate=self._estimate,
        )
        self._returned, self._just_finished, self._estimate = None, False, None
        return report

    def follow(self, order: ProofOrder) -> None:
        if order.effort is not None:
            self._effort, self._credit = order.effort, 0.0
        if order.share is not None:
            self._begin(order.share)
        self._must_split |= order.split

    def _begin(self, share: Share) -> None:
        self._proof = self._proof or Proof(self._problem)
        if not self._proof.finished:
            raise RuntimeError("a prover was given a share before it had finished its last")
        self._proof.begin(share)
        self._must_split = False

    def _explore(self, proof: Proof) -> tuple[int, bytes] | None:
        clique = proof.advance(self._best_weight - self._offset, SLICE_WORK, self._node_limit)
        self._just_finished = proof.finished
        if self._must_split and self._returned is None:
            self._returned = proof.split()
            self._must_split = self._returned is None
        if clique is None:
            return None
        self._best_weight, self._slices_at_this_weight = proof.tree.best_weight + self._offset, 0
        return self._best_weight, clique

    def _estimate_is_due(self) -> bool:
        # Every other slice at most, so that a rising best weight cannot stall the proof.
        slices = self._slices_at_this_weight
        period = 2 if slices < 2 * FRESH_ESTIMATE_SLICES else ESTIMATE_PERIOD
        return self._estimates and slices % period == 1

    def _refine_estimate(self) -> None:
        self._estimator = self._estimator or Estimator(self._problem)
        self._estimate = self._estimator.refine(self._best_weight - self._offset, SLICE_WORK)
