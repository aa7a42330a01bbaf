import io
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from parls.errors import InputError
from parls.graph.graph import WEIGHT_SUM_LIMIT
from parls.graph.weights import format_weight
from parls.io.objects import as_graph
from tests.io.graphs import weights_of

NUMBERED, LABELLED = "p edge 3 1\ne 1 2\n", "a,b\nb,c\n"


def weighed(weights):
    return as_graph(np.eye(len(weights)), weights=weights)


@given(st.lists(st.decimals(-(10**9), 10**9, places=6), min_size=1, max_size=8))
def test_decimals_are_scaled_exactly(decimals):
    for weights in (decimals, list(map(str, decimals)), list(map(float, decimals))):
        graph = weighed(weights)
        assert not graph.weights_rounded
        assert [Decimal(format_weight(w, graph.weight_scale)) for w in graph.weights] == decimals


@given(st.lists(st.floats(1e-3, 1e15), min_size=1, max_size=8))
def test_rounding_is_noted_and_keeps_the_true_weights(floats):
    graph = weighed(floats)
    assert list(weights_of(graph).values()) == [Fraction(str(number)) for number in floats]
    assert graph.weights_rounded == any("rounded" in note for note in graph.notes)
    assert graph.weights.sum() < WEIGHT_SUM_LIMIT


def test_large_integers_and_narrow_floats_stay_exact():
    assert weighed([2**58 + 1, 1]).weights.tolist() == [2**58 + 1, 1]
    assert weighed(np.array([0.1, 2], np.float32)).weights.tolist() == [1, 20]
    assert weighed([Fraction(1, 4), np.int8(1)]).weights.tolist() == [25, 100]


@pytest.mark.parametrize(
    ("bad", "cause"),
    [
        (float("nan"), "is nan, which is not a finite number"),
        (float("-inf"), "is -inf"),
        ("heavy", "is 'heavy'"),
        (None, "is missing"),
        ("1e9999", "takes the sum of all weights beyond the limit"),
        ("1,234", "is '1,234', which could mean 1234 or 1.2340"),
    ],
)
def test_a_bad_weight_is_refused_by_vertex(bad, cause):
    with pytest.raises(InputError, match=f"the weight of vertex 1 {cause}"):
        weighed([0, bad, 0])


def test_mod200_follows_the_ids_from_0_or_1_across_gaps(load):
    assert weights_of(load("1 199\n199 200\n", weights="mod200")) == {1: 2, 199: 200, 200: 1}
    assert weights_of(load("0 198\n198 199\n", weights="mod200")) == {0: 2, 198: 200, 199: 1}
    assert weights_of(load("b a\n", weights="mod200")) == {"b": 2, "a": 3}


@pytest.mark.parametrize(
    ("graph", "text"),
    [
        (NUMBERED, "1.5\n1200\n3\n"),
        (NUMBERED, "weight\n1.5\n1.2e3\n3"),
        (NUMBERED, "1.5 1200 3\n"),
        (NUMBERED, "# weights\n3 3\n1 1,5\n2 1200\n"),
        (NUMBERED, "n 1 1.5\nn 2 1200\nn 3 3\n"),
        (NUMBERED, "Weight,Node\n1.5,1\n1200,2\n3,3\n"),
        (NUMBERED, ",id,weight\n0,1,1.5\n1,2,1200\n2,3,3\n"),
        (LABELLED, 'Bids\n\nbidder,price\nc,3\na,1.5\nb,"1,200"\nTotal,1204.5\n'),
        (NUMBERED, "3\n1.5\n1200\n3\n"),
        (NUMBERED, "0\n1.5\n1200\n3\n"),
        (NUMBERED, "3\n1 1.5\n2 1200\n3 3\n"),
        (NUMBERED, "0,1\n1,1.5\n2,1200\n3,3\n"),
        (LABELLED, ",0\na,1.5\nb,1200\nc,3\n"),
        (LABELLED, "0,1\na,1.5\nb,1200\nc,3\n"),
        (LABELLED, ",0,1\n0,a,1.5\n1,b,1200\n2,c,3\n"),
        (LABELLED, '"x"\n"a" 1.5\n"b" 1200\n"c" 3\n'),
        (LABELLED, '"name" "weight"\n"1" "a" 1.5\n"2" "b" 1200\n"3" "c" 3\n'),
        (LABELLED, '"weight"\n"a" 1.5\n"b" 1200\n"c" 3\n'),
        (LABELLED, "a,1.5,\nb,1200,\nc,3,\n"),
        (NUMBERED, "[1.5, 1200, 3]"),
        (LABELLED, '{"c": 3, "a": 1.5, "b": 1200}'),
        (LABELLED, "a;1,5\r\nb;1.200\r\nc;3\r\n"),
        (LABELLED, "name\tage\tweight\na\t9\t1.5\nb\t9\t1 200\nc\t9\t3\n"),
    ],
)
def test_weight_files_as_people_save_them(load, saved, graph, text):
    weights = weights_of(load(graph, weights=saved(text, "weights")))
    assert list(weights.values()) == [1.5, 1200, 3]


