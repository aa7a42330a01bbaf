"""Under a real Slurm, which `.ci/slurm pytest tests/mpi/test_slurm.py` starts."""

import json
import os
import shlex
import subprocess
from pathlib import Path

import pytest

from tests.dashboard.pseudo_terminal import Terminal
from tests.run.processes import (
    PARLS,
    PATIENCE,
    SEARCH,
    WHEEL_MPIEXEC,
    Solver,
    own_processes,
    own_rank,
    solved,
    wait_for,
    weight_of,
)

pytestmark = pytest.mark.skipif("PARLS_TEST_SLURM" not in os.environ, reason="needs .ci/slurm")

BRIEF = [*SEARCH, "--iterations", "100"]
SOLVE = [*PARLS, "solve", *BRIEF, "--json"]
SRUN = ["srun", "--mpi=pmi2", "-n", "3"]


def run(*command, **options):
    words = list(map(str, command))
    return subprocess.run(words, capture_output=True, text=True, timeout=PATIENCE, **options)


def has_two_islands(result):
    weight_of(result)
    return [island["iterations"] for island in result["islands"]] == [100, 100]


@pytest.fixture(autouse=True)
def ends_its_jobs():
    yield
    try:
        wait_for(lambda: not run("squeue", "--noheader").stdout, 30)
    finally:
        run("scancel", "--me")


def test_the_batch_script_runs(tmp_path):
    script = Path(__file__).parents[2] / "docs" / "parls.slurm"
    (command := tmp_path / "parls").write_text(f'#!/bin/sh\nexec {shlex.join(PARLS)} "$@"\n')
    command.chmod(0o700)
    env = os.environ | {"PATH": f"{tmp_path}:{os.environ['PATH']}"}
    job = run("sbatch", "--parsable", "--ntasks=3", script, *BRIEF, cwd=tmp_path, env=env)
    assert job.returncode == 0, job.stderr
    wait_for(lambda: not run("squeue", "--noheader").stdout)
    result = tmp_path / f"parls-{job.stdout.strip()}.json"
    assert result.exists(), next(tmp_path.glob("slurm-*.out")).read_text()
    assert has_two_islands(json.loads(result.read_text()))


@pytest.mark.parametrize("launcher", [SRUN, ["salloc", "-n", 3, WHEEL_MPIEXEC]])
def test_a_launcher_starts_one_solver(launcher):
    done = run(*launcher, *SOLVE)
    assert done.returncode == 0, done.stderr
    assert has_two_islands(json.loads(done.stdout))


def test_plain_srun_names_the_option_that_it_lacks():
    done = run("srun", "-n", 3, *SOLVE)
    assert (done.returncode, done.stderr.count("--mpi=pmi2")) == (1, 1), done.stderr


@pytest.mark.parametrize("line", ["node:3", "node slots=3"])
def test_srun_takes_either_form_of_host_file(tmp_path, line):
    (tmp_path / "hosts").write_text(f"{line}\n")
    assert has_two_islands(solved(*BRIEF, "--mpiexec", "srun", "--hostfile", tmp_path / "hosts"))


def test_the_islands_leave_when_rank_0_dies(tmp_path):
    solver = Solver(tmp_path, "--time-limit", "inf", prefix=SRUN)
    solver.searching()
    own_rank(0).kill()
    _, said = solver.process.communicate(timeout=30)
    assert solver.process.returncode and "rank 0 has died" in said
    wait_for(lambda: not own_processes(), 10)


@pytest.mark.parametrize("option", ["--mpi=none", "--mpi=pmi2"])
def test_a_command_in_an_interactive_shell_is_no_rank(tmp_path, option):
    result = tmp_path / "best.json"
    solve = shlex.join([*SOLVE, "--ranks", "3", "--output", str(result)])
    with Terminal(command=["srun", option, "-n", "3", "--pty", "bash", "--norc"]) as terminal:
        terminal.type(f"{solve} >/dev/null 2>&1; echo code $?\r")
        terminal.wait_for("code 0", seconds=PATIENCE)
        terminal.type("exit\r")
        terminal.finish()
    assert has_two_islands(json.loads(result.read_text()))
