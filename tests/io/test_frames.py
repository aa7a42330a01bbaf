"""Tables, views and mappings in memory give the graph of the same file, a warning or a refusal."""

import io
import unicodedata

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import rustworkx as rx

from parls.errors import InputError
from parls.io.objects import as_graph
from tests.io.graphs import edges_of, pairs, weights_of

TREES = [("oak", "elm"), ("elm", "ash"), ("elm", "fir"), ("ash", "fir"), ("fir", "yew")]
IDS = [(0, 1), (1, 2), (1, 3), (2, 3), (3, 4)]
WEIGHTS = {"oak": 9, "elm": 2, "ash": 1, "fir": 3, "yew": 4}
PEER = nx.Graph(TREES)
TABLE = pd.DataFrame(TREES, columns=["source", "target"])
ID_TABLE = pd.DataFrame(IDS, columns=["source", "target"])
ADJACENCY = nx.to_pandas_adjacency(PEER, dtype=int)
ID_ADJACENCY = nx.to_pandas_adjacency(nx.Graph(IDS))
ORDER = [3, 0, 4, 1, 2]


def reread(frame, **options):
    return pd.read_csv(io.StringIO(frame.to_csv(**options)))


WITH_NAMES = {
    "edge view": PEER.edges,
    "edge view with data": nx.MultiGraph(TREES).edges(keys=True, data=True),
    "adjacency view": PEER.adj,
    "adjacency items": list(PEER.adjacency()),
    "multi-index": pd.MultiIndex.from_tuples(TREES),
    "edges as keys": dict(PEER.edges),
    "unnamed columns": pd.DataFrame(TREES),
    "index as a column": TABLE.reset_index(),
    "read with its index": reread(TABLE),
    "ends last": TABLE.assign(kind="road", km=2).iloc[:, ::-1],
    "square by chance": TABLE.assign(a=1, b=2, c=3),
    "ends in the index": TABLE.assign(km=2).set_index(["source", "target"]),
    "stacked": ADJACENCY.stack().loc[lambda entries: entries > 0],
    "categories": TABLE.astype("category"),
    "totals": pd.concat([TABLE.assign(km=2), pd.DataFrame({"source": ["Total"], "km": [10]})]),
    "blanks around labels": TABLE.assign(target=[" elm", "ash", "fir", "fir ", "yew"]),
    "polars": pl.DataFrame(TABLE.to_dict("list")).with_row_index(),
    "lazy polars": pl.LazyFrame(TREES, ["from", "to"], orient="row"),
    "arrow": pa.Table.from_pandas(TABLE),
    "structured array": TABLE.to_records(),
    "records": TABLE.to_dict("records"),
    "named tuples": TABLE.itertuples(),
    "columns": TABLE.to_dict("list"),
    "indexed columns": TABLE.to_dict(),
    "rows below a header": [["source", "target"], *TREES],
    "matrix": ADJACENCY,
    "matrix as a mapping": ADJACENCY.to_dict(),
    "gaps for no edge": ADJACENCY.where(ADJACENCY > 0),
    "sorted columns": ADJACENCY[sorted(ADJACENCY)],
    "labels in a column": reread(ADJACENCY),
    "labels in the header": ADJACENCY.reset_index(drop=True),
    "polars matrix": pl.from_pandas(ADJACENCY),
    "nullable matrix": ADJACENCY.astype("Int64"),
    "truths": ADJACENCY.astype("boolean"),
    "missing diagonal": ADJACENCY.mask(np.eye(5, dtype=bool)),
    "marked diagonal": ADJACENCY.astype(object).mask(np.eye(5, dtype=bool), "-"),
    "margins": ADJACENCY.assign(All=ADJACENCY.sum()).pipe(
        lambda m: pd.concat([m, m.sum().to_frame("All").T])
    ),
    "neighbours without keys": {"oak": ["elm"], "elm": ["ash", "fir"], "fir": {"ash", "yew"}},
    "series of neighbours": TABLE.groupby("source")["target"].agg(list),
    "node-link": nx.node_link_data(PEER, edges="links"),
    "rustworkx": rx.networkx_converter(PEER),
    "igraph from networkx": igraph.Graph.from_networkx(PEER),
}
WITH_IDS = {
    "beside floats": ID_TABLE.assign(score=0.5),
    "nullable": ID_TABLE.astype("Int64"),
    "as floats": ID_TABLE.astype({"target": float}),
    "of two signs": ID_TABLE.astype({"target": "uint64"}),
    "text columns": ID_ADJACENCY.rename(columns=str),
    "read without an index": reread(ID_ADJACENCY.iloc[ORDER, ORDER], index=False),
    "read with its index": reread(ID_ADJACENCY.iloc[ORDER, ORDER]),
    "masked": np.ma.masked_equal(nx.to_numpy_array(nx.Graph(IDS), nonedge=-1), -1),
    "tuples of a matrix": tuple(map(tuple, ID_ADJACENCY.to_numpy())),
    "lists of neighbours": igraph.Graph(IDS).get_adjlist(),
    "igraph's matrix": igraph.Graph(IDS).get_adjacency(),
    "rustworkx edges": rx.PyGraph.from_adjacency_matrix(ID_ADJACENCY.to_numpy()).edge_list(),
}


