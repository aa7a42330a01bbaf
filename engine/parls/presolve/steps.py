"""What the launching process does to a graph before any island starts.

All budgets are counted work, never time, so the same graph always leaves the same problem.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence

import numpy as np
from msgspec.structs import replace

from parls.graph.graph import Graph
from parls.graph.subgraph import Vertices, where, with_shorter_lists
from parls.native import Int32s, Int64s
from parls.presolve.attempt import Attempt, Stop
from parls.presolve.greedy import colouring_bound
from parls.presolve.hubs import flip_briefly, hubs_of
from parls.presolve.partition import partition_of, partitioned_problem
from parls.presolve.reduced_graph import ReducedGraph
from parls.presolve.reduction import peel, reduce
from parls.problem import ConflictLists, Problem, RootOrder
from parls.provers.branch_and_bound.ordering import can_prove, is_dense
from parls.provers.branch_and_bound.planning import plan_proof, with_last_bounds
from parls.provers.branch_and_bound.reusable import ReusableProver
from parls.provers.branch_and_cut.cover import partition_bound, recover_groups
from parls.provers.branch_and_cut.first_try import first_try
from parls.search.shapes.build import search_problem

# Most graphs this small are proved in less time than reducing them takes.
SMALL_GRAPH = 150
# Budgets, in units of about a nanosecond. The first try comes before any local search.
FIRST_WORK = 2_000_000
SHORT_WORK = 30_000_000  # A proof that looks shorter comes before the search for groups.
# About what starting MPI costs: a proof that looks shorter is done here.
CLOSE_WORK = 400_000_000
OVERRUN = 1.5  # Estimates err low.
# Real networks take a tenth of this or less.
SPARSE_WORK_PER_ENTRY = 400
SEARCH_ITERATIONS = 20_000  # A few milliseconds.
# A partition helps the search if it has at most this many groups for each member of a good clique.
GROUPS_PER_MEMBER = 1.35


# Takes a problem and a number of iterations, and returns a packed clique.
BriefSearch = Callable[[Problem, int, Stop], bytes]


def presolve(
    graph: Graph,
    search: BriefSearch | None,
    *,
    start: Sequence[int] | Vertices = (),
    keep_all: bool = False,
    needs_partition: bool = False,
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

    if search is None:
        lay_out = partitioned_problem if needs_partition else search_problem
        return reduced, None if is_over() else lay_out(reduced.graph)
    # The reductions keep the heaviest clique, but not the heaviest of at most some size.
    steps = _Steps(reduced, search, is_over, may_reduce=not keep_all and max_size is None)
    remaining = steps.in_order()
    while not (reduced.is_proved or is_over()) and (step := next(remaining, None)):
        step()
    has_nothing_left = is_over() or (reduced.is_proved and not keep_all)
    return reduced, None if has_nothing_left else steps.problem()


class _Steps:
    def __init__(
        self, reduced: ReducedGraph, search: BriefSearch, stop: Stop, *, may_reduce: bool
    ) -> None:
        self._reduced, self._search, self._stop = reduced, search, stop
        self._may_reduce = may_reduce
        self._laid_out: Problem | None = None
        self._groups = reduced.graph.groups
        self._attempt: Attempt
        self._order: RootOrder | None = None
        self._clique_size = 0  # Of the brief search.

    def in_order(self) -> Iterator[Callable[[], object]]:
        """Cheap ones first. Each is chosen only when those before it have run."""
        reduced = self._reduced
        if not reduced.graph.is_listed:
            yield self._relax
            return
        yield self._reduce
        if not (reduced.graph.complement or is_dense(reduced.graph)):
            yield self._prove_sparse
        yield from self._proof_steps() if can_prove(reduced.graph) else [self._relax]
        yield self._bound

    def problem(self) -> Problem:
        graph, problem = self._reduced.graph, replace(self._lay_out(), order=self._order)
        most_groups = 0 if self._reduced.max_size else int(GROUPS_PER_MEMBER * self._clique_size)
        partition = partition_of(graph, problem, most_groups)
        return replace(problem, groups=self._groups, partition=partition)

    def _proof_steps(self) -> Iterator[Callable[[], object]]:
        reduced = self._reduced
        weight_before = reduced.weight
        yield self._begin_attempt
        yield lambda: self._attempt.run(FIRST_WORK)
        yield self._lay_out
        yield self._search_briefly
        yield self._flip_hubs
        yield self._plan
        yield lambda: self._finish_within(SHORT_WORK)
        yield self._relax
        yield lambda: self._finish_within(CLOSE_WORK)
        if reduced.weight > weight_before and self._may_reduce and not reduced.graph.complement:
            yield lambda: peel(reduced, self._stop)
            if reduced.graph is not self._attempt.graph:
                self._laid_out = self._groups = None
                yield self._begin_attempt
                yield self._plan
        yield self._hand_over

    def _reduce(self) -> None:
        if self._may_reduce:
            reduce(self._reduced, self._stop)
        else:
            self._reduced.graph = with_shorter_lists(self._reduced.graph)
        self._groups = self._reduced.graph.groups

    def _prove_sparse(self) -> None:
        """Failing a proof, it leaves only the hard neighbourhoods."""
        reduced = self._reduced
        work = 10 * FIRST_WORK + SPARSE_WORK_PER_ENTRY * len(reduced.graph.neighbours)
        attempt = Attempt(reduced, self._stop)
        if not attempt.run(work) and self._may_reduce and not self._stop():
            reduced.keep(attempt.still_needed(work))
            if not reduced.is_proved:
                self._reduce()

    def _begin_attempt(self) -> None:
        self._attempt = Attempt(self._reduced, self._stop)

    def _lay_out(self) -> Problem:
        if self._laid_out is None:
            graph = self._reduced.graph
            problem = search_problem(graph)
            if graph.complement and graph.is_listed:
                lists = ConflictLists(Int64s(graph.offsets), Int32s(graph.neighbours))
                problem = replace(problem, conflicts=lists, hubs=hubs_of(graph))
            self._laid_out = problem
        return self._laid_out

    def _search_briefly(self) -> None:
        clique = self._search(self._lay_out(), SEARCH_ITERATIONS, self._stop)
        self._clique_size = len(members := np.frombuffer(clique, np.int32))
        self._reduced.offer(members)

    def _flip_hubs(self) -> None:
        """Pushes stop short here, and estimates from a poor incumbent pick the wrong order."""
        if (problem := self._lay_out()).hubs:
            self._reduced.offer(flip_briefly(problem.hubs, problem.weights.values))

    def _plan(self) -> None:
        """Gives the attempt the most promising order, with an estimate of its work."""
        reduced = self._reduced
        order, bound = plan_proof(
            reduced.graph, self._attempt.order, reduced.weight_to_beat, self._stop
        )
        self._attempt.adopt(order)
        if bound is not None:
            reduced.tighten(bound)

    def _finish_within(self, work: int) -> None:
        if self._attempt.order.estimated_work <= work:
            self._attempt.run(int(OVERRUN * work))

    def _relax(self) -> None:
        """Bounds by groups of conflicting vertices, and keeps them if they cover all conflicts."""
        reduced, graph = self._reduced, self._reduced.graph
        self._groups = graph.groups or recover_groups(graph, self._stop)
        if self._groups:
            bound, clique = first_try(
                self._groups, graph.weights, reduced.weight_to_beat, self._stop, reduced.max_size
            )
            reduced.offer(clique)
        else:
            bound = partition_bound(graph, reduced.weight_to_beat)
        reduced.tighten(bound)

    def _hand_over(self) -> None:
        attempt = self._attempt
        work = min(max(attempt.order.estimated_work, 2 * attempt.proof.work), 1 << 62)
        self._order = with_last_bounds(attempt.graph, replace(attempt.order, estimated_work=work))

    def _bound(self) -> None:
        reduced = self._reduced
        reduced.tighten(colouring_bound(reduced.graph))
        if reduced.max_size:
            reduced.tighten(int(np.sort(reduced.graph.weights)[-reduced.max_size :].sum()))
