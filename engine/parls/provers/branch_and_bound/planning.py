"""Prepares a proof that is not over at once: the best of a few orders, and bounds to show."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from msgspec.structs import replace

from parls.graph.graph import Graph
from parls.graph.subgraph import Vertices, induced
from parls.problem import RootOrder
from parls.provers.branch_and_bound.clusters import Clusters, cluster_bound
from parls.provers.branch_and_bound.estimate import HOPELESS_WORK, Estimator
from parls.provers.branch_and_bound.large_colours import large_colours
from parls.provers.branch_and_bound.ordering import LARGEST_MATRIX, in_order, is_dense
from parls.provers.branch_and_bound.reusable import ReusableProver

Stop = Callable[[], bool]

# Budgets, in units of about a nanosecond.
ESTIMATE_WORK = 4_000_000
# Colours that were planted take a few milliseconds to find; those of a random graph far longer.
PARTITION_WORK = 10_000_000
# A shorter proof is over before another order has been found and estimated.
SHORT_PROOF = 30_000_000
# Weights that differ by more than this factor have never gained by another order.
WIDEST_RATIO = 2
# With a bound of more than this many incumbents, colours have never given the better order.
LOOSEST_COLOURS = 2.5
# Estimates are rough, and most alternatives lose, so one must look this much better.
CLEAR_GAIN = 2
# The last roots take nearly all of a proof's time. Their bounds are exact for blocks of them.
LAST_ROOTS, ROOTS_A_STEP, STEP_WORK = 256, 4, 100_000
_MOST_WORK = 1 << 62


class Planned(NamedTuple):
    order: RootOrder  # With its estimate.
    upper_bound: int | None  # Of these clusters, or else of these colours.
    colours: Vertices | None = None
    clusters: Clusters | None = None


def plan_proof(
    graph: Graph, order: RootOrder, incumbent_weight: int, stop: Stop = lambda: False
) -> Planned:
    """Keeps the vertices of `order`, the same object, unless another order is clearly better."""
    order = _estimated(order, max(incumbent_weight, 0), stop)
    is_matrix = graph.vertex_count <= LARGEST_MATRIX and (graph.complement or is_dense(graph))
    is_even = order.heaviest <= WIDEST_RATIO * graph.weights.min()
    if order.estimated_work < SHORT_PROOF or not is_matrix or not is_even or stop():
        return Planned(order, None)
    colours = large_colours(graph, min(PARTITION_WORK, order.estimated_work // 10))
    if colours is None:
        return Planned(order, None)
    heaviest = np.zeros(graph.vertex_count, np.int64)
    np.maximum.at(heaviest, colours, graph.weights)
    bound, clusters = int(heaviest.sum()), None
    if bound > incumbent_weight and not stop():
        bound, clusters = cluster_bound(graph, bound)
    if incumbent_weight < bound <= LOOSEST_COLOURS * incumbent_weight and not stop():
        other = _estimated(_by_colours(graph, colours, order.max_size), incumbent_weight, stop)
        order = other if CLEAR_GAIN * other.estimated_work < order.estimated_work else order
    return Planned(order, bound, colours, clusters)


def _estimated(order: RootOrder, incumbent_weight: int, stop: Stop) -> RootOrder:
    work = Estimator(order).estimate(incumbent_weight, ESTIMATE_WORK, stop)
    return replace(order, estimated_work=min(int(work), _MOST_WORK))


def _by_colours(graph: Graph, colours: Vertices, max_size: int | None) -> RootOrder:
    """Within a colour, heavy vertices come first, and then those with few conflicts."""
    conflicts = np.diff(graph.offsets) * (1 if graph.complement else -1)
    vertices = np.lexsort((conflicts, -graph.weights, colours)).astype(np.int32)
    return replace(in_order(graph, vertices, max_size), is_final=True)


def with_last_bounds(graph: Graph, order: RootOrder, step_work: int = STEP_WORK) -> RootOrder:
    """Once the roots before some place are done, a clique can outweigh the incumbent only by what
    it has from that place on. So these bounds fall as a proof goes on."""
    if order.estimated_work >= HOPELESS_WORK:
        return order
    last = np.asarray(order.vertices.view)[::-1][:LAST_ROOTS]
    kept = np.sort(last)
    part, rows = induced(graph, kept), kept.searchsorted(last)
    prover, weights = ReusableProver(part, order.max_size), np.zeros_like(part.weights)
    bounds, closed_blocks = [0], 0
    clique: list[int] = []
    for start in range(0, len(rows), ROOTS_A_STEP):
        step = rows[start : start + ROOTS_A_STEP]
        weights[step] = part.weights[step]
        clique, is_proved = prover.solve(weights, clique, step_work)
        if not is_proved:
            closed_blocks, weights[:] = bounds[-1], 0
            weights[step] = part.weights[step]
            clique, _ = prover.solve(weights, [], _MOST_WORK)
        bounds += [closed_blocks + int(weights[clique].sum())] * len(step)
    return replace(order, last_bounds=tuple(bounds))
