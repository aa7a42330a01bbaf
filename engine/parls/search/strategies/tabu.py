"""Tabu search on the push move (Zhou, Hao and Goëffon), with random moves and restarts."""

from __future__ import annotations

from parls.native import Fixed, Struct, entry, inlined
from parls.search.moves import random_outsider
from parls.search.search_state import NOBODY, Search
from parls.search.strategies.strategy import Parameter, Strategy
from parls.search.tabu_list import LONGEST_TENURE, TENURE_MEANING, TabuList


class Tabu(Struct):
    tenure: Fixed
    noise: float  # The share of moves that are random.
    depth: float  # Moves without gain before a restart, for each vertex of the clique.
    forbidden: TabuList
    best_of_climb: int
    moves_to_restart: int


@entry
def begin(search: Search, tabu: Tabu) -> None:
    tabu.forbidden.clear()
    tabu.best_of_climb = 0


@entry
def run(search: Search, tabu: Tabu) -> None:
    while search.next_iteration():
        tabu.forbidden.release_due(search)
        vertex = choose(search, tabu)
        if vertex != NOBODY:
            tabu.forbidden.push(search, vertex, tabu.tenure)
        restart_if_stalled(search, tabu)
        search.keep_if_best()


@inlined
def choose(search: Search, tabu: Tabu) -> int:
    if search.random.fraction() <= tabu.noise:
        vertex = random_outsider(search)
        if vertex != NOBODY and not search.is_hidden(vertex):
            return vertex
    return search.find_highest_gain()


@inlined
def restart_if_stalled(search: Search, tabu: Tabu) -> None:
    tabu.moves_to_restart -= 1
    if search.weight > tabu.best_of_climb:
        tabu.best_of_climb = search.weight
        tabu.moves_to_restart = int(tabu.depth * search.size)
    elif tabu.moves_to_restart < 0:
        search.clear()
        search.insert(search.random.below(search.vertex_count))
        tabu.forbidden.clear()
        tabu.best_of_climb = 0


TABU = Strategy(
    "tabu",
    {
        "tenure": Parameter(2, 9, most=LONGEST_TENURE, meaning=TENURE_MEANING),
        "noise": Parameter(0.0005, 0.02, most=1, meaning="The share of moves that are random."),
        "depth": Parameter(
            3.0, 1000.0, least=1, meaning="Moves without gain before a restart, for each member."
        ),
    },
    lambda search: Tabu(forbidden=TabuList(search)),
    begin,
    run,
    "Always takes the best push that is not tabu, with random moves and restarts.",
)
