"""What the launching process does to a graph before any island starts.

All budgets are counted work, never time, so the same graph always leaves the same problem.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np
from msgspec.structs import replace

from parls.exact.estimate import Estimator
from parls.exact.ordering import can_prove, is_dense
from parls.graph.graph import Graph
from parls.graph.subgraph import where, with_shorter_lists
from parls.native import Int32s, Int64s
from parls.presolve.attempt import Attempt, Stop
from parls.presolve.greedy import colouring_bound
from parls.presolve.reduced_graph import ReducedGraph
from parls.presolve.reduction import peel, reduce
from parls.problem import ConflictLists, Problem
from parls.search.shapes.build import search_problem

# Any graph this small is proved in less time than reducing it takes.
TINY_GRAPH = 64
# Budgets, in units of about a nanosecond. The first try comes before any local search.
FIRST_WORK = 2_000_000
ESTIMATE_WORK = 4_000_000
# About what starting MPI costs: a proof that looks shorter is done here, with room to overrun.
CLOSE_WORK, CLOSE_OVERRUN = 400_000_000, 1.5
# Real networks take a tenth of this or less.
SPARSE_WORK_PER_ENTRY = 400
SEARCH_ITERATIONS = 20_000  # A few milliseconds.


# Takes a problem and a number of iterations, and returns a packed clique.
BriefSearch = Callable[[Problem, int], bytes]


def presolve(
    graph: Graph,
    search: BriefSearch | None,
    *,
    start: Sequence[int] = (),
    keep_all: bool = False,
    stop: Stop = lambda: False,
) -> tuple[ReducedGraph, Problem | None]:
    """Returns the way back to the input, and what is left to search, if anything.

    Without `search` it only drops useless vertices. `start` is a clique. `keep_all` leaves every
    clique in the problem, even after a proof.
    """
    reduced = ReducedGraph(graph)
    reduced.keep(where(graph.weights > 0))
    if reduced.is_proved:
        return reduced, None
    if len(start):
        reduced.offer(reduced.lower(np.asarray(start, np.int32)))
    if search is None:
        return reduced, search_problem(reduced.graph)
    if keep_all or reduced.graph.vertex_count <= TINY_GRAPH:
        reduced.graph = with_shorter_lists(reduced.graph)
    else:
        reduce(reduced, stop)
    if not reduced.is_proved and not reduced.graph.complement and not is_dense(reduced.graph):
        _prove_sparse(reduced, stop, keep_all)
    problem = None if reduced.is_proved else _prove_if_close(reduced, search, stop, keep_all)
    if problem:
        reduced.tighten(colouring_bound(reduced.graph))
        if (left := reduced.graph).complement:
            lists = ConflictLists(Int64s(left.offsets), Int32s(left.neighbours))
            problem = replace(problem, conflicts=lists)
    if reduced.is_proved:
        return reduced, search_problem(reduced.graph) if keep_all else None
    return reduced, problem


def _prove_sparse(reduced: ReducedGraph, stop: Stop, keep_all: bool) -> None:
    """Failing a proof, it leaves only the hard neighbourhoods."""
    work = 10 * FIRST_WORK + SPARSE_WORK_PER_ENTRY * len(reduced.graph.neighbours)
    attempt = Attempt(reduced, stop)
    if not attempt.run(work) and not keep_all and not stop():
        reduced.keep(attempt.still_needed(work))
        if not reduced.is_proved:
            reduce(reduced, stop)


def _prove_if_close(
    reduced: ReducedGraph, search: BriefSearch, stop: Stop, keep_all: bool
) -> Problem | None:
    """Returns the problem for the islands, or None after a proof."""
    if not can_prove(reduced.graph):
        return search_problem(reduced.graph)
    weight_before = reduced.weight
    attempt = Attempt(reduced, stop)
    if attempt.run(FIRST_WORK):
        return None
    problem = search_problem(reduced.graph)
    reduced.offer(np.frombuffer(search(problem, SEARCH_ITERATIONS), np.int32))
    estimate = Estimator(attempt.order).estimate(reduced.weight_to_beat, ESTIMATE_WORK)
    if estimate <= CLOSE_WORK and attempt.run(int(CLOSE_OVERRUN * CLOSE_WORK)):
        return None
    if reduced.weight > weight_before and not (keep_all or reduced.graph.complement):
        peel(reduced, stop)
        if reduced.is_proved:
            return None
        if reduced.graph is not attempt.graph:
            attempt = Attempt(reduced, stop)
            problem = search_problem(reduced.graph)
    work = min(max(int(estimate), 2 * attempt.proof.work), 1 << 62)
    return replace(problem, order=replace(attempt.order, estimated_work=work))
