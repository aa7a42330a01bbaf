"""Default runs: `python -m tests.benchmarks.families RANKS SECONDS SEEDS GRAPH...`.

A graph is a file, or `lattice:SIDE`, `regular:VERTICES:DEGREE` or `csp:VALUES:CONSTRAINTS:PERCENT`
for a fresh one. Weights are 1, each seed relabels the graph, and times are of the whole call.
`GRAPH@` has random weights, and is also given to CHILS (`pip install chils`) on all cores.
"""

import sys
import time
from pathlib import Path
from statistics import mean, median

import numpy as np
from scipy.sparse import csr_array

import parls
from parls.graph import generators
from parls.graph.graph import Graph
from parls.io.load import load_graph

MAKERS = {
    "lattice": lambda side, seed: generators.lattice_graph(side, 3, 0.8, seed),
    "regular": generators.regular_graph,
    "csp": lambda values, constraints, percent, seed: generators.constraint_graph(
        40, values, constraints, percent / 100, seed
    ),
}


def conflicts_of(name, seed):
    kind, *sizes = name.split(":")
    graph = MAKERS[kind](*map(int, sizes), seed) if sizes else load_graph(name, weights="unit")
    order = np.random.default_rng(seed).permutation(count := graph.vertex_count)
    lists = np.ones(len(graph.neighbours), bool), graph.neighbours, graph.offsets
    return csr_array(lists, (count, count))[order][:, order]


def main(ranks, seconds, seeds, *names):
    print("graph\tmean weight\tmean bound\tproved\tmedian seconds\tCHILS")
    options = {"complement": True, "ranks": int(ranks), "time_limit": float(seconds)}
    for name in names:
        results, times, theirs = [], [], []
        for seed in range(1, int(seeds) + 1):
            conflicts, is_weighted = conflicts_of(name.rstrip("@"), seed), name.endswith("@")
            weights = np.random.default_rng(seed).integers(
                1, 201 if is_weighted else 2, conflicts.shape[0]
            )
            began = time.perf_counter()
            results.append(parls.solve(conflicts, weights, seed=seed, **options))
            times.append(time.perf_counter() - began)
            if is_weighted:
                from tests.benchmarks.independent_sets import run_chils

                conflicts.sort_indices()
                graph = Graph(conflicts.indptr.astype(np.int64), conflicts.indices, weights, True)
                theirs.append(run_chils(graph, float(seconds), seed))
        weight, bound = (
            mean(getattr(r, key) for r in results) for key in ("weight", "upper_bound")
        )
        proved = f"{sum(each.optimal for each in results)}/{seeds}"
        row = Path(name).name, f"{weight:.1f}", f"{bound:.1f}", proved, f"{median(times):.2f}"
        print(*row, f"{mean(theirs):.1f}" if theirs else "", sep="\t", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
