import csv
import gzip
import io
import json
from fractions import Fraction
from itertools import combinations

import numpy as np
import pandas as pd
import polars as pl
import pyarrow
import pytest
import scipy.sparse
from hypothesis import given, settings
from hypothesis import strategies as st

from parls.errors import InputError
from parls.graph.verify import NotACliqueError, verify_clique
from parls.io.bundles import as_bundles, load_bundles

BUNDLES = {"x": ["a", "b"], "y": ["b", "c"], "z": ["d"]}
PRICES = [1.5, 1200, 3]


def conflicts(graph):
    found = set()
    for pair in combinations(range(graph.vertex_count), 2):
        try:
            verify_clique(graph, pair)
        except NotACliqueError:
            found.add(pair)
    return found


def facts(graph):
    weights = [Fraction(weight, graph.weight_scale) for weight in graph.weights.tolist()]
    return [graph.label(v) for v in range(graph.vertex_count)], weights, conflicts(graph)


@pytest.fixture
def read(tmp_path):
    def read(text, column="items", weights="price", **options):
        path = tmp_path / "bids.csv"
        path.write_bytes(text if isinstance(text, bytes) else text.encode())
        return load_bundles(path, column, weights=weights, **options)

    return read


PLAIN = "bid,price,items\nx,1.5,a b\ny,1200,b c\nz,3,d\n"


