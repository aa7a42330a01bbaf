"""What certificates cost, and how many graphs get one: processor times on one rank.

python -m tests.benchmarks.certificates QUICK SECONDS [--every N] PATH[:WEIGHTS] ...

A path is a graph or a folder of them, of which it takes every Nth. A graph that is proved within
QUICK seconds then has SECONDS for a certified run and its check together. Each folder is a family.
"""

import argparse
import statistics
import tempfile
import time
from collections import defaultdict
from pathlib import Path
from typing import NamedTuple

from parls.certificate.check import check_certificate
from parls.certificate.statement import Statement
from parls.graph.constraints import Constraints
from parls.run.graph_input import GraphInput
from parls.run.run import Run
from parls.run.settings import Settings


class Trial(NamedTuple):
    is_certified: bool
    is_alike: bool  # The same method has closed the gap both times.
    logging: float
    checking: float
    megabytes: float


def solved(graph, seconds, **options):
    began = time.process_time()
    run = Run(graph, Settings(ranks=1, time_limit=100 * seconds), **options)
    state = run.execute(lambda _: time.process_time() - began > seconds and run.stop())
    return state, time.process_time() - began


def graphs(paths, every):
    for each in paths:
        name, _, weights = each.partition(":")
        files = sorted(Path(name).glob("*.*")) if Path(name).is_dir() else [Path(name)]
        for file in [file for file in files if file.suffix != ".tsv"][::every]:
            if ".csv" in file.name:
                yield file, GraphInput(str(file), weights="price", bundles="items").load()
            else:
                complement = ".mwvc" in file.name or None
                yield file, GraphInput(str(file), weights or "auto", complement).load()


def trial(file, graph, quick, seconds, path):
    plain, plain_seconds = solved(graph, quick)
    if not plain.optimal:
        return None
    logged, logged_seconds = solved(graph, seconds, certificate=path)
    began = time.process_time()
    with path.open("rb") as text:
        checked = check_certificate(Statement(graph, Constraints()), text)
    check_seconds, megabytes = time.process_time() - began, path.stat().st_size / 1e6
    gap = f"gap {1 - logged.best_weight / checked.bound:.1%}"
    print(
        f"| {file.name} | {plain.proved_by} | {plain_seconds:.2f} | {logged.proved_by or gap} "
        f"| {logged_seconds:.2f} | {check_seconds:.2f} | {checked.steps:,} | {megabytes:.2f} |",
        flush=True,
    )
    return Trial(
        checked.bound == plain.best_weight and logged_seconds + check_seconds <= seconds,
        plain.proved_by == logged.proved_by,
        logged_seconds / plain_seconds,
        check_seconds / logged_seconds,
        megabytes,
    )


def summary(name, trials):
    alike, sizes = [e for e in trials if e.is_alike], [each.megabytes for each in trials]
    logging = statistics.geometric_mean([each.logging for each in alike] or [1])
    checking = statistics.geometric_mean([each.checking for each in alike] or [1])
    return (
        f"| {name} | {sum(each.is_certified for each in trials)} of {len(trials)} | {len(alike)} "
        f"| {logging:.2f} | {checking:.2f} | {statistics.median(sizes):.2f} | {max(sizes):.1f} |"
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("quick", type=float)
    parser.add_argument("seconds", type=float)
    parser.add_argument("--every", type=int, default=1)
    parser.add_argument("paths", nargs="+")
    given, families = parser.parse_args(), defaultdict(list)
    print("| Graph | Proved by | Seconds | Certified by | Seconds | Check | Steps | MB |")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "proof")
        for name in ("rb30", "auction"):  # These load the modules and kernels.
            solved(graph := GraphInput(name).load(), 0.5, certificate=path)
            with path.open("rb") as text:
                check_certificate(Statement(graph, Constraints()), text)
        for file, graph in graphs(given.paths, given.every):
            if found := trial(file, graph, given.quick, given.seconds, path):
                families[file.parent.name].append(found)
    print("\n| Family | Certified | Alike | Logging | Checking | Median MB | Most MB |")
    families["all"] = [each for trials in families.values() for each in trials]
    print(*(summary(name, trials) for name, trials in families.items() if trials), sep="\n")


if __name__ == "__main__":
    main()
