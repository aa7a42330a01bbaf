"""Chooses a vertex from each group, and changes choices until none conflict: Rosin's ULSA."""

from __future__ import annotations

from parls.native import Bytes, Int32s, Int64s, Struct, entry, inlined, kernel
from parls.problem import Partition
from parls.search.near_cliques.choices import Choices
from parls.search.near_cliques.group_vectors import (
    HIGHEST_COST,
    NOISE_STARTS,
    bit_at,
    cheapest_place,
)
from parls.search.random_numbers import RandomNumbers

STEP_WORK = 30
CONFLICT_COST = 32
MOST_COUNTED = HIGHEST_COST // CONFLICT_COST - 1  # So that every vertex beats a barred place.


class Ulsa(Struct):
    choices: Choices
    random: RandomNumbers
    noise: Bytes  # Less than a conflict costs, so it only breaks ties.
    barred: Bytes  # The highest cost for each choice and each spare place.
    changed_at: Int64s
    last_changed: int
    clashes: Int32s  # Pairs of groups whose choices conflict, a byte each.
    best: Int32s
    best_size: int
    work: int
    iterations: int

    def __init__(self, partition: Partition, seed: int) -> None:
        count = len(partition.sizes)
        super().__init__(
            choices=Choices(partition),
            random=RandomNumbers(state=seed),
            noise=Bytes.zeros(NOISE_STARTS + partition.width),
            barred=Bytes.zeros(len(partition.members)),
            changed_at=Int64s.zeros(count),
            clashes=Int32s.zeros(count * count + 1),
            best=Int32s.zeros(count),
        )


@entry
def begin(ulsa: Ulsa) -> None:
    choices = ulsa.choices
    for index in range(NOISE_STARTS + choices.width):
        ulsa.noise[index] = ulsa.random.below(CONFLICT_COST)
    for group in range(choices.group_count):
        change(ulsa, group, ulsa.random.below(choices.sizes[group]))
        for place in range(choices.sizes[group], choices.width):
            ulsa.barred[group * choices.width + place] = HIGHEST_COST


@entry
def walk(ulsa: Ulsa, work: int, size_to_beat: int) -> None:
    """Stops early at a clique above that size."""
    choices, ends_at = ulsa.choices, ulsa.work + work
    while ulsa.work < ends_at:
        if choices.group_count - choices.clash_count > size_to_beat or not choices.clash_count:
            keep_clique(ulsa)
            return
        clash = ulsa.clashes[ulsa.random.below(choices.clash_count)]
        group, other = clash >> 8, clash & 255
        if ulsa.changed_at[other] < ulsa.changed_at[group]:
            group, other = other, group
        step(ulsa, group, other)


@inlined
def step(ulsa: Ulsa, group: int, other: int) -> None:
    """Changes the group that has waited longer, unless that loses and the other loses less."""
    draw = ulsa.random.word()
    place = best_alternative(ulsa, group, draw)
    other_place = best_alternative(ulsa, other, draw >> 16)
    loss, other_loss = loss_of(ulsa, group, place), loss_of(ulsa, other, other_place)
    # Without branches, since no processor could predict them. A bit of the draw breaks a tie.
    turns = (loss > 0) & (other != ulsa.last_changed) & (other_loss < loss + (draw < 0))
    ulsa.iterations += 1
    ulsa.work += STEP_WORK
    change(ulsa, other if turns else group, other_place if turns else place)


@inlined
def best_alternative(ulsa: Ulsa, group: int, draw: int) -> int:
    """A random one of the vertices with the fewest conflicts. The choice, if it has no other."""
    width, noise = ulsa.choices.width, ulsa.noise + (draw & (NOISE_STARTS - 1))
    counts, barred = ulsa.choices.counts + group * width, ulsa.barred + group * width
    return cheapest_place(counts, MOST_COUNTED, CONFLICT_COST, barred, noise, width)


@inlined
def loss_of(ulsa: Ulsa, group: int, place: int) -> int:
    choices = ulsa.choices
    at = group * choices.width + place
    return choices.counts[at] + ulsa.barred[at] - choices.counts[choices.choice(group)]


@kernel
def change(ulsa: Ulsa, group: int, place: int) -> None:
    choices, kept = ulsa.choices, 0
    for index in range(choices.clash_count):
        clash = ulsa.clashes[kept] = ulsa.clashes[index]
        kept += (clash >> 8 != group) & (clash & 255 != group)
    ulsa.barred[choices.choice(group)] = 0
    ulsa.work += choices.choose(group, place)
    ulsa.barred[choices.choice(group)] = HIGHEST_COST
    row, links = choices.row(group, place), choices.links + choices.first_links[group]
    link = 0
    while kept < choices.clash_count:
        ulsa.clashes[kept] = group << 8 | links[link]
        kept += bit_at(row, link * choices.width + choices.chosen[links[link]])
        link += 1
    ulsa.last_changed, ulsa.changed_at[group] = group, ulsa.iterations


@kernel
def keep_clique(ulsa: Ulsa) -> None:
    """Leaves out one group of each clash."""
    choices, ulsa.best_size = ulsa.choices, 0
    for group in range(choices.group_count):
        is_kept = 1
        for index in range(choices.clash_count):
            is_kept &= ulsa.clashes[index] >> 8 != group
        ulsa.best[ulsa.best_size] = choices.members[choices.choice(group)]
        ulsa.best_size += is_kept
