"""Turns a graph into the search's arrays, in the shape that its density asks for."""

from __future__ import annotations

import numpy as np

from parls.graph.graph import Graph
from parls.graph.lists import Lists
from parls.native import Int32s, Int64s
from parls.problem import Problem
from parls.search.shapes.choice import Shape
from parls.search.shapes.layout import (
    Colouring,
    fill_matrix,
    fill_opposite_lists,
    heaviest_edge_index,
    most_evicted_weight,
)
from parls.search.state import NOBODY, words_for

# Lists win when they hold fewer than one vertex in this many. Above that share the matrix is at
# most one and a half times their size.
LIST_SPARSITY = 48
# A matrix up to this size fits the cache, and beats adjacency lists however short they are.
SMALL_GRAPH = 2048


def choose_shape(graph: Graph) -> Shape:
    if (graph.pair_count - graph.edge_count) * LIST_SPARSITY < graph.pair_count:
        return Shape.CONFLICT_LISTS
    if graph.vertex_count > SMALL_GRAPH and graph.edge_count * LIST_SPARSITY < graph.pair_count:
        return Shape.ADJACENCY_LISTS
    return Shape.DENSE


def search_problem(graph: Graph, weight_offset: int = 0, shape: Shape | None = None) -> Problem:
    """`graph` has a vertex or more, all of positive weight. They keep their numbers."""
    shape = choose_shape(graph) if shape is None else shape
    weights = np.ascontiguousarray(graph.weights)
    facts = {
        "shape": int(shape),
        "vertex_count": graph.vertex_count,
        "heaviest_weight": int(weights.max()),
        "weight_offset": int(weight_offset),
    }
    lists = Lists(
        vertex_count=graph.vertex_count,
        offsets=graph.offsets,
        neighbours=graph.neighbours,
        weights=weights,
    )
    common = Problem(facts, {"weights": weights})
    if shape == Shape.DENSE:
        return common | _matrix(graph, lists)
    if graph.complement != (shape == Shape.CONFLICT_LISTS):
        lists = _opposite(graph, lists)
    common |= Problem({}, {"offsets": lists.offsets.view, "neighbours": lists.neighbours.view})
    return common | _heaviest_parts(lists) if shape == Shape.ADJACENCY_LISTS else common


def _matrix(graph: Graph, lists: Lists) -> Problem:
    count, words = graph.vertex_count, words_for(graph.vertex_count)
    matrix = Int64s.zeros(count * words)
    fill_matrix(lists, graph.complement, matrix, words)
    colouring = Colouring(
        heaviest_first=np.argsort(-graph.weights, kind="stable"),
        colour=Int32s.zeros(count),
        joinable=Int64s.zeros(count * words),
        heaviest=Int64s.zeros(count),
    )
    span = int(graph.weights.max()) + most_evicted_weight(lists, matrix, words, colouring)
    facts = {"gain_span": span, "most_evicted": colouring.most_colours}
    return Problem(facts, {"conflicts": matrix.view})


def _opposite(graph: Graph, lists: Lists) -> Lists:
    count = graph.vertex_count
    offsets = np.arange(count + 1, dtype=np.int64) * (count - 1) - graph.offsets
    neighbours = Int32s.zeros(int(offsets[-1]))
    fill_opposite_lists(lists, neighbours)
    return Lists(vertex_count=count, offsets=offsets, neighbours=neighbours, weights=lists.weights)


def _heaviest_parts(lists: Lists) -> Problem:
    index = heaviest_edge_index(lists)
    start = int(np.searchsorted(lists.offsets.view, index, side="right")) - 1
    facts = {
        "heaviest_vertex": int(np.argmax(lists.weights.view)),
        "heaviest_edge_start": start,
        "heaviest_edge_end": NOBODY if index < 0 else lists.neighbours[index],
    }
    return Problem(facts, {})
