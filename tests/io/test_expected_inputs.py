"""Each file in `inputs` gives the clique, or the refusal, that `expected.tsv` beside it states."""

import csv
import json
import shlex
from fractions import Fraction

import pytest

from tests.cli.test_solve import command as command
from tests.io.graphs import INPUTS

ROWS = {}
for folder in (INPUTS, INPUTS / "lookalikes", INPUTS / "doubts"):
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
    "long-bids-a.csv": "a row for each of its items",
    "joined-items-a.csv": "'A+B' may stand for several items",
    "item-ranges-a.csv": "'1-4' may stand for several items",
    "undeclared-a.graphml": "not declared, 'Roma'",
    "summary-weights-a.csv": "'Mean' has a weight and is in no edge",
    "hidden-a.xlsx": "Row 7 is hidden",
    "scores-matrix-a.csv": "threshold",
    "scores-pairs-a.kin0": "threshold",
    "flag-column-a.csv": "'adjacent' is 0, false or empty in 5 rows",
    "no-edge-minus-a.txt": "Every entry that is not 0 is an edge",
    "missing-end-a.csv": "'NA' is read as a name",
    "shifted-list-a.txt": "taken as that of vertex 0",
    "nul-item-a.csv": "two spellings",
    "item-case-a.csv": "'piano' and 'Piano'",
    "label-case-a.csv": "'elm' and 'Elm'",
    "empty-bundle-a.csv": "'Boris' is empty",
    "end-mark-a.txt": "only marks the end",
    "stray-a.csv": "'4x' stands among numbers",
    "node-table-a.csv": "a table of vertices",
    "formulas.xlsx": "A4 has no stored value",
    "merged.xlsx": "A2:A3 are merged",
}
# The option that the refusal names, and that gives the expected clique.
ADVISED = {
    "two-rows.txt": "--format edge-rows",
    "kinship-a.kin0": "--columns IID1,IID2",
    "linkage-a.ld": "--columns SNP_A,SNP_B",
    "neighbour-cell-a.csv": "--format adjlist",
    "weight-first-a.txt": "--columns 2,3",
    "prices-a.csv": "--weights price",
    "header-a.csv": "--columns Depot,Shop",
    "pandas-header-a.csv": "--columns 0,1",
}


@pytest.fixture
def solve(command, monkeypatch):
    def run(name, options=""):
        folder, row = ROWS[name]
        monkeypatch.chdir(folder)
        return command("solve", name, *shlex.split(f"{row['options']} {options} -n 1 --json"))

    return run


@pytest.mark.parametrize("name", [name for name in ROWS if name not in CAUSES])
def test_the_best_clique_is_the_expected_one(name, solve, both_scanners):
    row = ROWS[name][1]
    result = json.loads(solve(name, ADVISED.get(name, ""))[1], parse_float=Fraction)
    assert (result["weight"], result["optimal"]) == (Fraction(row["weight"]), True)
    if row["vertices"] != "*":
        assert set(map(str, result["vertices"])) == set(row["vertices"].split("|")) - {""}


@pytest.mark.parametrize(("name", "cause"), (CAUSES | ADVISED).items())
def test_a_refusal_names_the_file_and_the_cause(name, cause, solve):
    assert ROWS[name][1]["error_names"] or ROWS[name][1]["may_refuse"]
    code, _, said = solve(name)
    assert code == 2 and name.partition(".")[0] in said and cause in said
