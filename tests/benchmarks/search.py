"""What the search depends on: `python -m tests.benchmarks.search ablation|ranges|copies FOLDER`.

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
from typing import NamedTuple

import numpy as np

from parls.bench.study import ILS_VND_DEFAULTS
from parls.bench.targets import published_table
from parls.graph.generators import random_graph, with_weights
from parls.graph.graph import Graph
from parls.graph.load import load_graph
from parls.graph.samples import locate_graph
from parls.search.plan import Plan
from parls.search.prepare import search_problem
from parls.team import learning
from parls.team.explorer import Explorer

SEEDS = range(1, 9)


class Variant(NamedTuple):
    strategy: str = "auto"
    islands: int = 1
    is_pooled: bool = False
    exploring: float = learning.EXPLORING_SHARE
    ranges: dict = {}  # noqa: RUF012
    work: int = 400_000_000  # For all its islands together.


ABLATION = {
    "auto": Variant(),
    "auto, no learning": Variant(exploring=1.0),
    **{name: Variant(name) for name in ("anneal", "tabu", "kick", "paper")},
    "16 islands, pooled": Variant(islands=16, is_pooled=True, work=10**9),
    "16 islands, alone": Variant(islands=16, work=10**9),
}
# One parameter at a time, with ILS-VND's defaults for the others.
PAPER_VALUES = {"p1": (1, 2, 3, 6), "p2": (1, 2, 5, 20), "p3": (0, 2, 5, 20), "p4": (1, 4, 12)}
RANGES = {
    f"{name} = {value}": Variant(
        "paper", ranges=ILS_VND_DEFAULTS | {name: (value, value)}, work=10**8
    )
    for name, values in PAPER_VALUES.items()
    for value in values
}
COPIED = ("C1000.9", "C2000.9", "C4000.5", "keller6", "frb45-21-1")
COPY_SEEDS = range(1, 13)
COPY_SECONDS = 30
BILLION = 10**9


def public(folder, name):
    return load_graph(next(Path(folder).rglob(f"{name}.*")))


def team_weight(problem, variant, seed):
    """The best of a team that shares a fixed amount of counted work, so no clock matters."""
    learning.EXPLORING_SHARE = variant.exploring
    plan = Plan(variant.islands, seed, variant.strategy, parameter_ranges=variant.ranges)
    team = [Explorer(problem, plan, rank) for rank in range(1, variant.islands + 1)]
    standings = learning.Standings(variant.islands)
    while sum(island.work for island in team) < variant.work:
        for island in team:
            island.advance()
            if variant.is_pooled:
                standings.add(island.scores)
                island.scores, island.learner.leaders = [], standings.leaders()
    return max(island.best_weight for island in team)


def weights_row(graphs, variant):
    problems = map(search_problem, graphs)
    return [[team_weight(problem, variant, seed) for seed in SEEDS] for problem in problems]


def compare(variants, folder, pool):
    graphs = {
        "rb100": load_graph(locate_graph("rb100")),
        "random 4000, 0.9": with_weights(random_graph(4000, 0.9), "mod200"),
        "MANN_a81": public(folder, "MANN_a81"),
    }
    print("Mean weight and its standard error on", ", ".join(graphs))
    rows = pool.imap(partial(weights_row, list(graphs.values())), variants.values())
    for name, row in zip(variants, rows, strict=True):
        cells = (f"{fmean(each):.0f} ± {stdev(each) / len(each) ** 0.5:.0f}" for each in row)
        print(name, *cells, sep=" | ", flush=True)


def relabelled(graph):
    order = np.random.default_rng(1).permutation(graph.vertex_count)
    listed = np.zeros((graph.vertex_count,) * 2, bool)
    listed[np.repeat(np.arange(graph.vertex_count), np.diff(graph.offsets)), graph.neighbours] = (
        True
    )
    shuffled = Graph.from_matrix(listed[np.ix_(order, order)], graph.weights[order])
    return replace(shuffled, complement=graph.complement)


def copy_seconds(folder, name):
    """Mean processor seconds to the best-known weight, for each copy. They take turns."""
    graph, best = public(folder, name), published_table()[name].best_known
    small_terms = np.random.default_rng(1).integers(0, 1000, graph.vertex_count)
    huge = replace(graph, weights=graph.weights * BILLION + small_terms)
    copies = [(graph, best), (relabelled(graph), best), (huge, best * BILLION)]
    copies = [(search_problem(copy), target) for copy, target in copies]
    spent, hits = [0.0] * 3, [0] * 3
    for seed in COPY_SEEDS:
        for index, (problem, target) in enumerate(copies):
            island, began = Explorer(problem, Plan(1, seed, target=target), 1), time.process_time()
            while not island.finished and time.process_time() - began < COPY_SECONDS:
                island.advance()
            spent[index] += time.process_time() - began
            hits[index] += island.finished
    return [
        seconds / count if count else math.inf for seconds, count in zip(spent, hits, strict=True)
    ]


def copies(folder, pool):
    rows = pool.map(partial(copy_seconds, folder), COPIED, 1)
    print("Seconds as published, relabelled, and with weights times 10^9")
    means = list(map(geometric_mean, zip(*rows, strict=True)))
    for name, row in [*zip(COPIED, rows, strict=True), ("geometric mean", means)]:
        print(f"{name:<16}", *(f"{seconds:8.3f}" for seconds in row))


if __name__ == "__main__":
    with get_context("fork").Pool(2) as workers:
        kinds = {"ablation": partial(compare, ABLATION), "ranges": partial(compare, RANGES)}
        (kinds | {"copies": copies})[sys.argv[1]](sys.argv[2], workers)
