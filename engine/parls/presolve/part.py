"""Some whole components of a problem, which one island proves."""

from __future__ import annotations

import numpy as np

from parls.graph.graph import Graph
from parls.graph.subgraph import Vertices, components, induced, where
from parls.presolve.components import fix_critical_set
from parls.presolve.cover import cover_bound
from parls.presolve.reduced_graph import ReducedGraph
from parls.presolve.slices import Sliced
from parls.presolve.sparse_proof import SparseProof
from parls.problem import Problem

# The maximum flow takes about this much for each list entry where it fixes anything.
FLOW_WORK_PER_ENTRY = 400


class Part:
    def __init__(self, problem: Problem, number: int, most_parts: int) -> None:
        assert problem.conflicts
        arrays = problem.conflicts.offsets, problem.conflicts.neighbours, problem.weights.values
        offsets, neighbours, weights = (np.asarray(array.view) for array in arrays)
        graph = Graph(offsets, neighbours, weights, complement=True)
        component_of = components(graph)
        # Components are dealt round, the largest first.
        ranks = np.argsort(np.argsort(-np.bincount(component_of), kind="stable"))
        self.part_count = min(most_parts, len(ranks))
        self._vertices = where(ranks[component_of] % self.part_count == number)
        self._reduced = reduced = ReducedGraph(induced(graph, self._vertices))
        reduced.tighten(int(reduced.graph.weights.sum()))
        self.weight = 0  # Of `clique()`.
        self.is_finished = False
        self.proof = SparseProof(reduced)
        self._steps = self._prove()

    @property
    def bound(self) -> int:
        return self._reduced.upper_bound or 0

    @property
    def settled_vertices(self) -> int:
        left = 0 if self._reduced.is_proved else self.proof.vertex_count
        return max(0, len(self._vertices) - left)

    def clique(self) -> Vertices:
        """In the problem's vertices."""
        return self._vertices[self._reduced.clique]

    def advance(self, incumbent_weight: int, work: int) -> None:
        reduced = self._reduced
        if self.part_count == 1:  # Only a heavier clique is of use.
            reduced.weight = max(reduced.weight, incumbent_weight)
        floor = reduced.weight
        for spent in self._steps:
            if (work := work - spent) <= 0:
                break
        else:
            self.is_finished = True
        if reduced.weight > floor:
            self.weight = reduced.weight

    def _prove(self) -> Sliced[None]:
        reduced = self._reduced
        reduced.tighten((yield from cover_bound(reduced.graph)))
        yield from fix_critical_set(reduced, FLOW_WORK_PER_ENTRY * len(reduced.graph.neighbours))
        if not reduced.is_proved:
            yield from self.proof.run()
