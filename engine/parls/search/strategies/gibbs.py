"""Gibbs sampling of one choice for each group, in which a conflict costs only a penalty.

A push cannot move a heavy member without losing its whole weight, so the heavy part of a clique
freezes. A penalty of a few temperatures keeps every group moving, whatever it weighs.
"""

from __future__ import annotations

import math

from parls.native import Bytes, Struct, entry, inlined, kernel
from parls.native.bits import bit, shift_right
from parls.problem import Partition
from parls.search.near_cliques.choices import Choices
from parls.search.near_cliques.group_vectors import (
    HIGHEST_COST,
    NOISE_BITS,
    NOISE_STARTS,
    cheapest_place,
)
from parls.search.random_numbers import stirred
from parls.search.shapes.dense_search import DenseSearch
from parls.search.strategies.strategy import Parameter, Strategy

UNITS = 8  # Of cost in one temperature. A byte then holds nine penalties.
NOISE_FLOOR = 10  # Temperatures added to all noise, which is then never negative.
VISIT_WORK = 5
# Temperature and penalty are corrected after this many sweeps, by this power of their errors.
LONGEST_PERIOD, GENTLEST_CORRECTION = 2048, 0.1
# At first that comes far sooner and is bolder, since they start as guesses, in mean member weights.
FIRST_PERIOD, FIRST_CORRECTION, FIRST_TEMPERATURE, FIRST_PENALTY = 16, 0.4, 0.1, 0.33
LEAST_PENALTY, MOST_PENALTY = 2.0, 8.0  # In temperatures.
# About one state in a thousand has no clash. So at a peak it polishes: this many sweeps, with
# this share of the noise and this multiple of the penalty.
POLISH_SWEEPS, POLISH_NOISE, POLISH_PENALTY = 10, 0.5, 1.5
PEAK_FADING = 0.04  # Temperatures for each sweep: polishing takes about a fifth of them.


class Gibbs(Struct):
    mobility: float  # The share of visits that change their group's choice.
    clashes: float  # Pairs of choices in conflict, for each group.
    choices: Choices
    temperature: float  # In weight, as is the penalty. Zero before the first turn.
    penalty: float
    losses: Bytes  # What each place weighs less than the first of its group, in units.
    noise: Bytes  # Gumbel's, so that the cheapest place is a Gibbs sample; then the polishing's.
    group: int  # Where the sweep has got to.
    peak: float
    polish_left: int
    period: int
    correction: float
    sweeps: int  # In this period, as are the two totals. Polishing does not count.
    change_total: int
    clash_total: int

    def __init__(self, search: DenseSearch, partition: Partition) -> None:
        super().__init__(
            choices=Choices(partition),
            losses=Bytes.zeros(len(partition.members)),
            noise=Bytes.zeros(2 * (NOISE_STARTS + partition.width)),
            period=FIRST_PERIOD,
            correction=FIRST_CORRECTION,
        )


@entry
def begin(search: DenseSearch, gibbs: Gibbs) -> None:
    """Only the first turn starts from the search's clique. The others go on with the same walk."""
    if gibbs.temperature:
        return
    choices = gibbs.choices
    for group in range(choices.group_count):
        for place in range(choices.sizes[group]):
            if search.contains(choices.members[group * choices.width + place]):
                choose(search, choices, group, place)
    length = NOISE_STARTS + choices.width
    for index in range(length):
        quantile = (search.random.below(NOISE_STARTS) + 0.5) / NOISE_STARTS
        noise = UNITS * (NOISE_FLOOR + math.log(-math.log(quantile)))
        gibbs.noise[index], gibbs.noise[length + index] = int(noise), int(POLISH_NOISE * noise)
    member = search.mean_member()
    set_heat(search, gibbs, FIRST_TEMPERATURE * member, FIRST_PENALTY * member)


@entry
def run(search: DenseSearch, gibbs: Gibbs) -> None:
    """An iteration is a change, or a sweep without any, so that a frozen walk ends too."""
    while search.work < search.work_limit and search.iterations < search.iteration_limit:
        before = search.iterations
        if sweep(search, gibbs):
            end_sweep(search, gibbs)
            search.iterations += search.iterations == before


@inlined
def sweep(search: DenseSearch, gibbs: Gibbs) -> bool:
    """Visits the groups in order. False if a limit has cut it short."""
    choices, noise, penalty = gibbs.choices, gibbs.noise, UNITS * gibbs.penalty / gibbs.temperature
    if gibbs.polish_left:
        noise, penalty = noise + (NOISE_STARTS + choices.width), POLISH_PENALTY * penalty
    cost = int(penalty + 0.5)
    most_counted, width, draw = HIGHEST_COST // cost, choices.width, search.random.word() | 1
    for group in range(gibbs.group, choices.group_count):
        counts, losses = choices.counts + group * width, gibbs.losses + group * width
        draw = stirred(draw)
        drawn = noise + shift_right(draw, 64 - NOISE_BITS)
        place = cheapest_place(counts, most_counted, cost, losses, drawn, width)
        if place != choices.chosen[group]:
            if not search.next_iteration():
                gibbs.group = group
                return False
            gibbs.change_total += not gibbs.polish_left
            search.work += choices.choose(group, place)
            if not choices.clash_count:
                keep_if_best(search, choices)
    gibbs.group = 0
    search.work += VISIT_WORK * choices.group_count
    return True