@pytest.mark.parametrize(
    ("given", "edges"),
    [pytest.param(given, TREES, id=name) for name, given in WITH_NAMES.items()]
    + [pytest.param(given, IDS, id=f"ids, {name}") for name, given in WITH_IDS.items()],
)
def test_an_object_gives_its_graph_without_a_warning(given, edges):
    graph = as_graph(given)
    assert (edges_of(graph), graph.vertex_count, graph.warnings) == (pairs(*edges), 5, ())


@pytest.mark.parametrize("wrap", [pd.DataFrame, pl.DataFrame, pa.table])
def test_long_ids_never_pass_through_floats(wrap):
    a, b, c = (10**18 + n for n in (1, 2, 3))
    targets = pd.array([b, c, None], "Int64") if wrap is pd.DataFrame else [b, c, None]
    graph = as_graph(
        wrap({"source": [a, b, 7], "target": targets, "score": [0.5, 1.5, 2.5]}), as_is=True
    )
    assert (edges_of(graph), graph.vertex_count) == (pairs((a, b), (b, c)), 4)
    assert "An end is missing in 1 row" in graph.warnings[0]


def test_a_frame_has_the_rules_of_its_file(load):
    text = "km,to,from,to_weight,from_weight\n5,7,x,2,1.5\n6,y,7,3,2\n"
    frame, file = as_graph(pd.read_csv(io.StringIO(text))), load(text)
    assert edges_of(frame) == edges_of(file) == pairs(("x", "7"), ("7", "y"))
    assert weights_of(frame) == weights_of(file) == {"7": 2, "x": 1.5, "y": 3}


def test_columns_choose_the_ends():
    frame = pd.DataFrame(
        [(row, *edge) for row, edge in enumerate(IDS)][::-1], columns=["key", "p", "q"]
    )
    with pytest.raises(InputError, match=r"columns=\('key', 'p'\) or columns=\('p', 'q'\)"):
        as_graph(frame)
    for given, columns in (
        (frame, ("p", "q")),
        (frame.to_numpy(), (1, 2)),
        (frame.to_dict("list"), "p,q"),
    ):
        assert edges_of(as_graph(given, columns=columns)) == pairs(*IDS)
    with pytest.raises(InputError, match="columns are for tables"):
        as_graph(PEER, columns=("a", "b"))


@pytest.mark.parametrize(
    ("given", "warning"),
    [
        ([*TREES, ("elm", None), ("ash", float("nan"))], "An end is missing in 2 rows"),
        (np.array([[0, 1], [1, np.nan], [2, 3]]), "An end is missing"),
        (np.ma.masked_equal([[0, 1], [1, -1], [2, 3]], -1), "An end is missing"),
        (pd.DataFrame([("DE", "NA")]), "'NA' is read as a name"),
        (ADJACENCY.mask(np.tri(5, k=-2, dtype=bool)), "missing values beside its zeros"),
        (nx.to_numpy_array(PEER, nonedge=np.inf), "threshold"),
        ([(0, 1, 1), (1, 2, 0), (2, 3, 1), (3, 4, 1)], "0, false or empty in 1 row"),
        ([(a, b, a * b + 2) for a in range(5) for b in range(a)], "threshold"),
        (np.corrcoef(np.random.default_rng(1).random((6, 9))), "`matrix > 0.5`"),
        (pd.DataFrame(np.random.default_rng(1).random((9, 3))).corr(), "`matrix > 0.5`"),
        (ID_TABLE.reset_index().to_numpy()[[1, 0, 4, 3, 2]], "could hold vertices too"),
        ([[0, 1, 2], [1, 2, 3]], "the sources and the targets"),
    ],
)
def test_a_doubt_is_refused_unless_taken_as_it_is(given, warning):
    with pytest.raises(InputError, match=f"{warning}.*as_is=True"):
        as_graph(given)
    assert warning in " ".join(as_graph(given, as_is=True).warnings)


