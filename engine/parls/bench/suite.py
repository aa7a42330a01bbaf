"""A suite: every graph with every solver and seed, and the table that sums it up."""

from __future__ import annotations

import os
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable
from pathlib import Path
from statistics import fmean, median
from typing import TypeVar

from parls.bench.statistics import Timing, expected_seconds, median_seconds
from parls.bench.table import Cell, Table
from parls.bench.targets import published_table
from parls.bench.trial import Trial
from parls.errors import InputError
from parls.io.samples import locate_graph

Key = TypeVar("Key", bound=Hashable)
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


def suite_tables(trials: list[Trial]) -> list[Table]:
    """A table for each published set of graphs, and one for the rest."""
    tables = defaultdict(list)
    published = {trial.case.path for trial in trials if trial.is_published}
    for (path, _), runs in grouped(trials, lambda t: (t.case.path, t.case.solver)).items():
        row = _summary(runs)
        if path in published:
            facts = published_table()[runs[0].graph]
            row |= {"study best": facts.study_best, "study time (s)": facts.study_seconds}
        tables[facts.set if path in published else "Results"].append(row)
    return [Table(title, rows) for title, rows in tables.items()]


def _summary(runs: list[Trial]) -> dict[str, Cell]:
    done = [run for run in runs if not run.error]
    row: dict[str, Cell] = {
        "graph": runs[0].graph,
        "solver": runs[0].case.solver,
        "runs": len(runs),
    }
    row["failed"] = len(runs) - len(done) or None
    if not done:
        return row
    best, timings = max(done, key=lambda run: run.weight), timings_of(runs)
    has_target = best.target is not None
    return row | {
        "target": best.target,
        "best": best.weight,
        "mean": _mean_weight(done),
        "size": best.size,
        "proved": sum(run.optimal for run in done) or None,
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


def _mean_weight(runs: list[Trial]) -> float:
    are_whole = all(isinstance(run.weight, int) for run in runs)
    return round(fmean(run.weight for run in runs), 1 if are_whole else 6)
