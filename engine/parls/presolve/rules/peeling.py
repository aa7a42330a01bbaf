"""Weighted core peeling of neighbour lists, as in Cai and Lin's FastWClq."""

from __future__ import annotations

import numpy as np

from parls.graph.graph import Graph
from parls.graph.lists import Lists
from parls.graph.subgraph import Vertices, lists_of, where
from parls.native import Int32s, Int64s, entry, inlined

# Greedy cliques are grown from this many of the vertices with the heaviest neighbourhoods,
START_COUNT = 64
# for as long as that reads under a quarter of the lists, or fewer entries than this.
_LEAST_WORK = 20_000


class Peeling:
    """A vertex's reach is its weight plus its remaining neighbours': no clique with it is more."""

    def __init__(self, graph: Graph) -> None:
        self._graph, self._lists = graph, lists_of(graph)
        self._reach = np.empty(graph.vertex_count, np.int64)
        self._scratch = np.empty(graph.vertex_count, np.int32)
        self._peeled_at = 0
        self.dropped = self._scratch[:0]  # By the last peeling, in order, until the next.
        _measure_reach(self._lists, self._reach)

    def peel(self, best_weight: int) -> Vertices:
        """Drops vertices that are in no heavier clique, and returns the rest."""
        count = _peel(self._lists, self._reach, self._peeled_at, best_weight, self._scratch)
        self._peeled_at, self.dropped = best_weight, self._scratch[:count]
        return where(self._reach > best_weight)

    def greedy_clique(self) -> Vertices:
        """The best of some cliques grown among the remaining vertices."""
        reach = self._reach
        count = min(START_COUNT, len(reach))
        starts = np.argpartition(reach, -count)[-count:]
        starts = starts[np.argsort(-reach[starts], kind="stable")].astype(np.int32)
        best, growing = np.empty_like(self._scratch), np.empty_like(self._scratch)
        size = _grow(self._lists, reach, self._peeled_at, starts, count, growing, best)
        return best[:size].copy()


@entry
def _measure_reach(graph: Lists, reach: Int64s) -> None:
    for vertex in range(graph.count):
        total = graph.weights[vertex]
        for at in range(graph.offsets[vertex], graph.offsets[vertex + 1]):
            total += graph.weights[graph.neighbours[at]]
        reach[vertex] = total


@entry
def _peel(graph: Lists, reach: Int64s, peeled_at: int, best_weight: int, queue: Int32s) -> int:
    end = 0
    for vertex in range(graph.count):
        if peeled_at < reach[vertex] <= best_weight:
            queue[end] = vertex
            end += 1
    done = 0
    while done < end:
        vertex = queue[done]
        done += 1
        for at in range(graph.offsets[vertex], graph.offsets[vertex + 1]):
            other = graph.neighbours[at]
            before = reach[other]
            reach[other] = before - graph.weights[vertex]
            if reach[other] <= best_weight < before:
                queue[end] = other
                end += 1
    return end


@inlined
def _keep_neighbours(graph: Lists, vertex: int, candidates: Int32s, count: int) -> int:
    """Both lists ascend, so one pass through each is enough."""
    at, last = graph.offsets[vertex], graph.offsets[vertex + 1]
    kept = 0
    for index in range(count):
        while at < last and graph.neighbours[at] < candidates[index]:
            at += 1
        if at < last and graph.neighbours[at] == candidates[index]:
            candidates[kept] = candidates[index]
            kept += 1
    return kept


@entry
def _grow(
    graph: Lists,
    reach: Int64s,
    peeled_at: int,
    starts: Int32s,
    start_count: int,
    growing: Int32s,
    best: Int32s,
) -> int:
    """`growing` holds the candidates from its front, and the clique from its back."""
    best_weight = best_size = work = 0
    for start in range(start_count):
        vertex = starts[start]
        count = size = weight = 0
        for at in range(graph.offsets[vertex], graph.offsets[vertex + 1]):
            growing[count] = graph.neighbours[at]
            count += reach[graph.neighbours[at]] > peeled_at
        while True:
            size += 1
            growing[graph.count - size] = vertex
            weight += graph.weights[vertex]
            work += count + graph.offsets[vertex + 1] - graph.offsets[vertex]
            if not count:
                break
            vertex = growing[0]
            for index in range(count):
                if reach[growing[index]] > reach[vertex]:
                    vertex = growing[index]
            count = _keep_neighbours(graph, vertex, growing, count)
        if weight > best_weight:
            best_weight, best_size = weight, size
            for index in range(size):
                best[index] = growing[graph.count - 1 - index]
        if work > max(_LEAST_WORK, graph.offsets[graph.count] // 4):
            break
    return best_size
