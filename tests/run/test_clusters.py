"""Other launchers, other libraries, other hosts, and what each of them lets the network see."""

import json
import os
import platform
import shutil
import signal
import stat
import subprocess
import sys
from pathlib import Path

import pytest

from parls.errors import InputError
from parls.mpi.launching.mpiexec import count_slots, find_launcher
from parls.run.recording import read_recording
from parls.run.state import RunState
from tests.run.processes import (
    PARLS,
    PATIENCE,
    SEARCH,
    WHEEL_MPIEXEC,
    Solver,
    exposed_ports,
    open_mpi,
    own_processes,
    own_rank,
    parls,
    solved,
    wait_for,
    weight_of,
)

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("scratch")]

OPEN_MPI_OPTIONS = ["--allow-run-as-root", "--oversubscribe"]
BRIEF = [*SEARCH, "--iterations", "100"]


def run(*command, env=None):
    environment = os.environ | (env or {})
    return subprocess.run(
        list(map(str, command)), env=environment, capture_output=True, text=True, timeout=PATIENCE
    )


@pytest.fixture(params=["MPICH", "Open MPI"])
def mpi(request):
    """The command that starts a job, and its environment."""
    if request.param == "MPICH":
        return [WHEEL_MPIEXEC], {}
    launcher, env = open_mpi()
    return [launcher, *OPEN_MPI_OPTIONS], env


def test_a_job_finds_itself_inside_mpi_and_prints_one_result(mpi):
    launcher, env = mpi
    done = run(*launcher, "-n", 3, *PARLS, "solve", *BRIEF, "--json", env=env)
    assert done.returncode == 0, done.stderr
    result = json.loads(done.stdout)
    assert [island["iterations"] for island in result["islands"]] == [100, 100]
    assert result["vertices"] == solved(*BRIEF, "--ranks", 3)["vertices"]


def test_a_job_with_bad_input_says_so_once_and_ends():
    done = run(WHEEL_MPIEXEC, "-n", 3, *PARLS, "solve", "missing.clq")
    assert (done.returncode, done.stderr.count("missing.clq")) == (2, 1)


def test_a_scheduler_that_signals_every_rank_gets_the_best(tmp_path):
    solver = Solver(tmp_path, "--time-limit", "inf", prefix=[WHEEL_MPIEXEC, "-n", "3"])
    before = solver.searching()
    for process in [own_rank(number) for number in (2, 1, 0)]:
        process.send_signal(signal.SIGTERM)
    code, result = solver.finish()
    assert (code, result["stop_reason"]) == (143, "signal")
    assert result["weight"] >= before.best_weight


def test_islands_end_a_job_whose_rank_0_has_fallen_silent(tmp_path):
    job, env = [WHEEL_MPIEXEC, "-n", "2"], {"PARLS_HANG_SECONDS": "1"}
    solver = Solver(tmp_path, "--time-limit", "inf", prefix=job, env=env)
    solver.searching()
    own_rank(0).suspend()
    _, said = solver.process.communicate(timeout=PATIENCE)
    assert "rank 0 has been silent for 4 s" in said


def test_a_child_of_a_rank_launches_a_job_of_its_own(mpi):
    launcher, env = mpi
    parent = "from mpi4py import MPI; import subprocess, sys; "
    parent += "MPI.COMM_WORLD.rank or subprocess.run(sys.argv[1:])"
    child = [*PARLS, "solve", *BRIEF, "--ranks", "3", "--json"]
    done = run(*launcher, "-n", 2, sys.executable, "-c", parent, *child, env=env)
    assert len(json.loads(done.stdout)["islands"]) == 2, done.stderr


def test_a_launcher_that_starts_separate_worlds_is_named(tmp_path):
    launcher = tmp_path / "other mpiexec"
    launcher.write_text('#!/bin/sh\nshift 2\n"$@" &\n"$@"\nwait\n')
    launcher.chmod(0o700)
    done = parls("solve", *BRIEF, "--ranks", 2, "--mpiexec", launcher)
    assert done.returncode == 1
    assert "MPI joined 1 of the 2 ranks" in done.stderr
    assert not own_processes()


def test_a_launcher_gets_its_arguments_as_typed_and_its_failure_is_shown(tmp_path):
    launcher, hosts = tmp_path / "mpiexec", tmp_path / "my $hosts; ls"
    launcher.write_text('#!/bin/sh\nprintf "<%s>" "$@"\necho\nexit 3\n')
    launcher.chmod(0o700)
    hosts.write_text("a:2\nb slots=3  # two kinds\n")
    options = ["--mpiexec", launcher, "--hostfile", hosts, "--mpi-arg=-x", "--mpi-arg=$(a b)"]
    done = parls("solve", *BRIEF, *options)
    assert done.returncode == 1
    assert "MPI could not start: mpiexec ended with exit code 3" in done.stderr
    assert f"<-machinefile><{hosts}><-x><$(a b)><-n><5>" in done.stderr


