"""Turns what the user asks of a benchmark into its cases."""

from __future__ import annotations

import os
import sys
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from msgspec.structs import replace

from parls.bench.peers import find_peers
from parls.bench.result_table import ResultTable
from parls.bench.study import EXPERIMENTS
from parls.bench.suite import find_graphs, stamp_of, suite_tables
from parls.bench.targets import graph_name, read_targets
from parls.bench.trial import Case, Trial
from parls.errors import InputError
from parls.run.settings import Settings
from parls.search.strategies import STRATEGY_NAMES, ready_strategy


class Variant(NamedTuple):
    """Settings under a name of their own. What it leaves out is as for the whole batch."""

    name: str
    strategy: str = "auto"
    parameters: Mapping[str, tuple[float, float]] = {}
    ranks: int | None = None
    time_limit: float | None = None
    iterations: int | None = None


class Design(NamedTuple):
    cases: list[Case]
    seeds: range
    tables: Callable[[list[Trial]], list[ResultTable]]
    is_suite: bool


def design_batch(
    graphs: Sequence[str],
    settings: Settings,
    *,
    strategies: Sequence[str] = (),
    variants: Sequence[Variant] = (),
    peers: Sequence[str] = (),
    experiment: str | None = None,
    islands: int | None = None,
    seed_count: int = 10,
    targets: Path | None = None,
    stops_at_target: bool = True,
    weights: str = "auto",
    complement: bool | None = None,
    bundles: str | None = None,
    as_is: bool = False,
) -> Design:
    """Raises `InputError` before anything runs."""
    own_targets = read_targets(targets) if targets else {}
    bases = [
        Case(
            path=str(path),
            stamp=stamp_of(path, weights, weights.rpartition(":")[0]),
            weights=weights,
            complement=complement,
            bundles=bundles,
            as_is=as_is,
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
        plain = dict.fromkeys(strategies or ([] if variants else ["auto"]))
        ours = [*(Variant(strategy, strategy) for strategy in plain), *variants]
        return _suite(bases, seeds, settings, ours, peers)
    if strategies or variants or peers or settings.ranks:
        raise InputError(
            "an experiment runs the published search on --islands; "
            "drop --strategy, --variant, --peer and --ranks"
        )
    return _experiment(bases, seeds, settings, experiment, islands)


def _suite(
    bases: list[Case],
    seeds: range,
    settings: Settings,
    variants: Sequence[Variant],
    peers: Sequence[str],
) -> Design:
    others = {name: peer for each in peers for name, peer in find_peers(each).items()}
    limit = settings.with_defaults().time_limit
    if others and limit is None:
        raise InputError("peers need a --time-limit")
    name, count = Counter([*(variant.name for variant in variants), *others]).most_common(1)[0]
    if count > 1:
        raise InputError(f"two strategies, variants or peers are called {name!r}; rename one")
    solvers = [_case_fields(variant, settings) for variant in variants]
    solvers += [
        {"solver": name, "peer": peer, "time_limit": limit} for name, peer in others.items()
    ]
    # Solvers take turns, so that a spell of load on the machine slows them all alike.
    cases = [replace(base, seed=s, **solver) for base in bases for s in seeds for solver in solvers]
    return Design(cases, seeds, suite_tables, is_suite=True)


def _case_fields(variant: Variant, shared: Settings) -> dict[str, Any]:
    try:
        settings = Settings(
            strategy=variant.strategy,
            parameters={**shared.parameters, **variant.parameters},
            ranks=_first_given(variant.ranks, shared.ranks, 1),
            time_limit=_first_given(variant.time_limit, shared.time_limit),
            iterations=_first_given(variant.iterations, shared.iterations),
        ).with_defaults()
        strategy = ready_strategy(variant.strategy, settings.parameters)
    except InputError as error:
        if variant.name == variant.strategy:
            raise
        raise InputError(f"the variant {variant.name!r}: {error}") from None
    return {
        "solver": variant.name,
        "strategy": None if strategy == variant.name else strategy,
        "strategy_stamp": "" if strategy in STRATEGY_NAMES else _source_stamp(strategy),
        "parameters": settings.parameters,
        "ranks": settings.ranks,
        "time_limit": settings.time_limit,
        "iterations": settings.iterations,
    }


def _source_stamp(strategy: str) -> str:
    """Covers `FILE:NAME` and the modules beside it that have been imported, such as its helpers."""
    folder = os.path.dirname(strategy.rpartition(":")[0])
    files = {
        getattr(module, "__dict__", {}).get("__file__") for module in sys.modules.copy().values()
    }
    return stamp_of(*sorted(file for file in files if file and os.path.dirname(file) == folder))


def _first_given(*choices: Any) -> Any:
    return next((choice for choice in choices if choice is not None), None)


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
