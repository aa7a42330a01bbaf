import json
import os
import pty
import subprocess
import sys
from contextlib import suppress

import pytest

from parls import __version__
from parls.run.recording import list_history
from parls_tui.cli.app import run_app
from tests.run.processes import PARLS, SEARCH, parls, weight_of

BRIEF = [*SEARCH, "--ranks", "1", "--iterations", "200"]


@pytest.fixture
def command(monkeypatch, capsys, tmp_path):
    """Runs `parls` in this process, in an empty folder: the exit code and the two streams."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "path.clq").write_text("p edge 3 2\nn 1 1.5\nn 2 2\nn 3 1.25\ne 1 2\ne 2 3\n")

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["parls", *arguments])
        return run_app(), *capsys.readouterr()

    return run


def test_json_keeps_the_contract(command):
    code, printed, said = command("solve", *BRIEF, "--parameter", "p4=3", "--json")
    result = json.loads(printed)
    assert (code, result["format_version"], result["stop_reason"]) == (0, 1, "iterations")
    assert (result["optimal"], result["upper_bound"], result["seed"]) == (False, None, 1)
    assert result["size"] == len(result["vertices"])
    assert result["seconds_to_best"] <= result["search_seconds"]
    assert result["graph"].items() >= {"vertices": 450, "weights": "file"}.items()
    (island,) = result["islands"]
    assert (island["rank"], island["strategy"], island["iterations"]) == (1, "paper", 200)
    assert (island["best_weight"], island["parameters"]["p4"]) == (weight_of(result), 3)
    assert "implies --complement" in said
    assert [run.best_weight for run in list_history()] == [result["weight"]]


def test_what_is_printed_can_be_verified_and_started_from(command, tmp_path):
    (tmp_path / "printed.txt").write_text(command("solve", *BRIEF, "-o", "best.csv")[1])
    assert command("verify", "rb30", "printed.txt")[:2] == command("verify", "rb30", "best.csv")[:2]
    code, _, said = command("solve", *SEARCH, "--start", "printed.txt", "--target", "100")
    assert code == 0
    assert "reached the target" in said
    assert "no rank was needed" in said


def test_the_cover_is_what_the_independent_set_leaves_out(command):
    printed = command("solve", "path.clq", "--complement", "--cover")[1]
    assert printed.endswith("# vertex cover, listed below: weight 2, size 1\n2\n")
    result = json.loads(command("solve", "path.clq", "--complement", "--cover", "--json")[1])
    assert (result["weight"], result["cover"]["vertices"]) == (2.75, [2])


@pytest.mark.parametrize(
    ("strategy", "caveat"), [("auto", "top: proved"), ("tabu", "not proved to be the top")]
)
def test_top_says_whether_it_is_proved(command, strategy, caveat):
    options = f"--top 5 --ranks 1 --iterations 5000 --strategy {strategy}"
    printed = command("solve", "path.clq", *options.split())[1]
    assert caveat in printed
    assert "# 1. weight 3.5, size 2: [1, 2]\n# 2. weight 3.25, size 2: [2, 3]\n1\n2\n" in printed


def test_a_missed_target_is_still_a_result(command):
    assert command("solve", *BRIEF, "--target", "1e9")[0] == 0


def test_quiet_and_verbose_change_only_standard_error(command):
    quiet, verbose = command("solve", *BRIEF, "-q"), command("solve", *BRIEF, "-v")
    assert quiet == (0, verbose[1], "")
    assert "rank 1" in verbose[2]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("", "name a graph"),
        ("missing.clq", "missing.clq"),
        ("path.clq --ranks 0", "ranks must be"),
        ("path.clq --target heavy", "must be a number"),
        ("path.clq --cover", "add --complement"),
        ("path.clq --output no/best.txt", "does not exist"),
        ("path.clq --output path.clq", "would replace the graph"),
        ("path.clq --output a --record a", "would replace the recording;"),
        ("path.clq --mpiexec no-such-launcher", "no such program"),
        ("path.clq --hostfile none", "--hostfile none"),
        ("path.clq --resume path.clq", "not a Par-LS recording"),
        ("--resume run.jsonl --record run.jsonl", "would replace the recording to resume"),
        ("--resume run.jsonl --weights unit", "other weights"),
        ("--resume run.jsonl --complement", "another graph"),
        ("teams --resume run.jsonl", "another graph"),
    ],
)
def test_bad_input_gets_one_message_and_exit_code_2(command, arguments, cause):
    command("solve", "path.clq", "--record", "run.jsonl")
    code, printed, said = command("solve", *arguments.split())
    assert (code, printed, said.count("\n")) == (2, "", 1)
    assert cause in said


def test_help_has_examples_and_loads_nothing_heavy():
    for arguments in (["--help"], ["solve", "--help"]):
        done = parls(*arguments, env={"PYTHONPROFILEIMPORTTIME": "1"})
        assert "Examples:" in done.stdout
        imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
        assert "typer" in imported
        assert imported.isdisjoint({"numpy", "llvmlite", "rich", "textual", "mpi4py", "pydantic"})


def test_version_and_completion(command, monkeypatch):
    assert command("--version") == (0, f"parls {__version__}\n", "")
    monkeypatch.setenv("_PARLS_COMPLETE", "complete_bash")
    monkeypatch.setenv("COMP_WORDS", "parls solve g --strategy pa")
    monkeypatch.setenv("COMP_CWORD", "4")
    assert command()[1].split() == ["paper"]


@pytest.mark.slow
def test_a_closed_pipe_ends_it_quietly():
    reading, writing = os.pipe()
    os.close(reading)
    done = subprocess.run([*PARLS, "solve", "teams", "-q"], stdout=writing, stderr=subprocess.PIPE)
    os.close(writing)
    assert (done.returncode, done.stderr) == (141, b"")


@pytest.mark.slow
def test_a_terminal_shows_progress_and_gets_its_cursor_back():
    screen, terminal = pty.openpty()
    arguments = [*PARLS, "solve", *SEARCH, "--ranks", "1", "--time-limit", "1"]
    env = os.environ | {"TERM": "xterm", "COLUMNS": "120"}
    with subprocess.Popen(arguments, stdout=subprocess.PIPE, stderr=terminal, env=env) as process:
        os.close(terminal)
        shown = b""
        with suppress(OSError):
            while more := os.read(screen, 4096):
                shown += more
        assert b"\x1b" not in process.stdout.read()
    os.close(screen)
    assert b"iterations/s" in shown
    assert shown.rindex(b"\x1b[?25h") > shown.rindex(b"\x1b[?25l")
