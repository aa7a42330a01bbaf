"""Search in windows: `python -m tests.benchmarks.windows COMMAND ...`.

chils FOLDER SECONDS SEEDS [NAME...]  against CHILS (`pip install chils`), on all cores
islands FOLDER SEEDS                  how much sooner two islands reach a weight than one
auctions FOLDER SEEDS                 the time to 14,400,000 on auction-20000
bids SECONDS                          the gap and the memory with a million bids

FOLDER holds the public graphs.
"""

import math
import resource
import sys
from dataclasses import replace
from statistics import median

import parls
from parls.graph.applications import auction, map_labels
from tests.benchmarks.independent_sets import run_chils
from tests.benchmarks.search import public

NAMES = ("labels-12000", "fe_pwt", "Grids_18", "Grids_20", "million")
PROCESSES = (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)


def conflicts_of(folder, name):
    """A graph whose lists are the conflicts, with whole weights and no groups."""
    graph = map_labels(1_000_000, seed=7).graph() if name == "million" else public(folder, name)
    return replace(graph, complement=True, groups=None, labels=None, weight_scale=1)


def chils(folder, seconds, seeds, *names):
    for name in names or NAMES:
        graph, seeds_used = conflicts_of(folder, name), range(1, int(seeds) + 1)
        ours = [parls.solve(graph, time_limit=float(seconds), seed=seed) for seed in seeds_used]
        weights = [result.weight for result in ours]
        theirs = [run_chils(graph, float(seconds), seed) for seed in seeds_used]
        lead = median(weights) / median(theirs) - 1
        print(name, weights, ours[0].stop_reason, "CHILS", theirs, f"{lead:+.3%}", flush=True)


def islands(folder, seeds, *names):
    """The target is what one island reaches in 2 s with another seed."""
    for name in names or NAMES:
        graph = conflicts_of(folder, name)
        target = parls.solve(graph, time_limit=2, ranks=2, seed=0).weight
        one, two = (
            median(
                parls.solve(
                    graph, time_limit=6, target=target, ranks=ranks, seed=seed
                ).search_seconds
                for seed in range(1, int(seeds) + 1)
            )
            for ranks in (2, 3)
        )
        print(f"{name}: {target} in {one:.2f} s and {two:.2f} s, {one / two:.2f}", flush=True)


def auctions(folder, seeds):
    graph = conflicts_of(folder, "auction-20000")
    for seed in range(1, int(seeds) + 1):
        result = parls.solve(graph, time_limit=10, seed=seed, target=14_400_000)
        print(seed, result.weight, f"{result.search_seconds:.2f} s", result.upper_bound, flush=True)


def bids(seconds):
    """Memory is this process's peak plus, for each of the three ranks, the largest one's."""
    graph = auction(1_000_000, 100_000, seed=1).graph()
    result = parls.solve(graph, wall_limit=float(seconds), time_limit=math.inf, ranks=3)
    own, rank = (resource.getrusage(who).ru_maxrss / 1e6 for who in PROCESSES)
    print(result.weight, result.upper_bound, f"gap {result.gap:.2%}, {own + 3 * rank:.1f} GB")


COMMANDS = {each.__name__: each for each in (chils, islands, auctions, bids)}

if __name__ == "__main__":
    COMMANDS[sys.argv[1]](*sys.argv[2:])
