"""What messages cost the islands and the monitor: `python -m tests.benchmarks.messaging`."""

import random
import socket
import subprocess
import sys
import threading
import time
from multiprocessing import get_context

from msgspec.structs import replace

from parls.graph.generators import random_graph, with_weights
from parls.islands.island import Island
from parls.islands.messages import TICK_SECONDS, Order, Steering
from parls.islands.monitor import Monitor
from parls.mpi.launching.mpiexec import find_launcher
from parls.preparation.preparing import prepare
from parls.problem import Plan
from parls.run.run import Run
from parls.run.settings import Settings

SECONDS = 1
REPEATS = 12
SIMULATED_ISLANDS = 4096
# One fixed setting, so that every island's iterations cost the same.
FIXED = {"p1": (2, 2), "p2": (4, 4), "p3": (4, 4), "p4": (1, 1)}


def dense_graph():
    return with_weights(random_graph(1000, 0.9), "mod200")


def bare_rate(graph):
    """Iterations a second of an island that is never interrupted."""
    plan = Plan(1, 1, "paper", parameter_ranges=FIXED)
    island = Island(prepare(graph, proves=False)[1], plan, 1)
    island.follow(Order(phase="searching"))
    began = time.perf_counter()
    while (seconds := time.perf_counter() - began) < SECONDS:
        island.advance()
    return island.report().iterations / seconds


def run_rate(graph, ranks):
    settings = Settings(ranks=ranks, strategy="paper", parameters=FIXED, time_limit=SECONDS)
    state = Run(graph, settings, name="random").execute()
    return state.iterations / state.seconds


def measure_rates():
    """The best of many short runs: other users of the machine can only slow one down."""
    graph = dense_graph()
    run_rate(graph, 1)
    with get_context("fork").Pool(2) as pool:
        samples = [
            (
                bare_rate(graph),
                sum(pool.map(bare_rate, [graph] * 2, 1)),
                run_rate(graph, 2),
                run_rate(graph, 3),
            )
            for _ in range(REPEATS)
        ]
    bare, bare_pair, one, two = map(max, zip(*samples, strict=True))
    print(f"An island under MPI loses {1 - one / bare:.1%} of its rate")
    print(f"2 islands search {two / one:.2f} times as fast as 1")
    print(f"2 processes that send nothing: {bare_pair / bare:.2f} times", flush=True)


def simulate():
    """Rank 1 replays a real island's reports as 4,096 islands; rank 0 is a real monitor."""
    from parls.mpi.handshake import ToIsland, ToMonitor
    from parls.mpi.ranks.post import MONITOR, Post

    problem, plan = prepare(dense_graph())[1], Plan(SIMULATED_ISLANDS, 1)
    post = Post(ToIsland)
    if post.rank == MONITOR:
        watch(Post(ToMonitor), problem, plan)
        return
    island, script = Island(problem, plan, 1), []
    island.follow(Order(phase="searching"))
    while len(script) < 16:
        island.advance()
        if island.is_due:
            script.append(island.report())
    chance, began = random.Random(1), time.perf_counter()
    for count in range(len(script) * SIMULATED_ISLANDS):
        tick, rank = divmod(count, SIMULATED_ISLANDS)
        while time.perf_counter() - began < count / SIMULATED_ISLANDS * TICK_SECONDS:
            post.receive()
            post.nap()
        is_last = count + 1 == len(script) * SIMULATED_ISLANDS
        notes = [
            replace(
                note,
                scores=[replace(s, weight=s.weight - chance.randrange(50)) for s in note.scores],
            )
            for note in script[tick].notes
        ]
        post.send(MONITOR, replace(script[tick], rank=rank + 1, notes=notes, is_last=is_last))
    while post.is_sending or not any(not isinstance(m, Order) for _, m in post.receive()):
        post.nap()


def watch(post, problem, plan):
    from parls.mpi.handshake import FromRun, Leave
    from parls.mpi.link import Link

    near, far = socket.socketpair()
    threading.Thread(target=lambda: all(iter(lambda: far.recv(1 << 20), b"")), daemon=True).start()
    monitor, link = Monitor(problem, plan), Link(near, FromRun)
    while not (arrived := post.receive()):
        post.nap()
    began, used, reports = time.perf_counter(), time.process_time(), 0
    while not (arrived and arrived[-1][1].is_last):
        monitor.steer(Steering())
        for _, report in arrived:
            reports += 1
            for _, order in monitor.receive(report):
                post.send(1, order)
        if monitor.digest.is_due and not link.is_sending:
            link.send(monitor.bulletin())
        link.receive(0 if arrived else 0.003)
        arrived = post.receive()
    seconds, used = time.perf_counter() - began, time.process_time() - used
    post.send(1, Leave())
    while post.is_sending:
        post.nap()
    print(
        f"A monitor of {plan.island_count:,} simulated islands takes {reports / seconds:,.0f} "
        f"reports a second on {used / seconds:.0%} of a core ({used / reports * 1e6:.0f} us each)"
    )


if __name__ == "__main__":
    if sys.argv[1:] == ["simulate"]:
        simulate()
    else:
        measure_rates()
        launcher = find_launcher()
        command = launcher.command(2, sys.executable, "-m", __spec__.name, "simulate")
        subprocess.run(command, env=launcher.environment(), check=True, timeout=120)
