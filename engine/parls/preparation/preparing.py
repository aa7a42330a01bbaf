"""Presolve, and each method's first try, the cheapest first."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from msgspec.structs import replace

from parls.graph.graph import Graph
from parls.graph.subgraph import Vertices, where
from parls.islands.island import search_briefly
from parls.native.background import compile_ahead
from parls.preparation.covers import (
    COLOURING,
    bound_by_clusters,
    bound_by_colours,
    bound_by_heaviest,
)
from parls.preparation.first_try import FirstTry
from parls.preparation.hub_tables import flip_briefly
from parls.preparation.narrowing import reduce_further, screen
from parls.preparation.partition_tables import partitioned_problem
from parls.preparation.problem_tables import (
    bare_problem,
    searchable_problem,
    whole_problem,
    with_order,
)
from parls.presolve.greedy import degree_bound, first_fit, greedy_clique, greedy_colours
from parls.presolve.reduced_graph import ReducedGraph, Stage
from parls.presolve.reduction import peel, reduce
from parls.problem import Problem, RootOrder
from parls.provers.branch_and_bound.ordering import can_prove, is_dense, root_order
from parls.provers.branch_and_bound.planning import plan_proof
from parls.provers.branch_and_bound.reusable import ReusableProver
from parls.provers.branch_and_cut.cover import best_partition, recover_groups
from parls.provers.branch_and_cut.needs import NEEDS
from parls.provers.branch_and_cut.rough_root import first_bound_work
from parls.scheduling.open_work import OpenWork
from parls.scheduling.schedule import (
    BRANCH_AND_BOUND,
    BRANCH_AND_CUT,
    BRANCH_AND_REDUCE,
    METHOD_NAMED,
)
from parls.scheduling.slices import Stop, run_within
from parls.scheduling.tuning import Tuning
from parls.search.shapes.build import search_problem
from parls.search.swaps import offer_swaps

if TYPE_CHECKING:
    from parls.preparation.proof_log import ProofLog

_USUAL = Tuning()


class Prepared(NamedTuple):
    reduced: ReducedGraph  # With the incumbent, and the way back to the input.
    problem: Problem | None = None  # None after a proof, at the target, or once it was stopped.
    open_work: dict[str, OpenWork] = {}  # noqa: RUF012


def prepare(
    graph: Graph,
    *,
    proves: bool = True,
    start: Sequence[int] | Vertices = (),
    top: int = 1,
    needs_partition: bool = False,
    max_size: int | None = None,
    target: int | None = None,
    stop: Stop = lambda: False,
    prover: ReusableProver | None = None,
    tuning: Tuning = _USUAL,
    log: ProofLog | None = None,
) -> Prepared:
    """Unless it `proves`, it only drops useless vertices. `prover` is for this graph and size.

    With a `log`, every bound has its steps there, and `tuning` must say that it `certifies`.
    """
    reduced = ReducedGraph(graph, max_size, logs=log is not None)
    is_small = 0 < graph.vertex_count <= tuning.small_graph and graph.is_listed
    if proves and (prover or is_small) and not log:
        prover = prover or ReusableProver(graph, max_size)
        start, is_proved = prover.solve(graph.weights, list(start), tuning.first_work)
        reduced.offer(np.array(start, np.int32), BRANCH_AND_BOUND)
        if is_proved:
            reduced.tighten(reduced.weight_to_beat, BRANCH_AND_BOUND)
    if not reduced.is_proved:
        reduced.keep(where(graph.weights > 0))
        if len(start) and not reduced.is_proved:
            reduced.offer(reduced.lower(np.asarray(start, np.int32)), "start")

    def is_over() -> bool:
        return stop() or (target is not None and reduced.incumbent.weight >= target)

    if not proves:
        lay_out = partitioned_problem if needs_partition else search_problem
        return Prepared(reduced, None if reduced.is_proved or is_over() else lay_out(reduced.graph))
    steps = Steps(reduced, is_over, tuning, log)
    if log:  # However soon the run is stopped, it has a bound.
        bound_by_heaviest(reduced)
    steps.take()
    if log and reduced.proof:
        log.add([reduced.proof], Stage(graph))
    if top > 1 and not is_over():
        reduced = _for_listing(graph, reduced, top, stop, tuning)
        steps = Steps(reduced, is_over, tuning)
        steps.take()
    return Prepared(reduced) if reduced.is_proved or is_over() else steps.hand_over()


def _for_listing(
    graph: Graph, best: ReducedGraph, top: int, stop: Stop, tuning: Tuning
) -> ReducedGraph:
    """Reductions keep only the heaviest clique, so a list starts again with what they found."""
    reduced = ReducedGraph(graph, best.max_size, top)
    reduced.keep(where(graph.weights > 0))
    reduced.incumbent.tighten(best.incumbent.upper_bound, best.incumbent.bounded_by)
    if reduced.graph.vertex_count:
        swaps = offer_swaps(graph, reduced.incumbent, best.clique, best.max_size)
        run_within(swaps, max(1, tuning.launch_work), stop)
    return reduced


class Steps:
    def __init__(
        self, reduced: ReducedGraph, stop: Stop, tuning: Tuning, log: ProofLog | None = None
    ) -> None:
        self._reduced, self._stop, self._tuning, self._log = reduced, stop, tuning, log
        self._lists = reduced.incumbent.top.count > 0
        # The reductions keep the heaviest clique, but not the heaviest of at most some size.
        self._may_reduce = tuning.reduces and not self._lists and reduced.max_size is None
        self._searchable: Problem | None = None
        self._groups = reduced.graph.groups
        self._order: RootOrder | None = None
        self._tries: dict[str, FirstTry] = {}
        self._open_work: dict[str, OpenWork] = {}
        self._clique_size = 0  # Of the brief search.

    def take(self) -> None:
        remaining = self._in_order()
        while not (self._reduced.is_proved or self._stop()) and (step := next(remaining, None)):
            step()

    def hand_over(self) -> Prepared:
        reduced = self._reduced
        size = 0 if reduced.max_size else self._clique_size
        problem = whole_problem(
            self._lay_out(), reduced.graph, self._order, self._groups, size, lists=self._lists
        )
        tried = {name: each.open_work() for name, each in self._tries.items()}
        return Prepared(reduced, problem, self._open_work | tried)

    def _in_order(self) -> Iterator[Callable[[], object]]:
        """Each is chosen only when those before it have run."""
        reduced, tuning = self._reduced, self._tuning
        if not reduced.graph.is_listed:
            yield self._relax
            return
        yield self._reduce
        work = tuning.first_work
        if not (reduced.graph.complement or is_dense(reduced.graph)):
            if self._log:  # Screening has no steps, so the try must not be thrown away.
                work = self._sparse_work
            else:
                yield self._prove_sparse
        if can_prove(reduced.graph):
            graph, weight = reduced.graph, reduced.incumbent.weight
            yield lambda: self._bound_in(root_order(graph, reduced.max_size), work)
            yield self._search_briefly
            yield self._plan
            yield lambda: self._tries[BRANCH_AND_BOUND].run(self._stop, 0, tuning.short_work)
            yield self._relax
            yield lambda: self._tries[BRANCH_AND_BOUND].run(self._stop, 0, tuning.launch_work)
            if reduced.incumbent.weight > weight and self._may_reduce and not graph.complement:
                yield lambda: peel(reduced, self._stop)
                if reduced.graph is not graph:
                    self._searchable = None
                    yield lambda: self._bound_in(root_order(reduced.graph, reduced.max_size), 0)
                    yield self._plan
        else:
            yield self._relax
        yield self._bound

    def _reduce(self) -> None:
        reduced, stop = self._reduced, self._stop
        if self._may_reduce:
            unfolded = reduce(reduced, stop)
        else:
            reduced.use_shorter_lists()
            unfolded = reduced.stage
        if reduced.graph.complement and not (reduced.is_proved or stop()):
            open_work = reduce_further(
                reduced, unfolded, stop, self._tuning, self._log, adopts=self._may_reduce
            )
            self._open_work = {BRANCH_AND_REDUCE: open_work} if open_work else {}
            if not reduced.is_proved:
                reduced.offer(greedy_clique(reduced.graph), "greedy")
        self._groups = reduced.graph.groups

    @property
    def _sparse_work(self) -> int:
        entries, tuning = len(self._reduced.graph.neighbours), self._tuning
        return 10 * tuning.first_work + tuning.sparse_work_per_entry * entries

    def _prove_sparse(self) -> None:
        """Failing a proof, it leaves only the hard neighbourhoods."""
        reduced, work = self._reduced, self._sparse_work
        self._bound_in(order := root_order(reduced.graph, reduced.max_size), work)
        tried, self._order = self._tries.pop(BRANCH_AND_BOUND), None
        if self._may_reduce and not (reduced.is_proved or self._stop()):
            screen(reduced, order, tried, work, self._stop)
            if not reduced.is_proved:
                self._reduce()

    def _bound_in(self, order: RootOrder, work: int) -> None:
        """Starts the branch and bound anew."""
        reduced, self._order = self._reduced, order
        reduced.offer(first_fit(reduced.graph, np.asarray(order.vertices.view)), "greedy")
        problem = with_order(bare_problem(reduced.graph), reduced.graph, order, lists=self._lists)
        self._try(BRANCH_AND_BOUND, problem).run(self._stop, work)

    def _try(self, name: str, problem: Problem) -> FirstTry:
        self._tries[name] = FirstTry(
            METHOD_NAMED[name], problem, self._reduced, self._tuning, self._log
        )
        return self._tries[name]

    def _lay_out(self) -> Problem:
        self._searchable = self._searchable or searchable_problem(self._reduced.graph)
        return self._searchable

    def _search_briefly(self) -> None:
        problem = self._lay_out()
        clique = search_briefly(problem, self._tuning.search_iterations, self._stop)
        self._clique_size = len(members := np.frombuffer(clique, np.int32))
        self._reduced.offer(members, "tabu")
        # Pushes stop short here, and estimates from a poor incumbent pick the wrong order.
        if problem.hubs and not self._stop():
            self._reduced.offer(flip_briefly(problem.hubs, problem.weights.values), "flips")

    def _plan(self) -> None:
        """Gives the branch and bound the most promising order, with an estimate of its work."""
        reduced = self._reduced
        assert self._order
        order, bound, colours, clusters = plan_proof(
            reduced.graph, self._order, reduced.weight_to_beat, self._stop
        )
        if order.vertices is not self._order.vertices:
            self._bound_in(order, 0)
        self._order = order
        self._tries[BRANCH_AND_BOUND].progress.estimate = order.estimated_work
        if self._log:
            bound_by_colours(reduced, colours)
            if clusters is not None:
                bound_by_clusters(reduced, clusters, self._stop)
        elif bound is not None:
            reduced.tighten(bound, COLOURING)

    def _relax(self) -> None:
        """Bounds by groups of conflicting vertices, and keeps them if they cover all conflicts."""
        reduced, graph, tuning = self._reduced, self._reduced.graph, self._tuning
        self._groups = graph.groups or recover_groups(graph, self._stop)
        if not self._groups:
            bound_by_colours(reduced, best_partition(graph, reduced.weight_to_beat)[1])
        elif tuning.launch_work:
            compile_ahead(NEEDS)
            work = first_bound_work(self._groups, graph.vertex_count, reduced.max_size, tuning)
            problem = replace(bare_problem(graph), groups=self._groups)
            self._try(BRANCH_AND_CUT, problem).run(self._stop, work, tuning.launch_work)

    def _bound(self) -> None:
        reduced = self._reduced
        bound_by_colours(reduced, greedy_colours(reduced.graph))
        reduced.tighten(degree_bound(reduced.graph), COLOURING)
        if reduced.max_size:
            bound_by_heaviest(reduced)
