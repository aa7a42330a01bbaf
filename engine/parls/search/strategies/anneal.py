"""Annealing on the push move, with a tabu list. Metropolis' rule tries 64 vertices at a time."""

from __future__ import annotations

from parls.native import Fixed, Struct, entry, inlined
from parls.search.heat import Heat
from parls.search.state import NOBODY, Search
from parls.search.strategies.strategy import Parameter, Strategy
from parls.search.tabu_list import LONGEST_TENURE, TabuList
from parls.search.vectors import LANES, any_at_least, at_least

CHOICE_WORK = 25  # The random draws and the tabu list.
NO_COOLING = 0.0  # On dense graphs, a steady temperature measured better than a falling one.


class Anneal(Struct):
    temperature: float
    tenure: Fixed
    heat: Heat
    forbidden: TabuList
    block: int  # Where the sweep over the vertices has got to.


@entry
def begin(search: Search, anneal: Anneal) -> None:
    anneal.block = 0
    anneal.forbidden.clear()
    anneal.heat.adjust(search, anneal.temperature, NO_COOLING)


@entry
def run(search: Search, anneal: Anneal) -> None:
    while search.next_iteration():
        anneal.heat.follow(search, anneal.temperature, NO_COOLING)
        anneal.forbidden.release_due(search)
        vertex = choose(search, anneal)
        if vertex != NOBODY:
            anneal.forbidden.push(search, vertex, anneal.tenure)
            search.keep_if_best()


@inlined
def choose(search: Search, anneal: Anneal) -> int:
    """Losses count from the best move on offer, so a cold search still moves on at each step."""
    reference = search.reference_gain()
    draw = search.chance.word() >> 1
    search.work += CHOICE_WORK
    for tried in range(search.blocks):
        anneal.block = anneal.block + 1 if anneal.block + 1 < search.blocks else 0
        floor = max(0, reference - anneal.heat.bearable_loss(draw + tried))
        gains = search.gains + anneal.block * LANES
        search.work += search.SCAN_WORK
        if any_at_least(gains, floor):
            return anneal.block * LANES + search.chance.bit_of(at_least(gains, floor))
    return NOBODY


ANNEAL = Strategy(
    "anneal",
    {
        "temperature": Parameter(0.1, 0.4, least=0, most=100),
        "tenure": Parameter(3, 7, least=0, most=LONGEST_TENURE),
    },
    lambda search: Anneal(heat=Heat(search), forbidden=TabuList(search)),
    begin,
    run,
)
