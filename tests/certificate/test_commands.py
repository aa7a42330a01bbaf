"""`parls solve --certificate` and `parls verify --certificate`, as real processes."""

import re
import resource
import signal
import subprocess

import pytest

from tests.run.processes import PARLS, PATIENCE, parls, solved

pytestmark = pytest.mark.slow


def random_file(folder, vertices=120):
    options = ("--vertices", vertices, "--density", 0.8, "--weights", "mod200")
    assert not parls("generate", "random", *options, "--output", folder / "g.clq").returncode
    return folder / "g.clq"


def test_verify_accepts_only_the_whole_certificate_with_its_own_answer(tmp_path):
    graph, proof, best = random_file(tmp_path), tmp_path / "g.proof", tmp_path / "best.txt"
    result = solved(graph, "--ranks", 1, "--exclude", 7, "--certificate", proof, "-o", best)

    def verify(solution, *options):
        done = parls("verify", graph, solution, "--certificate", proof, *options, input="1")
        return done.returncode, done.stdout + done.stderr

    code, text = verify(best, "--exclude", 7)
    assert code == 0
    assert f"Certified optimal: no answer weighs more than {result['weight']} " in text
    for (code, text), cause in (
        (verify(best), "other constraints"),
        (verify("-", "--exclude", 7), "written for a heavier answer"),
    ):
        assert (code, cause in text) == (1, True)
    proof.write_bytes(proof.read_bytes()[:-5])
    code, text = verify(best, "--exclude", 7)
    assert (code, "fails at step" in text, "it is cut off" in text) == (1, True, True)


def test_a_resumed_run_gives_a_whole_certificate(tmp_path):
    graph, proof, best = random_file(tmp_path, 220), tmp_path / "g.proof", tmp_path / "best.txt"
    common = ("--ranks", 1, "--certificate", proof, "-o", best)
    recording = tmp_path / "run.jsonl"
    solved(graph, *common, "--wall-limit", 0.5, "--record", recording)
    assert parls("verify", graph, best, "--certificate", proof).returncode == 0
    assert solved("--resume", recording, *common, "--wall-limit", 100)["optimal"]
    assert "Certified optimal" in parls("verify", graph, best, "--certificate", proof).stdout


def test_an_interrupted_run_certifies_its_bound(tmp_path):
    graph, proof, best = random_file(tmp_path, 500), tmp_path / "g.proof", tmp_path / "best.txt"
    options = ("--ranks", "1", "-t", "inf", "-v", "--certificate", proof, "-o", best)
    with subprocess.Popen([*PARLS, "solve", graph, *options], stderr=subprocess.PIPE) as process:
        next(line for line in process.stderr if b"up after" in line)
        process.send_signal(signal.SIGINT)
        process.communicate(timeout=PATIENCE)
    assert process.returncode == 130
    bound = re.search(r"upper bound (\d+)", best.read_text())[1]
    done = parls("verify", graph, best, "--certificate", proof)
    assert f"Certified bound: no answer weighs more than {bound} " in done.stdout


def test_a_file_too_large_for_the_disk_costs_no_result(tmp_path):
    graph, proof = random_file(tmp_path), tmp_path / "g.proof"
    solved(graph, "--ranks", 1, "--certificate", proof)
    earlier = proof.read_bytes()

    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (len(earlier) // 2,) * 2)

    done = parls("solve", graph, "--ranks", 1, "--certificate", proof, preexec_fn=limit)
    assert done.returncode == 1
    assert "proved optimal" in done.stdout
    assert "no certificate was written" in done.stderr
    assert proof.read_bytes() == earlier