@inlined
def end_sweep(search: DenseSearch, gibbs: Gibbs) -> None:
    choices = gibbs.choices
    if gibbs.polish_left:
        gibbs.polish_left -= 1
        if not gibbs.polish_left:
            drop_clashes(search, choices)
        return
    worth = choices.weight - gibbs.penalty * choices.clash_count
    gibbs.peak -= PEAK_FADING * gibbs.temperature
    if worth > gibbs.peak:
        gibbs.peak, gibbs.polish_left = worth, POLISH_SWEEPS
    gibbs.sweeps += 1
    gibbs.clash_total += choices.clash_count
    if gibbs.sweeps >= gibbs.period:
        correct_heat(search, gibbs)


@kernel
def correct_heat(search: DenseSearch, gibbs: Gibbs) -> None:
    """The best temperature and penalty vary with the weights, but their effects hardly do."""
    visits = gibbs.sweeps * gibbs.choices.group_count
    warming = correction(gibbs, gibbs.mobility * visits, gibbs.change_total)
    raising = correction(gibbs, gibbs.clash_total, gibbs.clashes * visits)
    set_heat(search, gibbs, warming * gibbs.temperature, raising * gibbs.penalty)
    gibbs.sweeps = gibbs.change_total = gibbs.clash_total = 0
    if gibbs.period < LONGEST_PERIOD:
        gibbs.period += gibbs.period // 8
        gibbs.correction = max(0.96 * gibbs.correction, GENTLEST_CORRECTION)
        gibbs.peak = 0.0  # It may be from a cheaper penalty.


@inlined
def correction(gibbs: Gibbs, above: float, below: float) -> float:
    return math.exp(gibbs.correction * min(max(math.log((above + 1) / (below + 1)), -1.0), 1.0))


@kernel
def set_heat(search: DenseSearch, gibbs: Gibbs, temperature: float, penalty: float) -> None:
    """No penalty need exceed the heaviest weight by much, and no temperature the penalty."""
    choices = gibbs.choices
    gibbs.penalty = min(max(penalty, 0.1), 4.0 * search.heaviest_weight)
    coldest, hottest = gibbs.penalty / MOST_PENALTY, gibbs.penalty / LEAST_PENALTY
    gibbs.temperature = min(max(temperature, coldest), hottest)
    scale = UNITS / gibbs.temperature
    for group in range(choices.group_count):
        weights = choices.weights + group * choices.width
        for place in range(choices.width):
            loss = min(scale * (weights[0] - weights[place]) + 0.5, HIGHEST_COST)
            is_spare = place > choices.sizes[group]
            gibbs.losses[group * choices.width + place] = HIGHEST_COST if is_spare else int(loss)
    search.work += choices.group_count * choices.width


@kernel
def drop_clashes(search: DenseSearch, choices: Choices) -> None:
    """Leaves out the lightest choices that clash, so that every polishing ends at a clique."""
    while choices.clash_count:
        lightest, least = -1, 0
        for group in range(choices.group_count):
            weight = choices.weights[choices.choice(group)]
            if choices.counts[choices.choice(group)] and (lightest < 0 or weight < least):
                lightest, least = group, weight
        search.work += 2 * choices.group_count
        choose(search, choices, lightest, choices.sizes[lightest])
    keep_if_best(search, choices)


@kernel
def choose(search: DenseSearch, choices: Choices, group: int, place: int) -> None:
    search.work += choices.choose(group, place)


@kernel
def keep_if_best(search: DenseSearch, choices: Choices) -> None:
    """The search's gains go stale, but the next turn clears them."""
    if choices.weight > min(search.best_weight, search.notable_weight):
        for block in range(search.blocks):
            search.members[block] = 0
        search.size, search.weight = 0, choices.weight
        for group in range(choices.group_count):
            if choices.chosen[group] < choices.sizes[group]:
                vertex = choices.members[choices.choice(group)]
                search.members[vertex >> 6] |= bit(vertex)
                search.size += 1
        search.work += 2 * choices.group_count
        search.keep()


GIBBS = Strategy(
    "gibbs",
    {
        "mobility": Parameter(
            0.11,
            0.18,
            most=1,
            meaning="The share of visits that change a group's choice. It sets the temperature.",
        ),
        "clashes": Parameter(
            0.1,
            0.14,
            most=1,
            meaning="Pairs of choices that conflict, for each group. It sets the penalty.",
        ),
    },
    Gibbs,
    begin,
    run,
    "Re-chooses each group's vertex by Gibbs sampling, and lets choices conflict at a penalty.",
    needs_partition=True,
)
