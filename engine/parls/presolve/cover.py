"""An upper bound from *groups*, vertices that all conflict, among which weights are split."""

from __future__ import annotations

import numpy as np

from parls.graph.graph import Graph
from parls.graph.lists import Lists
from parls.graph.subgraph import lists_of
from parls.native import Int32s, Int64s, entry, inlined

# About the work of a cover, for each list entry.
COVER_WORK = 20


def cover_bound(graph: Graph) -> int:
    """A clique meets each group once, and each vertex's groups together cost at least its weight.

    Vertices with few conflicts go first, as they have the least choice.
    """
    count = graph.vertex_count
    order = np.argsort(np.diff(graph.offsets), kind="stable").astype(np.int32)
    scratch = Int32s.zeros(count), Int32s.zeros(count)
    return _cover(lists_of(graph), order, np.array(graph.weights), *scratch)


@inlined
def _keep_conflicts(graph: Lists, vertex: int, candidates: Int32s, count: int) -> int:
    kept = 0
    for index in range(count):
        candidates[kept] = candidates[index]
        kept += graph.has_pair(vertex, candidates[index])
    return kept


@entry
def _cover(graph: Lists, order: Int32s, unpaid: Int64s, group: Int32s, candidates: Int32s) -> int:
    bound = 0
    for place in range(graph.count):
        vertex = order[place]
        while unpaid[vertex]:
            count = size = 0
            for at in range(graph.offsets[vertex], graph.offsets[vertex + 1]):
                candidates[count] = graph.neighbours[at]
                count += unpaid[graph.neighbours[at]] > 0
            while count:
                member = candidates[0]
                for index in range(count):
                    other = candidates[index]
                    if (unpaid[other], graph.degree(member)) > (
                        unpaid[member],
                        graph.degree(other),
                    ):
                        member = other
                group[size] = member
                size += 1
                count = _keep_conflicts(graph, member, candidates, count)
            price = min(unpaid[vertex], unpaid[group[size // 2]]) if size else unpaid[vertex]
            bound += price
            unpaid[vertex] -= price
            for index in range(size):
                unpaid[group[index]] = max(0, unpaid[group[index]] - price)
    return bound
