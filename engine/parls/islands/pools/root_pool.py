"""The work pool of the branch and bound, whose bound falls as roots are finished."""

from __future__ import annotations

from msgspec.structs import replace

from parls.islands.messages import Note
from parls.islands.pools.work_pool import WorkPool
from parls.problem import Plan, RootOrder
from parls.provers.branch_and_bound.proof import whole_proof


def bound_from(order: RootOrder, root: int) -> int | None:
    """On the cliques among `root` and the roots after it."""
    count = max(0, len(order.vertices) - root)
    return order.last_bounds[count] if count < len(order.last_bounds) else None


class KeepEstimate(Note):
    """To a scout: estimate the whole proof now and then, as the first island does unasked."""

    prover: str


class NodeCount(Note):
    """From a prover, for the views."""

    prover: str
    nodes: int


class RootPool(WorkPool):
    """Here a subproblem's bound covers only its first root and those after it.

    The roots before the first open one are finished, so a clique has among them no more than the
    weight that was pruned at. This is the argument of Russian doll search (Verfaillie et al.).
    """

    def __init__(self, prover: str, order: RootOrder, plan: Plan) -> None:
        whole = replace(whole_proof(order), bound=bound_from(order, 0))
        super().__init__(prover, whole, plan, order.estimated_work)
        self._nodes: dict[int, int] = {}

    def receive(self, rank: int, note: Note) -> None:
        super().receive(rank, note)
        if isinstance(note, NodeCount) and note.prover == self._prover:
            self.nodes += note.nodes - self._nodes.get(rank, 0)
            self._nodes[rank] = note.nodes

    def engage(self, efforts: dict[int, float]) -> None:
        if self.scout != 1 and self.scout in efforts:
            self.outbox.append((self.scout, KeepEstimate(self._prover)))
        super().engage(efforts)

    def _update_bound(self) -> None:
        bounds = [*self._held.values(), *(each.bound for each in self._waiting)]
        if None not in bounds:
            self.upper_bound = self._pruned_at + max(filter(None, bounds), default=0)
