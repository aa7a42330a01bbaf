"""Chooses a vertex from each group, and changes choices until none conflict: Rosin's ULSA."""

from __future__ import annotations

from parls.native import Int32s, Int64s, Struct, entry, inlined, kernel
from parls.native.bits import bit, count_bits, lowest_bit, without_lowest_bit
from parls.problem import Partition
from parls.search.near_cliques.choices import MOST_GROUPS, Choices
from parls.search.near_cliques.vectors import places_at_most
from parls.search.random_numbers import RandomNumbers

STEP_WORK = 40


class Ulsa(Struct):
    choices: Choices
    random: RandomNumbers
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
            changed_at=Int64s.zeros(count),
            clashes=Int32s.zeros(count * count + 1),
            best=Int32s.zeros(count),
        )


@entry
def begin(ulsa: Ulsa) -> None:
    for group in range(ulsa.choices.group_count):
        change(ulsa, group, ulsa.random.below(ulsa.choices.sizes[group]))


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
    choices = ulsa.choices
    current = choices.counts[choices.choice(group)]
    other_current = choices.counts[choices.choice(other)]
    loss, other_places = -current, 0
    places = alternatives(choices, group, 0)
    while not places and loss < 0:
        loss += 1
        places = alternatives(choices, group, current + loss)
    if not places:
        may_change = other != ulsa.last_changed
        loss = -other_current if may_change else 1
        while not (places | other_places) and loss <= MOST_GROUPS:
            if loss > 0:
                places = alternatives(choices, group, current + loss)
            if may_change:
                other_places = alternatives(choices, other, other_current + loss)
            loss += 1
    ulsa.iterations += 1
    ulsa.work += STEP_WORK
    if places | other_places:  # Groups of one vertex have no other.
        skipped = ulsa.random.below(count_bits(places) + count_bits(other_places))
        if skipped >= count_bits(places):
            group, places, skipped = other, other_places, skipped - count_bits(places)
        for _ in range(skipped):
            places = without_lowest_bit(places)
        change(ulsa, group, lowest_bit(places))


@inlined
def alternatives(choices: Choices, group: int, most: int) -> int:
    """A bit for each vertex with no more conflicts than that, but for the one that is chosen."""
    places = places_at_most(choices.counts + group * choices.width, most, choices.width)
    return places & ~(-1 << choices.sizes[group]) & ~bit(choices.chosen[group])


@kernel
def change(ulsa: Ulsa, group: int, place: int) -> None:
    choices, kept = ulsa.choices, 0
    for index in range(choices.clash_count):
        clash = ulsa.clashes[kept] = ulsa.clashes[index]
        kept += (clash >> 8 != group) & (clash & 255 != group)
    ulsa.work += choices.choose(group, place)
    row, links = choices.row(group, place), choices.links + choices.first_links[group]
    link = 0
    while kept < choices.clash_count:
        ulsa.clashes[kept] = group << 8 | links[link]
        kept += row[link * choices.width + choices.chosen[links[link]]]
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
