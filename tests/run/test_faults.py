"""Real processes and real signals. `Solver.finish` checks the clique and that nothing is left."""

import os
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest

from parls.native.cache import cache_folder, read_object
from parls.run.ranks import RELAUNCHES
from tests.run.processes import (
    PARLS,
    SEARCH,
    Solver,
    own_processes,
    own_rank,
    parls,
    solved,
    wait_for,
    weight_of,
)

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("scratch")]

ENDLESS = ("--time-limit", "inf")
RAISE_ON_SIGNAL = """
import signal
def fail(*_):
    raise RuntimeError("asked to fail")
signal.signal(signal.SIGUSR2, fail)
"""


def mpiexec():
    return own_rank(0).parent()


def watchdog():
    return mpiexec().parent()


@pytest.mark.parametrize(
    ("number", "ranks"),
    [(signal.SIGINT, 3), (signal.SIGTERM, 3), (signal.SIGHUP, 3), (signal.SIGINT, 1)],
)
def test_a_signal_ends_the_run_with_its_best(tmp_path, number, ranks):
    solver = Solver(tmp_path, "--ranks", ranks, *ENDLESS)
    before = solver.searching()
    solver.process.send_signal(number)
    code, result = solver.finish()
    assert (code, result["stop_reason"]) == (128 + number, "signal")
    assert result["weight"] >= before.best_weight


def test_a_second_interrupt_does_not_wait_for_a_stuck_monitor(tmp_path):
    solver = Solver(tmp_path, "--ranks", 2, *ENDLESS)
    before = solver.searching()
    own_rank(0).suspend()
    solver.process.send_signal(signal.SIGINT)
    time.sleep(0.2)
    solver.process.send_signal(signal.SIGINT)
    code, result = solver.finish()
    assert code == 130
    assert result["weight"] >= before.best_weight
    assert not solver.state().finished  # It left before the run had wound down.


def test_a_signal_during_the_start_still_gives_a_clique(tmp_path):
    solver = Solver(tmp_path, "--ranks", 4, *ENDLESS)
    wait_for(lambda: own_rank(0))
    solver.process.terminate()
    assert solver.finish()[0] == 143


@pytest.mark.parametrize(
    ("harm", "message"),
    [
        (lambda: own_rank(1).kill(), "killed or crashed"),
        (lambda: own_rank(0).kill(), "killed or crashed"),
        (lambda: mpiexec().kill(), "killed or crashed"),
        (lambda: watchdog().kill(), "killed or crashed"),
        (lambda: own_rank(1).send_signal(signal.SIGUSR2), "rank 1 raised RuntimeError: asked"),
        (lambda: own_rank(0).send_signal(signal.SIGUSR2), "the monitor raised RuntimeError"),
        (lambda: own_rank(1).suspend(), "rank 1 has not answered"),
        (lambda: own_rank(0).suspend(), "the monitor has not answered"),
    ],
    ids=lambda case: case if isinstance(case, str) else "",
)
def test_a_fault_is_told_and_the_search_goes_on(tmp_path, harm, message):
    (tmp_path / "sitecustomize.py").write_text(RAISE_ON_SIGNAL)
    env = {"PYTHONPATH": str(tmp_path), "PARLS_HANG_SECONDS": "2" if "answered" in message else ""}
    solver = Solver(tmp_path, "--ranks", 2, *ENDLESS, env=env)
    before = solver.searching()
    harm()
    after = solver.searching(after=before)
    solver.process.terminate()
    _, result = solver.finish()
    assert message in solver.said
    assert "relaunch 1 of" in solver.said
    assert result["weight"] >= before.best_weight
    assert after.iterations > before.iterations


def test_a_relaunch_searches_only_for_the_time_that_is_left(tmp_path):
    solver = Solver(tmp_path, "--ranks", 2, "--time-limit", 2)
    wait_for(lambda: solver.state().seconds > 0.5)
    own_rank(1).kill()
    code, result = solver.finish()
    assert (code, result["stop_reason"]) == (0, "time_limit")
    assert "relaunch 1 of" in solver.said
    assert 2 <= result["search_seconds"] < 2.5


def test_a_hung_mpiexec_does_not_hold_up_the_result(tmp_path):
    solver = Solver(tmp_path, "--ranks", 2, "--time-limit", 1)
    solver.searching()
    mpiexec().suspend()
    code, result = solver.finish()
    assert (code, result["stop_reason"]) == (0, "time_limit")


def test_faults_without_end_fail_the_run_but_keep_the_best(tmp_path):
    solver, state = Solver(tmp_path, "--ranks", 2, *ENDLESS), None
    for _ in range(RELAUNCHES + 1):
        state = solver.searching(after=state)
        own_rank(1).kill()
    code, result = solver.finish()
    assert (code, result["stop_reason"]) == (1, "failed")
    assert result["weight"] >= state.best_weight
    assert f"gave up after {RELAUNCHES} relaunches" in solver.said


