"""Turns a graph into the search's arrays, in the shape that its density asks for."""

from __future__ import annotations

import numpy as np

from parls.graph.graph import Graph
from parls.graph.groups import Groups
from parls.graph.subgraph import lists_of, with_other_lists
from parls.native import Int32s, Int64s
from parls.problem import AdjacencyLists, BitMatrix, ConflictLists, Problem, Topology, Weights
from parls.search.search_state import NOBODY, words_for
from parls.search.shapes.table_kernels import (
    GreedyColouring,
    fill_matrix,
    heaviest_edge_index,
    most_evicted_weight,
)

# Lists win when they hold fewer than one vertex in this many. Above that share the matrix is at
# most one and a half times their size.
LIST_SPARSITY = 48
# A matrix up to this size fits the cache, and beats adjacency lists however short they are.
SMALL_GRAPH = 2048


def choose_shape(graph: Graph) -> type[Topology]:
    if not graph.is_listed:
        return Groups
    if (graph.pair_count - graph.edge_count) * LIST_SPARSITY < graph.pair_count:
        return ConflictLists
    if graph.vertex_count > SMALL_GRAPH and graph.edge_count * LIST_SPARSITY < graph.pair_count:
        return AdjacencyLists
    return BitMatrix


def search_problem(graph: Graph, shape: type[Topology] | None = None) -> Problem:
    """`graph` has a vertex or more, all of positive weight. They keep their numbers."""
    topology = lay_out(graph, shape or choose_shape(graph))
    return Problem(topology, weigh(graph, topology))


def lay_out(graph: Graph, shape: type[Topology]) -> Topology:
    if issubclass(shape, BitMatrix):
        words = words_for(graph.vertex_count)
        matrix = Int64s.zeros(graph.vertex_count * words)
        fill_matrix(lists_of(graph), graph.complement, matrix, words)
        return BitMatrix(matrix)
    if issubclass(shape, Groups):
        assert graph.groups
        return graph.groups
    if graph.complement != (shape is ConflictLists):
        graph = with_other_lists(graph)
    return shape(Int64s(graph.offsets), Int32s(graph.neighbours))


def weigh(graph: Graph, topology: Topology) -> Weights:
    count, lists, heaviest = graph.vertex_count, lists_of(graph), int(graph.weights.max())
    if isinstance(topology, BitMatrix):
        colouring = GreedyColouring(
            heaviest_first=np.argsort(-graph.weights, kind="stable"),
            colour=Int32s.zeros(count),
            joinable=Int64s.zeros(count * words_for(count)),
            heaviest=Int64s.zeros(count),
        )
        evicted = most_evicted_weight(lists, topology.conflicts, words_for(count), colouring)
        return Weights(lists.weights, heaviest, heaviest + evicted, colouring.most_colours)
    if isinstance(topology, ConflictLists | Groups):
        return Weights(lists.weights, heaviest)
    lists.offsets, lists.neighbours = topology.offsets, topology.neighbours
    index = heaviest_edge_index(lists)
    start = int(np.searchsorted(lists.offsets.view, index, side="right")) - 1
    edge = start, NOBODY if index < 0 else lists.neighbours[index]
    vertex = int(np.argmax(graph.weights))
    return Weights(lists.weights, heaviest, heaviest_vertex=vertex, heaviest_edge=edge)
