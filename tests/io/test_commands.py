"""info, verify, convert and generate, as the `parls` command runs them."""

import csv
import gzip
import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from parls.io.formats import FORMATS
from parls.io.load import load_graph
from parls.io.samples import SAMPLES, locate_graph
from parls_tui.cli.app import run_app
from tests.io.graphs import INPUTS, edges_of, weights_of

AWKWARD = [
    "Biel, Bienne",
    "=1+1",
    "'quoted",
    "#tag",
    'say "hi"',
    "two\nlines",
    "007",
    "8",
    "-3",
    "é\x1b[0m",
]


@pytest.fixture
def parls(monkeypatch, capsys, tmp_path):
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["parls", *map(str, arguments)])
        return run_app(), *capsys.readouterr()

    return run


def test_info_shows_the_facts_and_the_choice_of_weights(parls):
    code, output, _ = parls("info", INPUTS / "path.mis", "--weights", "mod200")
    assert code == 0
    assert "Edges     1 (the complement of the file's 2)" in output
    assert "mod200: 2 to 4, total 9" in output and "implies --complement" in output
    facts = json.loads(parls("info", INPUTS / "decimals.clq", "--json")[1])
    expected = {
        "vertices": 3,
        "edges": 1,
        "weights": "file",
        "total_weight": 3.2,
        "isolated_vertices": 1,
    }
    assert expected.items() <= facts.items()
    assert json.loads(parls("info", INPUTS / "no-vertices.clq", "--json")[1])["vertices"] == 0


def test_the_help_names_every_format(parls):
    words = "".join(parls("info", "--help")[1].split())
    assert all(format.name in words for format in FORMATS)


@pytest.mark.slow
@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_a_dash_is_standard_input(pack):
    command = [
        sys.executable,
        "-c",
        "from parls_tui.cli import main; main()",
        "info",
        "-",
        "--json",
    ]
    assert json.loads(subprocess.check_output(command, input=pack(b"a b\nb c\n")))["edges"] == 2


@pytest.mark.parametrize(
    ("listed", "options", "code", "message"),
    [
        ("1 2 3", [], 0, "weight 18, a clique of 3 vertices"),
        ("1 2 3", ["--weights", "unit"], 0, "weight 3"),
        ("1 4", ["--complement"], 0, "weight 14, an independent set"),
        ("2 3 5", ["--cover"], 0, "The cover around it weighs 21"),
        ("2 3", ["--cover"], 1, "vertices 4 and 5"),
        ("1 2 4", [], 1, "vertices 1 and 4 are not adjacent"),
        ("1 1", [], 1, "listed twice"),
        ("0 1", [], 1, "no vertex 0"),
        ("", [], 2, "empty"),
    ],
)
def test_verify_prints_the_weight_or_the_fault(parls, saved, listed, options, code, message):
    outcome = parls("verify", INPUTS / "clean.clq", saved(listed), *options)
    assert outcome[0] == code
    assert message in outcome[2 if code else 1]


@pytest.mark.parametrize("name", ["best.txt", "best.json", "best.csv"])
def test_verify_reads_every_saved_result_with_awkward_labels(parls, name):
    with open("graph.csv", "w", newline="", encoding="utf-8") as file:
        edges = [(a, b) for a in AWKWARD for b in AWKWARD if a < b]
        csv.writer(file, quoting=csv.QUOTE_ALL).writerows([("source", "target"), *edges])
    assert parls("solve", "graph.csv", "--ranks", 1, "--iterations", 5, "--output", name)[0] == 0
    assert f"weight {len(AWKWARD)}," in parls("verify", "graph.csv", name)[1]


def test_verify_knows_a_saved_cover(parls):
    graph = INPUTS / "path.mis"
    assert (
        parls("solve", graph, "--ranks", 1, "--iterations", 5, "--cover", "--output", "c")[0] == 0
    )
    assert "weight 2, an independent set" in parls("verify", graph, "c")[1]


def test_convert_keeps_the_problem_and_can_save_the_labels(parls):
    assert "--labels" in parls("convert", "teams", "teams.graph")[2]
    assert parls("convert", "teams", "teams.mis.xz", "--labels", "labels.csv")[0] == 0
    rows = csv.DictReader(Path("labels.csv").read_text().splitlines())
    label_of = {int(row["vertex"]): row["label"] for row in rows}
    original, converted = load_graph("teams"), load_graph("teams.mis.xz")
    assert {frozenset(map(label_of.get, e)) for e in edges_of(converted)} == edges_of(original)
    assert {label_of[v]: w for v, w in weights_of(converted).items()} == weights_of(original)