def test_one_way_arcs_are_edges_with_a_warning():
    assert "Directions are ignored" in as_graph(nx.DiGraph(TREES)).warnings[0]


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        (PEER.nodes, "a NodeView lists no edges"),
        (PEER.degree, "a DegreeView lists no edges"),
        ({"a": {"weight": 1}, "b": {"weight": 2}}, "'weight' could be an attribute"),
        ({"a": {"b": 0}, "b": {"c": 2}, "c": {}}, "could mean no edge"),
        ({"a": [("b", 3)], "b": []}, "without weights"),
        ({"ann": "bob"}, "a collection of neighbours"),
        ({"x": [1, 2, 3], "y": [2, 3, 4]}, "or columns of edges"),
        ([[0, 1, 5], [1, 2, 3], [0, 2, 4]], "a matrix, or three edges"),
        ([[1, 3], [0, 2], [1, 3], [0, 2]], "or each vertex's neighbours"),
        ([(a, "knows", b) for a, b in TREES], r"columns=\(1, 3\)"),
        (pd.DataFrame({"source": [1.0, 1e18], "target": [2, 3]}), "has lost digits"),
        (pd.DataFrame({"name": ["a", "b"], "weight": [1, 2]}), "holds quantities"),
        (pd.DataFrame({"a": [1, 2]}), "needs two columns"),
        (ADJACENCY.iloc[:-1], "4 rows of 5"),
        (ADJACENCY.rename(columns={"oak": "teak"}), "'teak' has no row"),
    ],
)
def test_what_could_be_two_things_is_refused(given, cause):
    with pytest.raises(InputError, match=cause):
        as_graph(given)


def test_three_tuples_are_a_matrix_only_if_they_cannot_be_edges():
    assert edges_of(as_graph(((0, 1, 1), (1, 0, 0), (1, 0, 0)))) == pairs((0, 1), (0, 2))
    assert edges_of(as_graph([(0, 1, 5), (1, 2, 3), (2, 3, 4)])) == pairs((0, 1), (1, 2), (2, 3))


def test_two_unicode_forms_are_one_vertex():
    composed, apart = (unicodedata.normalize(form, "Zoé") for form in ("NFC", "NFD"))
    graph = as_graph([(composed, "a"), (apart, "b")], weights={apart: 5, "a": 1, "b": 2})
    assert weights_of(graph) == {composed: 5, "a": 1, "b": 2}


SERIES = pd.Series(WEIGHTS)


@pytest.mark.parametrize(
    "weights",
    [
        SERIES.iloc[::-1],
        SERIES.astype("Int64"),
        SERIES.astype("Float32"),
        SERIES.to_frame("Weight"),
        SERIES.to_frame("price").iloc[::-1],
        SERIES.rename_axis("tree").reset_index(name="price"),
        SERIES.reset_index(name="weight").assign(age=3).reset_index(),
        pl.DataFrame({"weight": SERIES.to_list(), "name": list(WEIGHTS)}).reverse(),
        WEIGHTS.items(),
        {tree: {"weight": weight} for tree, weight in WEIGHTS.items()},
        pl.Series(SERIES.to_list()),
        SERIES.astype("Int64").array,
    ],
)
def test_weights_come_as_series_tables_or_pairs(weights):
    assert weights_of(as_graph(TREES, weights=weights)) == WEIGHTS


def test_a_degree_view_weighs_by_label():
    assert weights_of(as_graph(TREES[::-1], weights=PEER.degree)) == dict(PEER.degree)


@pytest.mark.parametrize(
    ("weights", "cause"),
    [
        (pd.concat([SERIES, pd.Series({"oak": 0})]), "'oak' has two weights, 9 and 0"),
        (pd.concat([SERIES, SERIES[:1]]), "'oak' more than once"),
        ([*WEIGHTS.items(), ("oak", 0)], "'oak' has two weights"),
        (SERIES.astype("Int64").mask(SERIES == 9), "'oak' is missing"),
        (np.ma.masked_equal(SERIES.to_numpy(), 9), "'oak' is missing"),
        (SERIES.to_frame("a").assign(b=1, c=2), "no column 'weight'"),
        (pd.DataFrame({"weight": SERIES.to_list()}), "labels have no order"),
    ],
)
def test_weights_that_do_not_fit_are_refused(weights, cause):
    with pytest.raises(InputError, match=cause):
        as_graph(TREES, weights=weights)


@pytest.mark.parametrize(
    "convert",
    [
        nx.Graph,
        igraph.Graph.from_networkx,
        lambda g: rx.networkx_converter(g, keep_attributes=True),
    ],
)
def test_attributes_are_found_in_any_letter_case(convert):
    peer = PEER.copy()
    nx.set_node_attributes(peer, WEIGHTS, "Weight")
    nx.set_node_attributes(peer, 7, "COST")
    assert weights_of(as_graph(convert(peer))) == WEIGHTS
    assert weights_of(as_graph(convert(peer), weights="cost")) == dict.fromkeys(WEIGHTS, 7)


def test_a_rustworkx_graph_keeps_its_indices_across_gaps():
    peer = rx.generators.path_graph(4)
    peer.remove_node(1)
    graph = as_graph(peer)
    assert (edges_of(graph), list(weights_of(graph))) == (pairs((2, 3)), [0, 2, 3])
