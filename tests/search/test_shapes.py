from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings

from parls.graph.generators import power_law_graph, random_graph
from parls.graph.graph import Graph
from parls.problem import AdjacencyLists, BitMatrix, ConflictLists, Problem
from parls.search.shapes.build import choose_shape, search_problem
from parls.search.shapes.by_topology import search_class
from tests.search.graphs import Example, encoded, examples


def test_the_shape_follows_the_density():
    sparse = power_law_graph(5000, 10_000)
    assert choose_shape(random_graph(200, 0.9)) == BitMatrix
    assert choose_shape(random_graph(200, 0.995)) == ConflictLists
    assert choose_shape(sparse) == AdjacencyLists
    assert choose_shape(replace(sparse, complement=True)) == ConflictLists


@pytest.mark.parametrize("complement", [False, True])
def test_a_sparse_graph_takes_memory_in_step_with_its_edges(complement):
    problem = search_problem(replace(power_law_graph(5000, 10_000), complement=complement))
    assert len(encoded(problem)) < 20 * 10_000


@pytest.mark.parametrize("shape", [BitMatrix, ConflictLists, AdjacencyLists])
def test_a_graph_and_the_complement_of_its_conflicts_are_one_problem(shape):
    example = Example("dense16", 70, 0.6, seed=1)
    conflicts = replace(Graph.from_matrix(example.conflicts, example.weights), complement=True)
    first, second = (search_problem(graph, shape=shape) for graph in (example.graph, conflicts))
    assert encoded(first) == encoded(second)


@settings(max_examples=30)
@given(examples("dense16", 20))
def test_the_span_of_the_lanes_covers_every_possible_gain(example):
    network = example.network()
    evicted = (
        nx.max_weight_clique(network.subgraph(np.flatnonzero(row)))[1] for row in example.conflicts
    )
    assert example.problem.weights.gain_span >= max(evicted) + example.weights.max()


@pytest.mark.parametrize(
    ("weight", "bits"), [(16383, 16), (16384, 32), (2**30 - 1, 32), (2**30, 64)]
)
def test_lanes_are_as_narrow_as_is_safe(weight, bits):
    graph = Graph.from_matrix(np.zeros((2, 2), bool), np.array([weight, weight]))
    assert search_class(search_problem(graph)).__name__ == f"Dense{bits}"


def test_a_problem_comes_back_whole_from_its_file(tmp_path):
    problem = Example("conflicts", 30, 1.0, seed=1).problem
    problem.write(str(tmp_path / "problem"))
    mapped = Problem.open(str(tmp_path / "problem"))
    assert encoded(mapped) == encoded(problem)
