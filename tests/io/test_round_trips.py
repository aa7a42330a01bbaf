import csv
from dataclasses import replace

import igraph
import networkx as nx
import numpy as np
import pytest
import scipy.io
import scipy.sparse
from hypothesis import given, settings
from hypothesis import strategies as st

from parls.graph.generators import power_law_graph, random_graph, with_weights
from parls.io.load import load_graph
from parls.io.save import save_graph
from parls.io.text import rows
from tests.io.graphs import edges_of, graphs, weights_of

SUFFIXES = [".clq", ".mis", ".clq.b", ".mtx", ".graph", ".edges", ".csv", ".tsv"]
LABELS = st.text("ab1 ,;\t\n\"'#%=-|/é", min_size=1, max_size=4).map(
    lambda text: f"{text.strip()}x"
)


@pytest.mark.slow
@pytest.mark.parametrize("suffix", SUFFIXES)
@settings(max_examples=30)
@given(graph=graphs(min_vertices=1), packing=st.sampled_from(["", ".gz", ".bz2"]))
def test_a_saved_graph_reads_back_the_same(tmp_path, suffix, graph, packing):
    save_graph(graph, path := tmp_path / f"graph{suffix}{packing}")
    if suffix != ".mis":  # Nothing but the content is left to tell the format.
        path = path.rename(tmp_path / "graph")
    loaded = load_graph(path)
    assert (edges_of(loaded), weights_of(loaded)) == (edges_of(graph), weights_of(graph))


@pytest.mark.slow
@pytest.mark.parametrize("suffix", SUFFIXES)
@settings(max_examples=15)
@given(graph=graphs(min_vertices=1))
def test_a_graph_saved_without_weights_keeps_its_vertices(tmp_path, suffix, graph):
    save_graph(graph, path := tmp_path / f"graph{suffix}", weighted=False)
    loaded = load_graph(path)
    assert (edges_of(loaded), loaded.vertex_count) == (edges_of(graph), graph.vertex_count)


@pytest.mark.slow
@pytest.mark.parametrize("suffix", [".csv", ".tsv"])
@settings(max_examples=50)
@given(graph=graphs(1, 6), labels=st.lists(LABELS, min_size=6, max_size=6, unique=True))
def test_awkward_labels_survive_a_table(tmp_path, suffix, graph, labels):
    graph = replace(graph, labels=labels[: graph.vertex_count])
    save_graph(graph, path := tmp_path / f"graph{suffix}")
    loaded = load_graph(path, as_is=True)
    assert (edges_of(loaded), weights_of(loaded)) == (edges_of(graph), weights_of(graph))
    with open(path, newline="", encoding="utf-8") as file:
        table = csv.reader(file, delimiter="," if suffix == ".csv" else "\t")
        assert not any(cell.startswith(("=", "-")) for row in table for cell in row[:2])


@pytest.mark.slow
@pytest.mark.parametrize("suffix", [".clq", ".mtx", ".graph", ".edges", ".csv"])
@pytest.mark.parametrize("line_end", [b"\n", b"\r\n", b"\r"])
def test_a_file_of_many_chunks_reads_back_the_same(tmp_path, suffix, line_end):
    graph = with_weights(power_law_graph(9_000, 70_000, exponent=10), "random")
    save_graph(graph, path := tmp_path / f"graph{suffix}")
    (tmp_path / "bare").write_bytes(path.read_bytes().replace(b"\n", line_end))
    loaded = load_graph(tmp_path / "bare")
    for name in ("offsets", "neighbours", "weights"):
        assert np.array_equal(getattr(loaded, name), getattr(graph, name))


@pytest.mark.slow
@pytest.mark.parametrize(
    "spell", ['"v\n{}"'.format, lambda v: str(v * 10**9), lambda v: str(v * 40)]
)
def test_many_labels_are_each_one_vertex(load, spell):
    ends = np.random.default_rng(1).integers(5_000, size=(40_000, 2)).tolist()
    graph = load("from,to\n" + "".join(f"{spell(u)},{spell(v)}\n" for u, v in ends))
    found = {
        (str(graph.label(v)), str(graph.label(u)))
        for v in range(graph.vertex_count)
        for u in graph.listed(v).tolist()
    }
    expected = {(spell(u).strip('"'), spell(v).strip('"')) for u, v in ends if u != v}
    assert found == expected | {pair[::-1] for pair in expected}


