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
    "regular": lambda seed: generators.regular_graph(40, 5, seed),
    "lattice": lambda seed: generators.lattice_graph(7, 2, 0.8, seed),
    "csp": lambda seed: generators.constraint_graph(6, 4, 8, 0.3, seed),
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


@pytest.mark.parametrize(("vertices", "degree"), [(0, 0), (4, 2), (7, 0), (60, 30), (5_000, 3)])
def test_regular_graphs_have_their_degree(vertices, degree):
    graph = generators.regular_graph(vertices, degree)
    assert graph.complement and np.diff(graph.offsets).tolist() == [degree] * vertices


@pytest.mark.parametrize(("side", "radius"), [(1, 3), (4, 9), (6, 0), (6, 1.5), (7, 3)])
def test_atoms_conflict_up_to_the_radius(side, radius):
    graph, sites = generators.lattice_graph(side, radius, 1), np.divmod(np.arange(side**2), side)
    is_near = np.hypot(*(each[:, None] - each for each in sites)) <= radius
    np.fill_diagonal(is_near, False)
    assert graph.complement and graph.neighbours.tolist() == is_near.nonzero()[1].tolist()
    assert generators.lattice_graph(side, radius, 0.5).vertex_count == round(side**2 / 2)


def test_a_constraint_problem_has_its_constraints_and_tightness():
    graph = generators.constraint_graph(8, 5, 20, 0.4)
    groups = np.repeat(np.arange(40), np.diff(graph.offsets)) // 5, graph.neighbours // 5
    counts = np.bincount(8 * groups[0] + groups[1], minlength=64).reshape(8, 8)
    assert set(counts.diagonal()) == {5 * 4}
    assert sorted(counts[np.triu_indices(8, 1)]) == [0] * 8 + [10] * 20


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
        (lambda: generators.regular_graph(9, 3), "even"),
        (lambda: generators.regular_graph(10, 6), "half"),
        (lambda: generators.lattice_graph(5, float("nan"), 0.8), "radius"),
        (lambda: generators.lattice_graph(10**6, 3, 0.8), "beyond the limit"),
        (lambda: generators.constraint_graph(5, 3, 11, 0.5), "from 0 to 10"),
        (lambda: generators.constraint_graph(5, 10**6, 3, 0.5), "beyond the limit"),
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
