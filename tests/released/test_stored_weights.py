"""What was stored while a plain DIMACS file got `mod200` by default keeps those weights."""

import json
import os
import shutil
from pathlib import Path

import pytest

from parls.bench.journal import Journal
from parls.bench.trial import Case, Trial
from parls.run.recording import summarise_recording
from tests.cli.test_solve import command as command

STORED = Path(__file__).with_name("stored")
GRAPH = str(STORED / "plain.clq")


def test_a_new_run_has_unit_weights_and_offers_the_old_ones(command):
    _, printed, said = command("solve", GRAPH, "--json")
    assert json.loads(printed)["vertices"] == [1, 2, 3]
    assert said.count("--weights mod200") == 1


def test_a_recording_resumes_with_its_weights(command):
    recording = STORED / "recording-2.jsonl"
    assert summarise_recording(recording).graph.weights_option == "mod200"
    command("solve", GRAPH, "--resume", str(recording), "--record", "next.jsonl")
    assert json.loads(command("solve", "--resume", "next.jsonl", "--json")[1])["weight"] == 13


@pytest.mark.parametrize("suffix", ["txt", "json", "csv"])
def test_a_result_is_verified_with_its_weights(command, suffix):
    result = str(STORED / f"result-mod200.{suffix}")
    assert "weight 13" in command("verify", GRAPH, result)[1]
    assert "weight 2," in command("verify", GRAPH, result, "--weights", "unit")[1]


def test_a_record_of_a_benchmark_is_verified_with_its_weights(command):
    Path("record.txt").write_text("# plain: weight 13, above the target of 12\n5\n6\n")
    assert "weight 13" in command("verify", GRAPH, "record.txt")[1]


def test_trials_are_reused_only_for_the_weights_that_they_had(tmp_path):
    text = (STORED / "trials-2.jsonl").read_text().replace("/graphs", str(tmp_path))
    shutil.copy(GRAPH, tmp_path)
    (tmp_path / "pairs.csv").write_text("a,b\nb,c\n")
    cases = [json.loads(line)["case"] for line in text.splitlines()[1:]]
    for case in cases:
        os.utime(case["path"], ns=(0, int(case["stamp"].partition("@")[2])))
    (path := tmp_path / "trials.jsonl").write_text(text)
    plain, pairs = ({"path": c["path"], "stamp": c["stamp"], "time_limit": 1.0} for c in cases)
    for _ in ("as stored", "rewritten"):
        journal = Journal(path)
        assert journal.finished(Case(**plain)) is None
        assert journal.finished(Case(**plain, weights="mod200")).weight == 13
        assert journal.finished(Case(**pairs)).weight == 2
        journal.add(Trial(case=Case(path="new"), graph="new"))
