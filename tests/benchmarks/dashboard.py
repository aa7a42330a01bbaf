"""What watching costs: python -m tests.benchmarks.dashboard [--ranks N] [--only PART].

Keys and CPU are measured on the real command in a 160x48 pseudo-terminal, during a real run.
Every key asks for another tab, which is the slowest answer there is. It is timed until that
tab's heading reaches the terminal (aim: 95% under 100 ms), and until its last line does.
"""

import argparse
import asyncio
import gc
import os
import random
import statistics
import tempfile
import time
from collections import Counter
from itertools import islice
from unittest.mock import patch

import msgspec
import psutil

from parls.io.load import load_graph
from parls.islands.island import Island
from parls.islands.messages import Report
from parls.problem import Plan
from parls.run.events import CliqueFound, IslandImproved
from parls.run.run import Run
from parls.run.settings import Settings
from parls.run.sketch import sketch_graph
from parls.run.verification import Verifier
from parls.search.shapes.build import search_problem
from parls_tui.dashboard.app import Dashboard
from parls_tui.dashboard.drawing.work import CPU_TIME
from parls_tui.dashboard.runs.overlap import Overlap
from parls_tui.dashboard.runs.watched import WatchedRun
from parls_tui.dashboard.screens.watch import WatchScreen
from tests.dashboard.driving import ranks_of
from tests.dashboard.invented_runs import climbing_run
from tests.dashboard.pseudo_terminal import Terminal

SIZE = (160, 48)
WATCHING_SECONDS = 15
KEY_ROUNDS = 12
CLIQUE_RUN_SECONDS = 20
LAST_LINE = b"\x1b[%d;" % (SIZE[1] - 3)  # Moves the cursor to the line above the captions.
HOUR = 3600
# Each text is on its own tab, and not on the one before.
TAB_TEXTS = {
    "2": "Since gain",
    "3": "Convergence",
    "4": "Which settings",
    "5": "and above",
    "6": "Verified",
    "7": "How alike",
    "8": "Expected best",
    "1": "on one scale",
}


def measure_live_run(ranks):
    with Terminal("--demo", "--ranks", ranks, "--time-limit", 600, size=SIZE) as terminal:
        terminal.wait_for(f"{ranks}/{ranks}")
        process = psutil.Process(terminal.process.pid)
        for key, tab in (("1", "overview"), ("7", "graph")):
            terminal.type(key)
            before = sum(process.cpu_times()[:2])
            terminal.idle(WATCHING_SECONDS)
            share = (sum(process.cpu_times()[:2]) - before) / WATCHING_SECONDS
            print(f"CPU on the {tab} of {ranks} ranks: {share:.1%} of one core (aim: under 15%)")
        nice = statistics.median(rank.nice() for rank in ranks_of(process))
        print(f"Niceness: dashboard {process.nice()}, median rank {nice:g}")

        delays, numbers = {"heading": [], "last line": []}, random.Random(1)
        for key, text in [*TAB_TEXTS.items()] * KEY_ROUNDS:
            terminal.idle(numbers.uniform(0.15, 0.35))
            start, pressed = len(terminal.output), time.perf_counter()
            terminal.type(key)
            terminal.wait_for(text, start, seconds=10)
            delays["heading"].append(1000 * (time.perf_counter() - pressed))
            while LAST_LINE not in terminal.output[terminal.output.find(text.encode(), start) :]:
                terminal.read(0.1)
                assert time.perf_counter() < pressed + 10, f"the tab of key {key} did not end"
            delays["last line"].append(1000 * (time.perf_counter() - pressed))
        for part, each in delays.items():
            median, high = statistics.median(each), statistics.quantiles(each, n=20)[-1]
            print(f"{len(each)} keys, to the {part}: median {median:.0f} ms, 95% {high:.0f} ms")


def measure_cliques(ranks):
    """All that the islands' cliques cost, as a share of the CPU time that the search had.

    It counts the incumbents too, which a run needs whether or not anyone draws it.
    """
    graph, spent, events = load_graph("rb100"), Counter(), []

    def timed(name, function):
        def call(*arguments, **options):
            began = time.thread_time()
            try:
                return function(*arguments, **options)
            finally:
                spent[name] += time.thread_time() - began

        return call

    settings = Settings(ranks=ranks, time_limit=CLIQUE_RUN_SECONDS)
    with patch.object(Verifier, "review", timed("checking and recording", Verifier.review)):
        state = Run(graph, settings, name="rb100", record=True).execute(events.append)
    timed("the sketch", sketch_graph)(graph)
    overlap, found = Overlap(), [e for e in events if isinstance(e, CliqueFound) and e.rank]
    for event in found:
        timed("the islands' overlap", overlap.replace)(event.rank, event.clique, event.seconds)

    # Ranks cannot be timed from here, so an island in this process lists and packs its cliques.
    island = Island(search_problem(graph), Plan(1, 1, "anneal"), 1)
    island.phase, costs = "searching", []
    for _ in range(100):
        island.advance()
        began = time.thread_time()
        report = island.report()
        for _hop in ("to the monitor", "to the run"):
            msgspec.msgpack.decode(msgspec.msgpack.encode(report), type=Report)
        costs += [time.thread_time() - began] * bool(report.clique)
    gains = sum(isinstance(event, IslandImproved) for event in events)
    spent["listing and packing"] = gains * statistics.mean(costs)

    searched = sum(map(CPU_TIME.done, state.islands.values()))
    print(f"{len(found)} cliques in {searched:.1f} s of search:")
    print(", ".join(f"{name} {1000 * seconds:.0f} ms" for name, seconds in spent.items()))
    print(f"Cliques cost {spent.total() / searched:.2%} of the search (aim: under 2%)")


class InventedRun(WatchedRun):
    """The benchmark applies the events itself."""

    def advance(self):
        return False

    def inputs(self):
        return {}

    def status(self):
        return "", ""

    def progress(self):
        return self.state.seconds / HOUR


async def measure_memory(ranks):
    app, watched, events = Dashboard(), InventedRun(), climbing_run(ranks, HOUR)
    sizes = {}
    async with app.run_test(size=SIZE) as pilot:
        await pilot.pause()
        await app.push_screen(screen := WatchScreen(watched, app.scales))
        while not watched.state.finished:
            for event in islice(events, 100):
                watched.apply(event)
            screen.redraw()
            await asyncio.sleep(0.03)
            if (minute := int(watched.state.seconds // 600) * 10) and minute not in sizes:
                gc.collect()
                sizes[minute] = psutil.Process().memory_info().rss / 1e6
    print("Memory over an hour of invented events:")
    print(", ".join(f"{minute} min {size:.1f} MB" for minute, size in sizes.items()))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--ranks", type=int, default=64)
    parser.add_argument("--only", choices=["keys", "cliques", "memory"])
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        os.environ["PARLS_DATA_DIR"] = folder
        if options.only in (None, "keys"):
            measure_live_run(options.ranks)
        if options.only in (None, "cliques"):
            measure_cliques(options.ranks)
        if options.only in (None, "memory"):
            asyncio.run(measure_memory(options.ranks))


if __name__ == "__main__":
    main()
