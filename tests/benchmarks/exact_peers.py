"""Proofs and listings beside other exact solvers, in processor seconds on one core.

python -m tests.benchmarks.exact_peers proofs --peer COMMAND --answer PATTERN FILE...
python -m tests.benchmarks.exact_peers listing

Both sides of a proof read the same DIMACS file, with its vertices shuffled unless `--seed` is 0.
Our time leaves out starting Python and loading the kernels. The mean counts a miss as the limit,
and covers the graphs that either side takes 0.1 s or more to prove.
"""

import argparse
import os
import re
import resource
import shlex
import subprocess
import tempfile
import time
from pathlib import Path
from statistics import geometric_mean

import networkx as nx
import numpy as np

import parls
from parls.io.load import load_graph
from tests.provers.branch_and_bound.cases import adjacency

SHORTEST_PROOF = 0.1


def timed(call, *arguments, **options):
    start = time.process_time()
    return call(*arguments, **options), time.process_time() - start


def write_shuffled(graph, path, seed, has_weights):
    order = np.arange(graph.vertex_count)
    if seed:
        np.random.default_rng(seed).shuffle(order)
    edges = np.argwhere(np.triu(adjacency(graph)[np.ix_(order, order)])) + 1
    lines = [f"p edge {len(order)} {len(edges)}"]
    if has_weights:
        lines += [f"n {at} {weight}" for at, weight in enumerate(graph.weights[order], 1)]
    path.write_text("\n".join([*lines, *(f"e {u} {v}" for u, v in edges.tolist()), ""]))


def run_peer(options, path):
    """The weight, or None at the limit, and the seconds."""
    command = shlex.split(options.peer.format(graph=shlex.quote(str(path))))
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, cwd=path.parent) as process:
        resource.prlimit(process.pid, resource.RLIMIT_CPU, (options.limit, options.limit))
        answers = re.findall(options.answer, process.stdout.read())
        _, status, usage = os.wait4(process.pid, 0)
    has_ended = answers and not os.WIFSIGNALED(status)
    return int(answers[-1]) if has_ended else None, usage.ru_utime + usage.ru_stime


def proofs(options):
    ratios, is_unit = [], options.weights == "unit"
    ours = {"weights": "unit" if is_unit else "auto", "ranks": 1, "strategy": "exact"}
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "graph.clq")
        for file in options.files:
            write_shuffled(
                load_graph(file, weights=options.weights), path, options.seed, not is_unit
            )
            parls.solve(path, time_limit=0.01, **ours)  # Loads the kernels.
            result, seconds = timed(parls.solve, path, time_limit=options.limit, **ours)
            weight, peer_seconds = run_peer(options, path)
            assert weight is None or not result.optimal or weight == result.weight
            ratio = (peer_seconds if weight else options.limit) / seconds
            proved_in = [seconds if result.optimal else 0, peer_seconds if weight else 0]
            if max(proved_in) >= SHORTEST_PROOF:
                ratios.append(ratio)
            shown = (
                f"{'' if result.optimal else '>'}{seconds:.3f}",
                f"{'' if weight else '>'}{peer_seconds:.3f}",
            )
            name = re.sub(r"\.(clq|mis).*", "", Path(file).name)
            print(f"{name:<26}{shown[0]:>9}{shown[1]:>9}{ratio:>8.1f}", flush=True)
    print(f"{len(ratios)} graphs: mean {geometric_mean(ratios):.1f}, least {min(ratios):.1f}")


def by_networkx(graph, weights):
    best, optimal = 0, []
    for clique in nx.find_cliques(graph):
        if (weight := sum(map(weights.__getitem__, clique))) > best:
            best, optimal = weight, []
        if weight == best:
            optimal.append(clique)
    return optimal


def listing(options):
    graphs = {
        "100 vertices, density 0.75": nx.gnp_random_graph(100, 0.75, options.seed),
        "250 vertices, density 0.5": nx.gnp_random_graph(250, 0.5, options.seed),
        "1,000 vertices, density 0.2": nx.gnp_random_graph(1000, 0.2, options.seed),
        "5,000 vertices, density 0.02": nx.fast_gnp_random_graph(5000, 0.02, options.seed),
        "Clustered, 50,000 vertices": nx.powerlaw_cluster_graph(50_000, 10, 0.5, options.seed),
    }
    for name, graph in graphs.items():
        for kind, heaviest in (("unit", 1), ("1 to 200", 200)):
            weights = np.random.default_rng(options.seed).integers(heaviest, size=len(graph)) + 1
            matrix = nx.to_scipy_sparse_array(graph, dtype=bool)
            next(parls.cliques(matrix, weights))  # Loads the kernels.
            found, seconds = timed(list, _listed(graph, weights))
            from_matrix = timed(list, _listed(matrix, weights))[1]
            expected, peer_seconds = timed(by_networkx, graph, weights.tolist())
            assert sorted(each.vertices for each in found) == sorted(map(sorted, expected))
            print(
                f"{name:<30}{kind:<10}{len(found):>7,} cliques  NetworkX {peer_seconds:.2f} s, "
                f"{peer_seconds / seconds:.0f} times ours, {peer_seconds / from_matrix:.0f} "
                "from a matrix",
                flush=True,
            )


def _listed(graph, weights):
    """Reads the graph only once it is timed."""
    yield from parls.cliques(graph, weights)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("benchmark", choices=["proofs", "listing"])
    parser.add_argument("files", nargs="*")
    parser.add_argument("--peer", help="its command, with {graph} for the file")
    parser.add_argument("--answer", help="a pattern that finds the optimum in its output")
    parser.add_argument("--weights", default="unit")
    parser.add_argument("--limit", type=int, default=30, help="seconds")
    parser.add_argument("--seed", type=int, default=1)
    chosen = parser.parse_intermixed_args()
    globals()[chosen.benchmark](chosen)
