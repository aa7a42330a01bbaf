"""Geometric means of our lead over peers: `python -m tests.benchmarks.ratios KIND FOLDER`.

FOLDER is that of `parls bench --peer`. KIND is `rate` (after --run-on), `target`, `proof`, or
`every-proof`, which leaves no graph out.
"""

import sys
from pathlib import Path
from statistics import geometric_mean, median

from parls.bench.journal import Journal
from parls.bench.suite import grouped, timings_of

SHORTEST_PEER_PROOF = 0.1


def seconds_per_iteration(runs):
    return median(run.search_seconds / run.iterations for run in runs)


def seconds_to_target(runs):
    """A peer's miss counts as its time limit, so the ratio is a lower bound. Ours is infinite."""
    is_peer = runs[0].case.peer is not None
    return median(t.seconds if t.hit or is_peer else float("inf") for t in timings_of(runs))


def seconds_to_proof(runs):
    """None for a peer that was too quick to time, or did not finish."""
    seconds = median(run.search_seconds if run.optimal else float("inf") for run in runs)
    is_left_out = runs[0].case.peer and not SHORTEST_PEER_PROOF <= seconds < float("inf")
    return None if is_left_out else seconds


def seconds_to_proof_or_limit(runs):
    """A run without a proof counts as its time limit, whoever's it is."""
    return median(run.search_seconds if run.optimal else run.case.time_limit for run in runs)


def main(kind, folder):
    cost = {"rate": seconds_per_iteration, "target": seconds_to_target, "proof": seconds_to_proof}
    cost["every-proof"] = seconds_to_proof_or_limit
    trials = [trial for trial in Journal(Path(folder, "trials.jsonl")).trials if not trial.error]
    peers = {trial.case.solver for trial in trials if trial.case.peer}
    ratios = {}
    for graph, own in grouped(trials, lambda trial: trial.graph).items():
        costs = {
            name: cost[kind](runs) for name, runs in grouped(own, lambda t: t.case.solver).items()
        }
        theirs = {name: costs[name] for name in peers if costs.get(name)}
        if kind == "target":
            theirs["the faster peer"] = min(theirs.values())
        for ours in costs.keys() - peers:
            for peer, each in theirs.items():
                ratios.setdefault((ours, peer), {})[graph] = each / costs[ours]
    for (ours, peer), each in sorted(ratios.items()):
        if unfinished := [graph for graph, ratio in each.items() if not ratio]:
            print(f"{ours} did not finish {', '.join(unfinished)}, but {peer} did")
        done = {graph: ratio for graph, ratio in each.items() if ratio}
        worst = min(done, key=done.get)
        print(
            f"{ours} against {peer}: {geometric_mean(done.values()):.2f} times over {len(done)} "
            f"graphs; the least is {done[worst]:.2f}, on {worst}"
        )


if __name__ == "__main__":
    main(*sys.argv[1:])
