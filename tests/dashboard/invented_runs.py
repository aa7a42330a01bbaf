"""Event streams that no test could afford to run: 1,024 ranks, an hour, a huge clique."""

import random

from msgspec.structs import replace

from parls.run.events import (
    Clique,
    CliqueFound,
    GraphSummary,
    IslandAssigned,
    IslandImproved,
    IslandProgress,
    Logged,
    PhaseChanged,
    Progressed,
    RunFinished,
    RunStarted,
)
from parls.run.recording import Recorder
from parls.run.settings import Settings
from parls.search.strategies import STRATEGIES

TICK_SECONDS = 0.25


def started(ranks, name="invented.clq", scale=1, **settings):
    graph = GraphSummary(name=name, vertices=900, edges=300_000, weights="file", weight_scale=scale)
    return RunStarted(
        graph=graph, settings=Settings(ranks=ranks, **settings), started_at=1.7e9, cores=2
    )


def climbing_run(ranks, seconds, *, base=5000, scale=1, **settings):
    """Islands gain ever more rarely, and change their parameters and log now and then."""
    numbers = random.Random(ranks)
    yield started(ranks, scale=scale, time_limit=seconds, **settings)
    yield PhaseChanged(phase="searching")
    best = dict.fromkeys(range(1, ranks), (0, 0.0))
    values = {}
    for tick in range(1, int(seconds / TICK_SECONDS) + 1):
        now = tick * TICK_SECONDS
        for rank in best:
            if tick == 1 or numbers.random() < 0.01:
                values[rank] = {"tenure": numbers.randint(3, 7), "noise": numbers.random()}
                yield IslandAssigned(
                    seconds=now,
                    rank=rank,
                    host=f"node{rank // 32}",
                    strategy="tabu",
                    seed=rank,
                    parameters=values[rank],
                )
            if (weight := base + int(numbers.gauss(0, 60))) > best[rank][0]:
                best[rank] = (weight, now)
                clique = Clique(weight, [1, rank + 1], [weight - 1, 1])
                yield IslandImproved(
                    seconds=now,
                    rank=rank,
                    weight=weight,
                    seconds_to_best=now,
                    strategy="tabu",
                    parameters=values[rank],
                )
                yield CliqueFound(seconds=now, rank=rank, clique=clique, seconds_to_best=now)
        progress = [IslandProgress(rank, w, tick * 5000, at) for rank, (w, at) in best.items()]
        yield Progressed(seconds=now, islands=progress)
        yield Logged(seconds=now, rank=1, level=20 if tick % 4 else 30, message=f"tick {tick}")
    weight = max(best.values())[0]
    yield RunFinished(seconds=seconds, stop_reason="time_limit", weight=weight)


def with_every_strategy(event):
    """Every strategy in turn, with values that need many digits."""
    if not isinstance(event, IslandAssigned | IslandImproved):
        return event
    strategy = [*STRATEGIES.values()][event.rank % len(STRATEGIES)]
    values = {name: each.at(event.rank / 64) for name, each in strategy.parameters.items()}
    return replace(event, strategy=strategy.name, parameters=values)


def reports(seconds, cliques, strategy):
    """Island n reports the n-th clique, whose vertices weigh their numbers. No strategy: given."""
    for rank, vertices in enumerate(cliques, 1):
        weight, when = sum(vertices), {"seconds": seconds, "seconds_to_best": seconds}
        yield IslandImproved(rank=rank, weight=weight, strategy=strategy, **when)
        yield CliqueFound(rank=rank, clique=Clique(weight, vertices, vertices), **when)
    progress = [
        IslandProgress(rank, sum(vertices), int(1000 * seconds) + 500, seconds, seconds + 0.5)
        for rank, vertices in enumerate(cliques, 1)
    ]
    yield Progressed(seconds=seconds + 0.5, islands=progress)


def proved_run(labels, name="invented.clq", **settings):
    """Solved by presolve: there are no islands."""
    clique = Clique(len(labels), labels, [1] * len(labels))
    yield started(64, name, **settings)
    yield CliqueFound(rank=0, clique=clique, seconds_to_best=0.0)
    yield Logged(rank=None, level=20, message=f"read {name}")
    yield RunFinished(
        stop_reason="optimal", optimal=True, weight=clique.weight, preparation_seconds=0.25
    )


def record(path, events):
    recorder = Recorder(path)
    for event in events:
        recorder.write(event)
    recorder.close()
    return path
