import csv
from fractions import Fraction

import networkx as nx
import pytest

from parls.errors import InputError
from parls.io.load import load_graph
from tests.io.graphs import INPUTS, edges_of, weights_of

with open(INPUTS / "expected.tsv", encoding="utf-8") as table:
    ROWS = {row["file"]: row for row in csv.DictReader(table, delimiter="\t")}
CAUSES = {
    "empty.clq": "the file is empty",
    "cut-short.clq": "3 edges where line 1 declares 9",
    "out-of-range.clq": "line 3: vertex 4 is beyond the 3",
    "not-a-number.clq": "the weight of vertex 1 is 'nan'",
    "too-large.clq": "vertices are beyond the limit",
    "web-page.clq": "a web page, not a graph",
}


@pytest.mark.parametrize("name", [name for name in ROWS if not ROWS[name]["error_names"]])
def test_the_best_clique_is_the_expected_one(name, monkeypatch, both_scanners):
    monkeypatch.chdir(INPUTS)
    graph = load_graph(name, weights=ROWS[name]["options"].removeprefix("--weights ") or "auto")
    weights = weights_of(graph)
    peer = nx.Graph(map(tuple, edges_of(graph)))
    peer.add_nodes_from(weights)
    best = max([[], *nx.enumerate_all_cliques(peer)], key=lambda c: sum(map(weights.get, c)))
    assert sum(map(weights.get, best)) == Fraction(ROWS[name]["weight"])
    assert set(map(str, best)) == set(ROWS[name]["vertices"].split("|")) - {""}


@pytest.mark.parametrize("name", [name for name in ROWS if ROWS[name]["error_names"]])
def test_a_refusal_names_the_file_and_the_cause(name):
    with pytest.raises(InputError, match=f"{name}.*{CAUSES[name]}"):
        load_graph(INPUTS / name)
