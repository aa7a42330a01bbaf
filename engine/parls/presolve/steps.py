"""What the launching process does to a graph before any island starts.

All budgets are counted work, never time, so the same graph always leaves the same problem.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from parls.exact.estimate import Estimator
from parls.exact.ordering import can_prove, is_dense
from parls.graph.graph import Graph
from parls.graph.subgraph import Vertices, where, with_shorter_lists
from parls.islands.island import Island
from parls.presolve.attempt import Attempt, Stop
from parls.presolve.greedy import colouring_bound
from parls.presolve.reduced_graph import ReducedGraph
from parls.presolve.reduction import peel, reduce
from parls.problem import Problem
from parls.search.plan import Plan
from parls.search.shapes.build import search_problem

PROVING_STRATEGIES = ("auto", "exact")
# Any graph this small is proved in less time than reducing it takes.
TINY_GRAPH = 64
# Budgets, in units of about a nanosecond. The first try comes before any local search.
FIRST_WORK = 2_000_000
ESTIMATE_WORK = 4_000_000
# About what starting MPI costs: a proof that looks shorter is done here, with room to overrun.
CLOSE_WORK, CLOSE_OVERRUN = 400_000_000, 1.5
# Real networks take a tenth of this or less.
SPARSE_WORK_PER_ENTRY = 400
# A few milliseconds of tabu search find the best clique of most graphs that can be proved.
SEARCH_ITERATIONS = 20_000


@dataclass(frozen=True, eq=False)
class Presolved:
    """What is left to search, the best clique so far, and the way back to the input."""

    problem: Problem | None
    upper_bound: int | None
    remainder: ReducedGraph

    @property
    def clique(self) -> Vertices:
        return self.remainder.clique

    @property
    def weight(self) -> int:
        return self.remainder.weight

    @property
    def optimal(self) -> bool:
        return self.upper_bound == self.weight

    def lift(self, packed: bytes) -> Vertices:
        """A clique of the problem as input vertices."""
        return self.remainder.lift(np.frombuffer(packed, np.int32))

    def lower(self, vertices: Sequence[int]) -> bytes:
        """What is left of a clique of the input, as a clique of the problem."""
        return self.remainder.lower(np.asarray(vertices, np.int32)).tobytes()


def prepare(
    graph: Graph,
    strategy: str,
    *,
    start: Sequence[int] = (),
    keep_all: bool = False,
    stop: Stop | None = None,
) -> Presolved:
    """`start` is a clique. `keep_all` leaves every clique in the problem, even after a proof."""
    stop = stop or (lambda: False)
    remainder = ReducedGraph(graph)
    remainder.keep(where(graph.weights > 0))
    if remainder.is_proved:
        return Presolved(None, 0, remainder)
    if len(start):
        remainder.offer(remainder.lower(np.asarray(start, np.int32)))
    if strategy not in PROVING_STRATEGIES:
        return Presolved(search_problem(remainder.graph), None, remainder)
    if keep_all or remainder.graph.vertex_count <= TINY_GRAPH:
        remainder.graph = with_shorter_lists(remainder.graph)
    else:
        reduce(remainder, stop)
    if not remainder.is_proved and not remainder.graph.complement and not is_dense(remainder.graph):
        _prove_sparse(remainder, stop, keep_all)
    problem = None if remainder.is_proved else _prove_if_close(remainder, stop, keep_all)
    if problem is None:
        problem = search_problem(remainder.graph) if keep_all else None
        return Presolved(problem, remainder.weight, remainder)
    return Presolved(problem, problem.facts["proof_upper_bound"], remainder)


def _prove_sparse(remainder: ReducedGraph, stop: Stop, keep_all: bool) -> None:
    """Failing a proof, it leaves only the hard neighbourhoods."""
    work = 10 * FIRST_WORK + SPARSE_WORK_PER_ENTRY * len(remainder.graph.neighbours)
    attempt = Attempt(remainder, stop)
    if not attempt.run(work) and not keep_all and not stop():
        remainder.keep(attempt.still_needed(work))
        if not remainder.is_proved:
            reduce(remainder, stop)


def _prove_if_close(remainder: ReducedGraph, stop: Stop, keep_all: bool) -> Problem | None:
    """Returns the problem for the islands, or None after a proof."""
    if not can_prove(remainder.graph):
        return _with_bounds(remainder, search_problem(remainder.graph, remainder.offset))
    weight_before = remainder.weight
    attempt = Attempt(remainder, stop)
    if attempt.run(FIRST_WORK):
        return None
    problem = search_problem(remainder.graph, remainder.offset)
    _search(remainder, problem, stop)
    estimate = Estimator(attempt.problem).estimate(remainder.weight_to_beat, ESTIMATE_WORK)
    if estimate <= CLOSE_WORK and attempt.run(int(CLOSE_OVERRUN * CLOSE_WORK)):
        return None
    if remainder.weight > weight_before and not (keep_all or remainder.graph.complement):
        peel(remainder, stop)
        if remainder.is_proved:
            return None
        if remainder.graph is not attempt.graph:
            attempt = Attempt(remainder, stop)
            problem = search_problem(remainder.graph, remainder.offset)
    work = min(max(int(estimate), 2 * attempt.proof.work), 1 << 62)
    return _with_bounds(
        remainder, problem | attempt.problem | Problem({"proof_estimate": work}, {})
    )


def _search(remainder: ReducedGraph, problem: Problem, stop: Stop) -> None:
    plan = Plan(island_count=1, seed=1, strategy="tabu", iterations=SEARCH_ITERATIONS)
    island = Island(problem, plan, 1)
    while not island.finished and not stop():
        island.advance()
    remainder.offer(np.frombuffer(island.report(final=True).clique or b"", np.int32))


def _with_bounds(remainder: ReducedGraph, problem: Problem) -> Problem | None:
    """None if the bounds meet."""
    bound = colouring_bound(remainder.graph) + remainder.offset
    facts = {"proof_known_weight": remainder.weight, "proof_upper_bound": bound}
    return problem | Problem(facts, {}) if bound > remainder.weight else None
