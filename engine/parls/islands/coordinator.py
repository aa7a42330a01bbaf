"""The monitor's decisions: what each island should hear of the others."""

from __future__ import annotations

from collections import defaultdict

from parls.islands.messages import Order, Report, Score
from parls.islands.portfolio import Standings
from parls.islands.work_pool import Ledger
from parls.problem import Problem
from parls.search.plan import Plan

# Enough for an island's next few turns, however many islands there are.
LEADERS_SENT = 8


class Coordinator:
    def __init__(self, problem: Problem, plan: Plan) -> None:
        self._islands_work_alone = plan.iterations is not None
        self._ledger = Ledger(problem, plan)
        self._standings = Standings(plan.island_count)
        self._leaders: list[Score] = []
        self._scores_until_ranking = 0
        self._told_weight: dict[int, int] = {}
        self.best_weight = plan.known_weight  # Of a clique that has arrived.

    @property
    def upper_bound(self) -> int | None:
        return self._ledger.upper_bound(self.best_weight)

    @property
    def optimal(self) -> bool:
        return self.upper_bound == self.best_weight

    def receive(self, report: Report) -> list[tuple[int, Order]]:
        """The orders to send, by rank. An island hears of the best in answer to its own report."""
        if report.clique is not None:
            self.best_weight = max(self.best_weight, report.best_weight)
        orders: defaultdict[int, Order] = defaultdict(lambda: Order(self.best_weight))
        for rank, proof_order in self._ledger.receive(report.rank, report.proof, self.best_weight):
            orders[rank].proof = proof_order
        if self._islands_work_alone:
            return []
        if report.scores:
            orders[report.rank].leaders = self._leaders_after(report.scores)
        if self._told_weight.get(report.rank, 0) < self.best_weight:
            orders[report.rank].best_weight = self.best_weight
        self._told_weight |= dict.fromkeys(orders, self.best_weight)
        return list(orders.items())

    def _leaders_after(self, scores: list[Score]) -> list[Score]:
        self._standings.add(scores)
        self._scores_until_ranking -= len(scores)
        if self._scores_until_ranking <= 0:
            leaders = self._standings.leaders()
            self._leaders = leaders[:: 1 + (len(leaders) - 1) // LEADERS_SENT]
            # Ranking costs the number of islands, so a large team's is renewed less often.
            self._scores_until_ranking = len(leaders) - LEADERS_SENT
        return self._leaders
