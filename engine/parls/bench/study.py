"""The experiments of the published study. Each turns one run's case into its own cases.

The published islands never meet, and an island does the same whatever the number of ranks. So the
result of N islands at fixed iterations is exactly the best of islands 1 to N, run one by one.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from statistics import fmean, pstdev
from typing import NamedTuple

from msgspec.structs import replace

from parls.bench.result_table import Cell, ResultTable
from parls.bench.statistics import expected_seconds
from parls.bench.suite import grouped, suite_tables, timings_of
from parls.bench.trial import Case, Trial, exact
from parls.machine import usable_cores

STUDY_ITERATIONS = 1_800_000
STUDY_RANKS = 64
ILS_VND_DEFAULTS = {"p1": (2.0, 2.0), "p2": (4.0, 4.0), "p3": (4.0, 4.0), "p4": (1.0, 1.0)}


class Experiment(NamedTuple):
    cases: Callable[[Case, int], list[Case]]  # Takes the most islands.
    tables: Callable[[list[Trial], int], list[ResultTable]]
    iterations: int  # The defaults.
    islands: int


def _doublings(most: int) -> list[int]:
    return sorted({most, *(1 << power for power in range(most.bit_length()))})


def _islands(case: Case, count: int) -> list[Case]:
    return [replace(case, ranks=1, island=island) for island in range(1, count + 1)]


def _quality(trials: list[Trial], islands: int) -> dict[str, Cell]:
    """Over the seeds, each with its first islands."""
    runs = grouped((t for t in trials if (t.case.island or 0) <= islands), lambda t: t.case.seed)
    weights = [max(trial.weight for trial in run) for run in runs.values()] or [0]
    target = trials[0].target
    return {
        "runs": len(runs),
        "best": max(weights),
        "mean": round(fmean(weights), 1),
        "deviation": round(float(pstdev(map(exact, weights))), 1),
        "success %": None if target is None else round(100 * fmean(w >= target for w in weights)),
    }


def _for_each_graph(
    title: str, rows: Callable[[list[Trial], int], list[dict[str, Cell]]]
) -> Callable[[list[Trial], int], list[ResultTable]]:
    return lambda trials, islands: [
        ResultTable(f"{title}: {own[0].graph}", rows(own, islands))
        for own in grouped((t for t in trials if not t.error), lambda t: t.case.path).values()
    ]


def _iteration_cases(case: Case, islands: int) -> list[Case]:
    most = case.iterations or 1
    limits = sorted({most, *(10**power for power in range(len(str(most))))})
    return [each for limit in limits for each in _islands(replace(case, iterations=limit), islands)]


def _iteration_rows(trials: list[Trial], islands: int) -> list[dict[str, Cell]]:
    groups = grouped(trials, lambda trial: trial.case.iterations)
    return [{"iterations": limit, **_quality(own, islands)} for limit, own in groups.items()]


def _island_rows(trials: list[Trial], islands: int) -> list[dict[str, Cell]]:
    return [{"islands": count, **_quality(trials, count)} for count in _doublings(islands)]


def _diversity_cases(case: Case, islands: int) -> list[Case]:
    fixed = replace(case, parameters=ILS_VND_DEFAULTS)
    return _islands(case, islands) + _islands(fixed, islands)


def _diversity_rows(trials: list[Trial], islands: int) -> list[dict[str, Cell]]:
    groups = grouped(trials, lambda trial: trial.case.parameters == ILS_VND_DEFAULTS)
    return [
        {"parameters": "fixed" if is_fixed else "diverse", **_quality(own, islands)}
        for is_fixed, own in groups.items()
    ]


def _speedup_cases(case: Case, islands: int) -> list[Case]:
    """Real runs as far as the cores go, and single islands for the run-time distribution."""
    counts = _doublings(min(islands, usable_cores()))
    return _islands(case, islands) + [replace(case, ranks=count + 1) for count in counts]


def _speedup_rows(trials: list[Trial], islands: int) -> list[dict[str, Cell]]:
    singles = timings_of([trial for trial in trials if trial.case.island])
    real = grouped((t for t in trials if not t.case.island), lambda t: t.case.ranks - 1)
    series = {
        "measured": {count: expected_seconds(timings_of(own)) for count, own in real.items()},
        "derived": {count: expected_seconds(singles, count) for count in _doublings(islands)},
    }
    return [
        {
            "islands": count,
            "basis": basis,
            "runs": len(real[count]) if basis == "measured" else len(singles),
            "mean to target (s)": seconds,
            "speed-up": round(times[1] / seconds, 1) if times.get(1, math.inf) < math.inf else None,
        }
        for basis, times in series.items()
        for count, seconds in times.items()
    ]


EXPERIMENTS = {
    "tables": Experiment(
        lambda case, islands: [replace(case, ranks=islands + 1 if islands > 1 else 1)],
        lambda trials, _: suite_tables(trials),
        STUDY_ITERATIONS,
        STUDY_RANKS - 1,
    ),
    "iterations": Experiment(
        _iteration_cases, _for_each_graph("Quality against iterations", _iteration_rows), 100_000, 1
    ),
    "islands": Experiment(
        _islands, _for_each_graph("Quality against islands", _island_rows), 100_000, 128
    ),
    "diversity": Experiment(
        _diversity_cases,
        _for_each_graph("Diverse against fixed parameters", _diversity_rows),
        100_000,
        STUDY_RANKS - 1,
    ),
    "speedup": Experiment(
        _speedup_cases, _for_each_graph("Speed-up", _speedup_rows), STUDY_ITERATIONS, 128
    ),
}
