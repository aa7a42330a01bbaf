import signal
import subprocess
import sys

import psutil
import pytest

from parls.islands.messages import Report
from parls.mpi.handshake import Hello
from parls.mpi.ranks.hosts import Starvation, hosts_of
from parls.scheduling.cores import Host
from tests.run.processes import wait_for


def test_a_host_has_the_cores_of_all_its_ranks_within_its_quota():
    hellos = [("shared", [0, 1], 2)] * 3 + [("bound", [0], 1), ("bound", [1], 1)]
    hellos += [("quota", list(range(64)), 4)]
    given = {
        rank: Hello(host, "", 0, cpus, cores) for rank, (host, cpus, cores) in enumerate(hellos, 1)
    }
    assert hosts_of(given) == [Host([1, 2, 3], 2), Host([4, 5], 2), Host([6], 4)]


@pytest.fixture
def runnable():
    process = subprocess.Popen(
        [sys.executable, "-c", "print(flush=True)\nwhile True: pass"], stdout=subprocess.PIPE
    )
    process.stdout.readline()
    yield process
    process.kill()
    process.communicate()


def test_a_runnable_rank_has_hung_only_once_it_has_had_processor_time(runnable, monkeypatch):
    monkeypatch.setenv("PARLS_HANG_SECONDS", "0.4")
    starvation = Starvation({1: Hello("host", "here", runnable.pid)}, "here")
    assert starvation.explains(1)
    wait_for(lambda: not starvation.explains(1))


def test_a_stopped_rank_is_not_starved(runnable):
    runnable.send_signal(signal.SIGSTOP)
    wait_for(lambda: psutil.Process(runnable.pid).status() == psutil.STATUS_STOPPED)
    assert not Starvation({1: Hello("host", "here", runnable.pid)}, "here").explains(1)


@pytest.mark.slow
def test_on_another_host_the_load_that_its_islands_report_buys_patience():
    starvation = Starvation({rank: Hello("far", "there", 0) for rank in (1, 2)}, "here")
    starvation.hear(Report(2, slowdown=1.0))
    wait_for(lambda: not starvation.explains(1))
    starvation.hear(Report(2, slowdown=500.0))
    assert starvation.explains(1)
