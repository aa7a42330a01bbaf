"""No command loses a file, or a self-loop."""

import json
import subprocess
from pathlib import Path

import pytest

from parls.run.recording import list_history
from tests.cli.test_solve import command as command
from tests.run.processes import PARLS

LOOPED = "p td 4 4\n1 2\n2 3\n3 3\n3 4\n"


@pytest.mark.slow
@pytest.mark.parametrize("words", [["solve", "-", "-o", "g.csv"], ["convert", "-", "g.csv"]])
def test_the_file_on_standard_input_is_not_replaced(tmp_path, words):
    (graph := tmp_path / "g.csv").write_text(text := "from,to\na,b\n")
    with graph.open() as stream:
        done = subprocess.run([*PARLS, *words], cwd=tmp_path, stdin=stream, capture_output=True)
    assert (done.returncode, graph.read_text()) == (2, text)


@pytest.mark.parametrize("name", ["out.txt", "out.json", "out.csv"])
def test_output_replaces_only_a_result_or_an_empty_file(command, name):
    Path(name).write_text("vertex,weight\nmine,1\n")
    code, _, said = command("solve", "path.clq", "-o", name)
    assert (code, Path(name).read_text()) == (2, "vertex,weight\nmine,1\n")
    assert "not a result" in said
    Path(name).write_text("")
    assert [command("solve", "path.clq", "-o", name)[0] for _ in range(2)] == [0, 0]
    assert sorted(path.name for path in Path().iterdir()) == [name, "path.clq"]


def test_weights_that_look_like_a_result_are_moved_aside(command):
    Path("w.csv").write_bytes(table := b"vertex,weight\r\n1,7\r\n2,9\r\n")
    assert "w.1.csv" in command("solve", "path.clq", "-o", "w.csv", "--quiet")[2]
    assert Path("w.1.csv").read_bytes() == table


def test_an_earlier_recording_is_moved_aside_and_stays_in_the_history(command):
    for graph in ("path.clq", "teams", "path.clq"):
        said = command("solve", graph, "--record", "run.jsonl", "--quiet")[2]
    assert "run.2.jsonl" in said
    assert [(run.path.name, run.graph.name) for run in list_history()] == [
        ("run.jsonl", "path.clq"),
        ("run.2.jsonl", "teams"),
        ("run.1.jsonl", "path.clq"),
    ]


def test_quiet_keeps_warnings(command):
    Path("g.clq").write_text("p edge 2 1\nn 1 5\ne 1 2\n")
    assert "without a weight line" in command("solve", "g.clq", "--quiet")[2]


def test_a_looped_vertex_is_in_no_independent_set(command):
    Path("g.gr").write_text(LOOPED)
    Path("set").write_text("1 3")
    Path("w").write_text("1\n1\n9\n1\n")
    result = json.loads(command("solve", "g.gr", "--complement", "--weights", "w", "--json")[1])
    assert result["weight"] == 2
    code, _, said = command("verify", "g.gr", "set", "--complement")
    assert code == 1 and "self-loop" in said
    assert "3" not in command("cliques", "g.gr", "--complement", "--weights", "w")[1]


@pytest.mark.parametrize("name", ["o.clq", "o.clq.b", "o.edges", "o.csv"])
def test_convert_keeps_a_loop(command, name):
    Path("g.gr").write_text(LOOPED)
    command("convert", "g.gr", name)
    assert "3" not in command("cliques", name, "--complement")[1]


@pytest.mark.parametrize("name", ["o.mis", "o.csv", "o.mtx", "o.graph"])
def test_a_converted_independent_set_has_the_same_optimum(command, name):
    Path("g.gr").write_text(LOOPED)
    Path("w").write_text("1.5\n1\n9\n1\n")
    command("convert", "g.gr", name, "--complement", "--weights", "w")
    assert json.loads(command("solve", name, "--json")[1])["weight"] == 2.5


def test_a_format_without_loops_is_refused(command):
    Path("g.gr").write_text(LOOPED)
    assert "self-loop" in command("convert", "g.gr", "o.graph")[2]
    assert command("convert", "g.gr", "o.graph", "--as-is")[0] == 0
