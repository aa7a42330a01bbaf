"""What watching costs: python -m tests.benchmarks.dashboard [--ranks N].

Keys and CPU are measured on the real command in a 160x48 pseudo-terminal, during a real run.
A key counts as answered when the tab that it asks for, the slowest answer there is, has arrived.
"""

import argparse
import asyncio
import gc
import os
import random
import statistics
import tempfile
import time
from itertools import islice

import psutil

from parls_tui.dashboard.app import Dashboard
from parls_tui.dashboard.runs.watched import WatchedRun
from parls_tui.dashboard.screens.watch import WatchScreen
from tests.dashboard.driving import ranks_of
from tests.dashboard.invented_runs import climbing_run
from tests.dashboard.pseudo_terminal import Terminal

SIZE = (160, 48)
WATCHING_SECONDS = 15
KEY_ROUNDS = 12
HOUR = 3600
# Each text is on its own tab, and not on the one before.
TAB_TEXTS = {
    "2": "Since gain",
    "3": "Convergence",
    "4": "Which settings",
    "5": "and above",
    "6": "Verified",
    "7": "How alike",
    "8": "How to read",
    "1": "on one scale",
}


def measure_live_run(ranks):
    with Terminal("--demo", "--ranks", ranks, "--time-limit", 600, size=SIZE) as terminal:
        terminal.wait_for(f"{ranks}/{ranks}")
        process = psutil.Process(terminal.process.pid)
        before = sum(process.cpu_times()[:2])
        terminal.idle(WATCHING_SECONDS)
        share = (sum(process.cpu_times()[:2]) - before) / WATCHING_SECONDS
        print(f"CPU while watching {ranks} ranks: {share:.1%} of one core (aim: under 15%)")
        nice = statistics.median(rank.nice() for rank in ranks_of(process))
        print(f"Niceness: dashboard {process.nice()}, median rank {nice:g}")

        delays, chance = [], random.Random(1)
        for key, text in [*TAB_TEXTS.items()] * KEY_ROUNDS:
            terminal.idle(chance.uniform(0.15, 0.35))
            start, pressed = len(terminal.output), time.perf_counter()
            terminal.type(key)
            terminal.wait_for(text, start, seconds=10)
            delays.append(1000 * (time.perf_counter() - pressed))
        print(
            f"{len(delays)} keys: median {statistics.median(delays):.0f} ms, 95th percentile "
            f"{statistics.quantiles(delays, n=20)[-1]:.0f} ms (aim: under 100 ms)"
        )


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
    ranks = parser.parse_args().ranks
    with tempfile.TemporaryDirectory() as folder:
        os.environ["PARLS_DATA_DIR"] = folder
        measure_live_run(ranks)
        asyncio.run(measure_memory(ranks))


if __name__ == "__main__":
    main()
