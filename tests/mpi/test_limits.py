"""Containers and other systems, made of namespaces and resource limits."""

import json
import os
import shutil
import subprocess
import sys
from functools import partial
from pathlib import Path

import psutil
import pytest

from parls import machine
from parls.mpi.launching.host_files import host_options
from parls.native.cache import cache_folder
from tests.run.conftest import scratch  # noqa: F401
from tests.run.processes import (
    PARLS,
    PATIENCE,
    SEARCH,
    WHEEL_MPIEXEC,
    Solver,
    exposed_ports,
    own_processes,
    solved,
    weight_of,
)

pytestmark = pytest.mark.usefixtures("scratch")

BRIEF = [*SEARCH, "--iterations", "10"]


def inside(setting, after="true"):
    """The start of a command that runs with mounts of its own."""
    if not shutil.which("unshare") or subprocess.run(["unshare", "-rm", "true"]).returncode:
        pytest.skip("needs mount namespaces")
    return ["unshare", "-rm", "sh", "-c", f'{setting} && "$@"; code=$?; {after}; exit $code', "sh"]


def shared_memory(size):
    return f"mount -t tmpfs -o size={size} none /dev/shm"


def run(*command, env=None):
    words, env = list(map(str, command)), os.environ | (env or {})
    return subprocess.run(words, env=env, capture_output=True, text=True, timeout=PATIENCE)


@pytest.mark.slow
def test_64_ranks_fit_a_default_container_and_leave_nothing_behind(tmp_path):
    left = tmp_path / "left"
    container = inside(f"{shared_memory('64m')} && ulimit -Sn 128", f"ls /dev/shm >{left}")
    solver = Solver(tmp_path, "--ranks", 64, "--time-limit", "inf", prefix=container)
    assert len(solver.searching().islands) == 63
    assert exposed_ports() == []
    (launcher,) = (each for each in own_processes() if each.ppid() == solver.process.pid)
    launcher.terminate()
    assert solver.finish()[0] == 143
    assert "Fault" not in solver.said
    assert left.read_text() == ""


@pytest.mark.slow
@pytest.mark.parametrize(
    ("setting", "limit", "fix"),
    [
        (shared_memory("4m"), "4 MB free in /dev/shm", "--shm-size"),
        ("ulimit -n 128", "a hard limit of 128 open files", "ulimit -n"),
    ],
)
def test_a_limit_that_cannot_be_met_is_named_with_its_fix(setting, limit, fix):
    done = run(*inside(setting), *PARLS, "solve", *BRIEF, "--ranks", 64)
    assert done.returncode == 1
    assert all(words in done.stderr for words in (limit, fix, "or use --ranks"))


@pytest.mark.slow
def test_doctor_checks_the_limits_for_64_ranks():
    done = run(*inside(f"{shared_memory('8m')} && ulimit -n 128"), *PARLS, "doctor")
    assert done.returncode == 1
    problems = [line for line in done.stdout.splitlines() if line.startswith("PROBLEM")]
    assert [("/dev/shm" in line, "open files" in line) for line in problems] == [(1, 0), (0, 1)]


@pytest.mark.slow
def test_without_proc_a_killed_run_leaves_no_rank_and_no_shared_memory(tmp_path):
    left, gone = tmp_path / "left", tmp_path / "gone"
    wait = f"while [ ! -e {gone} ]; do sleep 0.05; done; ls /dev/shm >{left}"
    # A Mac tells psutil its memory in another way.
    hide = (
        f"cp /proc/meminfo {tmp_path} && mount -t tmpfs none /proc && cp {tmp_path}/meminfo /proc"
    )
    mac = inside(f"{shared_memory('64m')} && {hide}", wait)
    env = {"MPIR_CVAR_CH4_NETMOD": "ofi", "FI_PROVIDER": "tcp"}  # As on a Mac: UCX needs /proc.
    solver = Solver(tmp_path, "--ranks", 3, "--time-limit", "inf", prefix=mac, env=env)
    solver.searching()
    (launcher,) = (each for each in own_processes() if each.ppid() == solver.process.pid)
    started = launcher.children(recursive=True)
    launcher.kill()
    assert not psutil.wait_procs(started, 10)[1]
    gone.touch()
    solver.process.communicate()
    assert left.read_text() == ""


@pytest.mark.slow
def test_one_rank_needs_nothing_that_windows_lacks():
    code = f"""
import os, signal, socket, sys, select, subprocess, numpy, ctypes, asyncio, llvmlite.binding
import filelock, psutil, xopen  # They have other code for Windows.
for module, names in {{
    os: "sysconf uname getuid fork sched_getaffinity nice statvfs register_at_fork killpg pread",
    signal: "SIGHUP SIGPIPE SIGKILL SIGURG",
    socket: "AF_UNIX",
    select: "poll",
}}.items():
    for name in names.split():
        delattr(module, name)
sys.modules.update(fcntl=None, resource=None, mpi4py=None, termios=None)
import types
import parls.machine, platform
parls.machine.sys = types.SimpleNamespace(platform="win32")
from parls_tui.cli import main
sys.argv[1:] = {["solve", *BRIEF, "--ranks", "1", "--json"]}
main()
"""
    expected = solved(*BRIEF, "--ranks", 1)
    done = run(sys.executable, "-c", code)
    assert done.returncode == 0, done.stderr
    assert json.loads(done.stdout)["vertices"] == expected["vertices"]


