"""Presolve and the first tries for a run with a certificate: only what can be logged."""

from __future__ import annotations

from collections.abc import Callable, Iterator

import numpy as np
from msgspec.structs import replace

from parls.graph.graph import Graph
from parls.graph.subgraph import Vertices, where
from parls.native import Int32s
from parls.preparation.covers import heaviest_cover, partition_cover
from parls.preparation.first_try import FirstTry
from parls.preparation.proof_log import Cover, ProofLog
from parls.preparation.steps import COLOURING, Prepared, Steps
from parls.presolve.greedy import greedy_clique, greedy_colours
from parls.presolve.reduced_graph import ReducedGraph
from parls.presolve.rules.peeling import Peeling
from parls.problem import Problem
from parls.provers.branch_and_bound.large_colours import large_colours
from parls.provers.branch_and_bound.ordering import LARGEST_MATRIX, can_prove, root_order
from parls.provers.branch_and_bound.planning import PARTITION_WORK
from parls.provers.branch_and_cut.cover import best_partition
from parls.scheduling.schedule import BRANCH_AND_BOUND
from parls.scheduling.slices import Stop
from parls.scheduling.tuning import Tuning


def prepare_certified(
    graph: Graph,
    log: ProofLog,
    in_input: Callable[[Vertices], Vertices],
    *,
    start: Vertices,
    max_size: int | None,
    target: int | None,
    stop: Stop,
    tuning: Tuning,
) -> Prepared:
    """`in_input` gives the input's numbers for vertices of `graph`."""
    reduced = ReducedGraph(graph, max_size)
    reduced.keep(where(graph.weights > 0))
    if len(start) and not reduced.is_proved:
        reduced.offer(reduced.lower(start), "start")

    def is_over() -> bool:
        return stop() or (target is not None and reduced.incumbent.weight >= target)

    steps = _CertifiedSteps(reduced, is_over, tuning, log, in_input)
    steps.take()
    return Prepared(reduced) if reduced.is_proved or is_over() else steps.hand_over()


class _CertifiedSteps(Steps):
    """Every bound that it sets is that of the log's cover, or of a prover that logs."""

    def __init__(
        self,
        reduced: ReducedGraph,
        stop: Stop,
        tuning: Tuning,
        log: ProofLog,
        in_input: Callable[[Vertices], Vertices],
    ) -> None:
        super().__init__(reduced, stop, tuning)
        self._log, self._in_input = log, in_input
        log.cover = heaviest_cover(reduced.graph, reduced.max_size)
        reduced.tighten(log.cover.bound)

    def hand_over(self) -> Prepared:
        prepared = super().hand_over()
        assert prepared.problem
        order = prepared.problem.order and replace(prepared.problem.order, last_bounds=())
        return prepared._replace(problem=self._logged(replace(prepared.problem, order=order)))

    @property
    def _names(self) -> Vertices:
        every = np.arange(self._reduced.graph.vertex_count, dtype=np.int32)
        return self._in_input(self._reduced.lift(every))

    def _logged(self, problem: Problem) -> Problem:
        return replace(problem, input_vertices=Int32s(self._names))

    def _in_order(self) -> Iterator[Callable[[], object]]:
        reduced, tuning = self._reduced, self._tuning
        if not reduced.graph.is_listed:
            yield self._relax
            return
        yield self._reduce
        yield lambda: self._colour(greedy_colours(reduced.graph))
        if not can_prove(reduced.graph):
            yield self._relax
            return
        graph = reduced.graph
        work = tuning.first_work + tuning.sparse_work_per_entry * len(graph.neighbours)
        work = tuning.first_work if graph.vertex_count <= LARGEST_MATRIX else work
        yield lambda: self._bound_in(root_order(graph, reduced.max_size), work)
        yield self._search_briefly
        yield self._plan
        yield lambda: self._tries[BRANCH_AND_BOUND].run(self._stop, 0, tuning.short_work)
        if graph.vertex_count <= LARGEST_MATRIX:
            yield lambda: self._colour(large_colours(graph, PARTITION_WORK))
        yield self._relax
        yield lambda: self._tries[BRANCH_AND_BOUND].run(self._stop, 0, tuning.launch_work)

    def _reduce(self) -> None:
        reduced = self._reduced
        reduced.use_shorter_lists()
        if reduced.graph.complement:
            reduced.offer(greedy_clique(reduced.graph), "greedy")
            return
        peeling, names = Peeling(reduced.graph), self._names
        reduced.offer(peeling.greedy_clique())
        while True:
            kept = peeling.peel(reduced.weight_to_beat)
            self._log.peeled(names[peeling.dropped])
            if not len(kept) or self._stop() or not reduced.offer(peeling.greedy_clique()):
                break
        reduced.keep(kept)
        reduced.use_shorter_lists()
        self._cover(heaviest_cover(reduced.graph, reduced.max_size))

    def _try(self, name: str, problem: Problem) -> FirstTry:
        self._log.restart(name)
        tried = super()._try(name, self._logged(problem))
        tried.log = self._log
        return tried

    def _take_bound(self, bound: int) -> None:
        """The plan's bound may come from clusters, which have no steps."""

    def _partition(self) -> None:
        self._colour(best_partition(self._reduced.graph, self._reduced.weight_to_beat)[1])

    def _colour(self, colours: Vertices | None) -> None:
        if colours is not None:
            self._cover(partition_cover(self._reduced.graph, colours, self._names))

    def _cover(self, cover: Cover) -> None:
        if cover.bound < self._log.cover.bound:
            self._log.cover = cover
            self._reduced.tighten(cover.bound, COLOURING)