def test_convert_writes_metis_as_other_solvers_expect_it(parls):
    assert (
        parls("convert", INPUTS / "isolated.graph", "-", "--to", "metis")[1]
        == "4 1 10\n1\n1 3\n1 2\n1\n"
    )


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("convert mine.clq mine.clq", "would replace the graph"),
        ("convert mine.clq out.clq --labels mine.clq", "would replace the graph"),
        ("convert absent.clq mine.clq", "no such file"),
        ("convert mine.clq out.gml", "choose one of these formats"),
        ("convert mine.clq absent/out.clq", "its folder does not exist"),
        ("convert mine.clq out.clq --complement", "name the file .mis"),
        ("generate hamming --density 0.5 -o mine.clq", "--density does not apply to hamming"),
        ("generate random --density 2 -o mine.clq", "density must be from 0 to 1"),
        ("generate random --planted p.txt -o mine.clq", "only to rb"),
    ],
)
def test_a_senseless_request_exits_2_and_loses_nothing(parls, saved, arguments, cause):
    mine = saved("p edge 200000 0\n", "mine.clq")
    code, _, message = parls(*arguments.split())
    assert (code, mine.read_text()) == (2, "p edge 200000 0\n")
    assert cause in message
    assert list(Path().iterdir()) == [Path("mine.clq")]


def test_generate_writes_a_planted_clique_that_verifies(parls):
    assert parls("generate", "rb", "--groups", 9, "-o", "rb.mis", "--planted", "planted")[0] == 0
    assert "weight 9," in parls("verify", "rb.mis", "planted", "--weights", "unit")[1]


@pytest.mark.slow
@pytest.mark.parametrize("sample", SAMPLES, ids=lambda sample: sample.name)
def test_each_sample_is_what_its_recipe_makes(parls, sample):
    name = "remade" + "".join(sample.path.suffixes).removesuffix(".xz")
    assert parls("generate", *sample.recipe.split(), "--output", name)[0] == 0
    remade, bundled = load_graph(name), load_graph(sample.name)
    assert (remade.labels, remade.complement) == (bundled.labels, bundled.complement)
    for array in ("offsets", "neighbours", "weights"):
        assert np.array_equal(getattr(remade, array), getattr(bundled, array))


def test_a_real_file_wins_over_a_sample_of_its_name(parls, saved):
    assert locate_graph("teams") == locate_graph("teams.csv") != Path("teams")
    saved("1 2\n", "teams")
    assert load_graph("teams").vertex_count == 2


@pytest.mark.parametrize(
    ("weights", "warning", "whole", "note"),
    [
        ("7 20 30", "", [7, 20, 30], ""),
        ("1.5 0.25 3", "have decimals", [150, 25, 300], "multiplied by 100, which changes no"),
        ("3e9 6e9 9e9", "more than 32 bits", [1, 2, 3], "divided by 3000000000, which changes no"),
        ("3000000001 1 26", "more than 32 bits", [300000000, 1, 3], "by 10 and rounded"),
        ("3e20 0.25 1e20", "decimals and sum", [300000000, 1, 100000000], "and rounded"),
        ("4 0 5", "not all positive", [4, 5], "Left out 1 vertex"),
    ],
)
def test_convert_warns_of_weights_that_other_solvers_refuse_and_can_mend_them(
    parls, saved, weights, warning, whole, note
):
    lines = "".join(f"n {vertex} {weight}\n" for vertex, weight in enumerate(weights.split(), 1))
    graph = saved(f"p edge 3 2\n{lines}e 1 2\ne 1 3\n")
    message = parls("convert", graph, "plain.clq")[2]
    assert warning in message and ("--whole-weights" in message) == bool(warning)
    assert weights_of(load_graph("plain.clq")) == weights_of(load_graph(graph))
    for name in ("whole.clq", "whole.graph"):
        message = parls("convert", graph, name, "--whole-weights")[2]
        assert note in message and "--whole-weights" not in message
        written = load_graph(name)
        assert (written.weights.tolist(), written.weight_scale) == (whole, 1)
        assert written.edge_count == len(whole) - 1