def test_a_large_adjacency_matrix_reads_back_the_same(tmp_path):
    graph = random_graph(450, 0.3)
    np.savetxt(path := tmp_path / "graph", _matrix(graph), fmt="%d", delimiter=",")
    assert np.array_equal(load_graph(path).neighbours, graph.neighbours)


def test_a_tiny_file_is_read_and_written_without_compiled_code(tmp_path, monkeypatch):
    monkeypatch.setattr(rows.Entry, "load", lambda *_: pytest.fail("a kernel was loaded"))
    save_graph(load_graph("teams"), tmp_path / "teams.clq")
    assert load_graph(tmp_path / "teams.clq").edge_count == 385


def _matrix(graph):
    matrix = np.zeros((graph.vertex_count,) * 2, np.int64)
    for vertex in range(graph.vertex_count):
        matrix[vertex, graph.listed(vertex)] = 1
    return matrix


MATRIX_WRITERS = {
    "npy": (0, np.save),
    "npz": (0, lambda file, matrix: np.savez_compressed(file, adjacency=matrix.T.astype(bool))),
    "csr": (0, lambda file, matrix: scipy.sparse.save_npz(file, scipy.sparse.csr_array(matrix))),
    "coo": (0, lambda file, matrix: scipy.sparse.save_npz(file, scipy.sparse.coo_matrix(matrix))),
    "sparse mtx": (1, lambda file, matrix: scipy.io.mmwrite(file, scipy.sparse.coo_array(matrix))),
    "dense mtx": (1, lambda file, matrix: scipy.io.mmwrite(file, np.triu(matrix) * 0.5)),
    "text": (1, np.savetxt),
    "csv": (1, lambda file, matrix: np.savetxt(file, matrix, fmt="%d", delimiter=",")),
}


@pytest.mark.slow
@pytest.mark.parametrize("writer", MATRIX_WRITERS)
@settings(max_examples=15)
@given(graph=graphs(min_vertices=3, max_vertices=12))
def test_matrices_that_numpy_and_scipy_save_are_read(tmp_path, writer, graph):
    first_id, write = MATRIX_WRITERS[writer]
    with open(path := tmp_path / "graph", "wb") as file:
        write(file, _matrix(graph))
    loaded = load_graph(path, as_is=True)
    assert np.array_equal(_matrix(loaded), _matrix(graph))
    assert loaded.label(0) == first_id


@pytest.mark.parametrize("write", [nx.write_graphml, nx.write_gml])
@settings(max_examples=25)
@given(graph=graphs(0, 6), labels=st.lists(LABELS, min_size=6, max_size=6, unique=True))
def test_files_that_networkx_saves_are_read(tmp_path, write, graph, labels):
    graph = replace(graph, labels=labels)
    peer = nx.Graph()
    peer.add_nodes_from((label, {"weight": float(w)}) for label, w in weights_of(graph).items())
    peer.add_edges_from(map(tuple, edges_of(graph)), weight=99)
    write(peer, path := tmp_path / "graph")
    loaded = load_graph(path)
    assert (edges_of(loaded), weights_of(loaded)) == (edges_of(graph), weights_of(graph))


@pytest.mark.parametrize("format", ["graphml", "gml"])
def test_files_that_igraph_saves_keep_their_names_and_attributes(tmp_path, format):
    attributes = {"name": ["ann", "bob", "cy"], "score": [1.5, 2, 3]}
    peer = igraph.Graph(3, [(0, 1)], vertex_attrs=attributes, edge_attrs={"weight": [9]})
    peer.write(path := str(tmp_path / "graph"), format)
    assert weights_of(load_graph(path, weights="score")) == {"ann": 1.5, "bob": 2, "cy": 3}
    assert load_graph(path).weight_source == "unit"
    assert "'score'" in load_graph(path).notes[0]


def test_scipy_reads_our_matrix_market(tmp_path):
    graph = random_graph(20, 0.5)
    save_graph(graph, path := tmp_path / "graph.mtx")
    assert np.array_equal(scipy.io.mmread(path).toarray(), _matrix(graph))
