"""The monitor's account of a proof: every share is waiting, held by one rank, or finished."""

from __future__ import annotations

from collections import defaultdict

from parls.exact.subproblem import ProofOrder, ProofReport, Share
from parls.islands.effort import FULL_EFFORT, is_within_reach, trickle
from parls.problem import Problem
from parls.search.plan import Plan

_SCOUT = 1  # The rank that keeps the estimate.


def first_share(problem: Problem) -> Share:
    """The whole proof."""
    return Share(0, problem.facts["proof_vertex_count"])


def has_fixed_shares(plan: Plan) -> bool:
    """A run that must repeat gives each rank one part at the start, and sends no orders."""
    return plan.iterations is not None


class Ledger:
    def __init__(self, problem: Problem, plan: Plan) -> None:
        facts = problem.facts
        self._plan = plan
        self._has_proof = "proof_vertex_count" in facts
        self._first_bound = facts.get("proof_upper_bound")
        self._best_weight = self._pruned_at = facts.get("proof_known_weight", 0)
        self._estimate = float(facts.get("proof_estimate", 0))
        self._waiting: list[Share] = []
        self._holders: set[int] = set()
        self._asked: set[int] = set()
        self._efforts: dict[int, float] = {}  # Of every rank that has reported.
        self._team_effort: float | None = None  # What all but the scout should have.
        self._work: dict[int, int] = {}
        self._other_seconds = 0.0
        if has_fixed_shares(plan):
            self._holders = set(range(1, plan.island_count + 1))
        elif self._has_proof:
            self._waiting = [first_share(problem)]

    @property
    def _all_finished(self) -> bool:
        return self._has_proof and not self._waiting and not self._holders

    @property
    def complete(self) -> bool:
        """No clique is heavier than the best that `receive` has been told of."""
        return self._all_finished and self._best_weight >= self._pruned_at

    def upper_bound(self, best_weight: int) -> int | None:
        bound = self._pruned_at if self._all_finished else self._first_bound
        return None if bound is None else max(bound, best_weight)

    def receive(
        self, rank: int, report: ProofReport | None, best_weight: int
    ) -> list[tuple[int, ProofOrder]]:
        self._best_weight = max(self._best_weight, best_weight)
        is_owed_work = self._efforts.setdefault(rank, 0.0) != self._team_effort
        if report is not None:
            self._record(rank, report)
        if has_fixed_shares(self._plan) or not (self._waiting or self._holders):
            return []
        has_moved_shares = report is not None and (report.finished or report.returned is not None)
        if not (rank == _SCOUT or is_owed_work or has_moved_shares):
            return []  # What follows costs the number of ranks, so routine reports pass it by.
        orders: defaultdict[int, ProofOrder] = defaultdict(ProofOrder)
        self._set_efforts(orders)
        self._hand_out(orders)
        return list(orders.items())

    def _record(self, rank: int, report: ProofReport) -> None:
        self._pruned_at = max(self._pruned_at, report.pruned_at)
        self._work[rank] = report.work
        if rank == _SCOUT:
            self._other_seconds = report.other_seconds * self._plan.island_count
        if report.estimate is not None:
            self._estimate = report.estimate
        if report.returned is not None:
            self._waiting.append(report.returned)
            self._asked.discard(rank)
        if report.finished:
            self._holders.discard(rank)
            self._asked.discard(rank)

    def _set_efforts(self, orders: defaultdict[int, ProofOrder]) -> None:
        if self._plan.strategy == "exact":
            scout = others = 1.0
        elif is_within_reach(self._estimate, sum(self._work.values()), self._other_seconds):
            scout = others = FULL_EFFORT
        else:
            scout, others = trickle(self._plan.island_count), 0.0
        self._team_effort = others
        for rank, effort in self._efforts.items():
            wanted = scout if rank == _SCOUT else others
            if wanted != effort:
                self._efforts[rank] = orders[rank].effort = wanted

    def _hand_out(self, orders: defaultdict[int, ProofOrder]) -> None:
        working = {rank for rank, effort in self._efforts.items() if effort}
        idle = sorted(working - self._holders, reverse=True)
        while idle and self._waiting:
            share = self._waiting.pop(0)
            # One part stays for the rank that returned the share, which will soon be idle too.
            wanted = len(idle) + bool(self._holders) - len(self._waiting)
            count = max(1, min(share.size, wanted))
            for part in (share.part(index, count) for index in range(count)):
                if idle:
                    self._holders.add(rank := idle.pop())
                    orders[rank].share = part
                else:
                    self._waiting.append(part)
        for rank in sorted(self._holders & working - self._asked):
            if len(self._asked & working) < len(idle):
                self._asked.add(rank)
                orders[rank].split = True
