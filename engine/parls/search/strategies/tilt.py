"""Annealing that steers by tilted weights, to find the cliques that the true ones lead away from.

Every greedy search prefers heavy vertices with few conflicts. A large clique of ordinary vertices
then stays hidden, however long they look. Here such vertices are worth more than they weigh.
"""

from __future__ import annotations

import math

from parls.native import Float64s, Int64s, Struct, entry, inlined
from parls.search.heat import TEMPERATURE_MEANING
from parls.search.search_state import Search
from parls.search.strategies.anneal import ANNEAL, Anneal, begin_walk, walk
from parls.search.strategies.strategy import Parameter, Strategy

FINEST_WORTH = 1 << 40  # Finer than any temperature, and exact as a float.
VERTEX_WORK = 10


class Tilt(Struct):
    temperature: float
    tenure: int
    flatten: float  # The share of each weight that gives way to the typical weight.
    bias: float  # Typical weights added for each standard deviation of a vertex's conflicts.
    anneal: Anneal
    tilted: Float64s
    worth: Int64s

    def __init__(self, search: Search) -> None:
        count = len(search.evicted)
        super().__init__(
            anneal=Anneal(search), tilted=Float64s.zeros(count), worth=Int64s.zeros(count)
        )


def steer(search: Search, tilt: Tilt) -> None:
    tilt.anneal.temperature, tilt.anneal.tenure = tilt.temperature, tilt.tenure
    highest = min(search.highest_worth, FINEST_WORTH)
    fill_worth(search, tilt, highest)
    search.steer_by(tilt.worth, highest)


@entry
def begin(search: Search, tilt: Tilt) -> None:
    begin_walk(search, tilt.anneal)


@entry
def run(search: Search, tilt: Tilt) -> None:
    walk(search, tilt.anneal)


@entry
def fill_worth(search: Search, tilt: Tilt, highest: int) -> None:
    """The tilted weights, scaled to whole numbers from 1 to `highest`."""
    standardise_conflicts(search, tilt.tilted)
    typical = typical_weight(search)
    heaviest = 1.0
    for vertex in range(search.vertex_count):
        added = typical * (tilt.flatten + tilt.bias * tilt.tilted[vertex])
        tilt.tilted[vertex] = (1 - tilt.flatten) * search.weights[vertex] + added
        heaviest = max(heaviest, tilt.tilted[vertex])
    tilt.anneal.worth_per_weight = scale = highest / heaviest
    for vertex in range(search.vertex_count):
        tilt.worth[vertex] = min(max(1, int(scale * tilt.tilted[vertex] + 0.5)), highest)
    search.work += VERTEX_WORK * search.vertex_count


@inlined
def standardise_conflicts(search: Search, scores: Float64s) -> None:
    """Each vertex's number of conflicts, in standard deviations from the mean."""
    mean = variance = 0.0
    for vertex in range(search.vertex_count):
        scores[vertex] = search.count_conflicts(vertex)
        mean += scores[vertex] / search.vertex_count
    for vertex in range(search.vertex_count):
        scores[vertex] -= mean
        variance += scores[vertex] * scores[vertex] / search.vertex_count
    deviation = max(1.0, math.sqrt(variance))  # A nearly regular graph has nothing to tilt.
    for vertex in range(search.vertex_count):
        scores[vertex] /= deviation


@inlined
def typical_weight(search: Search) -> float:
    """The mean in which each vertex counts by its weight, much as it does in good cliques."""
    total = squares = 0.0
    for vertex in range(search.vertex_count):
        weight = float(search.weights[vertex])
        total += weight
        squares += weight * weight
    return squares / total


TILT = Strategy(
    "tilt",
    {
        "temperature": Parameter(0.09, 0.2, most=100, meaning=TEMPERATURE_MEANING),
        "tenure": ANNEAL.parameters["tenure"],
        "flatten": Parameter(
            0.3,
            0.7,
            most=1,
            meaning="The share of each weight that gives way to the typical weight.",
        ),
        "bias": Parameter(
            0.08,
            0.22,
            most=10,
            meaning="How much more a vertex is worth for having many conflicts.",
        ),
    },
    Tilt,
    begin,
    run,
    "Anneals by weights that favour light vertices and those with many conflicts.",
    steer=steer,
    diversifies=True,
)
