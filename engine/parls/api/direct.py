"""The short way: an easy graph is screened, proved and verified with no run around it."""

from __future__ import annotations

import math
import time
from dataclasses import replace
from typing import Any, ClassVar, NamedTuple

import numpy as np

from parls.api.answers import Result, direct_result, widened
from parls.api.calling import reaches_target, run_call
from parls.api.matrices import Matrix
from parls.graph.bit_matrix import BitMatrix, pack_flags
from parls.graph.graph import Graph
from parls.graph.quoting import counted
from parls.graph.subgraph import Vertices
from parls.graph.verify import first_misfit, verify_clique
from parls.graph.weights import in_units
from parls.native.background import load_all
from parls.native.loader import is_cached
from parls.provers.branch_and_bound.bounds.equal import choose_equal
from parls.provers.branch_and_bound.bounds.weighted import choose_weighted
from parls.provers.branch_and_bound.ordering import LARGEST_MATRIX, is_dense
from parls.provers.branch_and_bound.reusable import MOST_VERTICES, MatrixProver
from parls.provers.branch_and_bound.screening import Screening, screen
from parls.provers.branch_and_bound.tree import explore
from parls.run.cold_start import TINY_GRAPH
from parls.run.events import StopReason
from parls.run.graph_input import GraphInput
from parls.run.settings import Settings

# Beyond this, a graph of few conflicts needs the reductions of a run.
MOST_AMONG_CONFLICTS = 150
# The branch and bound gets about what a run would take to start, in nanoseconds.
PROOF_WORK, PROOF_WORK_PER_PAIR = 2_000_000, 10
# With less time than this left, a run would end late, or before it had searched.
RUN_SECONDS, RUN_SECONDS_PER_PAIR = 0.02, 2e-8

# Fresh memory costs more than an easy frame, so up to this size, 32 MB, it is kept between calls.
MOST_KEPT_VERTICES = 16_000

_KERNELS = pack_flags, screen, first_misfit, explore
_NO_VERTICES = np.zeros(0, np.int32)


class _Workspace:
    """Serves one call at a time."""

    _spare: ClassVar[list[_Workspace]] = []

    def __init__(self, capacity: int, is_equal: bool) -> None:
        # Side by side, and now: a later call that needs the prover may have a deadline.
        rule = choose_equal if is_equal else choose_weighted
        load_all((each, None) for each in (rule, *_KERNELS))
        self.matrix, self.screening = BitMatrix(capacity), Screening.for_vertices(capacity)
        self.prover = MatrixProver(MOST_VERTICES, is_equal)

    @classmethod
    def take(cls, graph: Graph) -> _Workspace:
        count = graph.vertex_count
        try:
            spare = cls._spare.pop()
        except IndexError:
            spare = None
        if spare and spare.matrix.capacity >= count:
            return spare
        return cls(max(count, min(2 * count, MOST_KEPT_VERTICES)), not np.ptp(graph.weights))

    def put_back(self) -> None:
        if self.matrix.capacity <= MOST_KEPT_VERTICES:
            self._spare.append(self)


class Call(NamedTuple):
    settings: Settings
    options: dict[str, Any]  # As the caller gave them.
    began: float
    name: str | None
    origin: GraphInput
    is_unweighted: bool = False

    @property
    def deadline(self) -> float:
        return self.began + (self.settings.wall_limit or math.inf)

    def run(self, graph: Graph, start: list[int]) -> Result:
        return run_call(graph, self.name, self.origin, self.began, earlier=[start], **self.options)


def suits(graph: Graph) -> bool:
    count = graph.vertex_count
    if not (count and graph.is_listed) or len(graph.self_conflicts):
        return False
    if graph.complement:
        return count <= MOST_AMONG_CONFLICTS and pays_to_compile(count)
    return (count <= LARGEST_MATRIX or is_dense(graph)) and pays_to_compile(count)


def pays_to_compile(count: int) -> bool:
    """A run proves a tiny graph as plain Python, sooner than kernels compile."""
    if count > TINY_GRAPH:
        return True
    needs = (*_KERNELS, choose_equal, choose_weighted)
    return all(each.loaded or (is_cached(each, None) and each.load()) for each in needs)


