"""Annealing over compound moves: force a vertex in, repair around it, then keep or undo it all.

The kick and its local repair follow CHILS (Großmann, Langedal and Schulz). It suits graphs where
conflicts are few, so that a single push is never worth taking without its repair.
"""

from __future__ import annotations

from parls.native import Int32s, Struct, entry, inlined
from parls.search.heat import TEMPERATURE_MEANING, Heat
from parls.search.moves import omega_one_swap
from parls.search.search_state import Search
from parls.search.strategies.strategy import Parameter, Strategy

KICK_WORK = 30  # Beside the moves, which count their own.


class Kick(Struct):
    temperature: float
    cooling: float
    focus: float  # The share of kicks that go to a conflict of the vertex whose turn it is.
    heat: Heat
    barred: Int32s
    vertex: int  # Vertices take turns in order, which keeps a huge graph's memory traffic local.


@entry
def begin(search: Search, kick: Kick) -> None:
    repair(search)
    search.keep_if_best()
    search.checkpoint()
    kick.vertex = search.random.below(search.vertex_count)
    kick.heat.adjust(search, kick.temperature, kick.cooling)


@entry
def run(search: Search, kick: Kick) -> None:
    while search.next_iteration():
        kick.heat.follow(search, kick.temperature, kick.cooling)
        search.work += KICK_WORK
        vertex = choose(search, kick)
        if not search.is_hidden(vertex):
            least_weight = search.weight - kick.heat.bearable_loss(search.random.word())
            force_and_repair(search, kick, vertex)
            search.keep_if_best()
            if search.weight >= least_weight:
                search.checkpoint()
            else:
                search.roll_back()


@inlined
def choose(search: Search, kick: Kick) -> int:
    """A vertex's conflict is often one with many conflicts, which no plain push would insert."""
    kick.vertex = kick.vertex + 1 if kick.vertex + 1 < search.vertex_count else 0
    if search.random.fraction() <= kick.focus:
        return search.random_conflict(kick.vertex)
    return kick.vertex


@inlined
def force_and_repair(search: Search, kick: Kick, vertex: int) -> None:
    """What the kick evicts stays hidden during a first repair, which would otherwise undo it.

    The second ends at a local optimum, so that heat never piles up as many small losses.
    """
    count = search.evict_conflicts(vertex)
    for index in range(count):
        kick.barred[index] = search.evicted[index]
    search.insert(vertex)
    repair(search)
    for index in range(count):
        search.reveal(kick.barred[index])
    repair(search)


@inlined
def repair(search: Search) -> None:
    search.add_free_vertices()
    while omega_one_swap(search):
        search.add_free_vertices()


KICK = Strategy(
    "kick",
    {
        "temperature": Parameter(0.015, 0.3, most=100, meaning=TEMPERATURE_MEANING),
        "cooling": Parameter(
            0.4,
            1.0,
            most=1,
            meaning="The share of the temperature that is gone by the end of a turn.",
        ),
        "focus": Parameter(
            0.0, 1.0, most=1, meaning="The share of kicks that favour vertices with many conflicts."
        ),
    },
    lambda search: Kick(heat=Heat(search), barred=Int32s.zeros(len(search.evicted))),
    begin,
    run,
    "Forces a vertex in, repairs around it, and keeps or undoes the whole by Metropolis' rule.",
    on_huge_graphs={"temperature": (0.08, 0.2), "cooling": (1.0, 1.0), "focus": (0.0, 0.0)},
)
