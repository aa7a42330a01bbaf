"""Checks whole batches of cliques against the input graph. Shares nothing with the search."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from parls.errors import RunError
from parls.graph.graph import Graph
from parls.graph.lists import Lists
from parls.graph.subgraph import Vertices, lists_of
from parls.graph.verify import verify_clique
from parls.native import Bytes, Int32s, entry, inlined

# Looking one vertex up in a list costs about as much as reading this many of its entries.
_SEARCH_COST = 16


class Checker:
    def __init__(self, graph: Graph, included: Sequence[int]) -> None:
        """Every clique is to hold the `included` vertices too."""
        self._graph, self._lists, self._included = graph, lists_of(graph), list(included)
        self._members = np.zeros(graph.vertex_count + len(included), np.int32)
        self._members[: len(included)] = included
        self._is_member = np.zeros(graph.vertex_count, np.uint8)

    def cliques(self, batch: Vertices) -> Iterator[list[int]]:
        """Each sorted. In `batch`, each is its size and then its vertices."""
        included, items, end = self._included, batch.tolist(), 0
        valid = _valid_items(
            self._lists, batch, len(batch), self._members, len(included), self._is_member
        )
        while end < len(items):
            start, end = end + 1, end + 1 + items[end]
            clique = sorted(items[start:end] + included)
            if end > valid:
                verify_clique(self._graph, clique)  # It names the pair.
                raise RunError("two checks of a listed clique disagree")
            yield clique


@inlined
def _listed_members(graph: Lists, vertex: int, members: Int32s, size: int, flags: Bytes) -> int:
    first, end, count = graph.offsets[vertex], graph.offsets[vertex + 1], 0
    if end - first <= _SEARCH_COST * size:
        for at in range(first, end):
            count += flags[graph.neighbours[at]]
        return count
    for index in range(size):
        at, span = first, end - first
        while span > 1:
            half = span >> 1
            at += half if graph.neighbours[at + half] <= members[index] else 0
            span -= half
        count += graph.neighbours[at] == members[index]
    return count


@entry
def _valid_items(
    graph: Lists, batch: Int32s, length: int, members: Int32s, included: int, is_member: Bytes
) -> int:
    """Returns where the first set that is no clique starts, or else `length`."""
    start = 0
    while start < length:
        size, faults = included + batch[start], 0
        for index in range(included, size):
            members[index] = batch[start + 1 + index - included]
        for index in range(size):
            faults += is_member[members[index]]
            is_member[members[index]] = 1
        for index in range(size):
            listed = _listed_members(graph, members[index], members, size, is_member)
            faults += listed != (0 if graph.complement else size - 1)
        for index in range(size):
            is_member[members[index]] = 0
        if faults:
            break
        start += 1 + batch[start]
    return start