def solve_matrix(given: Matrix, graph: Graph, call: Call) -> Result:
    """`graph` is from `vertices_of_matrix`. A run, if there is one, gets only the vertices left."""
    space = _Workspace.take(graph)
    given.pack_into(matrix := space.matrix)
    if matrix.loops:
        note = f"Dropped {counted(matrix.loops, 'self-loop')}."
        graph = replace(graph, notes=(*graph.notes, note))
    clique, reason, left = _attempt(space, graph, call)
    if reason:
        given.verify(clique)
        result = _result(graph, clique, reason, call, matrix.edge_count)
    else:
        part, start = _part_of(matrix, graph, left), left.searchsorted(clique).tolist()
        result = call.run(part, start)
        given.verify(result.vertices)
        result = widened(result, graph, matrix.edge_count)
    space.put_back()
    return result


def solve_graph(graph: Graph, call: Call) -> Result:
    space = _Workspace.take(graph)
    space.matrix.pack_lists(graph.offsets, graph.neighbours, graph.complement)
    clique, reason, _ = _attempt(space, graph, call)
    space.put_back()
    if not reason:
        return call.run(graph, clique)
    verify_clique(graph, clique)
    return _result(graph, clique, reason, call, None)


def _result(
    graph: Graph, clique: list[int], reason: StopReason, call: Call, edges: int | None
) -> Result:
    true = len(clique) if call.is_unweighted else graph.true_weight(clique)
    weight, seconds = in_units(true, graph.true_scale), time.perf_counter() - call.began
    return direct_result(
        graph, clique, weight, reason, call.settings, seconds, call.name, call.origin, edges=edges
    )


def _attempt(
    space: _Workspace, graph: Graph, call: Call
) -> tuple[list[int], StopReason | None, Vertices]:
    """A sorted clique; why to stop with it, if at all; and else the vertices that a run needs."""
    space.screening.best_size = 0
    try:
        return _screen_and_prove(space, graph, call)
    except KeyboardInterrupt:
        return space.screening.incumbent(), "signal", _NO_VERTICES


def _screen_and_prove(
    space: _Workspace, graph: Graph, call: Call
) -> tuple[list[int], StopReason | None, Vertices]:
    matrix, deadline, true = space.matrix, call.deadline, graph.true_weights
    if graph.weights_rounded and not true:
        return [], None, np.arange(matrix.count, dtype=np.int32)
    # With rounded weights, a clique that lags by less than this may be the truly heavier one.
    margin = true.slack(matrix.count) + 1 if true and not true.keeps_order else 0
    weights = None if call.is_unweighted else graph.weights
    clique, left = space.screening.run(matrix, weights, margin, deadline)
    if left is None:
        return clique, "optimal", _NO_VERTICES

    def is_late() -> bool:
        return time.perf_counter() >= deadline

    pairs = min(len(left) ** 2, int(matrix.degrees[left].sum()))
    has_time = _has_time_for_a_run(deadline, pairs)
    if len(left) > MOST_VERTICES and not has_time:
        clique, left = space.screening.persist(deadline)
        if left is None:
            return clique, "optimal", _NO_VERTICES
    if len(left) <= MOST_VERTICES and not is_late():
        work = PROOF_WORK + PROOF_WORK_PER_PAIR * pairs if has_time else 1 << 62
        weights, start = graph.weights[left], left.searchsorted(clique).tolist()
        (prover := space.prover).load(matrix.induced(left))
        found, is_proved = prover.solve(weights, start, work, is_late, greedy_starts=0)
        clique = sorted(left[found].tolist())
        if is_proved and (not margin or prover.leads(weights, found, margin, work, is_late)):
            return clique, "optimal", left
    if reaches_target(graph, clique, call.options.get("target")):
        return clique, "target", left
    return clique, None if has_time and not is_late() else "wall_limit", left


def _has_time_for_a_run(deadline: float, pairs: int) -> bool:
    return deadline - time.perf_counter() > RUN_SECONDS + RUN_SECONDS_PER_PAIR * pairs


def _part_of(matrix: BitMatrix, graph: Graph, kept: Vertices) -> Graph:
    """With the shorter of the two kinds of lists."""
    part, true = matrix.induced(kept), graph.true_weights
    complement = 4 * part.edge_count > part.count**2
    offsets, neighbours = part.lists(complement)
    return replace(
        graph,
        offsets=offsets,
        neighbours=neighbours,
        complement=complement,
        weights=graph.weights[kept],
        labels=kept.tolist(),
        true_weights=true and replace(true, numbers=true.numbers[kept]),
    )
