"""Builds the tables that the methods read."""

from __future__ import annotations

import numpy as np
from msgspec.structs import replace

from parls.graph.cycles import cycle_share
from parls.graph.graph import Graph
from parls.graph.groups import Groups
from parls.graph.levels import breadth
from parls.graph.subgraph import components
from parls.native import Int32s, Int64s
from parls.preparation.hub_tables import hubs_of
from parls.preparation.partition_tables import partition_of
from parls.problem import AdjacencyLists, ConflictLists, Problem, RootOrder, Weights
from parls.provers.branch_and_bound.listing.whole import listing_order
from parls.provers.branch_and_bound.planning import with_last_bounds
from parls.search.shapes.build import search_problem

# A partition helps the search if it has at most this many groups for each member of a good clique.
GROUPS_PER_MEMBER = 1.35
# Conflicts fall apart if their largest component has at most this part of the vertices.
LARGEST_COMPONENT = 0.9
# A wider graph would not fit the decision diagram, and a longer one takes too long to measure.
MOST_BREADTH, MOST_NARROW_ENTRIES, MOST_NARROW_DEGREE = 200, 200_000, 64


def bare_problem(graph: Graph) -> Problem:
    """Enough for a prover, and next to free."""
    lists = Int64s(graph.offsets), Int32s(graph.neighbours)
    weights = Weights(Int64s(np.ascontiguousarray(graph.weights)), int(graph.weights.max()))
    if graph.groups and not graph.is_listed:
        return Problem(graph.groups, weights)
    if not graph.complement:
        return Problem(AdjacencyLists(*lists), weights)
    return Problem(conflicts := ConflictLists(*lists), weights, conflicts=conflicts)


def falls_apart(graph: Graph) -> bool:
    if not (graph.complement and graph.is_listed):
        return False
    return bool(np.bincount(components(graph)).max() <= LARGEST_COMPONENT * graph.vertex_count)


def _breadth(graph: Graph) -> int | None:
    most = min(MOST_NARROW_ENTRIES, MOST_NARROW_DEGREE * graph.vertex_count)
    is_small = graph.complement and graph.is_listed and len(graph.neighbours) <= most
    return breadth(graph, MOST_BREADTH) if is_small else None


def searchable_problem(graph: Graph) -> Problem:
    conflicts = bare_problem(graph).conflicts
    return replace(search_problem(graph), conflicts=conflicts, hubs=conflicts and hubs_of(graph))


def with_order(problem: Problem, graph: Graph, order: RootOrder, *, lists: bool) -> Problem:
    return replace(problem, order=listing_order(graph, order) if lists else order)


def whole_problem(
    problem: Problem,
    graph: Graph,
    order: RootOrder | None,
    groups: Groups | None,
    clique_size: int,
    *,
    lists: bool,
) -> Problem:
    """For the islands. `problem` is searchable, and `clique_size` is that of a good clique."""
    partition = partition_of(graph, problem, int(GROUPS_PER_MEMBER * clique_size))
    if order:
        problem = with_order(
            problem, graph, order if lists else with_last_bounds(graph, order), lists=lists
        )
    problem = replace(problem, groups=groups, partition=partition, breadth=_breadth(graph))
    spread = float((graph.weights - graph.weights[0]).std() / graph.weights.mean())
    problem = replace(problem, weight_spread=spread, cycle_share=cycle_share(graph))
    return replace(problem, has_components=falls_apart(graph))
