"""Tabu search on the push move (after Zhou, Hao and Goëffon), with random moves and restarts."""

from __future__ import annotations

from parls.native import Fixed, Int32s, Struct, entry, inlined, kernel
from parls.search.moves import random_outsider
from parls.search.state import NOBODY, Search
from parls.search.strategies.strategy import Parameter, Strategy

WHEEL_SLOTS = 256  # A power of two above the longest tenure.


class Tabu(Struct):
    tenure: Fixed  # An evicted vertex stays out for one to two times this many moves.
    noise: float  # The share of moves that are random.
    depth: float  # Moves without gain before a restart, for each vertex of the clique.

    # A timing wheel: for each coming move, a linked list of the vertices that it releases.
    first_released: Int32s
    next_released: Int32s
    slot: int
    climb_best: int
    moves_to_restart: int

    def __init__(self, search: Search) -> None:
        super().__init__(
            first_released=Int32s.zeros(WHEEL_SLOTS),
            next_released=Int32s.zeros(len(search.evicted)),
        )


@entry
def begin(search: Search, tabu: Tabu) -> None:
    begin_climb(search, tabu)


@entry
def run(search: Search, tabu: Tabu) -> None:
    while search.next_iteration():
        release_due(search, tabu)
        vertex = choose(search, tabu)
        if vertex != NOBODY:
            for index in range(search.evict_conflicts(vertex)):
                forbid(search, tabu, search.evicted[index])
            search.insert(vertex)
        restart_if_stalled(search, tabu)


@inlined
def choose(search: Search, tabu: Tabu) -> int:
    if search.chance.fraction() <= tabu.noise:
        search.work += 1
        vertex = random_outsider(search)
        if vertex != NOBODY and not search.is_hidden(vertex):
            return vertex
    return search.find_highest_gain()


@inlined
def forbid(search: Search, tabu: Tabu, vertex: int) -> None:
    slot = (tabu.slot + 1 + tabu.tenure + search.chance.below(tabu.tenure + 1)) & (WHEEL_SLOTS - 1)
    tabu.next_released[vertex] = tabu.first_released[slot]
    tabu.first_released[slot] = vertex


@inlined
def release_due(search: Search, tabu: Tabu) -> None:
    tabu.slot = (tabu.slot + 1) & (WHEEL_SLOTS - 1)
    vertex = tabu.first_released[tabu.slot]
    tabu.first_released[tabu.slot] = NOBODY
    while vertex != NOBODY:
        search.reveal(vertex)
        vertex = tabu.next_released[vertex]


@inlined
def restart_if_stalled(search: Search, tabu: Tabu) -> None:
    tabu.moves_to_restart -= 1
    if search.weight > tabu.climb_best:
        tabu.climb_best = search.weight
        tabu.moves_to_restart = int(tabu.depth * search.size)
    elif tabu.moves_to_restart < 0:
        search.clear()
        search.insert(search.chance.below(search.vertex_count))
        begin_climb(search, tabu)
    search.keep_if_best()


@kernel
def begin_climb(search: Search, tabu: Tabu) -> None:
    for slot in range(WHEEL_SLOTS):
        tabu.first_released[slot] = NOBODY
    tabu.climb_best = 0


TABU = Strategy(
    "tabu",
    {
        "tenure": Parameter(2, 10, least=0, most=(WHEEL_SLOTS - 2) // 2),
        "noise": Parameter(0.001, 0.1, least=0, most=1),
        "depth": Parameter(3.0, 3000.0, least=1, most=1e9),
    },
    Tabu,
    begin,
    run,
)
