"""Annealing over compound moves: force a vertex in, repair around it, then keep or undo it all.

The kick and its local repair follow CHILS (Großmann, Langedal and Schulz). It suits graphs where
conflicts are few, so that a single push is never worth taking without its repair.
"""

from __future__ import annotations

from parls.native import Int32s, Struct, entry, inlined
from parls.search.heat import Heat
from parls.search.moves import omega_one_swap
from parls.search.state import Search
from parls.search.strategies.strategy import Parameter, Strategy

KICK_WORK = 30  # Beside the moves, which count their own.


class Kick(Struct):
    temperature: float
    cooling: float
    heat: Heat
    barred: Int32s
    vertex: int  # Vertices take turns in order, which keeps a huge graph's memory traffic local.


@entry
def begin(search: Search, kick: Kick) -> None:
    repair(search)
    search.keep_if_best()
    search.checkpoint()
    kick.vertex = search.chance.below(search.vertex_count)
    kick.heat.adjust(search, kick.temperature, kick.cooling)


@entry
def run(search: Search, kick: Kick) -> None:
    while search.next_iteration():
        kick.heat.follow(search, kick.temperature, kick.cooling)
        kick.vertex = kick.vertex + 1 if kick.vertex + 1 < search.vertex_count else 0
        search.work += KICK_WORK
        if not search.contains(kick.vertex):
            least_weight = search.weight - kick.heat.bearable_loss(search.chance.word())
            force_and_repair(search, kick)
            search.keep_if_best()
            if search.weight >= least_weight:
                search.checkpoint()
            else:
                search.roll_back()


@inlined
def force_and_repair(search: Search, kick: Kick) -> None:
    """What the kick evicts stays hidden during the repair, which would otherwise just undo it."""
    count = search.evict_conflicts(kick.vertex)
    for index in range(count):
        kick.barred[index] = search.evicted[index]
    search.insert(kick.vertex)
    repair(search)
    for index in range(count):
        search.reveal(kick.barred[index])
    search.add_free_vertices()


@inlined
def repair(search: Search) -> None:
    search.add_free_vertices()
    while omega_one_swap(search):
        search.add_free_vertices()


KICK = Strategy(
    "kick",
    {
        "temperature": Parameter(0.015, 0.3, least=0, most=100),
        "cooling": Parameter(0.6, 1.0, least=0, most=1),
    },
    lambda search: Kick(heat=Heat(search), barred=Int32s.zeros(len(search.evicted))),
    begin,
    run,
    on_huge_graphs={"temperature": (0.08, 0.2), "cooling": (1.0, 1.0)},
)
