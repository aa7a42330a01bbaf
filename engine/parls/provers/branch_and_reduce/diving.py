"""A good clique and a bound, each from a *dive*: the rules, with guesses where they fail."""

from __future__ import annotations

import numpy as np

from parls.certificate.writing import RENUMBER, Steps
from parls.graph.graph import Graph
from parls.graph.subgraph import Vertices
from parls.presolve.reduced_graph import ReducedGraph
from parls.presolve.rules.folding import Folding, TrialLimits
from parls.presolve.rules.guesses import DROP, PAY
from parls.scheduling.slices import Sliced


def bound_of(graph: Graph, effort: TrialLimits, *, logs: bool = False) -> Sliced[tuple[int, Steps]]:
    bound, steps = 0, Steps()
    while graph.vertex_count:
        folding = Folding(graph, logs=logs)
        yield from folding.run_trials(effort, 0, PAY)
        graph, lifting = folding.result()
        bound += lifting.weight
        steps += lifting.steps + RENUMBER
    return bound, steps


def good_clique(graph: Graph, effort: TrialLimits, seed: int) -> Sliced[Vertices]:
    rest = ReducedGraph(graph)
    while rest.graph.vertex_count:
        folding = Folding(rest.graph)
        yield from folding.run_trials(effort, seed, DROP)
        rest.replace(*folding.result())
    return rest.lift(np.empty(0, np.int32))
