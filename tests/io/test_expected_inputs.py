"""Each file in `inputs` gives the clique, or the refusal, that `expected.tsv` beside it states."""

import csv
import shlex
from fractions import Fraction

import networkx as nx
import pytest

from parls.errors import InputError
from parls.io.load import load_graph
from tests.io.graphs import INPUTS, edges_of, weights_of

ROWS = {}
for folder in (INPUTS, INPUTS / "lookalikes"):
    with open(folder / "expected.tsv", encoding="utf-8") as table:
        ROWS |= {row["file"]: (folder, row) for row in csv.DictReader(table, delimiter="\t")}
CAUSES = {
    "empty.clq": "the file is empty",
    "cut-short.clq": "3 edges where line 1 declares 9",
    "out-of-range.clq": "line 3: vertex 4 is beyond the 3",
    "not-a-number.clq": "the weight of vertex 1 is 'nan'",
    "too-large.clq": "vertices are beyond the limit",
    "web-page.clq": "a web page, not a graph",
    "graph.dot": "Graphviz DOT",
    "hitting-set.hgr": "hitting sets",
    "regular.lad": "LAD",
    "foreign.lgl": "LGL",
    "shifted.txt": "a header, a count or a weight",
    "two-rows.txt": "--format edge-rows",
}
ADVISED = {"two-rows.txt": {"format": "edge-rows"}}


def load(name, **options):
    words = shlex.split(ROWS[name][1]["options"])
    weights = words[words.index("--weights") + 1] if "--weights" in words else "auto"
    return load_graph(name, weights=weights, complement="--complement" in words or None, **options)


@pytest.mark.parametrize("name", [name for name in ROWS if name not in CAUSES or name in ADVISED])
def test_the_best_clique_is_the_expected_one(name, monkeypatch, both_scanners):
    folder, row = ROWS[name]
    monkeypatch.chdir(folder)
    graph = load(name, **ADVISED.get(name, {}))
    weights = weights_of(graph)
    peer = nx.Graph(map(tuple, edges_of(graph)))
    peer.add_nodes_from(weights)
    if "--cover" in row["options"]:
        peer.remove_nodes_from(map(graph.label, graph.loops))
    best = max([[], *nx.enumerate_all_cliques(peer)], key=lambda c: sum(map(weights.get, c)))
    assert sum(map(weights.get, best)) == Fraction(row["weight"])
    if row["vertices"] != "*":
        assert set(map(str, best)) == set(row["vertices"].split("|")) - {""}


@pytest.mark.parametrize("name", CAUSES)
def test_a_refusal_names_the_file_and_the_cause(name, monkeypatch):
    folder, row = ROWS[name]
    assert row["error_names"] or row["may_refuse"]
    monkeypatch.chdir(folder)
    with pytest.raises(InputError, match=f"{name.partition('.')[0]}.*{CAUSES[name]}"):
        load(name)
