from math import comb

import networkx as nx
import numpy as np
import pytest

from parls.errors import InputError
from parls.graph import applications, generators
from parls.graph.verify import verify_clique
from parls.io.bundles import load_bundles
from parls.io.load import load_graph
from parls_tui.cli.app import run_app
from tests.io.graphs import edges_of

SEEDED = {
    "random": lambda seed: generators.random_graph(40, 0.5, seed),
    "rb": lambda seed: generators.model_rb_graph(6, seed)[0],
    "power-law": lambda seed: generators.power_law_graph(40, 100, seed),
    "road": lambda seed: generators.road_graph(40, seed),
    "auction": lambda seed: applications.auction(40, 20, seed).graph(),
    "exchange": lambda seed: applications.exchange(12, 0.4, seed).graph(),
    "shifts": lambda seed: applications.shifts(40, seed).graph(),
    "labels": lambda seed: applications.map_labels(40, seed).graph(),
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
        (lambda: applications.auction(5, 0), "items"),
        (lambda: applications.exchange(10**6, 0.1), "patients"),
        (lambda: applications.exchange(10**4, 1), "beyond the limit"),
    ],
)
def test_senseless_sizes_are_refused(make, cause):
    with pytest.raises(InputError, match=cause):
        make()


def test_an_exchange_has_every_short_cycle_once():
    suits = np.random.default_rng(1).random((15, 15)) < 0.3
    np.fill_diagonal(suits, False)
    cycles = nx.simple_cycles(nx.DiGraph(suits), length_bound=3)
    made = [sorted(set(cycle)) for cycle in applications._short_cycles(suits).tolist()]
    assert sorted(made) == sorted(map(sorted, cycles))


def test_labels_share_a_spot_just_when_their_boxes_overlap():
    random = np.random.default_rng(0)
    x, y, widths = (
        random.integers(30, size=60),
        random.integers(20, size=60),
        random.integers(5, 13, 60),
    )
    owners, cells = applications._overlap_corners(y * 50 + x, widths, 50)
    sharing = {(u, v) for u, cell in zip(owners, cells, strict=True) for v in owners[cells == cell]}
    is_left = x[:, None] < x + widths
    overlaps = is_left & is_left.T & (abs(y[:, None] - y) < applications.LABEL_HEIGHT)
    assert sharing == set(zip(*np.nonzero(overlaps), strict=True))


@pytest.mark.parametrize(
    ("recipe", "columns"),
    [
        ("auction --vertices 50", ("items", "price")),
        ("exchange --patients 35", ("patients", "score")),
        ("shifts --vertices 50", ("slots", "worth")),
        ("labels --vertices 50", ("spots", "score")),
    ],
)
def test_a_table_of_bundles_and_a_graph_pose_the_same_problem(
    tmp_path, monkeypatch, recipe, columns
):
    for name in ("bundles.csv", "graph.mis"):
        command = ["parls", "generate", *recipe.split(), "--output", str(tmp_path / name)]
        monkeypatch.setattr("sys.argv", command)
        assert run_app() == 0
    table = load_bundles(tmp_path / "bundles.csv", columns[0], weights=columns[1])
    graph = load_graph(tmp_path / "graph.mis")
    assert table.weights.tolist() == graph.weights.tolist()
    assert edges_of(table) == edges_of(graph) != set()
