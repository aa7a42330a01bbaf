"""64 ranks against 3: `python -m tests.benchmarks.team_size GRAPH SEEDS SECONDS...`.

Real runs, in turns. Each lasts the longest of SECONDS, and is read at all of them.
"""

import sys
from statistics import fmean

from parls.io.load import load_graph
from parls.io.samples import locate_graph
from parls.run.run import Run
from parls.run.settings import Settings
from parls.run.state import RunState
from tests.benchmarks.search import with_error
from tests.run.processes import events_of

RANKS = 3, 64


def weights_and_moves(graph, ranks, seed, marks):
    run = Run(graph, Settings(ranks=ranks, seed=seed, time_limit=max(marks)), name="graph")
    state, weights = RunState(), {}
    for event in events_of(run):
        state.apply(event)
        weights |= {
            mark: state.best.weight
            for mark in marks
            if state.best and state.seconds_to_best <= mark
        }
    return weights, sum(each.iterations for each in state.islands.values()) / state.seconds


def main(name, seeds, *marks):
    graph, marks = load_graph(locate_graph(name)), list(map(float, marks))
    runs = {ranks: [] for ranks in RANKS}
    for seed in range(1, int(seeds) + 1):
        for ranks in RANKS:
            runs[ranks].append(weights_and_moves(graph, ranks, seed, marks))
    print("Ranks", *(f"weight at {mark:g} s" for mark in marks), "M moves/s", sep=" | ")
    for ranks, results in runs.items():
        cells = [with_error([weights[mark] for weights, _ in results]) for mark in marks]
        print(ranks, *cells, f"{fmean(rate for _, rate in results) / 1e6:.2f}", sep=" | ")


if __name__ == "__main__":
    main(*sys.argv[1:])
