"""Start-up, memory and stopping with many ranks: `python -m tests.benchmarks.ranks [RANKS...]`."""

import statistics
import subprocess
import sys
import time
from contextlib import closing

import psutil

from parls.graph.generators import random_graph, with_weights
from parls.islands.messages import Steering
from parls.mpi.carrier import MpiCarrier
from parls.mpi.launching.launched import LaunchedRanks
from parls.mpi.launching.mpiexec import find_launcher
from parls.problem import Plan
from parls.run.run import Run
from parls.run.settings import Settings
from parls.run.state import RunState
from parls.search.shapes.build import search_problem
from tests.run.processes import events_of, solved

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


def whole_run(ranks):
    """The command, with a tenth of a second of search."""
    began = time.perf_counter()
    solved("rb30", "--strategy", "tabu", "--ranks", ranks, "--time-limit", 0.1)
    return time.perf_counter() - began


def second_start(graph, ranks):
    """Milliseconds until ranks that stayed up search again, and their share of a core when idle."""
    problem, plan, waits = search_problem(graph), Plan(ranks - 1, 1, "tabu"), []
    with closing(LaunchedRanks(find_launcher(), stays=True)) as kept:
        for _ in range(6):
            began, phases = time.perf_counter(), {}
            with closing(MpiCarrier(problem, plan, kept)) as carrier:
                while "over" not in phases:
                    for bulletin in carrier.poll(Steering(0.05)):
                        phase = "over" if bulletin.stop_reason else bulletin.phase
                        phases.setdefault(phase, time.perf_counter() - began)
            waits.append(phases["searching"])
        time.sleep(2)
        processes = psutil.Process().children(recursive=True)
        before = sum(sum(each.cpu_times()[:2]) for each in processes)
        time.sleep(3)
        idle = (sum(sum(each.cpu_times()[:2]) for each in processes) - before) / 3
    return 1000 * statistics.median(waits[1:]), idle


def main():
    graph = with_weights(random_graph(1000, 0.9), "mod200")
    our_start(graph, 2)
    whole_run(2)
    for ranks in map(int, sys.argv[1:] or ["64", "128"]):
        repeats = REPEATS if ranks <= 64 else 1
        samples = [
            (bare_start(ranks), *our_start(graph, ranks), whole_run(ranks)) for _ in range(repeats)
        ]
        bare, ours, own, stop, whole = map(statistics.median, zip(*samples, strict=True))
        again, idle = second_start(graph, ranks)
        print(
            f"{ranks} ranks: all islands reported after {ours:.2f} s, {ours / bare:.2f} times bare "
            f"MPI's {bare:.2f} s; at most {own:.0f} MB a rank; stopped in {stop:.2f} s\n"
            f"  a whole short run took {whole:.2f} s, {whole / bare:.2f} times; "
            f"kept ranks search again after {again:.0f} ms, and idle on {idle:.1%} of a core",
            flush=True,
        )


if __name__ == "__main__":
    main()
