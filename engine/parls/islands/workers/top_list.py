"""An island's part in proving the heaviest few maximal cliques."""

from __future__ import annotations

from parls.islands.messages import Note
from parls.islands.pools.top_pool import TopPool, TopThreshold, TopWeights
from parls.islands.workers.branch_and_bound import SLICE_WORK, BranchAndBound, may_prove
from parls.problem import Plan, Problem
from parls.provers.branch_and_bound.listing.listing import TOP_BATCH, Heaviest, Listing, cliques_in
from parls.provers.branch_and_bound.proof import Proof


class TopList(BranchAndBound):
    """A branch and bound that prunes at the last weight of the list, and not at the incumbent."""

    name, proof_kind = "top list", Listing
    noticeable_gain = 0.01  # The last weight of a long list rises in every slice.

    @classmethod
    def suits(cls, problem: Problem, plan: Plan) -> bool:
        return plan.top > 1 and may_prove(plan) and bool(problem.order and problem.order.graph)

    @classmethod
    def new_pool(cls, problem: Problem, plan: Plan) -> TopPool:
        assert problem.order
        return TopPool(cls.name, problem.order, plan)

    def __init__(self, problem: Problem, plan: Plan, rank: int) -> None:
        super().__init__(problem, plan, rank)
        self._weights = problem.weights.values.view
        self._heaviest = Heaviest(plan.top, plan.top_floor)
        self._pruned_at = self._heaviest.threshold
        self._unsent: list[tuple[int, bytes]] = []
        self._sent_weights: list[int] = []

    def advance(self, incumbent_weight: int) -> None:
        super().advance(self._heaviest.threshold)

    def take_runners_up(self) -> list[bytes]:
        unsent, self._unsent = self._unsent, []
        kept = [each for each in unsent if each >= self._heaviest.kept[0]]
        self._sent_weights += [weight for weight, _ in kept]
        return [clique for _, clique in kept]

    def take_notes(self) -> list[Note]:
        weights, self._sent_weights = self._sent_weights, []
        notes = super().take_notes()
        return [TopWeights(weights), *notes] if notes else []

    def follow(self, note: Note) -> None:
        super().follow(note)
        if isinstance(note, TopThreshold):
            self._pruned_at = max(self._pruned_at, note.weight)

    def _search(self, proof: Proof) -> None:
        assert isinstance(proof, Listing)
        limit = proof.work + SLICE_WORK
        while self.has_work and proof.work < limit:
            threshold = max(self._pruned_at, self._heaviest.threshold)
            batch = proof.take(threshold, limit - proof.work, TOP_BATCH, self._node_limit)
            for clique in cliques_in(batch):
                self._offer(sum(map(self._weights.__getitem__, clique)), clique.tobytes())

    def _offer(self, weight: int, clique: bytes) -> None:
        if self._heaviest.offer(weight, clique):
            self._unsent.append((weight, clique))
        if weight > self.best_weight:
            self.best_weight, self._clique = weight, clique
