"""Bounds that need no prover. For a certificate, each comes with its steps."""

from __future__ import annotations

import numpy as np

from parls.certificate.format import Colour, Price
from parls.certificate.writing import apart, lines
from parls.graph.subgraph import Vertices, induced, where
from parls.presolve.reduced_graph import ReducedGraph
from parls.provers.branch_and_bound.clusters import Clusters
from parls.provers.branch_and_reduce.components import branch_and_bound
from parls.scheduling.slices import Stop, run_within
from parls.scheduling.tuning import SECOND

COLOURING = "colouring"


def bound_by_heaviest(reduced: ReducedGraph) -> None:
    """All weights, or those that the size limit has room for."""
    weights, most = reduced.graph.weights, reduced.max_size
    if most is None or most >= len(weights):
        return reduced.tighten(int(weights.sum()), steps=())
    weights = np.sort(weights)[::-1]
    reduced.tighten(int(weights[:most].sum()), steps=lines(Price(int(weights[most]))))


def bound_by_colours(reduced: ReducedGraph, colours: Vertices | None) -> None:
    """`colours` has a number for each vertex."""
    if colours is None:
        return
    amounts = np.zeros(int(colours.max()) + 1, np.int64)
    np.maximum.at(amounts, colours, reduced.graph.weights)
    bound, known, steps = int(amounts.sum()), reduced.incumbent.bound, []
    if reduced.logs and (known is None or bound + reduced.offset < known):
        members = np.split(np.argsort(colours, kind="stable"), np.bincount(colours).cumsum()[:-1])
        pairs = zip(amounts.tolist(), members, strict=True)
        steps = [Colour(amount, each.tolist()) for amount, each in pairs if len(each) > 1]
    reduced.tighten(bound, COLOURING, lines(*steps))


def bound_by_clusters(reduced: ReducedGraph, clusters: Clusters, stop: Stop) -> None:
    """Proves each again, with steps."""
    graph, parts = reduced.graph, []
    for vertices in (where(clusters == each) for each in np.unique(clusters)):
        part = ReducedGraph(induced(graph, vertices), logs=True)
        run_within(branch_and_bound(part), SECOND // 10, stop)
        if not part.proof:
            return
        parts.append((vertices, part.incumbent.weight, part.proof.blocks))
    reduced.tighten(sum(each for _, each, _ in parts), COLOURING, apart(parts))
