"""Start-up, memory and stopping with many ranks: `python -m tests.benchmarks.ranks [RANKS...]`."""

import statistics
import subprocess
import sys
import time

import psutil

from parls.graph.generators import random_graph, with_weights
from parls.mpi.launching.mpiexec import find_launcher
from parls.run.run import Run
from parls.run.settings import Settings
from parls.run.state import RunState
from tests.run.processes import events_of

REPEATS = 3


def bare_start(ranks):
    command = find_launcher().command(ranks, sys.executable, "-c", "from mpi4py import MPI")
    began = time.perf_counter()
    subprocess.run(command, check=True, timeout=120)
    return time.perf_counter() - began


def our_start(graph, ranks):
    """Seconds until every island has reported work, the largest rank's own MB, seconds to stop."""
    run, state = Run(graph, Settings(ranks=ranks, time_limit=60), name="random"), RunState()
    began, stopped = time.perf_counter(), None
    for event in events_of(run):
        state.apply(event)
        if state.phase == "preparing":
            began = time.perf_counter()
        if not stopped and sum(i.iterations > 0 for i in state.islands.values()) == ranks - 1:
            started = time.perf_counter() - began
            own = max(p.memory_full_info().uss for p in psutil.Process().children(recursive=True))
            stopped = time.perf_counter()
            run.stop()
    assert stopped, state.error
    return started, own / 1e6, time.perf_counter() - stopped


def main():
    graph = with_weights(random_graph(1000, 0.9), "mod200")
    our_start(graph, 2)
    for ranks in map(int, sys.argv[1:] or ["64", "128"]):
        repeats = REPEATS if ranks <= 64 else 1
        samples = [(bare_start(ranks), *our_start(graph, ranks)) for _ in range(repeats)]
        bare, ours, own, stop = map(statistics.median, zip(*samples, strict=True))
        print(
            f"{ranks} ranks: all islands reported after {ours:.2f} s, {ours / bare:.2f} times bare "
            f"MPI's {bare:.2f} s; at most {own:.0f} MB a rank; stopped in {stop:.2f} s",
            flush=True,
        )


if __name__ == "__main__":
    main()
