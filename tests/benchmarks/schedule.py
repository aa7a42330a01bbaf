"""Real runs: `python -m tests.benchmarks.schedule MEASURE GRAPH[,WEIGHTS[,complement]]...`.

`ranks` times proofs on each count of ranks, `resume` stops and resumes each proof five times, and
`share` compares the share that is shown as done with the truth.
"""

import argparse
import statistics
import tempfile
from pathlib import Path

from parls.io.load import load_graph
from parls.run.events import ProofProgressed
from parls.run.resume import cliques_of, read_recorded_state
from parls.run.run import Run
from parls.run.settings import Settings

STOPS = 5


def load(given):
    path, weights, *rest = [*given.split(","), "auto"]
    return load_graph(path, weights=weights, complement="complement" in rest or None)


def seconds(state):
    """Without reading, and without starting MPI."""
    return state.preparation_seconds + state.seconds


def ranks(graph, options):
    for count in options.ranks:
        settings = (Settings(ranks=count, time_limit=options.limit, seed=s) for s in options.seeds)
        states = [Run(graph, each).execute() for each in settings]
        if all(each.optimal for each in states):
            method = statistics.mode(each.proved_by for each in states)
            yield f"{count}: {statistics.median(map(seconds, states)):.2f} s by {method}"
        else:
            proved = sum(each.optimal for each in states)
            yield f"{count}: {statistics.mean(s.best_weight for s in states):.0f}, {proved} proved"


def resume(graph, options):
    for seed in options.seeds:
        settings = {"ranks": options.ranks[0], "seed": seed}
        whole, pieces = Run(graph, Settings(time_limit=options.limit, **settings)).execute(), []
        with tempfile.TemporaryDirectory() as folder:
            earlier = {}
            while len(pieces) <= STOPS and not (pieces and pieces[-1].optimal):
                limit = options.limit if len(pieces) == STOPS else whole.seconds / (STOPS + 1)
                path = Path(folder, f"{len(pieces)}.jsonl")
                Run(graph, Settings(time_limit=limit, **settings), record=path, **earlier).execute()
                pieces.append(state := read_recorded_state(path))
                earlier = {"start": cliques_of(state, graph), "checkpoint": state.checkpoint}
        assert pieces[-1].optimal and pieces[-1].best_weight == whole.best_weight
        yield f"{seconds(whole):.1f} s, {sum(map(seconds, pieces)) / seconds(whole):.2f} times"


def share(graph, options):
    for seed in options.seeds:
        events, settings = [], Settings(ranks=options.ranks[0], time_limit=options.limit, seed=seed)
        state = Run(graph, settings).execute(events.append)
        told = [each for each in events if isinstance(each, ProofProgressed) and each.method]
        errors = [
            each.share - each.seconds / state.seconds for each in told if each.share is not None
        ]
        mean, worst = statistics.mean(map(abs, errors or [0])), max(errors, key=abs, default=0)
        yield f"shown {len(errors)} of {len(told)} times, off by {mean:.0%}, at worst {worst:+.0%}"


def main():
    parser = argparse.ArgumentParser()
    parser.add_argument("measure", choices=["ranks", "resume", "share"])
    parser.add_argument("graphs", nargs="+")
    parser.add_argument("--ranks", type=int, nargs="+", default=[1, 3, 64])
    parser.add_argument("--seeds", type=int, nargs="+", default=[1, 2, 3])
    parser.add_argument("--limit", type=float, default=30)
    options = parser.parse_args()
    for given in options.graphs:
        cells = globals()[options.measure](load(given), options)
        print(Path(given).name, *cells, sep=" | ", flush=True)


if __name__ == "__main__":
    main()
