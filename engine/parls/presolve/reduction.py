"""Shrinks a reduced graph with whichever reductions suit its lists."""

from __future__ import annotations

import math

import numpy as np

from parls.graph.graph import Graph
from parls.graph.subgraph import with_shorter_lists
from parls.presolve.components import (
    SMALL_COMPONENT,
    branch_and_bound,
    fix_critical_set,
    solve_each,
)
from parls.presolve.cover import cover_bound
from parls.presolve.greedy import greedy_clique
from parls.presolve.reduced_graph import ReducedGraph, Stage
from parls.presolve.rules.critical_set import one_side
from parls.presolve.rules.folding import Folding, can_fold, is_sparse
from parls.presolve.rules.peeling import Peeling
from parls.presolve.slices import SLICE_WORK, Stop, run_within
from parls.presolve.sparse_proof import SparseProof

# Budgets, in units of about a nanosecond, for each vertex and list entry. Few graphs come near.
FOLD_WORK, FLOW_WORK, SMALL_WORK = 300, 1000, 200
# Folds that shrink a graph by less than this part are not worth new lists and lifting.
LEAST_SHRINKING = 0.02
# With more conflicts for each vertex than this, a graph that does not fold is left as it is.
FEW_CONFLICTS = 16
# About what starting MPI costs. The sparse proof goes on here while it looks like ending soon.
PROOF_WORK = 400_000_000
# On more vertices than this it could not.
MOST_VERTICES = 60_000
COVER_WORK = 5_000_000
# It is not judged before it has had this much for each list entry, or a quarter of all.
FIRST_WORK_PER_ENTRY = 2_000
# A graph that keeps at most this part of its vertices is easier, however dense it has become.
MUCH_SMALLER = 0.6
# Otherwise the list entries may grow by these factors: in folds, and in trials after them.
FOLD_GROWTH, TRIAL_GROWTH = 1.5, 0.9
# The branch and bound is several times quicker on equal weights, which is worth some vertices.
UNEQUAL_SHRINKING = 0.9


def reduce(reduced: ReducedGraph, stop: Stop) -> None:
    """Also finds a first clique."""
    reduced.graph = with_shorter_lists(reduced.graph)
    if not reduced.graph.complement:
        peel(reduced, stop)
        reduced.graph = with_shorter_lists(reduced.graph)
    if reduced.is_proved or not reduced.graph.complement:
        return
    _reduce_conflicts(reduced, stop)
    if not reduced.is_proved:
        reduced.offer(greedy_clique(reduced.graph))


def peel(reduced: ReducedGraph, stop: Stop) -> None:
    """Grows cliques and peels in turn, for as long as the best improves."""
    peeling = Peeling(reduced.graph)
    reduced.offer(peeling.greedy_clique())
    kept = peeling.peel(reduced.weight_to_beat)
    while len(kept) and not stop() and reduced.offer(peeling.greedy_clique()):
        kept = peeling.peel(reduced.weight_to_beat)
    reduced.keep(kept)


def _reduce_conflicts(reduced: ReducedGraph, stop: Stop) -> None:
    given, graph = reduced.stage, reduced.graph
    size = graph.vertex_count + len(graph.neighbours)
    # Folds would make odd cycles.
    if one_side(graph) is not None:
        run_within(fix_critical_set(reduced, PROOF_WORK + FLOW_WORK * size), math.inf, stop)
    if not reduced.is_proved and can_fold(reduced.graph):
        folding = Folding(reduced.graph)
        run_within(folding.shrink(), SLICE_WORK + FOLD_WORK * size, stop)
        if folding.vertex_count <= (1 - LEAST_SHRINKING) * reduced.graph.vertex_count:
            reduced.replace(*folding.result())
    if reduced.is_proved:
        return
    folds = (
        reduced.graph is not graph or len(graph.neighbours) <= FEW_CONFLICTS * graph.vertex_count
    )
    if folds and is_sparse(graph) and reduced.graph.vertex_count <= MOST_VERTICES:
        _prove_if_close(reduced, given, stop)
    if not reduced.is_proved and not _is_easier(reduced.graph, graph, FOLD_GROWTH):
        reduced.return_to(given)
    if not reduced.is_proved:
        # The largest component gets the main attempt.
        largest = min(SMALL_COMPONENT, reduced.graph.vertex_count // 2)
        work = PROOF_WORK // 8 + SMALL_WORK * size
        run_within(solve_each(reduced, branch_and_bound, work, largest), math.inf, stop)


def _prove_if_close(reduced: ReducedGraph, given: Stage, stop: Stop) -> None:
    folded = reduced.stage
    proof = SparseProof(reduced, None if given.graph is folded.graph else given)
    first_work = min(PROOF_WORK // 4, FIRST_WORK_PER_ENTRY * len(reduced.graph.neighbours))
    for _ in proof.run():
        is_far = proof.work > first_work and proof.remaining_work > PROOF_WORK - proof.work
        if is_far or proof.work > 1.5 * PROOF_WORK or stop():
            break
    proof.take_stock()
    if not reduced.is_proved and (
        bound := run_within(cover_bound(reduced.graph), COVER_WORK, stop)
    ):
        reduced.tighten(bound)
    if not reduced.is_proved and not _is_easier(reduced.graph, folded.graph, TRIAL_GROWTH):
        reduced.return_to(folded)


def _is_easier(after: Graph, before: Graph, most_growth: float) -> bool:
    """For the islands. Structions blur the groups that their bounds rely on."""
    left = after.vertex_count / before.vertex_count
    if left <= MUCH_SMALLER:
        return True
    if left > UNEQUAL_SHRINKING and np.ptp(after.weights) and not np.ptp(before.weights):
        return False
    return len(after.neighbours) <= most_growth * len(before.neighbours)
