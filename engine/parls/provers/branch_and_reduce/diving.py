"""A good clique and a bound, each from a *dive*: the rules, with guesses where they fail."""

from __future__ import annotations

import numpy as np

from parls.graph.graph import Graph
from parls.graph.subgraph import Vertices
from parls.presolve.reduced_graph import ReducedGraph
from parls.presolve.rules.folding import Folding, TrialLimits
from parls.presolve.rules.guesses import DROP, PAY
from parls.scheduling.slices import Sliced


def bound_of(graph: Graph, effort: TrialLimits) -> Sliced[int]:
    bound = 0
    while graph.vertex_count:
        folding = Folding(graph)
        yield from folding.run_trials(effort, 0, PAY)
        graph, lifting = folding.result()
        bound += lifting.weight
    return bound


def good_clique(graph: Graph, effort: TrialLimits, seed: int) -> Sliced[Vertices]:
    rest = ReducedGraph(graph)
    while rest.graph.vertex_count:
        folding = Folding(rest.graph)
        yield from folding.run_trials(effort, seed, DROP)
        rest.replace(*folding.result())
    return rest.lift(np.empty(0, np.int32))
