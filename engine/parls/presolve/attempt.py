"""A proof in the launching process, on a counted budget of work."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from parls.exact.ordering import proof_problem
from parls.exact.proof import Proof
from parls.exact.tree import screen
from parls.graph.subgraph import Vertices, where
from parls.islands.work_pool import first_share
from parls.presolve.greedy import first_fit
from parls.presolve.reduced_graph import ReducedGraph

Stop = Callable[[], bool]

_SLICE_WORK = 20_000_000


class Attempt:
    """Belongs to the graph that the remainder had when it was made."""

    def __init__(self, remainder: ReducedGraph, stop: Stop) -> None:
        self._remainder, self._stop = remainder, stop
        self.graph = remainder.graph
        self.problem = proof_problem(self.graph)
        self.proof = Proof(self.problem)
        self.proof.begin(first_share(self.problem))
        remainder.offer(first_fit(self.graph, self.problem.arrays["proof_vertices"]))

    def run(self, work: int) -> bool:
        """Goes on from where it was. True once the remainder is proved."""
        remainder, proof = self._remainder, self.proof
        limit = proof.work + work
        while not proof.finished and (left := limit - proof.work) > 0 and not self._stop():
            if found := proof.advance(remainder.weight_to_beat, min(left, _SLICE_WORK)):
                remainder.offer(np.frombuffer(found, np.int32))
        remainder.is_proved = proof.finished
        return proof.finished

    def still_needed(self, work: int) -> Vertices:
        """Ends the attempt. Returns the vertices of the roots that a bound does not close.

        For neighbour lists only. Roots that `work` does not reach count as open.
        """
        tree, arrays = self.proof.tree, self.problem.arrays
        tree.position -= min(1, tree.depth)
        tree.depth = 0
        is_open = np.ones(self.graph.vertex_count, np.int32)
        is_open[: tree.position] = 0
        limit = self.proof.work + work
        while self.proof.work < limit and not self._stop():
            if screen(tree, _SLICE_WORK, is_open):
                break
        # The bounds rest on the tree's best, which a single heavy root may just have raised.
        self._remainder.offer(arrays["proof_vertices"][tree.best.view[: tree.best_size]])
        is_listed = np.repeat(is_open > 0, np.diff(arrays["proof_offsets"]))
        is_open[arrays["proof_earlier"][: len(is_listed)][is_listed]] = 1
        is_needed = np.empty_like(is_open)
        is_needed[arrays["proof_vertices"]] = is_open
        return where(is_needed)
