"""Annealing on the push move, with a tabu list, and a short cold spell at each peak."""

from __future__ import annotations

from parls.native import Fixed, Struct, entry, inlined, kernel
from parls.search.heat import ADJUSTMENT_PERIOD, TEMPERATURE_MEANING, Heat
from parls.search.search_state import NOBODY, Search
from parls.search.strategies.strategy import Parameter, Strategy
from parls.search.tabu_list import LONGEST_TENURE, TENURE_MEANING, TabuList
from parls.search.vectors import LANES, any_at_least, at_least

CHOICE_WORK = 25  # The random draws and the tabu list.
NO_COOLING = 0.0  # On dense graphs, a steady temperature measured better than a falling one.
# Small losses only wander about one basin. It takes the rare large ones to leave it.
TAIL = 1.3
DROP_TENURE = 3  # Enough for another vertex to take the member's place.
# Heat and the tabu list keep a walk a little below the top of its basin. So at a peak it forgets
# what is tabu, and polishes: this many moves, with this share of the heat and this tenure.
POLISH_MOVES, POLISH_HEAT, POLISH_TENURE = 45, 0.4, 2
# Mean member weights by which the last peak fades at each adjustment: polishing takes about 10%.
PEAK_FADING = 0.06


class Anneal(Struct):
    temperature: float
    tenure: Fixed
    drop: float  # The share of moves that only take a random member out.
    worth_per_weight: float
    heat: Heat
    forbidden: TabuList
    block: int  # Where the sweep over the vertices has got to.
    peak: int
    polish_left: int

    def __init__(self, search: Search) -> None:
        super().__init__(worth_per_weight=1.0, heat=Heat(search, TAIL), forbidden=TabuList(search))


@entry
def begin(search: Search, anneal: Anneal) -> None:
    begin_walk(search, anneal)


@entry
def run(search: Search, anneal: Anneal) -> None:
    walk(search, anneal)


@inlined
def begin_walk(search: Search, anneal: Anneal) -> None:
    anneal.block = anneal.peak = anneal.polish_left = 0
    anneal.forbidden.clear()
    adjust_heat(search, anneal)


@inlined
def walk(search: Search, anneal: Anneal) -> None:
    while search.next_iteration():
        if search.iterations & (ADJUSTMENT_PERIOD - 1) == 0:
            fading = PEAK_FADING * search.mean_member()
            anneal.peak -= int(fading + search.random.fraction())
            adjust_heat(search, anneal)
        anneal.forbidden.release_due(search)
        if search.random.fraction() <= anneal.drop and not anneal.polish_left:
            drop_member(search, anneal)
            continue
        vertex = choose(search, anneal)
        if vertex != NOBODY:
            tenure = min(anneal.tenure, POLISH_TENURE) if anneal.polish_left else anneal.tenure
            anneal.forbidden.push(search, vertex, tenure)
            search.keep_if_best()
            polish_at_peaks(search, anneal)


@inlined
def choose(search: Search, anneal: Anneal) -> int:
    """Losses count from the best move on offer, so a cold search still moves on at each step."""
    reference = search.reference_gain()
    draw = search.random.word() >> 1
    block, tried = anneal.block, 0
    vertex = NOBODY
    while tried < search.blocks:
        tried += 1
        block = block + 1 if block + 1 < search.blocks else 0
        floor = max(0, reference - anneal.heat.bearable_loss(draw + tried))
        gains = search.gains + block * LANES
        if any_at_least(gains, floor):
            vertex = block * LANES + search.random.bit_of(at_least(gains, floor))
            break
    anneal.block = block
    search.work += CHOICE_WORK + tried * search.SCAN_WORK
    return vertex


@kernel
def drop_member(search: Search, anneal: Anneal) -> None:
    """Heat seldom dislodges a heavy member, so without this the narrowest basins stay unseen."""
    search.work += CHOICE_WORK
    if search.size > 1:
        member = search.random.bit_among(search.members, search.blocks)
        search.remove(member)
        anneal.forbidden.hold(search, member, min(anneal.tenure, DROP_TENURE))


@inlined
def polish_at_peaks(search: Search, anneal: Anneal) -> None:
    if search.weight > anneal.peak:
        if not anneal.polish_left:
            anneal.forbidden.release_all(search, anneal.tenure)
        anneal.peak, anneal.polish_left = search.weight, POLISH_MOVES
        adjust_heat(search, anneal)
    elif anneal.polish_left:
        anneal.polish_left -= 1
        if not anneal.polish_left:
            adjust_heat(search, anneal)


@kernel
def adjust_heat(search: Search, anneal: Anneal) -> None:
    share = POLISH_HEAT if anneal.polish_left else 1.0
    anneal.heat.adjust(search, share * anneal.temperature * anneal.worth_per_weight, NO_COOLING)


ANNEAL = Strategy(
    "anneal",
    {
        "temperature": Parameter(0.05, 0.18, most=100, meaning=TEMPERATURE_MEANING),
        "tenure": Parameter(4, 7, most=LONGEST_TENURE, meaning=TENURE_MEANING),
        "drop": Parameter(
            0.01, 0.02, most=1, meaning="The share of moves that only take a random member out."
        ),
    },
    Anneal,
    begin,
    run,
    "Pushes vertices in by Metropolis' rule, with a tabu list, and polishes its peaks.",
)
