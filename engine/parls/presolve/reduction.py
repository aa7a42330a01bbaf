"""Shrinks a reduced graph with whichever reductions suit its lists."""

from __future__ import annotations

import math

import numpy as np

from parls.certificate.writing import Steps, peeling_steps
from parls.graph.graph import Graph
from parls.graph.subgraph import induced, unlisted_by, where
from parls.presolve.reduced_graph import ReducedGraph, Stage
from parls.presolve.rules.critical_set import critical_set, flow_steps, one_side
from parls.presolve.rules.folding import Folding, can_fold
from parls.presolve.rules.peeling import Peeling
from parls.scheduling.slices import SLICE_WORK, Sliced, Stop, run_within

# Budgets, in units of about a nanosecond, for each vertex and list entry. Few graphs come near.
FOLD_WORK, FLOW_WORK = 300, 1000
LEAST_FLOW_WORK = 400_000_000
# Folds that shrink a graph by less than this part are not worth new lists and lifting.
LEAST_SHRINKING = 0.02
# A graph that keeps at most this part of its vertices is easier, however dense it has become.
MUCH_SMALLER = 0.6
# Otherwise the list entries may grow by these factors: in folds, and in trials after them.
FOLD_GROWTH, TRIAL_GROWTH = 1.5, 0.9
# The branch and bound is several times quicker on equal weights, which is worth some vertices.
UNEQUAL_SHRINKING = 0.9


def reduce(reduced: ReducedGraph, stop: Stop) -> Stage:
    """Returns the stage before any folds, which may turn out to be the easier one."""
    reduced.use_shorter_lists()
    if not reduced.graph.complement:
        peel(reduced, stop)
        reduced.use_shorter_lists()
    unfolded = reduced.stage
    if not reduced.is_proved and reduced.graph.complement:
        reduce_conflicts(reduced, stop)
    return unfolded


def peel(reduced: ReducedGraph, stop: Stop) -> None:
    """Grows cliques and peels in turn, for as long as the best improves."""
    peeling = Peeling(reduced.graph)
    reduced.offer(peeling.greedy_clique())
    steps: Steps = ()
    while True:
        kept = peeling.peel(reduced.weight_to_beat)
        steps += peeling_steps(peeling.dropped) if reduced.logs else ()
        if not len(kept) or stop() or not reduced.offer(peeling.greedy_clique()):
            break
    reduced.keep(kept, steps=steps)


def reduce_conflicts(reduced: ReducedGraph, stop: Stop) -> None:
    size = reduced.graph.vertex_count + len(reduced.graph.neighbours)
    # Folds would make odd cycles.
    if one_side(reduced.graph) is not None:
        run_within(fix_critical_set(reduced, LEAST_FLOW_WORK + FLOW_WORK * size), math.inf, stop)
    if not reduced.is_proved and can_fold(reduced.graph):
        folding = Folding(reduced.graph, logs=reduced.logs)
        run_within(folding.shrink(), SLICE_WORK + FOLD_WORK * size, stop)
        if folding.vertex_count <= (1 - LEAST_SHRINKING) * reduced.graph.vertex_count:
            reduced.replace(*folding.result())


def fix_critical_set(reduced: ReducedGraph, work: int) -> Sliced[None]:
    """Solves bipartite conflicts outright: with no set critical, either side is a best clique."""
    graph = reduced.graph
    if (found := (yield from critical_set(graph, work))) is None:
        return
    members, flows = found
    rest = where(is_left := unlisted_by(graph, members))
    if (side := one_side(induced(graph, rest))) is not None:
        members, is_left = np.concatenate([members, rest[side]]), np.zeros_like(is_left)
    if len(members):
        reduced.fix(members, is_left, flow_steps(graph, members, flows) if reduced.logs else ())


def is_easier(after: Graph, before: Graph, most_growth: float) -> bool:
    """For the other methods. Structions blur the groups that their bounds rely on."""
    left = after.vertex_count / before.vertex_count
    if left <= MUCH_SMALLER:
        return True
    if left > UNEQUAL_SHRINKING and np.ptp(after.weights) and not np.ptp(before.weights):
        return False
    return len(after.neighbours) <= most_growth * len(before.neighbours)
