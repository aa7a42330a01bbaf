"""First tries that, failing a proof, leave a smaller graph for all the other methods."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from msgspec.structs import replace

from parls.graph.subgraph import where
from parls.preparation.first_try import FirstTry
from parls.preparation.problem_tables import bare_problem, falls_apart
from parls.presolve.reduced_graph import ReducedGraph, Stage
from parls.presolve.reduction import FOLD_GROWTH, TRIAL_GROWTH, is_easier
from parls.presolve.rules.folding import is_sparse
from parls.problem import RootOrder
from parls.provers.branch_and_bound import tree
from parls.provers.branch_and_bound.prover import BranchAndBound
from parls.provers.branch_and_reduce.group_bound import group_bound
from parls.provers.branch_and_reduce.prover import BranchAndReduce, rebased, root_at
from parls.scheduling.open_work import OpenWork
from parls.scheduling.schedule import BRANCH_AND_BOUND, BRANCH_AND_REDUCE, METHOD_NAMED
from parls.scheduling.slices import Stop, run_within
from parls.scheduling.tuning import Tuning

if TYPE_CHECKING:
    from parls.preparation.proof_log import ProofLog

# With more conflicts for each vertex than this, a graph that does not fold waits for the islands.
FEW_CONFLICTS = 16
_BOUND_WORK = _SLICE_WORK = 5_000_000


def reduce_further(
    reduced: ReducedGraph,
    unfolded: Stage,
    stop: Stop,
    tuning: Tuning,
    log: ProofLog | None,
    *,
    adopts: bool,
) -> OpenWork | None:
    """Gives branch and reduce its first try, and goes on from the stage that is easiest."""
    folded, graph, open_work = reduced.stage.after(unfolded), unfolded.graph, None
    are_few = folded.liftings or len(graph.neighbours) <= FEW_CONFLICTS * graph.vertex_count
    has_components = falls_apart(folded.graph)
    is_likely = has_components or (is_sparse(graph) and (are_few or not adopts))
    stage = folded
    if (
        is_likely
        and folded.graph.vertex_count <= tuning.most_reduced_vertices
        and tuning.launch_work
        and not (log and reduced.max_size)
    ):
        reduced.stage, problem = (
            unfolded,
            replace(bare_problem(graph), has_components=has_components),
        )
        method = METHOD_NAMED[BRANCH_AND_REDUCE]
        tried = FirstTry(method, problem, reduced, tuning, log, root_at(folded) if adopts else None)
        work = tuning.reducing_work_per_entry * len(folded.graph.neighbours)
        tried.run(stop, min(work, tuning.launch_work // 4), tuning.launch_work)
        if reduced.is_proved or stop():
            return None
        assert isinstance(tried.prover, BranchAndReduce)
        open_work, narrowed = tried.open_work(), tried.prover.narrowed() if adopts else folded
        if found := run_within(group_bound(narrowed.graph, logs=reduced.logs), _BOUND_WORK, stop):
            reduced.stage = unfolded.followed_by(narrowed)
            reduced.tighten(found[0], BRANCH_AND_REDUCE, found[1])
        if not narrowed.liftings or is_easier(narrowed.graph, folded.graph, TRIAL_GROWTH):
            stage = narrowed
    if not is_easier(stage.graph, graph, FOLD_GROWTH):
        stage = Stage(graph)
    reduced.go_to(unfolded.followed_by(stage), BRANCH_AND_REDUCE)
    return open_work and rebased(open_work, stage)


def screen(reduced: ReducedGraph, order: RootOrder, tried: FirstTry, work: int, stop: Stop) -> None:
    """Keeps the vertices of the roots that neither the try nor a bound has closed.

    For neighbour lists only. Roots that `work` does not reach count as open.
    """
    assert isinstance(tried.prover, BranchAndBound)
    proof, vertices = tried.prover.proof, np.asarray(order.vertices.view)
    state, limit = proof.tree, proof.work + work
    state.position -= min(1, state.depth)
    state.depth = 0
    is_open = np.ones(len(vertices), np.int32)
    is_open[: state.position] = 0
    while proof.work < limit and not stop():
        if tree.screen(state, _SLICE_WORK, is_open):
            break
    # The bounds rest on the tree's best, which a single heavy root may just have raised.
    reduced.offer(vertices[state.best.view[: state.best_size].tolist()], BRANCH_AND_BOUND)
    is_listed = np.repeat(is_open > 0, np.diff(order.offsets.view))
    is_open[np.asarray(order.earlier.view)[: len(is_listed)][is_listed]] = 1
    is_needed = np.empty_like(is_open)
    is_needed[vertices] = is_open
    reduced.keep(where(is_needed), BRANCH_AND_BOUND)
