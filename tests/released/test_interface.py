"""What a release offered keeps working. Each JSON file here is one release's interface."""

import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import parls
from tests.released.interface import describe_commands, describe_python

RELEASES = sorted(Path(__file__).parent.glob("*.json"))
STORED_RESULT = Path(__file__).parent.parent / "run" / "fixtures" / "result-1.json"
COMMAND = [sys.executable, "-m", "parls_tui.cli"]

each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.stem)


def run(*arguments, **environment):
    return subprocess.run(
        [*COMMAND, *map(str, arguments)],
        env=os.environ | environment,
        capture_output=True,
        text=True,
        timeout=150,
    )


def keys_of(value, path=""):
    if isinstance(value, list):
        return {key for item in value for key in keys_of(item, path)}
    if not isinstance(value, dict) or path.endswith("parameters"):
        return {path}
    return {key for name, item in value.items() for key in keys_of(item, f"{path}/{name}")}


@each_release
def test_commands_keep_their_arguments_and_flags(release):
    now = describe_commands()
    for name, was in json.loads(release.read_text())["commands"].items():
        assert len(now[name]["arguments"]) >= len(was["arguments"]), name
        assert now[name]["options"].items() >= was["options"].items(), name


@each_release
def test_python_keeps_its_names_arguments_and_defaults(release):
    now = describe_python()
    for name, was in json.loads(release.read_text())["python"].items():
        assert len(now[name]["positional"]) >= len(was["positional"]), name
        for new, old in zip(now[name]["positional"], was["positional"], strict=False):
            assert old in (new, new.partition("=")[0]), name  # It may gain a default.
        assert set(now[name]["names"]) >= set(was["names"]), name
        assert set(now[name].get("bases", ())) >= set(was.get("bases", ())), name
    assert parls.__version__


def test_the_json_keeps_its_keys():
    options = "--complement --cover --top 2 --strategy tabu --iterations 50 --ranks 1 --json"
    result = json.loads(run("solve", "random200", *options.split()).stdout)
    listings = {f"/{part}/{key}" for part in ("top", "cover") for key in ("weight", "size")}
    stored = keys_of(json.loads(STORED_RESULT.read_text()))
    assert keys_of(result) >= stored | listings | {"/top_proved", "/preparation_seconds"}
    assert (result["format_version"], result["stop_reason"]) == (1, "iterations")


@pytest.mark.slow
def test_the_json_keeps_the_keys_of_41c2dbf():
    options = (
        "--complement --cover --top 2 --exclude 7 --max-size 3 --strategy tabu --iterations 50"
    )
    result = json.loads(run("solve", "random200", *options.split(), "-n", 1, "--json").stdout)
    stored = json.loads((Path(__file__).parent / "stored" / "result-41c2dbf.json").read_text())
    assert keys_of(result) >= keys_of(stored)
    assert result["constraints"] == stored["constraints"]


@pytest.mark.slow
def test_a_listing_that_is_cut_short_exits_3():
    assert run("cliques", "rb100", "--time-limit", 0.1).returncode == 3


@pytest.mark.parametrize(
    "strategy", ["auto", "exact", "paper", "anneal", "tabu", "kick", "tilt", "gibbs"]
)
def test_the_strategies_keep_their_names(strategy):
    triangle_and_tail = [(0, 1), (1, 2), (0, 2), (2, 3)]
    assert parls.solve(triangle_and_tail, strategy=strategy, iterations=200).vertices == [0, 1, 2]


@pytest.mark.slow
def test_the_exit_codes_keep_their_meaning(tmp_path):
    graph, answer = tmp_path / "path.clq", tmp_path / "answer.txt"
    graph.write_text("p edge 3 2\ne 1 2\ne 2 3\n")
    answer.write_text("1\n3\n")
    assert run("solve", graph).returncode == 0
    assert run("verify", graph, answer).returncode == 1
    assert run("solve", tmp_path / "missing.clq").returncode == 2
    assert run("solve", graph, "--no-such-flag").returncode == 2


@pytest.mark.slow
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
def test_a_signal_gives_128_plus_its_number_and_a_result(number):
    command = [
        *COMMAND,
        "solve",
        "rb30",
        "--strategy",
        "tabu",
        "-n",
        "1",
        "-t",
        "60",
        "-v",
        "--json",
    ]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(command, text=True, **pipes) as process:
        next(line for line in process.stderr if "up after" in line)
        process.send_signal(number)
        printed, _ = process.communicate(timeout=30)
    assert (process.returncode, json.loads(printed)["stop_reason"]) == (128 + number, "signal")


@pytest.mark.slow
def test_the_environment_variables_are_obeyed(tmp_path):
    data, cache = tmp_path / "data", tmp_path / "cache"
    assert run("solve", "teams", PARLS_DATA_DIR=str(data)).returncode == 0
    assert list(data.rglob("*.jsonl"))
    refused = run("solve", "rb30", "-n", "1", "-t", "0.1", PARLS_HANG_SECONDS="nonsense")
    assert refused.returncode == 2 and "PARLS_HANG_SECONDS" in refused.stderr
    ask = "from parls.native import cache, target; print(cache.cache_folder(), target.cpu()[0])"
    environment = os.environ | {"PARLS_CACHE_DIR": str(cache), "PARLS_CPU": "haswell"}
    answer = subprocess.check_output([sys.executable, "-c", ask], env=environment, text=True)
    folder, cpu = answer.split()
    assert Path(folder).is_relative_to(cache) and cpu == "haswell"
