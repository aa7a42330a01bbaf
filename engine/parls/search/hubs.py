"""Tabu search over hubs alone. Once they are chosen, each group takes its heaviest free vertex.

So one flip of a hub re-chooses all of its groups, which would take a push for each.
"""

from __future__ import annotations

from parls.native import Fixed, Int32s, Int64s, Struct, entry, inlined, kernel
from parls.native.bits import lowest_bit
from parls.problem import Hubs, Plan, Problem
from parls.search.random_numbers import RandomNumbers

LEAST_TENURE, TENURE_SPAN = 3, 10
RANDOM_PERIOD = 300  # One flip in this many is random, so that no cycle lasts.
TIE_WORK = 6
LEAST_GAIN = -(1 << 62)


def allows_hubs(problem: Problem, plan: Plan) -> bool:
    return plan.proves and plan.is_plain and not plan.is_repeatable and problem.hubs is not None


class HubSearch(Struct):
    """`Hubs` describes the tables."""

    hub_count: Fixed
    group_count: Fixed
    vertices: Int32s
    first_members: Int64s
    members: Int32s
    weights: Int64s
    first_ties: Int64s
    tie_hubs: Int32s
    tie_masks: Int64s
    first_groups: Int64s
    groups: Int32s
    vertex_weights: Int64s
    random: RandomNumbers

    chosen: Int64s  # For each hub, all bits or none.
    gains: Int64s  # Of flipping each hub.
    tie_gains: Int64s  # Each tie's part of its hub's gain.
    choices: Int64s  # Where each group's choice is in `members`.
    tabu_until: Int64s
    weight: int
    best: Int32s
    best_size: int
    best_weight: int
    work: int
    iterations: int

    def __init__(self, hubs: Hubs, vertex_weights: Int64s, seed: int) -> None:
        hub_count, group_count = len(hubs.vertices), len(hubs.first_members) - 1
        super().__init__(
            hub_count=hub_count,
            group_count=group_count,
            vertex_weights=vertex_weights,
            random=RandomNumbers(state=seed),
            tie_gains=Int64s.zeros(len(hubs.tie_hubs)),
            choices=Int64s.zeros(group_count),
            best=Int32s.zeros(hub_count + group_count),
            **{name: Int64s.zeros(hub_count) for name in ("chosen", "gains", "tabu_until")},
            **{name: getattr(hubs, name) for name in hubs.__struct_fields__},
        )


@entry
def begin(search: HubSearch) -> None:
    for hub in range(search.hub_count):
        search.gains[hub] = search.vertex_weights[search.vertices[hub]]
    for group in range(search.group_count):
        search.choices[group] = search.first_members[group + 1] - 1
        choose_again(search, group)
    keep(search)


@entry
def walk(search: HubSearch, work: int) -> None:
    ends_at = search.work + work
    while search.work < ends_at:
        search.iterations += 1
        hub = best_hub(search)
        if search.random.below(RANDOM_PERIOD) == 0:
            hub = search.random.below(search.hub_count)
        flip(search, hub)
        search.tabu_until[hub] = search.iterations + LEAST_TENURE + search.random.below(TENURE_SPAN)
        if search.weight > search.best_weight:
            keep(search)


@inlined
def best_hub(search: HubSearch) -> int:
    """Among those that are not tabu or that give a new best. A random start breaks draws."""
    best = hub = search.random.below(search.hub_count)
    highest, wanted = LEAST_GAIN, search.best_weight - search.weight
    for _ in range(search.hub_count):
        gain = search.gains[hub]
        is_allowed = (search.tabu_until[hub] < search.iterations) | (gain > wanted)
        if is_allowed & (gain > highest):
            best, highest = hub, gain
        hub = hub + 1 if hub + 1 < search.hub_count else 0
    search.work += search.hub_count
    return best


@inlined
def flip(search: HubSearch, hub: int) -> None:
    weight = search.vertex_weights[search.vertices[hub]]
    change = -weight if search.chosen[hub] else weight
    search.chosen[hub] = ~search.chosen[hub]
    search.weight += change
    search.gains[hub] -= 2 * change
    for index in range(search.first_groups[hub], search.first_groups[hub + 1]):
        choose_again(search, search.groups[index])


@inlined
def choose_again(search: HubSearch, group: int) -> None:
    """Also works out what the group would gain by a flip of each hub that it is tied to."""
    first_tie, end = search.first_ties[group], search.first_ties[group + 1]
    blocked = twice = 0
    for tie in range(first_tie, end):
        mask = search.tie_masks[tie] & search.chosen[search.tie_hubs[tie]]
        twice |= blocked & mask
        blocked |= mask
    weights = search.weights + search.first_members[group]
    weight = weights[lowest_bit(~blocked)]
    search.weight += weight - search.weights[search.choices[group]]
    search.choices[group] = search.first_members[group] + lowest_bit(~blocked)
    for tie in range(first_tie, end):
        hub, mask = search.tie_hubs[tie], search.tie_masks[tie]
        # A chosen hub frees what only it blocks. Any other blocks what is still free.
        flipped = mask & ~(twice if search.chosen[hub] else blocked)
        gain = weights[lowest_bit(~(blocked ^ flipped))] - weight
        search.gains[hub] += gain - search.tie_gains[tie]
        search.tie_gains[tie] = gain
    search.work += TIE_WORK * (end - first_tie)


@kernel
def keep(search: HubSearch) -> None:
    size = 0
    for hub in range(search.hub_count):
        search.best[size] = search.vertices[hub]
        size += search.chosen[hub] & 1
    for group in range(search.group_count):
        vertex = search.best[size] = search.members[search.choices[group]]
        size += vertex >= 0
    search.best_size, search.best_weight = size, search.weight
    search.work += search.hub_count + search.group_count
