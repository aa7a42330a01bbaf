"""Proofs of sparse conflicts: `python -m tests.benchmarks.sparse MODE ...`.

proofs FOLDER SECONDS [PATTERN...]  the time of `parls.solve`, against `known.tsv`
optima FOLDER SECONDS [PATTERN...]  the same, but it stops at the best known weight
peers FOLDER SECONDS REDUCE [PATTERN...]
    CP-SAT and the program `reduce` of LearnAndReduce, beside Par-LS
scaling                             presolve on 100,000 and on a million vertices

FOLDER holds a `known.tsv` and its graphs, whose lists are the conflicts.
"""

import csv
import ctypes
import math
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from fnmatch import fnmatch
from pathlib import Path
from statistics import geometric_mean, median

import parls
from parls.graph.applications import map_labels
from parls.graph.generators import power_law_graph, road_graph, with_weights
from parls.io.load import load_graph
from parls.presolve.reduced_graph import ReducedGraph
from parls.presolve.reduction import reduce

KINDS = {
    "roads": lambda count: with_weights(road_graph(count, seed=1), "random"),
    "power-law": lambda count: with_weights(power_law_graph(count, 5 * count, seed=1), "random"),
    "labels": lambda count: map_labels(count, seed=1).graph(),
}


def graphs(folder, patterns):
    parls.solve(map_labels(3000, seed=1).graph(), time_limit=1)  # Loads the kernels.
    with open(Path(folder, "known.tsv")) as file:
        for row in csv.DictReader(file, delimiter="\t"):
            if any(fnmatch(row["file"], pattern) for pattern in patterns or ["*"]):
                weights = "auto" if "options" in row else "unit"
                graph = load_graph(Path(folder, row["file"]), weights=weights, complement=True)
                yield Path(row["file"]).name.split(".")[0], graph, row["best_known"]


def timed(graph, seconds, seed=1, **options):
    began = time.perf_counter()
    result = parls.solve(graph, time_limit=float(seconds), seed=seed, **options)
    return result, time.perf_counter() - began


def proofs(folder, seconds, *patterns, stops_at_known=False):
    for name, graph, known in graphs(folder, patterns):
        result, took = timed(graph, seconds, target=int(known) if stops_at_known else None)
        print(f"{name} {took:.2f} s {result.stop_reason} {result.weight} of {known}", flush=True)


def optima(*arguments):
    proofs(*arguments, stops_at_known=True)


def last_row(command, graph, seconds):
    """The program's line of comma-separated figures, or None if it does not end in time."""
    with tempfile.NamedTemporaryFile("w", suffix=".graph") as file:
        print(graph.vertex_count, len(graph.neighbours) // 2, 10, file=file)
        for vertex, weight in enumerate(graph.weights.tolist()):
            print(max(weight, 0), *(graph.listed(vertex) + 1).tolist(), file=file)
        file.flush()
        options = {"capture_output": True, "text": True, "timeout": seconds + 0.5, "check": True}
        try:
            ended = subprocess.run([command, file.name], cwd=Path(command).parent, **options)
        except subprocess.SubprocessError:
            return None
    return ended.stdout.splitlines()[-1].split(",")


def cp_sat_seconds(graph, seconds):
    from parls.bench.general_solvers import Packing, solve_with_cp_sat
    from parls.bench.peer_runs import _group_lines

    weights, *groups = ([*map(int, line.split())] for line in _group_lines(graph))
    packing = Packing(weights, [[vertex - 1 for vertex in group] for group in groups])
    return solve_with_cp_sat(packing, 1, seconds, 0).proof_seconds or math.inf


def peers(folder, seconds, learn_and_reduce, *patterns):
    """A peer's time is its own figure, without reading. It counts only with the right weight."""
    ratios = []
    for name, graph, _ in graphs(folder, patterns):
        runs = [timed(graph, seconds, seed) for seed in (1, 2, 3)]
        ours = median(took if result.optimal else math.inf for result, took in runs)
        best = str(sum(int(graph.weights[vertex - 1]) for vertex in runs[0][0].vertices))
        theirs, limit = {}, 1.5  # It does not branch, and ends sooner where it proves anything.
        if (row := last_row(learn_and_reduce, graph, limit)) and (row[-4], row[-2]) == ("0", best):
            theirs["LearnAndReduce"] = float(row[-1])
        # Only the quickest peer matters, so CP-SAT gets no more time than the first took.
        theirs["CP-SAT"] = cp_sat_seconds(graph, min([float(seconds), *theirs.values()]))
        ratios.append(min(float(seconds), *theirs.values()) / ours)
        print(f"{name} {ours:.3f}", {k: round(v, 3) for k, v in theirs.items()}, flush=True)
    print(f"The quickest peer takes {geometric_mean(ratios):.2f} times as long.")


def presolve_once(kind, count):
    reduce(ReducedGraph(replace(KINDS[kind](3000), complement=True, groups=None)), lambda: False)
    reduced = ReducedGraph(replace(KINDS[kind](int(count)), complement=True, groups=None))
    ctypes.CDLL(None).malloc_trim(0)  # Or memory that the generator freed would come for free.
    Path("/proc/self/clear_refs").write_text("5")  # Resets the peak.
    before, began = resident_bytes("VmRSS"), time.process_time()
    reduce(reduced, lambda: False)
    seconds = time.process_time() - began
    print(seconds, resident_bytes("VmHWM") - before, reduced.graph.vertex_count)


def resident_bytes(name):
    return 1024 * int(Path("/proc/self/status").read_text().split(f"{name}:")[1].split()[0])


def scaling():
    for kind in KINDS:
        for count in (100_000, 1_000_000):
            command = [sys.executable, "-m", __spec__.name, "presolve_once", kind, str(count)]
            seconds, peak, left = map(float, subprocess.check_output(command).split())
            print(f"{kind} {count}: {seconds:.3f} s, {peak / 1e6:.0f} MB, {left:.0f} left")


if __name__ == "__main__":
    globals()[sys.argv[1]](*sys.argv[2:])
