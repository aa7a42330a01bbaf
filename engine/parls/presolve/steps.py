"""What the launching process does to a graph before any island starts.

All budgets are counted work, never time, so the same graph always leaves the same problem.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np
from msgspec.structs import replace

from parls.exact.ordering import can_prove, is_dense
from parls.exact.planning import plan_proof, with_last_bounds
from parls.exact.reusable import ReusableProver
from parls.graph.graph import Graph
from parls.graph.groups import Groups
from parls.graph.subgraph import Vertices, where, with_shorter_lists
from parls.native import Int32s, Int64s
from parls.presolve.attempt import Attempt, Stop
from parls.presolve.greedy import colouring_bound
from parls.presolve.reduced_graph import ReducedGraph
from parls.presolve.reduction import peel, reduce
from parls.problem import ConflictLists, Problem
from parls.relaxation.cover import recover_groups
from parls.relaxation.first_try import first_try
from parls.search.shapes.build import search_problem

# Most graphs this small are proved in less time than reducing them takes.
SMALL_GRAPH = 150
# Budgets, in units of about a nanosecond. The first try comes before any local search.
FIRST_WORK = 2_000_000
SHORT_WORK = 30_000_000  # A proof that looks shorter comes before the search for groups.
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
    start: Sequence[int] | Vertices = (),
    keep_all: bool = False,
    max_size: int | None = None,
    target: int | None = None,
    stop: Stop = lambda: False,
    prover: ReusableProver | None = None,
) -> tuple[ReducedGraph, Problem | None]:
    """Returns the way back to the input, and what is left to search.

    Nothing is left after a proof, at the target, or once `stop` is true. Without `search` it only
    drops useless vertices. `start` is a clique. `keep_all` leaves every clique in the problem,
    even after a proof. `prover` is one for this graph and size.
    """
    reduced = ReducedGraph(graph, max_size)
    is_small = 0 < graph.vertex_count <= SMALL_GRAPH and graph.is_listed
    if search and not keep_all and (prover or is_small):
        prover = prover or ReusableProver(graph, max_size)
        start, reduced.is_proved = prover.solve(graph.weights, list(start), FIRST_WORK)
        reduced.offer(np.array(start, np.int32))
    if not reduced.is_proved:
        reduced.keep(where(graph.weights > 0))
    if reduced.is_proved:
        return reduced, None
    if len(start):
        reduced.offer(reduced.lower(np.asarray(start, np.int32)))

    def is_over() -> bool:
        return stop() or (target is not None and reduced.weight >= target)

    problem = None
    if search and not graph.is_listed:
        _relax(reduced, is_over)
    elif search and not is_over():
        # The reductions keep the heaviest clique, but not the heaviest of at most some size.
        problem = _shrink(reduced, search, is_over, keep_all or max_size is not None)
    if is_over() or (reduced.is_proved and not keep_all):
        return reduced, None
    problem = problem or search_problem(reduced.graph)
    return reduced, _with_conflicts(problem, reduced.graph) if search else problem


def _shrink(
    reduced: ReducedGraph, search: BriefSearch, stop: Stop, keep_all: bool
) -> Problem | None:
    """Reduces and bounds. Returns the problem, if it has laid one out."""
    if keep_all:
        reduced.graph = with_shorter_lists(reduced.graph)
    else:
        reduce(reduced, stop)
    if not (reduced.is_proved or stop() or reduced.graph.complement or is_dense(reduced.graph)):
        _prove_sparse(reduced, stop, keep_all)
    if reduced.is_proved or stop():
        return None
    if can_prove(reduced.graph):
        problem = _prove_if_close(reduced, search, stop, keep_all)
    else:
        groups = _relax(reduced, stop)
        problem = (
            None
            if reduced.is_proved or stop()
            else replace(search_problem(reduced.graph), groups=groups)
        )
    if not (reduced.is_proved or stop()):
        reduced.tighten(colouring_bound(reduced.graph))
        if reduced.max_size:
            reduced.tighten(int(np.sort(reduced.graph.weights)[-reduced.max_size :].sum()))
    return problem


def _with_conflicts(problem: Problem, graph: Graph) -> Problem:
    if graph.complement and graph.is_listed:
        lists = ConflictLists(Int64s(graph.offsets), Int32s(graph.neighbours))
        problem = replace(problem, conflicts=lists)
    return replace(problem, groups=problem.groups or graph.groups)


def _relax(reduced: ReducedGraph, stop: Stop) -> Groups | None:
    """Bounds by the groups of conflicting vertices, if there are any, and returns those."""
    graph = reduced.graph
    if groups := graph.groups or recover_groups(graph):
        bound, clique = first_try(groups, graph.weights, reduced.weight_to_beat, stop)
        reduced.offer(clique)
        reduced.tighten(bound)
    return groups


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
    """Returns the problem for the islands, or None after a proof or a stop."""
    weight_before = reduced.weight
    attempt = Attempt(reduced, stop)
    if attempt.run(FIRST_WORK) or stop():
        return None
    problem = search_problem(reduced.graph)
    reduced.offer(np.frombuffer(search(problem, SEARCH_ITERATIONS), np.int32))
    if stop():
        return None
    estimate = _plan(reduced, attempt)
    if reduced.is_proved:
        return None
    if estimate <= SHORT_WORK and attempt.run(int(CLOSE_OVERRUN * SHORT_WORK)):
        return None
    groups = _relax(reduced, stop)
    if reduced.is_proved or (
        estimate <= CLOSE_WORK and attempt.run(int(CLOSE_OVERRUN * CLOSE_WORK))
    ):
        return None
    if reduced.weight > weight_before and not (keep_all or reduced.graph.complement):
        peel(reduced, stop)
        if reduced.is_proved:
            return None
        if reduced.graph is not attempt.graph:
            attempt, problem = Attempt(reduced, stop), search_problem(reduced.graph)
            estimate, groups = _plan(reduced, attempt), None
    order = replace(
        attempt.order, estimated_work=min(max(estimate, 2 * attempt.proof.work), 1 << 62)
    )
    return replace(problem, groups=groups, order=with_last_bounds(reduced.graph, order))


def _plan(reduced: ReducedGraph, attempt: Attempt) -> int:
    """Gives the attempt the most promising order, and returns the work that it should take."""
    order, bound = plan_proof(reduced.graph, attempt.order, reduced.weight_to_beat)
    attempt.adopt(order)
    if bound is not None:
        reduced.tighten(bound)
    return order.estimated_work
