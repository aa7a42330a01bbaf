"""Slow seeds, with and without groups and hubs: `python -m tests.benchmarks.tails FOLDER`.

FOLDER holds the public graphs. Each run is one island, and two run at a time.
"""

import math
import sys
from contextlib import ExitStack
from dataclasses import replace
from functools import partial
from multiprocessing import get_context
from unittest.mock import patch

import numpy as np

from parls.bench.targets import published_table
from parls.graph.generators import model_rb_graph
from parls.preparation import problem_tables
from parls.run.run import Run
from parls.run.settings import Settings
from tests.benchmarks.search import public, relabelled

RELABELLED = ("frb50-23-4", "frb53-24-5", "frb56-25-4", "MANN_a45")
SEEDS, PILOT_SEEDS = range(1, 21), range(1001, 1005)
PILOT_SECONDS, SECONDS_WITH, SECONDS_WITHOUT = 5, 60, 5
GRAPHS = {}  # Filled before the workers fork.


def fresh_graphs():
    even = model_rb_graph(48, 103)[0]
    weights = np.random.default_rng(103).integers(1, 201, even.vertex_count)
    return {
        "Model RB, 50 groups": model_rb_graph(50, 101)[0],
        "Model RB, 56 groups": model_rb_graph(56, 102)[0],
        "Model RB, 48 groups, random weights": replace(even, weights=weights),
    }


def solve(name, target, seconds, uses_structure, seed):
    with ExitStack() as stack:
        for finder in () if uses_structure else ("partition_of", "hubs_of"):
            stack.enter_context(patch.object(problem_tables, finder, lambda *_: None))
        settings = Settings(ranks=1, seed=seed, target=target, time_limit=seconds)
        state = Run(GRAPHS[name], settings, name=name).execute()
    return state.best.weight, state.seconds_to_best


def summary(runs, target, limit):
    times = sorted(seconds if weight >= target else math.inf for weight, seconds in runs)
    shown = (times[math.ceil(share * len(times)) - 1] for share in (0.5, 0.9))
    cells = [f"{each:.2g}" if each < math.inf else f"over {limit}" for each in shown]
    return [*cells, sum(each < math.inf for each in times)]


def main(folder):
    GRAPHS.update({name: relabelled(public(folder, name)) for name in RELABELLED} | fresh_graphs())
    print("Graph | target | median | 90th percentile | hits | and the same without")
    with get_context("fork").Pool(2) as pool:
        for name in GRAPHS:
            if name in RELABELLED:
                target = published_table()[name].best_known
            else:
                target = max(
                    pool.map(partial(solve, name, None, PILOT_SECONDS, True), PILOT_SEEDS)
                )[0]
            cells = [name, target]
            for limit, uses_structure in ((SECONDS_WITH, True), (SECONDS_WITHOUT, False)):
                runs = pool.map(partial(solve, name, target, limit, uses_structure), SEEDS, 1)
                cells += summary(runs, target, limit)
            print(*cells, sep=" | ", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
