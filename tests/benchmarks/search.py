"""What the search depends on: `python -m tests.benchmarks.search ranges|copies FOLDER`.

FOLDER holds the public graphs. One island runs at a time in each of two processes.
"""

import math
import sys
import time
from dataclasses import replace
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from statistics import fmean, geometric_mean, stdev

import numpy as np

from parls.bench.study import ILS_VND_DEFAULTS
from parls.bench.targets import published_table
from parls.graph.generators import random_graph, with_weights
from parls.graph.graph import Graph
from parls.io.load import load_graph
from parls.io.samples import locate_graph
from parls.io.weights.weighing import MOD200_OFFER, reweighted
from parls.islands.workers.local_search import LocalSearch
from parls.problem import Plan
from parls.search.shapes.build import search_problem

SEEDS = range(1, 9)
RANGE_WORK = 10**8
# One parameter at a time, with ILS-VND's defaults for the others.
PAPER_VALUES = {"p1": (1, 2, 3, 6), "p2": (1, 2, 5, 20), "p3": (0, 2, 5, 20), "p4": (1, 4, 12)}
RANGES = {
    f"{name} = {value}": ILS_VND_DEFAULTS | {name: (value, value)}
    for name, values in PAPER_VALUES.items()
    for value in values
}
COPIED = ("C1000.9", "C2000.9", "C4000.5", "keller6", "frb45-21-1")
COPY_SEEDS = range(1, 11)
COPY_SECONDS = 30
BILLION = 10**9


def public(folder, name, **options):
    graph = load_graph(next(Path(folder).rglob(f"{name}.*")), **options)
    return reweighted(graph, "mod200") if MOD200_OFFER in graph.notes else graph


def weight_after(problem, plan, work):
    """One island's best after counted work, so no clock matters."""
    island = LocalSearch(problem, plan, 1)
    while island.work < work:
        island.advance()
    return island.best_weight


def with_error(weights):
    return f"{fmean(weights):.0f} ± {stdev(weights) / len(weights) ** 0.5:.0f}"


def weights_row(graphs, ranges):
    plans = [Plan(1, seed, "paper", parameter_ranges=ranges) for seed in SEEDS]
    problems = map(search_problem, graphs)
    return [[weight_after(problem, plan, RANGE_WORK) for plan in plans] for problem in problems]


def ranges(folder, pool):
    graphs = {
        "rb100": load_graph(locate_graph("rb100")),
        "random 4000, 0.9": with_weights(random_graph(4000, 0.9), "mod200"),
        "MANN_a81": public(folder, "MANN_a81"),
    }
    print("Mean weight and its standard error on", ", ".join(graphs))
    rows = pool.imap(partial(weights_row, list(graphs.values())), RANGES.values())
    for name, row in zip(RANGES, rows, strict=True):
        print(name, *map(with_error, row), sep=" | ", flush=True)


def relabelled(graph):
    order = np.random.default_rng(1).permutation(graph.vertex_count)
    listed = np.zeros((graph.vertex_count,) * 2, bool)
    listed[np.repeat(np.arange(graph.vertex_count), np.diff(graph.offsets)), graph.neighbours] = (
        True
    )
    shuffled = Graph.from_matrix(listed[np.ix_(order, order)], graph.weights[order])
    return replace(shuffled, complement=graph.complement)


def copy_seconds(folder, name):
    """Mean processor seconds to the best-known weight, for each copy. They take turns.

    Last comes what an iteration costs with the huge weights, against the published ones.
    """
    graph, best = public(folder, name), published_table()[name].best_known
    small_terms = np.random.default_rng(1).integers(0, 1000, graph.vertex_count)
    huge = replace(graph, weights=graph.weights * BILLION + small_terms)
    copies = [(graph, best), (relabelled(graph), best), (huge, best * BILLION)]
    copies = [(search_problem(copy), target) for copy, target in copies]
    spent, hits, moves = [0.0] * 3, [0] * 3, [0] * 3
    for seed in COPY_SEEDS:
        for index, (problem, target) in enumerate(copies):
            island, began = (
                LocalSearch(problem, Plan(1, seed, target=target), 1),
                time.process_time(),
            )
            while not island.finished and time.process_time() - began < COPY_SECONDS:
                island.advance()
            spent[index] += time.process_time() - began
            hits[index] += island.finished
            moves[index] += island.iterations
    means = [each / count if count else math.inf for each, count in zip(spent, hits, strict=True)]
    return [*means, (spent[2] / moves[2]) / (spent[0] / moves[0])]


def copies(folder, pool):
    rows = pool.map(partial(copy_seconds, folder), COPIED, 1)
    print("Seconds as published, relabelled, and with weights times 10^9; cost of its iteration")
    means = list(map(geometric_mean, zip(*rows, strict=True)))
    for name, row in [*zip(COPIED, rows, strict=True), ("geometric mean", means)]:
        print(f"{name:<16}", *(f"{seconds:8.3f}" for seconds in row))


if __name__ == "__main__":
    with get_context("fork").Pool(2) as workers:
        {"ranges": ranges, "copies": copies}[sys.argv[1]](sys.argv[2], workers)
