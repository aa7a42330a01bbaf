import subprocess
import sys
from collections import defaultdict

import igraph
import networkx as nx
import numpy as np
import pytest
import scipy.sparse

from parls.errors import InputError
from parls.io.objects import as_graph
from tests.io.graphs import INPUTS, edges_of, pairs, weights_of

MATRIX = np.array([[0, 2.5, 0, 0], [0, 0, -1, 0], [0, -1, 7, 0], [0, 0, 0, 0]])


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
def test_networkx_graphs_keep_their_nodes_and_never_lend_edge_weights(kind):
    peer = kind()
    peer.add_edges_from([((0, 1), "b"), ("b", 7), ("b", 7), (7, 7)], weight=99)
    peer.add_node(2.5)
    graph = as_graph(peer)
    assert edges_of(graph) == pairs(((0, 1), "b"), ("b", 7))
    assert weights_of(graph) == {(0, 1): 1, "b": 1, 7: 1, 2.5: 1}


def test_weights_come_from_an_attribute_a_sequence_or_a_mapping():
    peer = nx.Graph([("b", "a")])
    nx.set_node_attributes(peer, {"a": {"weight": 1, "cost": 3}, "b": {"weight": 2, "cost": 4}})
    assert weights_of(as_graph(peer)) == {"a": 1, "b": 2}
    for weights in (
        "cost",
        [4, 3],
        np.array([4.0, 3.0]),
        iter((4, 3)),
        {"a": 3, "b": 4},
        defaultdict(lambda: 3, b=4),
    ):
        assert weights_of(as_graph(peer, weights=weights)) == {"a": 3, "b": 4}
    peer.add_node("c")
    with pytest.raises(InputError, match="vertex 'c' is missing"):
        as_graph(peer)
    with pytest.raises(InputError, match="price: there is no such file of weights or vertex attr"):
        as_graph(peer, weights="price")


def test_igraph_graphs_use_their_names_if_they_have_them():
    peer = igraph.Graph(3, [(0, 2)], vertex_attrs={"weight": [5, 6, 7]})
    assert (edges_of(as_graph(peer)), weights_of(as_graph(peer))) == (
        pairs((0, 2)),
        {0: 5, 1: 6, 2: 7},
    )
    peer.vs["name"] = ["x", "y", "z"]
    assert edges_of(as_graph(peer)) == pairs(("x", "z"))


@pytest.mark.parametrize(
    "wrap",
    [
        np.asarray,
        np.ndarray.tolist,
        scipy.sparse.csr_array,
        scipy.sparse.coo_matrix,
        scipy.sparse.lil_array,
    ],
)
def test_matrices_number_their_vertices_from_0(wrap):
    graph = as_graph(wrap(MATRIX))
    assert (edges_of(graph), list(weights_of(graph))) == (pairs((0, 1), (1, 2)), [0, 1, 2, 3])


def test_a_stored_zero_is_not_an_edge():
    matrix = scipy.sparse.coo_array(([0, 1], ([0, 1], [1, 2])), shape=(3, 3))
    assert edges_of(as_graph(matrix)) == pairs((1, 2))


@pytest.mark.parametrize(
    ("edges", "expected"),
    [
        (np.array([[0, 1], [1, 2]]), [(0, 1), (1, 2)]),
        (np.array([[5.0, 9], [9, 70], [5, 70]]), [(5, 9), (9, 70), (5, 70)]),
        (np.array([[0, 1, 2, 3], [1, 2, 3, 4]]), [(0, 1), (1, 2), (2, 3), (3, 4)]),
        (np.array([["a", "b"], ["b", "c"]]), [("a", "b"), ("b", "c")]),
        ([(0, 1), (1, 2), (0, 2)], [(0, 1), (1, 2), (0, 2)]),
        ([("a", "b", 9.5), ("b", 3, {})], [("a", "b"), ("b", 3)]),
        ({"a": ["b"], "b": []}, [("a", "b")]),
        ([], []),
    ],
)
def test_edges_keep_the_callers_labels(edges, expected):
    graph = as_graph(edges)
    assert edges_of(graph) == pairs(*expected)
    assert {type(label) for label in weights_of(graph)} <= {int, str}


def test_the_ids_of_an_edge_array_index_a_sequence_of_weights():
    graph = as_graph([(3, 1)], weights=[5, 6, 7, 8, 9], as_is=True)
    assert (edges_of(graph), weights_of(graph)) == (pairs((1, 3)), {0: 5, 1: 6, 2: 7, 3: 8, 4: 9})
    assert weights_of(as_graph([(0, 2)], weights=[5, 6, 7, 8])) == {0: 5, 1: 6, 2: 7, 3: 8}
    assert weights_of(as_graph([("a", "b")], weights={"b": 2, "a": 1, "c": 9}))["c"] == 9


def test_paths_and_graphs_pass_through():
    graph = as_graph(INPUTS / "clean.clq")
    assert as_graph(graph) is graph
    changed = as_graph(graph, weights="unit", complement=True)
    assert (changed.weights.sum(), changed.edge_count) == (5, 10 - graph.edge_count)


@pytest.mark.parametrize(
    ("graph", "weights", "cause"),
    [
        (None, "auto", "a NoneType is not a graph"),
        (np.zeros((4, 5)), "auto", r"shape \(4, 5\) is not clearly a graph"),
        (np.full((3, 3), np.nan), "auto", "holds NaN"),
        (np.array([[0.5, 1], [1, 2], [2, 3]]), "auto", "0.5 is not a vertex number"),
        (scipy.sparse.csr_array((2, 3)), "auto", "square"),
        (["ab"], "auto", "'ab' is not an edge"),
        (MATRIX, [1, 2], "2 weights for 4 vertices"),
        (MATRIX, 5, "weights: they must be"),
        (MATRIX, MATRIX, "one dimension"),
    ],
)
def test_what_is_not_a_graph_is_refused(graph, weights, cause):
    with pytest.raises(InputError, match=cause):
        as_graph(graph, weights=weights)


def test_no_graph_library_is_imported():
    script = (
        "import sys; from parls.io.objects import as_graph; as_graph([(1, 2)]);"
        "print({'networkx', 'igraph', 'scipy', 'numba', 'llvmlite'} & sys.modules.keys())"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "set()\n"
