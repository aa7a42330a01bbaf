"""Branch and reduce: after each branch the graph is reduced again, and split into components."""

from __future__ import annotations

import numpy as np

from parls.graph.graph import Graph
from parls.graph.subgraph import Vertices, components, induced, unlisted_by, where
from parls.presolve.components import branch_and_bound, smallest_first
from parls.presolve.diving import bound_of, good_clique
from parls.presolve.elimination.plan import plan_elimination
from parls.presolve.reduced_graph import ReducedGraph
from parls.presolve.rules.folding import NO_TRIALS, Folding, TrialLimits
from parls.presolve.slices import Sliced, limited

NODE_EFFORT = TrialLimits(2, 4)
# A component is solved outright if that takes no more work than a few nodes would.
LEAF_WORK = 30_000_000
# Up to this size the branch and bound gets a try, as its nodes are far cheaper.
DENSE_LEAF = 200
# Every open node holds a graph. No tree that is deeper, or whose path holds more, would end.
DEEPEST, MOST_HELD_ENTRIES = 120, 1 << 25
_NODE_WORK = 500_000


class _TooDeepError(Exception):
    pass


def branch_and_reduce(reduced: ReducedGraph) -> Sliced[None]:
    """Ends with a proof, unless the tree is too deep."""
    reduced.offer((yield from good_clique(reduced.graph, NO_TRIALS, 1)))
    try:
        clique = yield from heavier_clique(reduced.graph, reduced.weight_to_beat)
    except _TooDeepError:
        return
    if clique is not None:
        reduced.offer(clique)
    reduced.is_proved = True


def heavier_clique(graph: Graph, floor: int, depth: int = 0) -> Sliced[Vertices | None]:
    """A best clique, or None if none is heavier than `floor`."""
    if depth > DEEPEST or depth * len(graph.neighbours) > MOST_HELD_ENTRIES:
        raise _TooDeepError
    node = ReducedGraph(graph)
    if graph.vertex_count and depth:
        folding = Folding(graph)
        yield from folding.shrink()
        yield from folding.run_trials(NODE_EFFORT, depth)
        node.replace(*folding.result())
    graph, members = node.graph, [np.empty(0, np.int32)]
    parts = [(each, induced(graph, each)) for each in smallest_first(components(graph))]
    yield _NODE_WORK
    bounds = []
    for _, part in parts:
        bounds.append((yield from bound_of(part, NO_TRIALS)))
    # By how much the components together may fall short of their bounds.
    slack = node.offset + sum(bounds) - floor
    if slack <= 0:
        return None
    for (vertices, part), bound in zip(parts, bounds, strict=True):
        clique = yield from _solve_component(part, bound - slack, depth)
        if clique is None:
            return None
        members.append(vertices[clique])
        slack -= bound - int(graph.weights[members[-1]].sum())
    return node.lift(np.concatenate(members))


def _solve_component(graph: Graph, floor: int, depth: int) -> Sliced[Vertices | None]:
    plan = yield from plan_elimination(graph, 1)
    if plan.costs[0] <= LEAF_WORK and plan.fits[0]:
        clique = yield from plan.solve(plan.fits)
        return clique if graph.weights[clique].sum() > floor else None
    best = None
    if graph.vertex_count <= DENSE_LEAF:
        part = ReducedGraph(graph)
        part.weight = max(0, floor)
        yield from limited(branch_and_bound(part), LEAF_WORK)
        if len(part.clique):
            best, floor = part.clique, part.weight
        if part.is_proved:
            return best
    # A heavy vertex moves the bounds, and one in many large bags narrows the graph.
    scores = np.diff(graph.offsets) * graph.weights.astype(np.float64)
    if np.isfinite(plan.costs[0]):
        scores *= plan.load()
    del plan
    vertex = np.array([scores.argmax()], np.int32)
    others = np.arange(graph.vertex_count) != vertex
    for taken, kept in ((vertex[:0], where(others)), (vertex, where(unlisted_by(graph, vertex)))):
        weight = int(graph.weights[taken].sum())
        found = yield from heavier_clique(induced(graph, kept), floor - weight, depth + 1)
        if found is not None:
            best = np.append(kept[found], taken)
            floor = int(graph.weights[best].sum())
    return best
