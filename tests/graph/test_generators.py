from math import comb

import networkx as nx
import numpy as np
import pytest

from parls.errors import InputError
from parls.graph import generators
from parls.graph.verify import verify_clique
from tests.io.graphs import edges_of

SEEDED = {
    "random": lambda seed: generators.random_graph(40, 0.5, seed),
    "rb": lambda seed: generators.model_rb_graph(6, seed)[0],
    "power-law": lambda seed: generators.power_law_graph(40, 100, seed),
    "road": lambda seed: generators.road_graph(40, seed),
}


@pytest.mark.parametrize("kind", SEEDED)
def test_the_seed_decides_the_graph(kind):
    assert edges_of(SEEDED[kind](1)) == edges_of(SEEDED[kind](1)) != edges_of(SEEDED[kind](2))


@pytest.mark.parametrize("density", [0, 1e-30, 0.01, 0.9, 1])
def test_random_graphs_have_their_density(density):
    assert generators.random_graph(600, density).density == pytest.approx(density, abs=0.003)


def test_code_graphs_have_the_degrees_that_counting_gives():
    hamming, johnson = generators.hamming_graph(6, 4), generators.johnson_graph(8, 4, 4)
    assert set(np.diff(hamming.offsets)) == {comb(6, 4) + comb(6, 5) + comb(6, 6)}
    assert set(np.diff(johnson.offsets)) == {comb(8, 4) - 1 - 4 * 4}


def test_the_planted_clique_of_model_rb_is_a_largest_one():
    graph, planted = generators.model_rb_graph(8)
    assert verify_clique(generators.with_weights(graph, "unit"), planted) == 8
    assert nx.max_weight_clique(nx.Graph(map(tuple, edges_of(graph))), None)[1] == 8


def test_power_law_graphs_have_their_edge_count_and_hubs():
    graph = generators.power_law_graph(20_000, 100_000)
    degrees = np.diff(graph.offsets)
    assert graph.edge_count == 100_000
    assert degrees.max() > 50 * np.median(degrees)


def test_road_graphs_are_planar_and_sparse():
    graph = generators.road_graph(410)
    assert nx.is_planar(nx.Graph(map(tuple, edges_of(graph))))
    assert 2.4 < 2 * graph.edge_count / graph.vertex_count < 3


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: generators.random_graph(5, float("nan")), "density"),
        (lambda: generators.random_graph(-1, 0.5), "vertices"),
        (lambda: generators.random_graph(10**6, 0.5), "beyond the limit"),
        (lambda: generators.hamming_graph(30, 2), "beyond the limit"),
        (lambda: generators.johnson_graph(3, 4, 1), "ones"),
        (lambda: generators.power_law_graph(5, 10), "from 0 to 5"),
        (lambda: generators.road_graph(5, seed=-1), "seed"),
    ],
)
def test_senseless_sizes_are_refused(make, cause):
    with pytest.raises(InputError, match=cause):
        make()
