"""Whole commands on packing problems: `python -m tests.benchmarks.packing SECONDS SEEDS GRAPH...`.

A GRAPH is a file, a sample, or `exchange:SEED`, `labels:SEED`, `shifts:SEED` or `auction:SEED` for
a fresh bare graph. `bids:N` is an auction of N bids for N / 10 items, given as bundles.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

SIZES = {
    "exchange": "--patients 200 --density 0.13",
    "labels": "--vertices 2000",
    "shifts": "--vertices 5000",
    "auction": "--vertices 20000",
}


def arguments_for(graph, folder):
    kind, _, number = graph.partition(":")
    if kind == "bids":
        path, options = Path(folder, "bids.csv"), ["--bundles", "items", "--weights", "price"]
        recipe = f"auction --vertices {number} --items {int(number) // 10}"
    elif kind in SIZES and number:
        path, options = Path(folder, "fresh.mis"), []
        recipe = f"{kind} {SIZES[kind]} --seed {number}"
    else:
        return [graph, "--complement"] if ".mwvc" in graph else [graph]
    path.unlink(missing_ok=True)
    command = ["parls", "generate", *recipe.split(), "--output", path]
    subprocess.run(command, check=True, capture_output=True)
    return [path, *options]


def resident_bytes(pid):
    """Of a process and its descendants, with shared pages divided among them. Linux only."""
    try:
        lines = Path(f"/proc/{pid}/smaps_rollup").read_text().splitlines()
        tasks = list(Path(f"/proc/{pid}/task").iterdir())
        children = [child for task in tasks for child in (task / "children").read_text().split()]
    except OSError:
        return 0
    own = sum(1024 * int(line.split()[1]) for line in lines if line.startswith("Pss:"))
    return own + sum(map(resident_bytes, children))


def solve(arguments, seconds, seed, watches_memory):
    command = ["parls", "solve", *arguments, "--time-limit", seconds, "--seed", str(seed), "--json"]
    with tempfile.TemporaryFile() as output:
        started, peak = time.perf_counter(), 0
        process = subprocess.Popen(command, stdout=output, stderr=subprocess.DEVNULL)
        while watches_memory and process.poll() is None:
            peak = max(peak, resident_bytes(process.pid))
            time.sleep(0.2)
        process.wait()
        elapsed = time.perf_counter() - started
        output.seek(0)
        return json.load(output) | {"command_seconds": elapsed, "peak": peak}


def main(seconds, seeds, *graphs):
    print("graph\tproved\tweight\tbound\tgap %\tsolving s\tcommand s\tMB")
    for graph in graphs:
        with tempfile.TemporaryDirectory() as folder:
            arguments, is_bids = arguments_for(graph, folder), graph.startswith("bids:")
            runs = [solve(arguments, seconds, seed + 1, is_bids) for seed in range(int(seeds))]
        middle = sorted(runs, key=lambda run: run["weight"])[(len(runs) - 1) // 2]
        solving = median(run["preparation_seconds"] + run["search_seconds"] for run in runs)
        row = (
            os.path.basename(graph).split(".")[0],
            f"{sum(run['optimal'] for run in runs)}/{seeds}",
            middle["weight"],
            middle["upper_bound"],
            f"{100 * middle['gap']:.2f}",
            f"{solving:.2f}",
            f"{median(run['command_seconds'] for run in runs):.2f}",
            max(run["peak"] for run in runs) // 10**6 or "",
        )
        print(*row, sep="\t", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