def test_the_launcher_is_found_without_the_path(monkeypatch):
    monkeypatch.setenv("PATH", "/nowhere")
    assert find_launcher().program == f"{WHEEL_MPIEXEC}.gforker"
    assert find_launcher(arguments=("-l",)).program == WHEEL_MPIEXEC


def test_a_host_file_without_hosts_is_refused(tmp_path):
    (tmp_path / "hosts").write_text("# none\n")
    with pytest.raises(InputError, match="names no host"):
        count_slots(str(tmp_path / "hosts"))


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_on_one_machine_nothing_listens_beyond_loopback(tmp_path, mpi):
    if mpi[1] and run(sys.executable, "-m", "parls.mpi.launching.isolation").returncode:
        pytest.skip("Open MPI's launcher can only be confined with network namespaces")
    solver = Solver(tmp_path, "--ranks", 3, "--time-limit", "inf", env=mpi[1])
    solver.searching()
    assert exposed_ports() == []
    assert own_rank(1).nice() > own_rank(0).nice()
    segments = [m.path for m in own_rank(1).memory_maps() if m.path.startswith("/dev/shm/")]
    solver.process.terminate()
    solver.finish()
    assert not any(map(os.path.exists, segments))


def test_the_event_socket_is_open_to_its_owner_alone(tmp_path, scratch):
    launcher = tmp_path / "mpiexec"
    launcher.write_text("#!/bin/sh\nexec sleep 60\n")
    launcher.chmod(0o700)
    solver = Solver(tmp_path, "--mpiexec", launcher)
    wait_for(lambda: any(process.name() == "sleep" for process in own_processes()))
    (socket,) = scratch.glob("parls-run-*/socket")
    assert [stat.S_IMODE(path.stat().st_mode) for path in (socket.parent, socket)] == [0o700, 0o600]
    solver.process.terminate()
    solver.finish()


def test_a_run_crosses_hosts_that_share_no_temporary_folder(tmp_path, mpi):
    launcher, env = mpi
    inside = ["unshare", "-rnm", "sh", Path(__file__).with_name("two_hosts.sh"), tmp_path]
    env = env | {"PATH": os.environ["PATH"] + ":/usr/sbin:/sbin"}
    if not shutil.which("unshare") or run(*inside, "true", env=env).returncode:
        pytest.skip("needs network namespaces, veth, a bridge and iproute2")
    (hosts := tmp_path / "hosts").write_text("10.77.0.2\n10.77.0.3\n")
    if "MPI4PY_LIBMPI" in env:
        hosts.write_text("10.77.0.2 slots=2\n10.77.0.3 slots=2\n")
        reach = ["--prtemca", "plm_ssh_agent", tmp_path / "ssh", "-x", "MPI4PY_LIBMPI"]
        reach += ["--prefix", Path(launcher[0]).parent.parent]
    else:
        hosts.write_text("10.77.0.2:2\n10.77.0.3:2\n")
        reach = ["-launcher", "rsh", "-launcher-exec", tmp_path / "ssh", "-iface", "switch"]
        env |= {"UCX_TLS": "tcp,self"}
    if platform.machine() == "x86_64":
        env |= {"SECOND_HOST_CPU": "x86-64"}
    options = ["--hostfile", hosts, "--mpiexec", launcher[0], "--record", tmp_path / "run.jsonl"]
    options += [f"--mpi-arg={word}" for word in reach]
    done = run(*inside, *PARLS, "solve", *BRIEF, *options, "--json", env=env)
    assert done.returncode == 0, done.stderr
    result = json.loads(done.stdout)
    assert weight_of(result) == solved(*BRIEF, "--ranks", 4)["weight"]
    state = RunState.from_events(read_recording(tmp_path / "run.jsonl"))
    assert [state.islands[rank].host for rank in (1, 2, 3)] == ["host2", "host3", "host3"]
    assert (tmp_path / "left behind").read_text() == ""
    wait_for(lambda: not own_processes(), 5)


def test_doctor_passes_a_sound_installation():
    done = parls("doctor")
    assert done.returncode == 0, done.stdout
    assert all(topic in done.stdout for topic in ("MPICH", "cores", "vectors", "Cache", "2 ranks"))


def test_doctor_names_a_launcher_that_does_not_match_the_library():
    done = parls("doctor", "--mpiexec", open_mpi()[0])
    assert done.returncode == 1
    assert "does not match the library" in done.stdout
    assert "MPI4PY_LIBMPI" in done.stdout