@pytest.mark.slow
def test_a_filled_cache_serves_read_only(tmp_path):
    solved(*BRIEF, "--ranks", 1)
    shutil.copytree(cache_folder(), tmp_path / "image" / "kernels", ignore=lambda *_: ["bytecode"])
    image = inside(f"mount --bind -o ro {tmp_path}/image {tmp_path}/image")
    env = {"PARLS_CACHE_DIR": str(tmp_path / "image"), "XDG_CACHE_HOME": str(tmp_path / "home")}
    done = run(*image, *PARLS, "solve", *BRIEF, "--ranks", 2, "--json", env=env)
    weight_of(json.loads(done.stdout))
    assert "Compiling" not in done.stderr
    assert not list((tmp_path / "home").rglob("*.o"))


VERSION_1 = {
    "self/cgroup": "4:memory:/jobs/7\n2:cpu,cpuacct:/docker/a\n0::/\n",
    "self/mountinfo": "1 0 0:1 / @/memory rw - cgroup cgroup rw,memory\n"
    "2 0 0:2 /docker/a @/cpu rw - cgroup cgroup rw,cpu,cpuacct\n",
    "memory/jobs/memory.limit_in_bytes": "500000000",
    "memory/jobs/memory.stat": "total_cache 5\ntotal_rss 100000000\n",
    "memory/jobs/7/memory.limit_in_bytes": "9223372036854771712",
    "cpu/cpu.cfs_quota_us": "250000",
    "cpu/cpu.cfs_period_us": "100000",
}
VERSION_2 = {
    "self/cgroup": "0::/job/step\n",
    "self/mountinfo": "1 0 0:1 / @/all rw shared:4 - cgroup2 cgroup2 rw\n",
    "all/job/memory.max": "500000000",
    "all/job/memory.stat": "anon 100000000\nfile 5\n",
    "all/job/cpu.max": "max 100000",
    "all/job/step/memory.max": "max",
    "all/job/step/cpu.max": "250000 100000",
}
THROTTLED = VERSION_2 | {"all/job/memory.max": "900000000", "all/job/memory.high": "500000000"}


@pytest.mark.skipif(sys.platform != "linux", reason="control groups are Linux's")
@pytest.mark.parametrize("files", [VERSION_1, VERSION_2, THROTTLED])
def test_limits_are_read_from_the_own_control_group_and_those_above(tmp_path, monkeypatch, files):
    for name, content in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(content.replace("@", str(tmp_path)))
    monkeypatch.setattr(machine, "_cgroups", partial(machine._cgroups, proc=str(tmp_path)))
    monkeypatch.setattr(machine, "memory_bytes", machine.memory_bytes.__wrapped__)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(16))
    assert machine.usable_cores.__wrapped__() == 3
    assert (machine.memory_bytes(), machine.free_memory_bytes()) == (500_000_000, 400_000_000)


@pytest.mark.slow
def test_hydra_takes_open_mpis_form_of_host_file(tmp_path):
    (hosts := tmp_path / "hosts").write_text("localhost slots=3 max-slots=9\n")
    isolated = [
        "unshare",
        "-rn",
        "sh",
        "-c",
        'PATH=$PATH:/usr/sbin; ip link set lo up && "$@"',
        "sh",
    ]
    if not shutil.which("unshare") or run(*isolated, "true").returncode:
        pytest.skip("needs network namespaces and iproute2")
    options = ["--hostfile", hosts, "--mpiexec", WHEEL_MPIEXEC, "--json"]
    done = run(*isolated, *PARLS, "solve", *BRIEF, *options, env={"UCX_TLS": "self,posix"})
    assert done.returncode == 0, done.stderr
    assert len(json.loads(done.stdout)["islands"]) == 2


@pytest.mark.parametrize(
    ("maker", "lines"),
    [("MPICH", "a:2|b:1|c"), ("Open MPI", "a slots=2|b slots=1|c"), ("Slurm", "a|a|b|c|a")],
)
def test_each_launcher_gets_its_own_form_of_host_file(tmp_path, maker, lines):
    (tmp_path / "mine").write_text("a:2\r\nb slots=1  # old\nc\n")
    path = host_options(str(tmp_path / "mine"), maker, 5, str(tmp_path))[-1].rpartition("=")[2]
    assert Path(path).read_text().splitlines() == lines.split("|")
