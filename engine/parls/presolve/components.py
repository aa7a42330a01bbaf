"""Components have no conflict between them, so each is solved apart and their weights add up."""

from __future__ import annotations

from collections.abc import Callable, Iterator

import numpy as np
from numpy.typing import NDArray

from parls.graph.subgraph import Vertices, components, induced, unlisted_by
from parls.presolve.attempt import Attempt
from parls.presolve.elimination.plan import Elimination
from parls.presolve.reduced_graph import ReducedGraph
from parls.presolve.rules.critical_set import critical_set, one_side
from parls.presolve.slices import SLICE_WORK, Sliced, limited

# The branch and bound is tried on components of up to this many vertices.
SMALL_COMPONENT = 400
_SETUP_WORK = 400_000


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
        members = yield from plan.solve(is_chosen)
        reduced.fix(members, ~is_chosen[plan.component_of])


def solve_each(
    reduced: ReducedGraph, prove: Callable[[ReducedGraph], Sliced[None]], work: float, largest: int
) -> Sliced[None]:
    """Shares `work` among the components of up to `largest` vertices."""
    graph, component_of = reduced.graph, components(reduced.graph)
    count = int((np.bincount(component_of) <= largest).sum())
    is_left, members = np.ones(graph.vertex_count, np.bool_), []
    for done, vertices in zip(range(count), smallest_first(component_of), strict=False):
        part = ReducedGraph(induced(graph, vertices))
        work -= yield from limited(prove(part), max(SLICE_WORK, work / (count - done)))
        if part.is_proved:
            is_left[vertices] = False
            members.append(vertices[part.clique])
        if work <= 0:
            break
    if members:
        reduced.fix(np.concatenate(members), is_left)


def branch_and_bound(reduced: ReducedGraph) -> Sliced[None]:
    attempt = Attempt(reduced, lambda: False)
    yield _SETUP_WORK
    while not reduced.is_proved:
        before = attempt.proof.work
        attempt.run(SLICE_WORK)
        yield attempt.proof.work - before


def fix_critical_set(reduced: ReducedGraph, work: int) -> Sliced[None]:
    """Solves bipartite conflicts outright: with no set critical, either side is a best clique."""
    members = yield from critical_set(reduced.graph, work)
    if members is None:
        return
    if len(members):
        reduced.fix(members, unlisted_by(reduced.graph, members))
    if not reduced.is_proved and (side := one_side(reduced.graph)) is not None:
        reduced.fix(side, np.zeros(reduced.graph.vertex_count, np.bool_))
