"""An island: shares its time between local search and its part of the proof, and reports."""

from __future__ import annotations

import time

from parls.islands.messages import Assignment, Order, Report
from parls.islands.portfolio import RECENT_TURNS
from parls.islands.workers import branch_and_bound as prover
from parls.islands.workers.local_search import Explorer, load_kernels
from parls.problem import Problem
from parls.search.plan import Plan

# Under `exact`, local search first gets this much work, so that the proof prunes from its start.
OPENING_WORK = 30_000_000
# A clique is sent no sooner than this many seconds a vertex after the last, which holds the
# cost of listing, sending and checking huge ones to a few percent.
SECONDS_PER_SENT_VERTEX = 1e-5
# The latest only, so that short turns cannot flood the monitor. Two islands still fill its window.
SCORES_SENT = RECENT_TURNS // 2


def compile_kernels(problem: Problem, plan: Plan) -> None:
    """Fills the cache, so that no rank has to wait for it."""
    load_kernels(problem, plan)
    prover.compile_kernels(problem)


class Island:
    def __init__(self, problem: Problem, plan: Plan, rank: int) -> None:
        self._plan, self._rank = plan, rank
        self._offset = problem.facts["weight_offset"]
        self._explorer = Explorer(problem, plan, rank)
        self._prover = prover.Prover(problem, plan, rank)
        self._only_proves = plan.strategy == "exact" and "proof_vertex_count" in problem.facts
        self._best_weight = self._sent_weight = 0
        self._proved_clique: bytes | None = None  # Set while the best is the prover's.
        self._known_weight = plan.known_weight  # The best anywhere, as far as it has heard.
        self._sent_assignment: Assignment | None = None
        self._started_at: float | None = None
        self._seconds_to_best = self._search_seconds = self._next_clique_at = 0.0

    @property
    def _is_past_opening(self) -> bool:
        return self._only_proves and self._explorer.work >= OPENING_WORK

    @property
    def finished(self) -> bool:
        if self._started_at is None:
            return False
        if self._plan.target is not None and self._best_weight >= self._plan.target:
            return True
        if self._is_past_opening:
            return self._prover.exhausted
        return self._explorer.finished

    @property
    def idle(self) -> bool:
        """Nothing to do until an order comes."""
        return self.finished or (self._is_past_opening and not self._prover_wants_turn())

    @property
    def has_news(self) -> bool:
        """Something that should not wait for the next regular report."""
        leads = self._best_weight > max(self._known_weight, self._sent_weight)
        return (leads and time.perf_counter() >= self._next_clique_at) or self._prover.has_news

    def _prover_wants_turn(self) -> bool:
        return self._prover.wants_turn(self._search_seconds)

    def advance(self) -> None:
        """One slice, of a few milliseconds."""
        now = time.perf_counter()
        if self.idle:
            return
        if self._started_at is None:
            self._started_at = now
        if self._is_past_opening or (not self._only_proves and self._prover_wants_turn()):
            if found := self._prover.advance(max(self._best_weight, self._known_weight)):
                self._best_weight, self._proved_clique = found
                self._seconds_to_best = time.perf_counter() - self._started_at
            return
        self._explorer.advance()
        self._search_seconds += time.perf_counter() - now
        if self._explorer.best_weight + self._offset > self._best_weight:
            self._best_weight, self._proved_clique = self._explorer.best_weight + self._offset, None
            self._seconds_to_best = self._explorer.found_at - self._started_at

    def follow(self, order: Order) -> None:
        self._known_weight = max(self._known_weight, order.best_weight)
        if order.leaders:
            self._explorer.learner.leaders = order.leaders
        if order.proof is not None:
            self._prover.follow(order.proof)

    def report(self, final: bool = False) -> Report:
        explorer = self._explorer
        scores, explorer.scores = explorer.scores[-SCORES_SENT:], []
        report = Report(
            self._rank,
            self._best_weight,
            self._prover.nodes + (0 if self._only_proves else explorer.iterations),
            self._seconds_to_best,
            runners_up=explorer.runners_up.take_unsent(),
            finished=self.finished,
            scores=scores,
            proof=self._prover.report(),
        )
        assignment = explorer.assignment
        if assignment is not None and self._only_proves:
            assignment = Assignment("exact", assignment.seed, {})
        if assignment != self._sent_assignment:
            report.assignment = self._sent_assignment = assignment
        # A proof may rest on this island's best, so the clique must arrive with its end.
        is_last = final or report.finished or (report.proof is not None and report.proof.finished)
        now = time.perf_counter()
        if self._best_weight > self._sent_weight and (is_last or now >= self._next_clique_at):
            report.clique = self._proved_clique or explorer.best_clique()
            self._sent_weight = self._best_weight
            self._next_clique_at = now + SECONDS_PER_SENT_VERTEX * len(report.clique) / 4
        return report
