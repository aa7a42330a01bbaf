"""Turns what the user asks of a benchmark into its cases."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

from msgspec.structs import replace

from parls.bench.peers import find_peers
from parls.bench.study import EXPERIMENTS
from parls.bench.suite import find_graphs, stamp_of, suite_tables
from parls.bench.table import Table
from parls.bench.targets import graph_name, read_targets
from parls.bench.trial import Case, Trial
from parls.errors import InputError
from parls.run.settings import Settings


class Design(NamedTuple):
    cases: list[Case]
    seeds: range
    tables: Callable[[list[Trial]], list[Table]]
    is_suite: bool


def design_batch(
    graphs: Sequence[str],
    settings: Settings,
    *,
    strategies: Sequence[str] = (),
    peers: Sequence[str] = (),
    experiment: str | None = None,
    islands: int | None = None,
    seed_count: int = 10,
    targets: Path | None = None,
    stops_at_target: bool = True,
    weights: str = "auto",
    complement: bool | None = None,
) -> Design:
    """Raises `InputError` before anything runs."""
    own_targets = read_targets(targets) if targets else {}
    bases = [
        Case(
            path=str(path),
            stamp=stamp_of(path, weights, weights.rpartition(":")[0]),
            weights=weights,
            complement=complement,
            parameters=settings.parameters,
            target=own_targets.get(graph_name(str(path))),
            stops_at_target=stops_at_target,
        )
        for path in find_graphs(graphs)
    ]
    if targets and all(base.target is None for base in bases):
        raise InputError(
            f"{targets}: it names none of these graphs; the first is called "
            f"{graph_name(bases[0].path)!r}"
        )
    seeds = range(settings.seed, settings.seed + seed_count)
    if experiment is None:
        if islands:
            raise InputError("--islands belongs to --experiment; a suite takes --ranks")
        return _suite(bases, seeds, settings, strategies, peers)
    if strategies or peers or settings.ranks:
        raise InputError(
            "an experiment runs the published search on --islands; "
            "drop --strategy, --peer and --ranks"
        )
    return _experiment(bases, seeds, settings, experiment, islands)


def _suite(
    bases: list[Case],
    seeds: range,
    settings: Settings,
    strategies: Sequence[str],
    peers: Sequence[str],
) -> Design:
    ranks, limit = settings.ranks or 1, settings.with_defaults().time_limit
    ours = list(dict.fromkeys(strategies or ["auto"]))
    for strategy in ours:
        Settings(strategy=strategy, parameters=settings.parameters)
    others = {name: peer for each in peers for name, peer in find_peers(each).items()}
    if others and limit is None:
        raise InputError("peers need a --time-limit")
    if twice := others.keys() & set(ours):
        raise InputError(f"the peer {min(twice)!r} has a strategy's name; give it another")
    cases = []
    for base in bases:
        for seed in seeds:  # Solvers alternate, so a noisy minute falls on all alike.
            case = replace(base, seed=seed, time_limit=limit)
            own = replace(case, ranks=ranks, iterations=settings.iterations)
            cases += [replace(own, solver=strategy) for strategy in ours]
            cases += [replace(case, solver=name, peer=peer) for name, peer in others.items()]
    return Design(cases, seeds, suite_tables, is_suite=True)


def _experiment(
    bases: list[Case], seeds: range, settings: Settings, name: str, islands: int | None
) -> Design:
    if name not in EXPERIMENTS:
        raise InputError(f"there is no experiment {name!r}; choose from {', '.join(EXPERIMENTS)}")
    Settings(strategy="paper", parameters=settings.parameters)
    experiment = EXPERIMENTS[name]
    count = islands or experiment.islands
    limit = settings.time_limit and settings.with_defaults().time_limit
    iterations = settings.iterations or experiment.iterations
    runs = [
        replace(base, solver="paper", seed=seed, iterations=iterations, time_limit=limit)
        for base in bases
        for seed in seeds
    ]
    cases = [case for run in runs for case in experiment.cases(run, count)]
    return Design(cases, seeds, lambda trials: experiment.tables(trials, count), name == "tables")
