"""The work pool of a top list: it pools the weights found, and tells all the one to beat."""

from __future__ import annotations

from parls.islands.messages import Note
from parls.islands.pools.root_pool import RootPool
from parls.problem import Plan, RootOrder
from parls.provers.branch_and_bound.listing.listing import Heaviest


class TopWeights(Note):
    """From an island: the weights of the maximal cliques that it sends as runners-up."""

    weights: list[int]


class TopThreshold(Note):
    """To an island: only a heavier clique can still join the list."""

    weight: int


class TopPool(RootPool):
    """Subproblems share no clique, so weights alone tell how heavy the last of the list is."""

    def __init__(self, prover: str, order: RootOrder, plan: Plan) -> None:
        super().__init__(prover, order, plan)
        self._heaviest = Heaviest(plan.top, plan.top_floor)
        self._told: dict[int, int] = {}

    @property
    def is_top_proved(self) -> bool:
        """The runners-up that have been reported hold a true top list."""
        return not (self._waiting or self._held)

    def receive(self, rank: int, note: Note) -> None:
        super().receive(rank, note)
        if isinstance(note, TopWeights):
            for weight in note.weights:
                self._heaviest.offer(weight, b"")
            if self._told.get(rank, 0) < (threshold := self._heaviest.threshold):
                self._told[rank] = threshold
                self.outbox.append((rank, TopThreshold(threshold)))