def test_a_killed_launcher_takes_its_ranks_along_and_can_be_resumed(tmp_path):
    solver = Solver(tmp_path, "--ranks", 3, *ENDLESS)
    before = solver.searching()
    own_rank(0).suspend()  # Not even the monitor is needed for it.
    solver.process.kill()
    solver.process.communicate()
    wait_for(lambda: not own_processes(), 5)
    with solver.recording.open("ab") as file:
        file.write(b'{"event":"CliqueFound","seconds":9.5,"rank":1,"cli')
    result = solved("--resume", solver.recording, *SEARCH[1:], "--iterations", 1, "--ranks", 3)
    assert weight_of(result) >= before.best_weight
    assert result["seed"] != before.settings.seed
    assert max(island["best_weight"] for island in result["islands"]) >= before.best_weight


def test_a_launcher_killed_during_the_start_leaves_no_file(tmp_path, scratch):
    solver = Solver(tmp_path, "--ranks", 4, *ENDLESS)
    wait_for(lambda: own_rank(1))
    solver.process.kill()
    solver.process.communicate()
    wait_for(lambda: not own_processes(), 5)
    assert not list(scratch.iterdir())


def test_the_next_run_sweeps_up_after_a_power_cut(scratch):
    left = scratch / "parls-run-0123456789abcdef"
    left.mkdir()
    (left / "problem").touch()
    os.utime(left, (0, 0))
    weight_of(solved(*SEARCH, "--ranks", 2, "--iterations", 10))
    assert not left.exists()


def test_a_stopped_viewer_does_not_stop_the_search(tmp_path):
    solver = Solver(tmp_path, "--ranks", 2, "--time-limit", 1.5)
    before = solver.searching()
    launcher, island = psutil.Process(solver.process.pid), own_rank(1)
    launcher.suspend()
    wait_for(lambda: not island.is_running() or island.status() == psutil.STATUS_ZOMBIE)
    launcher.resume()
    code, result = solver.finish()
    assert (code, result["stop_reason"]) == (0, "time_limit")
    assert result["islands"][0]["iterations"] > before.iterations
    assert "Fault" not in solver.said


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")
def test_a_full_disk_costs_only_the_recording():
    done = parls("solve", *SEARCH, "--ranks", 2, "--iterations", 10, "--record", "/dev/full")
    assert done.returncode == 0
    assert "No space left on device); the run goes on" in done.stderr
    assert "independent set: weight" in done.stdout


def test_a_full_temporary_folder_is_passed_over(scratch):
    fill = 'mount -t tmpfs -o size=4k none "$TMPDIR" && head -c 4096 /dev/zero > "$TMPDIR/x"'
    inside = ["unshare", "-rm", "sh", "-c", f'{fill} && exec "$@"', "sh"]
    if sys.platform != "linux" or subprocess.run([*inside, "true"], check=False).returncode:
        pytest.skip("needs mount namespaces")
    command = [*inside, *PARLS, "solve", *SEARCH, "--ranks", "2", "--iterations", "10"]
    done = subprocess.run(command, capture_output=True, text=True, timeout=120, check=False)
    assert done.returncode == 0, done.stderr
    assert "independent set: weight" in done.stdout


def copy_warm_cache(destination):
    solved(*SEARCH, "--ranks", 1, "--iterations", 1)
    destination.mkdir(parents=True)
    for kernel in Path(cache_folder()).glob("*.o"):
        shutil.copy(kernel, destination)
    return destination


def test_two_runs_at_once_rebuild_a_cache_that_is_damaged_or_missing(tmp_path):
    kernels = copy_warm_cache(tmp_path / "cache" / "kernels")
    for kernel in kernels.glob("*strategies.paper*"):
        kernel.write_bytes(kernel.read_bytes()[:-100])
    for kernel in kernels.glob("*search.cliques*"):
        kernel.unlink()
    env = {"PARLS_CACHE_DIR": str(kernels.parent)}
    pair = [Solver(tmp_path / name, "--ranks", 2, "--iterations", 500, env=env) for name in "ab"]
    for solver in pair:
        solver.process.wait()
    (code, first), (other_code, second) = (solver.finish() for solver in pair)
    assert (code, other_code) == (0, 0)
    assert first["vertices"] == second["vertices"]
    assert "Compiling" in pair[0].said + pair[1].said
    assert any(read_object(str(kernel)) for kernel in kernels.glob("*strategies.paper*"))


def test_a_home_that_cannot_be_written_still_works(tmp_path, scratch):
    copy_warm_cache(scratch / f"parls-cache-{os.getuid()}" / "kernels")
    (home := tmp_path / "home").touch()  # Nothing fits below a file, not even for root.
    names = ("XDG_CACHE_HOME", "XDG_DATA_HOME", "PARLS_CACHE_DIR", "PARLS_DATA_DIR")
    env = {"HOME": str(home), **dict.fromkeys(names, "")}
    done = parls("solve", *SEARCH, "--ranks", 2, "--iterations", 10, env=env)
    assert done.returncode == 0, done.stderr
    assert "This run is not recorded" in done.stderr
    assert "independent set: weight" in done.stdout
