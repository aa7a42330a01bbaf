"""The input under its constraints: the graph to solve, and the way back to the user's terms."""

from __future__ import annotations

import math
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from parls.graph.constraints import Constraints
from parls.graph.graph import Graph
from parls.graph.maximal import fitting
from parls.graph.subgraph import Vertices, induced, where
from parls.graph.weights import scaled_target, scaled_up
from parls.run.settings import Target


class Instance:
    """`graph` has the free vertices: those that may join the included ones.

    Solver weights are sums of `graph.weights`. True weights count the included vertices too, and
    are the user's own times `input.true_scale`, however large or fine those are.
    """

    def __init__(self, input: Graph, constraints: Constraints) -> None:
        self.input, self.constraints = input, constraints
        self._included = np.array(constraints.include, np.int32)
        self._offset = sum(input.weights[self._included].tolist())
        self.graph, self._free = input, None
        room = None if constraints.max_size is None else constraints.max_size - len(self._included)
        if constraints.include or constraints.exclude or room == 0:
            self._free = where(are_free(input, constraints) & (room != 0))
            self.graph = induced(input, self._free)
        # The most free vertices that an answer may hold, unless no clique is larger anyway.
        self.max_size = room if room and room < _largest_clique(self.graph) else None

    def whole(self, free: Vertices) -> Vertices:
        """A clique of `graph` as one of the input."""
        return free if self._free is None else np.union1d(self._free[free], self._included)

    def free_part(self, vertices: NDArray[Any]) -> Vertices:
        """As much of a clique of the input as is useful and allowed, as a clique of `graph`."""
        part = vertices if self._free is None else where(np.isin(self._free, vertices))
        part = part[self.graph.weights[part] > 0]
        heaviest = np.argsort(-self.graph.weights[part], kind="stable")[: self.max_size]
        return np.sort(part[heaviest]).astype(np.int32)

    @cached_property
    def most_members(self) -> int:
        return (self.max_size or _largest_clique(self.graph)) + len(self._included)

    def approximate(self, solver_weight: int) -> int:
        """The true weight, or nearly so if the weights were rounded."""
        true, weight = self.input.true_weights, solver_weight + self._offset
        return true.approximate(weight) if true else weight

    def true_bound(self, solver_bound: int) -> int:
        true, bound = self.input.true_weights, solver_bound + self._offset
        if true:
            return true.upper_bound(bound, self.most_members)
        # Rounding has moved each member's weight by up to half a unit.
        return bound + (math.ceil(self.most_members / 2) if self.input.weights_rounded else 0)

    def true_target(self, target: Target) -> int:
        return scaled_up(target, self.input.true_scale)

    def solver_target(self, target: Target) -> int:
        """A clique of this solver weight is sure to reach the user's target."""
        if true := self.input.true_weights:
            least = true.least_solver_weight(self.true_target(target), self.most_members)
            return min(least, 1 << 62) - self._offset
        return (scaled_target(target, self.input.weight_scale) or 0) - self._offset


def are_free(graph: Graph, constraints: Constraints) -> NDArray[np.bool_]:
    """For each vertex, whether it is allowed and goes with the included ones."""
    is_free = fitting(graph, np.array(constraints.include, np.int32))
    is_free[list(constraints.exclude)] = False
    return is_free


def _largest_clique(graph: Graph) -> int:
    if graph.complement or not graph.vertex_count:
        return graph.vertex_count
    return int(np.diff(graph.offsets).max()) + 1
