"""Large sparse independent sets against CHILS, which needs `pip install chils`.

python -m tests.benchmarks.independent_sets [SECONDS [SEEDS]]

Both get all cores, and the graph in memory. CHILS gets the time that our whole call took.
"""

import os
import sys
import time

import numpy as np
from chils import CHILS

import parls
from parls.graph.generators import power_law_graph, road_graph, with_weights


def run_chils(graph, seconds, seed):
    solver = CHILS()
    for weight in graph.weights.tolist():
        solver.add_vertex(weight)
    starts = np.repeat(np.arange(graph.vertex_count), np.diff(graph.offsets))
    once = starts < graph.neighbours
    for edge in zip(starts[once].tolist(), graph.neighbours[once].tolist(), strict=True):
        solver.add_edge(*edge)
    solver.run_full(seconds, os.cpu_count(), seed)
    return solver.get_solution_weight()


def main(seconds=10, seeds=2):
    parls.solve(power_law_graph(50_000, 500_000), complement=True, time_limit=0.1)  # Compiles.
    for count in (100_000, 1_000_000):
        for kind in ("road", "power-law"):
            for seed in range(1, int(seeds) + 1):
                if kind == "road":
                    graph = road_graph(count, seed=seed)
                else:
                    graph = power_law_graph(count, 10 * count, seed=seed)
                graph, began = with_weights(graph, "random"), time.perf_counter()
                ours = parls.solve(graph, complement=True, time_limit=float(seconds), seed=seed)
                took = time.perf_counter() - began
                theirs = run_chils(graph, max(took, float(seconds)), seed)
                print(
                    f"{kind} {count:,}, seed {seed}: {ours.weight} in {took:.1f} s "
                    f"({ours.stop_reason}); CHILS {theirs}; {ours.weight / theirs - 1:+.3%}",
                    flush=True,
                )


if __name__ == "__main__":
    main(*sys.argv[1:])