def test_a_column_is_chosen_by_name(load, saved):
    path = saved("id,age,Net price\na,9,1\nb,9,2\nc,9,3\n", "table.csv")
    assert load(LABELLED, weights=f"{path}:net price").weights.tolist() == [1, 2, 3]
    with pytest.raises(InputError, match=r"3 columns.*FILE:COLUMN"):
        load(LABELLED, weights=path)
    with pytest.raises(InputError, match="no column 'cost'"):
        load(LABELLED, weights=f"{path}:cost")


def test_weights_add_the_isolated_vertices_of_an_edge_list(load, saved):
    graph = load(LABELLED, weights=saved("a,1\nb,1\nc,1\nlone,9\n", "weights"))
    assert weights_of(graph) == {"a": 1, "b": 1, "c": 1, "lone": 9}
    assert "Added 1 vertex" in graph.notes[0]
    assert weights_of(load("1 3\n", weights=saved("5\n6\n7\n", "weights"))) == {1: 5, 2: 6, 3: 7}


@pytest.mark.parametrize(
    ("graph", "text", "cause"),
    [
        (NUMBERED, "1\n2\n", "2 weights for 3 vertices"),
        (NUMBERED, "nan\n1\n2\n", "vertex 1 is 'nan'"),
        (NUMBERED, "1,5\n2,5\n4,5\n", "line 3: the graph has no vertex 4"),
        (LABELLED, "a,1\nb,2\n", "vertex 'c' is missing"),
        (LABELLED, "a,nan\nb,2\nc,3\n", "vertex 'a' is 'nan'"),
        (LABELLED, "a,1\nb,2\nc,3\na,4\n", "line 4: vertex 'a' has two weights, 1 and 4"),
        (LABELLED, "1\n2\n3\n", "labels have no order"),
        ("0 1\n1 2\n", "3\n5\n6\n7\n", "a header, a count or a weight"),
        (LABELLED, "a;1.234\nb;2\nc;3\n", "could mean 1234 or 1.2340"),
    ],
)
def test_a_weight_file_that_does_not_fit_is_refused(load, saved, graph, text, cause):
    with pytest.raises(InputError, match=f"weights.*{cause}"):
        load(graph, weights=saved(text, "weights"))


def test_a_misspelt_rule_lists_the_choices(load):
    with pytest.raises(InputError, match=r"mod20: there is no such file.*auto, mod200, unit"):
        load(NUMBERED, weights="mod20")


def test_columns_of_an_edge_list_weigh_its_ends_and_must_agree(load):
    header = "from\tto\tfrom_weight\tto_weight\n"
    graph = load(header + "1\t2\t5\t1200\n2\t3\t1.2e3\t7\n9\t\t4\t\n")
    assert weights_of(graph) == {1: 5, 2: 1200, 3: 7, 9: 4}
    with pytest.raises(InputError, match="more than one 'weight'"):
        load(header + "1\t2\t5\t6\n2\t3\t8\t7\n")


def test_an_npz_file_weighs_vertices_only_by_a_name_that_cannot_mean_edges(load):
    edges = np.array([[0, 1], [1, 2], [0, 2]])
    np.savez(sure := io.BytesIO(), edges=edges, vertex_weights=[4, 5, 6])
    np.savez(unsure := io.BytesIO(), edges=edges, weights=[4, 5, 6])
    assert load(sure.getvalue()).weights.tolist() == [4, 5, 6]
    with pytest.raises(InputError, match="--weights weights"):
        load(unsure.getvalue())
    assert load(unsure.getvalue(), weights="weights").weights.tolist() == [4, 5, 6]