@pytest.mark.parametrize(
    "text",
    [
        PLAIN,
        PLAIN.replace("\n", "\r\n").encode("utf-16"),
        PLAIN.encode("utf-8-sig"),
        gzip.compress(PLAIN.encode(), mtime=0),
        "bid,price,items\nx,1.5,lot a;lot b\ny,1200,lot b; lot c;\nz,3,lot d",
        'bid,price,items\nx,1.5,"a, b"\ny,"1,200","b,c"\nz,3,d\n',
        'bid,price,items\nx,1.5,"lot a\nlot b"\ny,1200,"lot b\nlot c"\nz,3,lot d\n',
        "sep=;\nBid;Price;Items\nx;1,5;a,b\ny;1.200;b,c\nz;3;d\n",
        "Items\n\nitems\tprice\tname\na|b\t1.5\tx\n# late\nb|c\t1200\ty\nd\t3\tz\n",
        "bid,price,items\nx,1.5,a b\n\ny,1200,b c\nz,3,d\nTotal,1204.5,\n,,\n",
        "bid price items\nx 1.5 a,b\ny 1200 b,c\nz 3 d\n",
        ",offer,price,items\n0,x,1.5,\"['a', 'b']\"\n1,y,1200,\"['b', 'c']\"\n2,z,3,['d']\n",
        "bidder,bid,price,items\nAnn,x,1.5,[1 2]\nAnn,y,1200,[2 3]\nBo,z,3,[4]\n",
        'bid,price,items\nx,1.5,"{1, 2}"\ny,1200,"(2,)"\nz,3,{4}\n',
        "bid,price,items\nx,1.5,#1 #2\ny,1200,#2 #3\nz,3,#4\n",
    ],
    ids=lambda text: None if isinstance(text, str) else "bytes",
)
def test_tables_as_people_save_them(read, text):
    assert facts(read(text)) == (["x", "y", "z"], PRICES, {(0, 1)})


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "the file is empty"),
        ("bid,price,lots\nx,1,a\n", "no column 'items'.*'bid', 'price', 'lots'"),
        ("bid,cost,items\nx,1,a\n", "price.*'cost'"),
        ("items,price,items\na,1,a\n", "two columns are called 'items'"),
        ("bid,price,items\nx,1,a,b\n", "line 2: expected 3 fields, with quotes"),
        ("bid,price,items\nx,1,a;b\ny,1,a|b\n", "line 3: both semicolons and bars"),
        ("bid,price,items\nx,1,a;b\ny,1,a b\n", "'a' occurs in several items"),
        ("bid,price,items\nx,1,a\ny,1,[0 1 ... 9]\nz,1,\n", "line 3: .*bracket"),
        ("bid,price,items\nx,1,[0 1 ... 9]\n", "line 2: the list was shortened"),
        ('bid,price,items\nx,1,"[(1, 2), (3, 4)]"\n', "bracket without its partner"),
        ('bid,price,items\nx,1,a\ny,1,"b ""c"\n', "line 3: a quote opens"),
        ("bid,price,items\nx,1,Room 1\ny,1,Room 2\nz,1,Room 1\n", "Every bundle has 'Room'"),
        ("bid,price,items\nx,,a\n", "vertex 'x' is missing"),
    ],
)
def test_a_doubtful_table_is_refused_with_its_cause(read, text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


def test_notes_say_what_was_assumed(read):
    graph = read("bidder,items,price\nAnn,a a A,1\nAnn,,2\n", as_is=True)
    assert facts(graph) == ([1, 2], [1, 2], set())
    for words in ("at blanks", "'a' and 'A'", "rows, counted from 1", "1 item", "is empty"):
        assert words in " ".join(graph.notes)
    assert read("items\na b\nb\n", weights="unit").weights.tolist() == [1, 1]
    assert read("id,items,weight\n007,a,4\n7,a,5\n", None, "auto").labels == ["007", "7"]


@settings(max_examples=40)
@given(
    st.lists(
        st.lists(st.text("a,;'\"\\[]é", min_size=1, max_size=2), max_size=3), min_size=1, max_size=5
    ),
    st.sampled_from([str, json.dumps]),
)
def test_lists_of_awkward_items_conflict_where_they_meet(tmp_path_factory, bundles, spelled):
    csv.writer(text := io.StringIO()).writerows(
        [("id", "items"), *enumerate(map(spelled, bundles))]
    )
    (path := tmp_path_factory.mktemp("bundles") / "bids.csv").write_text(text.getvalue())
    pairs = combinations(range(len(bundles)), 2)
    expected = {(u, v) for u, v in pairs if set(bundles[u]) & set(bundles[v])}
    for graph in (load_bundles(path, as_is=True), as_bundles(bundles, as_is=True)):
        assert conflicts(graph) == expected


TABLE = {"lots": list(BUNDLES.values()), "price": [1.5, 1200.0, 3.0]}
MATRIX = np.array([[1, 0, 0], [1, 1, 0], [0, 1, 0], [0, 0, 1]])


@pytest.mark.parametrize(
    ("bundles", "weights", "labels"),
    [
        (BUNDLES, PRICES, "xyz"),
        (BUNDLES, {"z": 3, "y": 1200, "x": 1.5}, "xyz"),
        ([{1, (2, 3)}, ((2, 3),), range(5, 7)], np.array(PRICES), range(3)),
        (np.array([[1, 2], [2, 3], [4, 5]]), PRICES, range(3)),
        (pd.DataFrame(TABLE, index=list("xyz")), "price", "xyz"),
        (pd.Series(BUNDLES), pd.Series([3, 1200, 1.5], list("zyx")), "xyz"),
        (pd.read_csv(io.StringIO(PLAIN), index_col="bid"), "price", "xyz"),
        (pl.DataFrame(TABLE), "price", range(3)),
        (pl.read_csv(io.StringIO(PLAIN)), "price", range(3)),
        (scipy.sparse.csr_array(MATRIX), PRICES, range(3)),
        (scipy.sparse.coo_matrix(MATRIX > 0), PRICES, range(3)),
    ],
)
def test_objects_as_callers_hold_them(bundles, weights, labels):
    assert facts(as_bundles(bundles, weights)) == (list(labels), PRICES, {(0, 1)})


@pytest.mark.parametrize(
    ("bundles", "cause"),
    [
        (["ab", "bc"], "the bundle of 0: 'ab' is not a list"),
        ({"x": {"a": 2}}, "the bundle of 'x'"),
        ([[1], None], "the bundle of 1: None"),
        ([[[1]]], "hashable"),
        ([[float("nan")]], "NaN"),
        (MATRIX, "could be items or a matrix"),
        (scipy.sparse.csr_array(2 * MATRIX), "holds 2"),
        (pd.DataFrame(MATRIX), "which column"),
        (pd.Series([[1], [2]], ["x", "x"]), "index has repeats"),
        (7, "not int"),
    ],
)
def test_doubtful_objects_are_refused(bundles, cause):
    with pytest.raises(InputError, match=cause):
        as_bundles(bundles)


@pytest.mark.parametrize("table", [TABLE, {**TABLE, "lots": ["a b", "b c", "d"]}])
def test_parquet_and_arrow_tables(tmp_path, table):
    pd.DataFrame({"bid": list("xyz"), **table}).to_parquet(path := tmp_path / "bids.parquet")
    assert facts(load_bundles(path, "lots", weights="price")) == (list("xyz"), PRICES, {(0, 1)})
    from_arrow = as_bundles(pyarrow.table(table), "price", column="lots")
    assert facts(from_arrow) == ([0, 1, 2], PRICES, {(0, 1)})


def test_a_workbook(tmp_path):
    pd.read_csv(io.StringIO(PLAIN)).to_excel(path := tmp_path / "bids.xlsx", index=False)
    assert facts(load_bundles(path, "items", weights="price")) == (list("xyz"), PRICES, {(0, 1)})


def test_no_bundles_are_an_empty_problem(read):
    assert as_bundles([]).vertex_count == read("bid,price,items\n").vertex_count == 0
