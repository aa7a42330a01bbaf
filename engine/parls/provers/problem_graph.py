"""A problem as a graph, for the provers that work with NumPy."""

from __future__ import annotations

import numpy as np

from parls.graph.graph import Graph
from parls.problem import Problem


def graph_of(problem: Problem) -> Graph:
    """The problem has lists of conflicts, or groups."""
    weights = np.asarray(problem.weights.values.view)
    if lists := problem.conflicts:
        return Graph(
            np.asarray(lists.offsets.view), np.asarray(lists.neighbours.view), weights, True
        )
    offsets, neighbours = np.zeros(len(weights) + 1, np.int64), np.empty(0, np.int32)
    return Graph(offsets, neighbours, weights, True, groups=problem.groups, is_listed=False)
