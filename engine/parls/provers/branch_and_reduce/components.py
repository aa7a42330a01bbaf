"""Components have no conflict between them, so each is solved apart and their weights add up."""

from __future__ import annotations

from collections.abc import Callable, Iterator

import numpy as np
from numpy.typing import NDArray

from parls.certificate.format import Eliminate
from parls.certificate.writing import Steps, apart, joined, lines
from parls.graph.subgraph import Vertices, components, induced
from parls.presolve.greedy import first_fit
from parls.presolve.reduced_graph import ReducedGraph
from parls.provers.branch_and_bound.estimate import Estimator
from parls.provers.branch_and_bound.ordering import root_order
from parls.provers.branch_and_bound.planning import ESTIMATE_WORK
from parls.provers.branch_and_bound.proof import Proof, whole_proof
from parls.provers.elimination.plan import Elimination
from parls.scheduling.open_work import Passage
from parls.scheduling.slices import SLICE_WORK, Sliced, limited

_SETUP_WORK = 400_000
_MOST_LOGGED_BYTES = 1 << 27  # A component's steps wait in memory until it is proved.


def smallest_first(component_of: Vertices) -> Iterator[Vertices]:
    """The vertices of each component."""
    sizes, grouped = np.bincount(component_of), np.argsort(component_of, kind="stable")
    ends = np.cumsum(sizes)
    for index in np.argsort(sizes, kind="stable"):
        yield grouped[ends[index] - sizes[index] : ends[index]].astype(np.int32)


def solve_narrow(
    reduced: ReducedGraph, plan: Elimination, work: float | NDArray[np.float64]
) -> Sliced[None]:
    """Solves the components that the plan can do within `work` each."""
    is_chosen = plan.fits & (plan.costs <= work)
    if is_chosen.any():
        members, order = yield from plan.solve(is_chosen)
        steps = lines(Eliminate(order.tolist())) if reduced.logs else ()
        reduced.fix(members, ~is_chosen[plan.component_of], steps)


def solve_each(
    reduced: ReducedGraph, prove: Callable[[ReducedGraph], Sliced[None]], work: float, largest: int
) -> Sliced[None]:
    """Shares `work` among the components of up to `largest` vertices."""
    graph, component_of = reduced.graph, components(reduced.graph)
    count = int((np.bincount(component_of) <= largest).sum())
    is_left, members = np.ones(graph.vertex_count, np.bool_), []
    steps: Steps = ()
    for done, vertices in zip(range(count), smallest_first(component_of), strict=False):
        part = ReducedGraph(induced(graph, vertices), logs=reduced.logs)
        work -= yield from limited(prove(part), max(SLICE_WORK, work / (count - done)))
        if part.is_proved:
            is_left[vertices] = False
            members.append(vertices[part.clique])
            if part.proof:
                steps += apart([(vertices, part.incumbent.weight, part.proof.blocks)])
        if work <= 0:
            break
    if members:
        reduced.fix(np.concatenate(members), is_left, steps)


def branch_and_bound(reduced: ReducedGraph, longest: float | None = None) -> Sliced[None]:
    """Ends with a proof, but does not begin one that is estimated above `longest`."""
    order = root_order(reduced.graph, reduced.max_size)
    reduced.offer(first_fit(reduced.graph, np.asarray(order.vertices.view)))
    yield _SETUP_WORK
    if longest is not None:
        yield ESTIMATE_WORK
        if Estimator(order).estimate(reduced.weight_to_beat, ESTIMATE_WORK) > longest:
            return
    passages: list[Passage] = []
    if reduced.logs:
        from parls.provers.branch_and_bound.logged_proof import LoggedProof
    proof = LoggedProof(order, passages) if reduced.logs else Proof(order)
    proof.begin(whole_proof(order))
    size = 0
    while not reduced.is_proved and size < _MOST_LOGGED_BYTES:
        before, known = proof.work, len(passages)
        if found := proof.advance(reduced.weight_to_beat, SLICE_WORK):
            reduced.offer(np.frombuffer(found, np.int32))
        size += sum(each.size for each in passages[known:])
        if proof.finished:
            reduced.tighten(reduced.weight_to_beat, steps=joined(passages, 0))
        yield proof.work - before
