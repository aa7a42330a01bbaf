import csv
import io
import json
from dataclasses import replace
from decimal import Decimal
from pathlib import Path

import pytest

from parls.bench.design import Variant, design_batch
from parls.bench.journal import Journal
from parls.bench.outputs import WRITERS
from parls.bench.peers import find_peers
from parls.bench.result_table import Findings, ResultTable
from parls.bench.targets import graph_name, published_for, read_targets
from parls.bench.trial import Case, Trial
from parls.errors import InputError
from parls.graph.generators import hamming_graph, with_weights
from parls.run.settings import Settings
from parls_tui.cli.bench import _parse_variant


@pytest.mark.parametrize(
    "content",
    [
        b"C2000.9 10999\nb 2.5\n",
        b"# mine\r\nC2000.9.clq.xz,10999\r\n\r\nb , 2.5",
        b"\xef\xbb\xbfMy targets\nGraph;note;Target\nC2000.9;x;10999\n;;\nb;y;2,5\n",
        "name\tfile\tbest_known\nC2000.9\tf\t10999\nb\tg\t2.5\n".encode("utf-16"),
    ],
)
def test_targets_are_read_as_people_save_them(tmp_path, content):
    (tmp_path / "targets").write_bytes(content)
    assert read_targets(tmp_path / "targets") == {"C2000.9": 10999, "b": 2.5}


@pytest.mark.parametrize("line", ["b", "b nan", "b -3", "b 0"])
def test_a_bad_target_is_refused_by_its_line(tmp_path, line):
    (tmp_path / "targets").write_text(f"a 1\n{line}\n")
    with pytest.raises(InputError, match="line 2"):
        read_targets(tmp_path / "targets")


def test_a_published_weight_needs_the_published_size_and_weights():
    graph = with_weights(hamming_graph(6, 2), "mod200")
    assert published_for(graph_name("x/hamming6-2.clq.b"), graph).best_known == 1072
    assert published_for("hamming6-4", graph) is None
    assert published_for("hamming6-2", replace(graph, weight_source="unit")) is None


@pytest.mark.parametrize(
    "content",
    [
        "",
        "[a",
        "[a]\ncommand='x'",
        "[a]\ncommand='x'\nweight='\\d'",
        "[a]\ncommand=''\nweight='(.)'",
    ],
)
def test_a_bad_peer_file_is_refused(tmp_path, content):
    (tmp_path / "peers.toml").write_text(content)
    with pytest.raises(InputError, match=r"peers\.toml"):
        find_peers(str(tmp_path / "peers.toml"))


def test_a_version_1_journal_opens():
    journal = Journal(Path(__file__).with_name("trials-v1.jsonl"))
    (trial,) = (trial for trial in journal.trials if trial.case.seed == 2 and not trial.error)
    assert (trial.weight, trial.size, trial.seconds_to_target) == (18, 3, 0.5)


@pytest.mark.parametrize("content", ["my notes\n", '{"format":"parls-bench","format_version":9}\n'])
def test_a_foreign_or_newer_journal_is_left_alone(tmp_path, content):
    (tmp_path / "trials").write_text(content)
    with pytest.raises(InputError):
        Journal(tmp_path / "trials")
    assert (tmp_path / "trials").read_text() == content


def test_a_graphs_name_stays_text_in_every_form():
    name = "=a|b_*$%\\"
    findings = Findings(
        [ResultTable("T", [{"graph": name, "best": 3, "x (s)": float("inf")}])], {"seeds": "1"}
    )
    assert next(csv.DictReader(io.StringIO(WRITERS[".csv"](findings))))["graph"] == f"'{name}"
    assert json.loads(WRITERS[".json"](findings))["tables"][0]["rows"] == [
        {"graph": name, "best": 3, "x (s)": None}
    ]
    assert r"| =a\|b\_\*$%\\ | 3 | missed |" in WRITERS[".md"](findings)
    assert r"=a\textbar{}b\_*\$\%\textbackslash{} & 3 & missed \\" in WRITERS[".tex"](findings)


def test_targets_that_name_none_of_the_graphs_are_refused(tmp_path):
    (tmp_path / "targets").write_text("rb-30 5\n")
    with pytest.raises(InputError, match="called 'rb30'"):
        design_batch(["rb30"], Settings(), targets=tmp_path / "targets")


def test_a_version_2_journal_opens():
    variant, peer = Journal(Path(__file__).with_name("trials-v2.jsonl")).trials
    assert (variant.case.solver, variant.case.strategy, variant.case.bundles) == (
        "a",
        "auto",
        "items",
    )
    assert variant.weight == variant.bound == peer.weight == Decimal("200000000000000000000.25")
    assert peer.optimal and peer.case.peer.format == "groups"


def test_a_version_1_journal_keeps_its_trials_when_it_grows(tmp_path):
    old = Path(__file__).with_name("trials-v1.jsonl").read_text()
    (path := tmp_path / "trials.jsonl").write_text(old)
    journal = Journal(path)
    assert path.read_text() == old
    journal.add(Trial(case=Case(path="new"), graph="new", bound=7))
    assert path.read_text().count("\n") == old.count("\n") + 1
    assert Journal(path).trials == journal.trials


def test_variants_override_the_batch_and_need_names_of_their_own():
    shared = Settings(strategy="paper", iterations=5, parameters={"p1": (1, 1), "p2": (4, 4)})
    own = Variant("own", "paper", {"p1": (2, 2)}, ranks=3)
    plain, named = design_batch(
        ["rb30"], shared, strategies=["paper"], variants=[own], seed_count=1
    ).cases
    assert (plain.solver, plain.ranks, plain.parameters) == ("paper", 1, shared.parameters)
    assert (named.solver, named.strategy, named.ranks, named.iterations) == ("own", "paper", 3, 5)
    assert named.parameters == {"p1": (2, 2), "p2": (4, 4)}
    with pytest.raises(InputError, match="called 'own'"):
        design_batch(["rb30"], shared, variants=[own, own])
    with pytest.raises(InputError, match="variant 'own': ranks"):
        design_batch(["rb30"], shared, variants=[own._replace(ranks=0)])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("--strategy tabu", "NAME=OPTIONS"),
        ("a --parameter p1=2", "NAME=OPTIONS"),
        ("a=--top 3", "'--top' is not one of"),
        ("a=--ranks many", "invalid int"),
        ("a=--strategy 'tabu", "quotation"),
        ("a=--parameter p1=1 --parameter p1=2", "variant 'a'.*p1"),
    ],
)
def test_a_bad_variant_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        _parse_variant(text)
