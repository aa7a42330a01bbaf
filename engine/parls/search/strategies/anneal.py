"""Annealing on the push move: Metropolis' rule, put to 64 vertices at a time."""

from __future__ import annotations

from parls.native import Fixed, Float64s, Struct, entry, inlined
from parls.search.chance import EXPONENTIALS, draw_exponentials
from parls.search.state import NOBODY, Search
from parls.search.strategies.strategy import Parameter, Strategy
from parls.search.strategies.tabu import Tabu, begin_climb, forbid, release_due
from parls.search.vectors import LANES, at_least

LARGEST_LOSS = 2.0**61


class Anneal(Struct):
    temperature: float
    tenure: Fixed
    exponentials: Float64s
    block: int
    heat: float
    tabu: Tabu

    def __init__(self, search: Search) -> None:
        super().__init__(exponentials=Float64s.zeros(EXPONENTIALS), tabu=Tabu(search))
        draw_exponentials(search.chance, self.exponentials)


@entry
def begin(search: Search, anneal: Anneal) -> None:
    anneal.block = 0
    begin_climb(search, anneal.tabu)


@entry
def run(search: Search, anneal: Anneal) -> None:
    while search.next_iteration():
        if search.iterations & 1023 == 1:
            anneal.heat = anneal.temperature * search.weight / search.size
        release_due(search, anneal.tabu)
        vertex = choose(search, anneal)
        if vertex != NOBODY:
            for index in range(search.evict_conflicts(vertex)):
                forbid(search, anneal.tabu, search.evicted[index])
            search.insert(vertex)
            search.keep_if_best()


@inlined
def choose(search: Search, anneal: Anneal) -> int:
    search.settle()
    draw = search.chance.word()
    block = anneal.block
    for tried in range(1024):
        block = block + 1 if block + 1 < search.blocks else 0
        loss = min(
            anneal.heat * anneal.exponentials[(draw + tried) & (EXPONENTIALS - 1)], LARGEST_LOSS
        )
        accepted = at_least(search.gains + block * LANES, max(0, search.zero - int(loss)))
        if accepted:
            anneal.block = block
            search.work += 15 + tried
            return block * LANES + search.chance.bit_of(accepted)
    search.work += 1024
    return NOBODY


ANNEAL = Strategy(
    "anneal", {"temperature": Parameter(0.05, 0.4, least=0, most=100)}, Anneal, begin, run
)
