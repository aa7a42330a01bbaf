"""Graphs as plain sets and dictionaries, and ways to make them."""

from fractions import Fraction
from pathlib import Path

import numpy as np
from hypothesis import strategies as st

from parls.graph.graph import Graph

INPUTS = Path(__file__).parent / "inputs"


def edges_of(graph):
    """The edges of the graph in which the clique lies, by label."""
    edges = set()
    for vertex in range(graph.vertex_count):
        listed = graph.listed(vertex).tolist()
        assert listed == sorted(set(listed) - {vertex})
        assert all(vertex in graph.listed(other) for other in listed)
        others = set(range(graph.vertex_count)) - {*listed, vertex} if graph.complement else listed
        edges |= {frozenset((graph.label(vertex), graph.label(other))) for other in others}
    return edges


def weights_of(graph):
    vertices = range(graph.vertex_count)
    weights = graph.true_weights.of(vertices) if graph.true_weights else graph.weights.tolist()
    return {graph.label(vertex): Fraction(weights[vertex], graph.true_scale) for vertex in vertices}


def pairs(*edges):
    return set(map(frozenset, edges))


@st.composite
def graphs(draw, min_vertices=0, max_vertices=18):
    count = draw(st.integers(min_vertices, max_vertices))
    random = np.random.default_rng(draw(st.integers(0, 1000)))
    upper = np.triu(random.random((count, count)) < draw(st.sampled_from([0, 0.2, 0.6, 1])), 1)
    weights = draw(st.lists(st.integers(-(10**12), 10**12), min_size=count, max_size=count))
    plain = Graph.from_matrix(upper | upper.T, np.array(weights, np.int64))
    scale, complement = draw(st.sampled_from([1, 1000])), draw(st.booleans())
    return Graph(plain.offsets, plain.neighbours, plain.weights, complement, weight_scale=scale)
