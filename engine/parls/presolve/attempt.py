"""A proof in the launching process, on a counted budget of work."""

from __future__ import annotations

import numpy as np

from parls.graph.subgraph import Vertices, where
from parls.presolve.greedy import first_fit
from parls.presolve.reduced_graph import ReducedGraph
from parls.presolve.slices import Stop as Stop
from parls.problem import RootOrder
from parls.provers.branch_and_bound.ordering import root_order
from parls.provers.branch_and_bound.proof import Proof, whole_proof
from parls.provers.branch_and_bound.tree import screen

_SLICE_WORK = 5_000_000


class Attempt:
    """Belongs to the graph that the reduced graph had when it was made."""

    def __init__(self, reduced: ReducedGraph, stop: Stop) -> None:
        self._reduced, self._stop = reduced, stop
        self.graph = reduced.graph
        self._begin(root_order(self.graph, reduced.max_size))
        reduced.offer(first_fit(self.graph, np.asarray(self.order.vertices.view)))

    def _begin(self, order: RootOrder) -> None:
        self.order, self.proof = order, Proof(order)
        self.proof.begin(whole_proof(order))

    def adopt(self, order: RootOrder) -> None:
        """Starts again, unless `order` differs in its figures only."""
        if order.vertices is not self.order.vertices:
            self._begin(order)
        self.order = order

    def run(self, work: int) -> bool:
        """Goes on from where it was. True once the reduced graph is proved."""
        reduced, proof = self._reduced, self.proof
        limit = proof.work + work
        while not reduced.is_proved and (left := limit - proof.work) > 0 and not self._stop():
            if found := proof.advance(reduced.weight_to_beat, min(left, _SLICE_WORK)):
                reduced.offer(np.frombuffer(found, np.int32))
            reduced.is_proved |= proof.finished
        return reduced.is_proved

    def still_needed(self, work: int) -> Vertices:
        """Ends the attempt. Returns the vertices of the roots that a bound does not close.

        For neighbour lists only. Roots that `work` does not reach count as open.
        """
        tree, vertices = self.proof.tree, np.asarray(self.order.vertices.view)
        tree.position -= min(1, tree.depth)
        tree.depth = 0
        is_open = np.ones(self.graph.vertex_count, np.int32)
        is_open[: tree.position] = 0
        limit = self.proof.work + work
        while self.proof.work < limit and not self._stop():
            if screen(tree, _SLICE_WORK, is_open):
                break
        # The bounds rest on the tree's best, which a single heavy root may just have raised.
        self._reduced.offer(vertices[tree.best.view[: tree.best_size].tolist()])
        is_listed = np.repeat(is_open > 0, np.diff(self.order.offsets.view))
        is_open[np.asarray(self.order.earlier.view)[: len(is_listed)][is_listed]] = 1
        is_needed = np.empty_like(is_open)
        is_needed[vertices] = is_open
        return where(is_needed)
