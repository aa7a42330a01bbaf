"""Splits a bit matrix into few groups, and lays out the conflicts between them."""

from __future__ import annotations

import numpy as np
from msgspec.structs import replace

from parls.errors import InputError
from parls.graph.graph import Graph
from parls.graph.subgraph import Vertices
from parls.native import Bytes, Int32s, Int64s
from parls.problem import BitMatrix, Partition, Problem
from parls.provers.branch_and_bound.large_colours import large_colours
from parls.search.near_cliques.choices import LARGEST_GROUP, LINK_BATCH, MOST_GROUPS
from parls.search.near_cliques.group_vectors import VECTOR_BYTES
from parls.search.shapes.build import search_problem

# Budgets, in units of about a nanosecond. Planted groups take about one for each pair of vertices.
WORK_PER_PAIR, LEAST_WORK, DEMANDED_WORK = 2, 2_000_000, 2_000_000_000


def partitioned_problem(graph: Graph) -> Problem:
    """For a strategy that cannot do without a partition."""
    if graph.is_listed and graph.vertex_count <= MOST_GROUPS * LARGEST_GROUP:
        problem = search_problem(graph, BitMatrix)
        if partition := partition_of(graph, problem, MOST_GROUPS, DEMANDED_WORK):
            return replace(problem, partition=partition)
    raise InputError(
        f"this strategy needs at most {MOST_GROUPS} groups of up to {LARGEST_GROUP} vertices that "
        "all conflict, and the graph does not split so; use the strategy auto"
    )


def partition_of(
    graph: Graph, problem: Problem, most_groups: int, least_work: int = LEAST_WORK
) -> Partition | None:
    """None if that many groups are not enough."""
    most_groups, matrix = min(most_groups, MOST_GROUPS), problem.topology
    if not isinstance(matrix, BitMatrix) or graph.vertex_count > most_groups * LARGEST_GROUP:
        return None
    work = least_work + WORK_PER_PAIR * graph.pair_count
    if (colours := large_colours(graph, work, most_groups)) is None:
        return None
    ordered = np.lexsort((-graph.weights, colours)).astype(np.int32)
    groups = [
        piece
        for colour in np.split(ordered, np.bincount(colours).cumsum())
        for piece in np.split(colour, range(LARGEST_GROUP, len(colour), LARGEST_GROUP))
        if len(piece)
    ]
    return _tables(graph, matrix, groups) if len(groups) <= most_groups else None


def _tables(graph: Graph, matrix: BitMatrix, groups: list[Vertices]) -> Partition:
    count = graph.vertex_count
    width = VECTOR_BYTES * (1 + max(map(len, groups)) // VECTOR_BYTES)
    # Spare places hold the vertex `count`, which has no conflicts; the spare group has only those.
    members = np.full((len(groups) + 1, width), count, np.int32)
    for places, group in zip(members, groups, strict=False):
        places[: len(group)] = group
    bits = np.asarray(matrix.conflicts.view).view(np.uint8).reshape(count, -1)
    links, rows = [], []
    for index, group in enumerate(groups):
        conflicts = np.zeros((len(group) + 1, count + 1), np.uint8)
        conflicts[:-1, :-1] = np.unpackbits(bits[group], axis=1, count=count, bitorder="little")
        conflicts[:, group] = 0
        linked = np.flatnonzero(conflicts.max(axis=0)[members].any(axis=1))
        links.append(np.append(linked, [len(groups)] * (-len(linked) % LINK_BATCH)).astype(int))
        flags = conflicts.take(members[links[index]].ravel(), axis=1)
        rows.append(np.packbits(flags, bitorder="little"))
    return Partition(
        width,
        sizes=Int32s(np.array(list(map(len, groups)), np.int32)),
        members=Int32s(members),
        weights=Int64s(np.append(graph.weights, 0)[members]),
        first_links=Int64s(np.cumsum([0, *map(len, links)])),
        links=Int32s(np.concatenate(links).astype(np.int32)),
        first_rows=Int64s(np.cumsum([0, *map(len, rows)])),
        rows=Bytes(np.concatenate(rows)),
    )
