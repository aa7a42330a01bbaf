"""Small event streams, written by hand."""

from parls.run.events import (
    Clique,
    CliqueFound,
    GraphSummary,
    IslandProgress,
    Progressed,
    RunStarted,
)
from parls.run.settings import Settings


def started(scale=1, **settings):
    graph = GraphSummary(name="g", vertices=9, edges=20, weights="file", weight_scale=scale)
    return RunStarted(graph=graph, settings=Settings(**settings), started_at=1.0)


def found(vertices, weights, rank=1, seconds=0.0):
    clique = Clique(sum(weights), list(vertices), list(weights))
    return CliqueFound(seconds=seconds, rank=rank, clique=clique, seconds_to_best=seconds)


def progressed(seconds, weights, iterations=0):
    islands = [IslandProgress(r, w, iterations, seconds) for r, w in enumerate(weights, 1)]
    return Progressed(seconds=seconds, islands=islands)
