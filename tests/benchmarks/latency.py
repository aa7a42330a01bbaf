"""How soon small jobs are done: `python -m tests.benchmarks.latency`."""

import os
import subprocess
import sys
import tempfile
import time

import networkx as nx

import parls

CALLS = 1000
NETWORKX_CALLS = 100  # The first of the same graphs; all would take minutes.


def best_of_five(*arguments):
    times = []
    with tempfile.TemporaryDirectory() as folder:
        for _ in range(5):
            began = time.perf_counter()
            env = os.environ | {"PARLS_DATA_DIR": folder}
            subprocess.run([sys.executable, *arguments], env=env, check=True, capture_output=True)
            times.append(time.perf_counter() - began)
    return min(times)


def timed(solve, graphs):
    began = time.perf_counter()
    weights = [solve(graph) for graph in graphs]
    return (time.perf_counter() - began) / len(graphs), weights


def main():
    print(f"import parls: {best_of_five('-c', 'import parls'):.2f} s")
    for command in ("--help", "solve --help", "solve random200"):
        print(f"parls {command}: {best_of_five('-m', 'parls_tui.cli', *command.split()):.2f} s")
    graphs = [nx.gnp_random_graph(50, 0.8, seed=seed) for seed in range(CALLS)]
    for graph in graphs:
        nx.set_node_attributes(graph, {v: (v + 1) % 200 + 1 for v in graph}, "weight")
    parls.solve(graphs[0])
    ours, weights = timed(lambda graph: parls.solve(graph, "weight").weight, graphs)
    theirs, expected = timed(lambda graph: nx.max_weight_clique(graph)[1], graphs[:NETWORKX_CALLS])
    assert weights[:NETWORKX_CALLS] == expected
    print(
        f"50 vertices, density 0.8: {ours * 1e3:.2f} ms a call, "
        f"{theirs / ours:.1f} times as fast as NetworkX's {theirs * 1e3:.1f} ms"
    )


if __name__ == "__main__":
    main()
