"""A graph as groups of conflicting vertices, which is how general solvers take it best."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from parls.errors import InputError
from parls.graph.graph import Graph
from parls.graph.packing import MOST_LISTED_CONFLICTS, groups_of
from parls.graph.subgraph import sources_of, with_other_lists
from parls.io.formats import MODELS, Format
from parls.provers.branch_and_cut.cover import recover_groups


def with_groups(graph: Graph) -> Graph:
    """Where no small set of groups covers the conflicts, each conflict is a group."""
    if not graph.complement:
        if graph.pair_count - graph.edge_count > MOST_LISTED_CONFLICTS:
            raise InputError(
                "the graph is too sparse to be given as groups of conflicting vertices"
            )
        lists = with_other_lists(graph)
        graph = replace(graph, offsets=lists.offsets, neighbours=lists.neighbours, complement=True)
        graph = replace(graph, loops=graph.loops[:0])  # They rule no vertex out of a clique.
    if groups := graph.groups or recover_groups(graph):
        return replace(graph, groups=groups)
    owners = sources_of(graph)
    pairs = np.column_stack((owners, graph.neighbours))[owners < graph.neighbours].ravel()
    groups = groups_of(np.arange(0, len(pairs) + 1, 2), pairs, graph.vertex_count)
    return replace(graph, groups=groups)


def ready_for(format: Format, graph: Graph) -> Graph:
    """The writers of models need the groups."""
    return with_groups(graph) if format.name in MODELS else graph
