"""Lists cliques in the launching process: the heaviest few, and near-ties of rounded weights."""

from __future__ import annotations

import dataclasses

from msgspec.structs import replace

from parls.graph.subgraph import Vertices
from parls.islands.island import search_briefly
from parls.presolve.reduced_graph import ReducedGraph
from parls.presolve.slices import Stop
from parls.presolve.steps import presolve
from parls.problem import Problem
from parls.provers.branch_and_bound.listing.whole import (
    cliques_at_least,
    heaviest_cliques,
    listing_order,
)
from parls.provers.branch_and_bound.ordering import can_prove, root_order
from parls.run.instance import Instance
from parls.run.verification import Verifier

# Budgets, in units of about a nanosecond. Where the optimum was proved, a list is likely to end.
TOP_WORK, PROVED_TOP_WORK = 20_000_000, 600_000_000
# Listing near-ties repeats the proof without presolve, so it gets some times what the run has had.
NEAR_TIE_WORK, NEAR_TIE_WORK_PER_SECOND = 200_000_000, 3_000_000_000


def list_top(
    reduced: ReducedGraph, problem: Problem, verifier: Verifier, stop: Stop
) -> Problem | None:
    """Returns the problem for the islands, or None if the list is proved."""
    graph = reduced.graph
    if not (graph.is_listed and can_prove(graph)):
        return problem
    work = PROVED_TOP_WORK if reduced.is_proved else TOP_WORK
    incumbent = reduced.lower(reduced.clique)
    top = heaviest_cliques(graph, verifier.top.count, work, incumbent, reduced.max_size, stop)
    verifier.top.floor = top.floor
    for clique in top.cliques:
        if stop():
            return problem
        verifier.consider(reduced.lift(clique))
    if top.is_proved:
        verifier.tighten(verifier.weight)
        verifier.top.is_proved = True
        return None
    order = problem.order or root_order(graph, reduced.max_size)
    return replace(problem, order=listing_order(graph, order))


def settle_near_ties(
    instance: Instance, verifier: Verifier, lightest: int, seconds: float, stop: Stop
) -> bool:
    """Weighs exactly each clique that may be truly heavier than one of solver weight `lightest`.

    Returns whether that could be done.
    """
    graph, true = instance.graph, instance.input.true_weights
    if not (true and graph.is_listed):
        return False
    slack = true.slack(instance.most_members)
    if (
        lightest == verifier.weight
        and not verifier.top.count
        and _leads_by(instance, verifier.best, slack + 1, stop)
    ):
        return True
    work = NEAR_TIE_WORK + int(NEAR_TIE_WORK_PER_SECOND * seconds)
    least = lightest - slack
    cliques = cliques_at_least(graph, least, work, instance.max_size, stop)
    for clique in cliques or ():
        if stop():
            return False
        verifier.consider(clique)
    return cliques is not None


def _leads_by(instance: Instance, best: Vertices, margin: int, stop: Stop) -> bool:
    """Whether presolve can prove that every other clique is lighter by `margin` or more.

    Any other lacks a member, so that holds if `best` stays the best when each member loses that
    much. Unlike a listing this may use the reductions, so it works on large graphs.
    """
    weights = instance.graph.weights.copy()
    weights[best] -= margin
    if (weights[best] <= 0).any():
        return False
    graph = dataclasses.replace(instance.graph, weights=weights)
    reduced, _ = presolve(graph, search_briefly, start=best, max_size=instance.max_size, stop=stop)
    return reduced.is_proved and reduced.weight == int(weights[best].sum())
