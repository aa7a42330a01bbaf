"""The Python interface's own costs: `python -m tests.benchmarks.library small|ranks|wall|top ...`.

`small` also runs at f9b9ac2, for its `parls.solve`. `wall` takes a limit and files or folders.
"""

import resource
import statistics
import sys
import time
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

import parls

SEEDS = range(5)
CALLS = 40


def matrix(count, density, seed):
    upper = np.triu(np.random.default_rng(seed).random((count, count)) < density, 1)
    return upper | upper.T


def median_ms(call, arguments):
    call(arguments[0])
    times = []
    for argument in arguments:
        began = time.process_time()
        call(argument)
        times.append(time.process_time() - began)
    return 1000 * statistics.median(times)


def small_calls(seed):
    import igraph

    graph, random = matrix(100, 0.5, seed), np.random.default_rng(seed)
    whole, floats = random.integers(1, 200, (CALLS, 100)), random.random((CALLS, 100))
    theirs = igraph.Graph.Adjacency(graph, "undirected")
    calls = {
        "parls.solve, whole weights": (lambda weights: parls.solve(graph, weights), whole),
        "parls.solve, floats": (lambda weights: parls.solve(graph, weights), floats),
        "parls.solve, unit weights": (parls.solve, [graph] * CALLS),
        "parls.solve, unit weights, from igraph": (parls.solve, [theirs] * CALLS),
        "igraph's largest_cliques": (igraph.Graph.largest_cliques, [theirs] * CALLS),
    }
    if hasattr(parls, "Solver"):
        solve = parls.Solver(graph).solve
        calls |= {
            "Solver.solve, whole weights": (solve, whole),
            "Solver.solve, floats": (solve, floats),
            "Solver.solve, whole weights and a target": (partial(solve, target=10**6), whole),
            "Solver.solve, floats and a target": (partial(solve, target=1e6), floats),
        }
    return {name: median_ms(*call) for name, call in calls.items()}


def small():
    rows = [small_calls(seed) for seed in SEEDS]
    for name in rows[0]:
        print(f"{name}: {statistics.median(row[name] for row in rows):.3f} ms")


def ranks():
    """From the call to the first report of an island, on a graph that presolve leaves alone."""
    with parls.Solver(matrix(500, 0.9, 1), ranks=3) as solver:
        for seed in range(6):
            weights, began, heard = (
                np.random.default_rng(seed).integers(1, 200, 500),
                time.perf_counter(),
                [],
            )

            def watch(progress, heard=heard):
                if progress.iterations:
                    heard.append(time.perf_counter())
                return bool(heard)

            solver.solve(weights, strategy="anneal", progress=watch)
            print(f"Solve {seed + 1}: searching after {1000 * (heard[0] - began):.0f} ms")


def wall(limit, *places):
    from parls.io.load import load_graph

    limit, late = float(limit), []
    paths = [file for place in map(Path, places) for file in sorted(place.rglob("*")) or [place]]
    paths = [path for path in paths if path.is_file() and path.suffix not in (".tsv", ".md")]
    for path in paths:
        graph = load_graph(
            path, complement=".mwvc" in path.suffixes or ".gr" in path.suffixes or None
        )
        began = time.perf_counter()
        parls.solve(graph, wall_limit=limit)
        if (over := time.perf_counter() - began - limit) > max(0.02, 0.1 * limit):
            late.append(path)
            print(f"{path.name}: {1000 * over:.0f} ms late", flush=True)
    print(f"{len(paths) - len(late)} of {len(paths)} graphs kept a limit of {limit:g} s")


def top():
    from parls.graph.generators import power_law_graph, with_weights

    graph = replace(with_weights(power_law_graph(30_000, 150_000), "random"), complement=True)
    parls.solve(graph, top=2, time_limit=0.1)
    began = time.perf_counter()
    result = parls.solve(graph, top=1000, wall_limit=5)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(
        f"{len(result.top)} cliques in {time.perf_counter() - began:.2f} s of 5, and {peak:.0f} MB"
    )


if __name__ == "__main__":
    {"small": small, "ranks": ranks, "wall": wall, "top": top}[sys.argv[1]](*sys.argv[2:])
