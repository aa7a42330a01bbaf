"""Compares each two solvers of a suite: wins, ties and losses, and whether chance explains them."""

from __future__ import annotations

import math
from collections.abc import Callable
from fractions import Fraction
from itertools import combinations
from statistics import mean

from parls.bench.result_table import Cell, ResultTable
from parls.bench.statistics import holm_corrected, median_seconds, signed_rank_p
from parls.bench.suite import grouped, heaviest_checked, proof_timings, timings_of
from parls.bench.trial import Trial, exact

# With fewer pairs, the signed-rank test cannot reach p < 0.05.
LEAST_GRAPHS = 6
# Times that are this close, as a share of the shorter or in seconds, differ by noise alone.
TIE_SHARE = 0.05
TIE_SECONDS = 0.005

# The runs of two solvers on one graph.
Pair = tuple[list[Trial], list[Trial]]


def compare_solvers(trials: list[Trial]) -> ResultTable | None:
    """Pairs are graphs. With too few of them, each graph is tested apart, and pairs are seeds."""
    solvers = list(grouped(trials, lambda trial: trial.case.solver))
    graphs = list(grouped(trials, lambda trial: trial.case.path).values())
    heaviest, rows = heaviest_checked(trials), []
    samples: list[tuple[str | None, list[Trial]]]
    if len(graphs) >= LEAST_GRAPHS:
        unit, samples = "graph", [(None, trials)]
    else:
        unit, samples = "seed", [(own[0].graph, own) for own in graphs]
    for graph, sample in samples:
        for one, other in combinations(solvers, 2):
            pairs = _pairs(
                sample, one, other, lambda t: t.case.path if unit == "graph" else t.case.seed
            )
            for measure, leads in _leads(pairs, heaviest).items():
                names = {"graph": graph, "solver": one, "against": other, "measure": measure}
                rows.append(names | _outcome(leads))
    corrected = holm_corrected([float(str(row["p"])) for row in rows])
    for row, p in zip(rows, corrected, strict=True):
        row["corrected p"] = p
    title = f"Comparison, paired by {unit} (Wilcoxon's signed-rank test, Holm's correction)"
    return ResultTable(title, rows) if rows else None


def _pairs(
    trials: list[Trial], one: str, other: str, key: Callable[[Trial], str | int]
) -> list[Pair]:
    by_solver = (grouped(own, lambda t: t.case.solver) for own in grouped(trials, key).values())
    return [
        (runs[one], runs[other])
        for runs in by_solver
        if runs[one] and runs[other] and not all(run.error for run in runs[one] + runs[other])
    ]


def _leads(pairs: list[Pair], heaviest: dict[str, Fraction]) -> dict[str, list[float]]:
    """For each measure that applies, how far the first of each pair is ahead; 0 for a tie."""
    leads = {"weight": [_weight_lead(*pair) for pair in pairs]} if pairs else {}
    times = {
        "time to target": [
            [median_seconds(timings_of(runs)) for runs in pair]
            for pair in pairs
            if any(run.target is not None for runs in pair for run in runs)
        ],
        "time to proof": [
            [median_seconds(proof_timings(runs, heaviest[runs[0].case.path])) for runs in pair]
            for pair in pairs
        ],
    }
    for measure, seconds in times.items():
        if any(min(both) < math.inf for both in seconds):
            leads[measure] = [_time_lead(*both) for both in seconds]
    return leads


def _weight_lead(ours: list[Trial], theirs: list[Trial]) -> float:
    """As a share of the heavier mean, so that graphs with large weights do not count for more."""
    first, second = (mean(exact(run.weight) for run in runs) for runs in (ours, theirs))
    return 0.0 if first == second else float((first - second) / max(abs(first), abs(second)))


def _time_lead(ours: float, theirs: float) -> float:
    if ours == theirs or abs(ours - theirs) <= max(TIE_SECONDS, TIE_SHARE * min(ours, theirs)):
        return 0.0
    return math.log(theirs + TIE_SECONDS) - math.log(ours + TIE_SECONDS)


def _outcome(leads: list[float]) -> dict[str, Cell]:
    return {
        "wins": sum(lead > 0 for lead in leads),
        "ties": leads.count(0),
        "losses": sum(lead < 0 for lead in leads),
        "p": signed_rank_p(leads),
    }
