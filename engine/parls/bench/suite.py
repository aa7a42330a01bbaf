"""A suite: every graph with every solver and seed, and the table that sums it up."""

from __future__ import annotations

import os
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable
from fractions import Fraction
from pathlib import Path
from statistics import fmean, mean, median, stdev
from typing import TypeVar

from parls.bench.result_table import Cell, ResultTable
from parls.bench.statistics import (
    CONFIDENCE,
    Timing,
    confidence_margin,
    expected_seconds,
    median_seconds,
)
from parls.bench.targets import published_table
from parls.bench.trial import Trial, as_weight, exact
from parls.errors import InputError
from parls.io.samples import locate_graph

Key = TypeVar("Key", bound=Hashable)
MARGIN = f"{CONFIDENCE:.0%} margin"
# What lies beside graphs in a folder. A graph with one of these suffixes must be named.
_OTHER_SUFFIXES = (".md", ".json", ".jsonl", ".log", ".tsv", ".toml", ".py", ".svg", ".png", ".tex")


def find_graphs(names: Iterable[str]) -> list[Path]:
    """Files, samples, and all that lies in folders."""
    found = []
    for name in names:
        if os.path.isdir(name):
            inside = [
                path
                for path in sorted(Path(name).rglob("*"))
                if path.is_file()
                and path.suffix.lower() not in _OTHER_SUFFIXES
                and not any(part.startswith(".") for part in path.relative_to(name).parts)
            ]
            if not inside:
                raise InputError(f"{name}: the folder has no graphs")
            found += inside
        elif name == "-":
            raise InputError("a benchmark reads each graph many times; save it to a file first")
        else:
            found.append(Path(locate_graph(name)))
    return list(dict.fromkeys(path.absolute() for path in found))


def stamp_of(*paths: str | Path) -> str:
    """Changes when any of those that are files does."""
    statuses = [os.stat(path) for path in paths if os.path.isfile(path)]
    return " ".join(f"{status.st_size}@{status.st_mtime_ns}" for status in statuses)


def grouped(trials: Iterable[Trial], key: Callable[[Trial], Key]) -> dict[Key, list[Trial]]:
    groups = defaultdict(list)
    for trial in trials:
        groups[key(trial)].append(trial)
    return groups


def timings_of(trials: list[Trial]) -> list[Timing]:
    """A failed run is a miss that used its whole time limit."""
    return [
        Timing(trial.seconds_to_target, True)
        if trial.seconds_to_target is not None
        else Timing((trial.error and trial.case.time_limit) or trial.search_seconds, False)
        for trial in trials
    ]


def heaviest_checked(trials: list[Trial]) -> dict[str, Fraction]:
    """For each graph's path, the greatest weight of a clique that was checked."""
    return {
        path: max((exact(run.weight) for run in runs if run.size is not None), default=Fraction())
        for path, runs in grouped(trials, lambda trial: trial.case.path).items()
    }


def proof_timings(trials: list[Trial], heaviest: Fraction) -> list[Timing]:
    """A proof does not count if a heavier clique is known."""
    return [
        Timing(run.search_seconds, run.optimal and not run.error and exact(run.weight) >= heaviest)
        for run in trials
    ]


def suite_tables(trials: list[Trial]) -> list[ResultTable]:
    """A table for each published set of graphs, and one for the rest."""
    tables = defaultdict(list)
    heaviest = heaviest_checked(trials)
    published = {trial.case.path for trial in trials if trial.is_published}
    for (path, _), runs in grouped(trials, lambda t: (t.case.path, t.case.solver)).items():
        row = _summary(runs, heaviest[path])
        if path in published:
            facts = published_table()[runs[0].graph]
            row |= {"study best": facts.study_best, "study time (s)": facts.study_seconds}
        tables[facts.set if path in published else "Results"].append(row)
    return [ResultTable(title, rows) for title, rows in tables.items()]


def _summary(runs: list[Trial], heaviest: Fraction) -> dict[str, Cell]:
    done = [run for run in runs if not run.error]
    row: dict[str, Cell] = {
        "graph": runs[0].graph,
        "solver": runs[0].case.solver,
        "runs": len(runs),
    }
    row["failed"] = len(runs) - len(done) or None
    if not done:
        return row
    best, timings = max(done, key=lambda run: exact(run.weight)), timings_of(runs)
    has_target, proofs = best.target is not None, proof_timings(runs, heaviest)
    proved = sum(proof.hit for proof in proofs)
    return row | {
        "target": best.target,
        "best": best.weight,
        **_spread(done),
        "size": best.size,
        "bound": min((run.bound for run in done if run.bound is not None), key=exact, default=None),
        "proved": proved or None,
        "false proofs": sum(run.optimal for run in done) - proved or None,
        "median to proof (s)": median_seconds(proofs) if proved else None,
        "success %": round(100 * fmean(t.hit for t in timings)) if has_target else None,
        "median to target (s)": median_seconds(timings) if has_target else None,
        "mean to target (s)": expected_seconds(timings) if has_target else None,
        "mean to best (s)": None if has_target else fmean(run.seconds_to_best for run in done),
        "iterations /s": round(median(map(_rate, done))) or None,
        "search (s)": median(run.search_seconds for run in done),
        "reading (s)": median(run.reading_seconds for run in done),
        "start-up (s)": median(run.startup_seconds for run in done),
    }


def _rate(run: Trial) -> float:
    return run.iterations / run.search_seconds if run.search_seconds else 0.0


def _spread(runs: list[Trial]) -> dict[str, Cell]:
    weights = [exact(run.weight) for run in runs]
    if len(set(weights)) == 1:
        average, places = weights[0], 0
    else:
        places = 1 if all(weight.denominator == 1 for weight in weights) else 6
        average = round(mean(weights), places)
    deviation = float(stdev(weights)) if len(runs) > 1 else None
    margin = deviation and confidence_margin(deviation, len(runs))
    return {
        "mean": float(average) if exact(float(average)) == average else as_weight(average),
        "deviation": deviation and round(deviation, places),
        MARGIN: margin and round(margin, places),
    }
