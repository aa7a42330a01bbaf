"""CATS, MPS and LP files in, and models out that a MIP solver gives the same optimum for."""

import json
from dataclasses import replace

import highspy
import numpy as np
import pytest
from hypothesis import given, settings

from parls.errors import InputError
from parls.io.load import load_graph
from parls.io.save import save_graph
from parls.run.as_groups import with_groups
from tests.cli.test_solve import command as command
from tests.io.graphs import INPUTS, edges_of, graphs, pairs, weights_of

MODEL = "Maximize\n obj: 3 x + 4 y + 2 z\nSubject To\n c1: y + z <= 1\n{}\nBinary\n x y z\nEnd\n"
MPS = (INPUTS / "doubts" / "model-a.mps").read_text()
CATS = "%% made by hand\ngoods 2\nbids 3\ndummy 1\n\n0\t5.5\t0\t2\t#\n1 4 1 2 #\n2 3 1 #\n"


@pytest.mark.parametrize(
    "row", ["x + y <= 1", "- x - y >= -1", "2 x + 3 y <= 4", "x + y <= 1.5\n x + z <= 2"]
)
def test_a_row_that_allows_one_variable_is_a_conflict(load, row):
    graph = load(MODEL.format(row))
    assert (edges_of(graph), weights_of(graph)) == (pairs("xz"), {"x": 3, "y": 4, "z": 2})


@pytest.mark.parametrize(
    "row",
    ["x + y = 1", "x + y >= 1", "x - y <= 0", "x + y + z <= 2", "2 x + 3 y + 2 z <= 4", "x <= 0"],
)
def test_the_first_other_row_is_named(load, row):
    with pytest.raises(InputError, match="row 'budget' is not a packing row"):
        load(MODEL.format(f" budget: {row}\n later: x + z >= 1"))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (MODEL.format("x + w <= 1"), "'w' is not binary"),
        (MODEL.format(" c2: x + y + 1 <= 1"), "line 5: a constant"),
        (MODEL.format("").replace("2 z\n", "[ 2 x * z ] / 2\n"), "quadratic"),
        (MPS[:-20], "cut short"),
        (MPS.replace("OBJSENSE\n MAX\n", ""), "would choose nothing"),
        (CATS[:-2], "line 8: expected"),
        (CATS.replace("bids 3", "bids 4"), "3 bids where it declares 4"),
        (CATS.replace("2 3 1 #", "2 3 #"), "is empty"),
    ],
)
def test_what_is_no_whole_packing_is_refused(load, text, cause):
    with pytest.raises(InputError, match=cause):
        load(text)


def test_the_sense_of_a_model_is_heeded(load):
    plain = MPS.replace("OBJSENSE\n MAX\n", "")
    for text in (MPS, f"*SENSE:Maximize\n{plain}", plain.replace("obj ", "obj -")):
        assert weights_of(load(text)) == {"x1": 3, "x2": 4, "x3": 2}


def test_a_dummy_good_of_cats_is_an_item(load):
    graph = load(CATS)
    assert (edges_of(graph), weights_of(graph)) == (pairs((0, 2)), {0: 5.5, 1: 4, 2: 3})


@pytest.mark.parametrize("suffix", [".mps", ".lp", ".lp.gz"])
@settings(max_examples=15)
@given(graph=graphs(1, 12))
def test_a_written_model_reads_back_as_the_same_problem(tmp_path, suffix, graph):
    save_graph(with_groups(graph), path := tmp_path / f"model{suffix}")
    named = replace(graph, labels=[f"x_{v + 1}" for v in range(graph.vertex_count)])
    loaded = load_graph(path)
    assert (edges_of(loaded), weights_of(loaded)) == (edges_of(named), weights_of(named))


@pytest.mark.parametrize("name", ["bids.mps", "bids.lp"])
def test_highs_finds_our_optimum_in_a_model_with_a_row_for_each_item(command, name):
    command("generate", "auction", "--vertices", "40", "--items", "15", "--output", "bids.csv")
    options = "--bundles", "items", "--weights", "price"
    assert command("convert", "bids.csv", name, *options)[0] == 0
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(name)
    highs.run()
    ours = json.loads(command("solve", "bids.csv", *options, "-n", "1", "--json")[1])
    assert highs.getNumRow() <= 15 and np.isclose(highs.getObjectiveValue(), ours["weight"])


def test_generate_and_whole_weights_write_models_too(command, tmp_path):
    assert command("generate", "hamming", "--bits", "3", "--output", "h.mps")[0] == 0
    (tmp_path / "b.csv").write_text("id,weight,items\na,-1,x\nb,1.5,x y\nc,2,y\nd,3,z\n")
    command("convert", "b.csv", "b.lp", "--bundles", "items", "--whole-weights")
    assert edges_of(load_graph("b.lp")) == pairs(("x_b", "x_d"), ("x_c", "x_d"))
