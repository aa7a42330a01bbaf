"""Annealing in sweeps: every vertex in memory order gets a push by Metropolis' rule.

It keeps one 32-bit gain for each vertex and nothing else, so 64 vertices are tested at once.
"""

from __future__ import annotations

from parls.graph.lists import Lists
from parls.native import Fixed, Float64s, Int32s, Int64s, Struct, entry, inlined, kernel
from parls.native.bits import lowest_bit, without_lowest_bit
from parls.search.heat import EXPONENTIALS
from parls.search.random_numbers import RandomNumbers
from parls.search.vectors import LANES, at_least

_MEMBER = 1 << 30  # Taken off a member's gain. No other gain is as low as minus half of it.
_PADDING = -_MEMBER // 2  # The gain of the lanes after the last vertex.
_BLOCK_WORK, _PUSH_WORK = 12, 20
_STRETCH = 1024  # Blocks between two looks at the work.
_WORK_BETWEEN_KEEPS = 16  # For each vertex. On a large graph nearly every sweep sets a record.


class Sweeps(Struct):
    """It steers by *levels*, which are the weights on a scale that fits the gains."""

    graph: Lists
    random: RandomNumbers
    exponentials: Float64s
    offsets: Int32s  # Narrower than the graph's, for the cache.
    levels: Int32s
    gains: Int32s  # A vertex's level, less those of the members that it conflicts with.
    evicted: Int32s
    blocks: Fixed
    block: int  # The next one to sweep.
    size: int
    member_levels: int
    record: int  # Of those.
    keeps_at: int
    best: Int64s  # A bit for each member.
    best_weight: int
    pushes: int
    work: int

    def __init__(self, graph: Lists, seed: int) -> None:
        blocks = -(-graph.count // LANES)
        super().__init__(
            graph=graph,
            random=RandomNumbers(state=seed),
            exponentials=Float64s.zeros(EXPONENTIALS),
            blocks=blocks,
            best=Int64s.zeros(blocks),
            offsets=Int32s.zeros(graph.count + 1),
            **{name: Int32s.zeros(blocks * LANES) for name in ("levels", "gains", "evicted")},
        )


@entry
def begin(sweeps: Sweeps, heaviest: int) -> None:
    graph, most = sweeps.graph, 1
    for vertex in range(graph.count):
        most = max(most, graph.degree(vertex))
        sweeps.offsets[vertex + 1] = graph.offsets[vertex + 1]
    scale = _MEMBER // 4 // most / heaviest
    for vertex in range(graph.count):
        sweeps.gains[vertex] = sweeps.levels[vertex] = max(1, int(graph.weights[vertex] * scale))
    for vertex in range(graph.count, sweeps.blocks * LANES):
        sweeps.gains[vertex] = _PADDING
    _keep_if_best(sweeps)


@entry
def sweep(sweeps: Sweeps, work: int, temperature: float) -> None:
    """`temperature` is in mean weights of a member."""
    ends_at, gains = sweeps.work + work, sweeps.gains
    heat = temperature * sweeps.member_levels / sweeps.size
    while sweeps.work < ends_at:
        for block in range(sweeps.block, min(sweeps.block + _STRETCH, sweeps.blocks)):
            loss = heat * sweeps.exponentials[sweeps.random.word() & (EXPONENTIALS - 1)]
            floor, draw = -int(min(loss, _MEMBER / 4)), sweeps.random.word()
            # Taking every level push would drive the members one way through memory. Taking a
            # quarter of them measured best.
            chosen = at_least(gains + block * LANES, floor) & draw & sweeps.random.word()
            chosen |= at_least(gains + block * LANES, 1)
            while chosen:
                vertex = block * LANES + lowest_bit(chosen)
                chosen = without_lowest_bit(chosen)
                if gains[vertex] >= floor:
                    _push(sweeps, vertex)
        sweeps.work += _BLOCK_WORK * min(_STRETCH, sweeps.blocks - sweeps.block)
        sweeps.block += _STRETCH
        if sweeps.block >= sweeps.blocks:
            sweeps.block = 0
            if sweeps.member_levels > sweeps.record and sweeps.work >= sweeps.keeps_at:
                _keep_if_best(sweeps)


@entry
def list_best(sweeps: Sweeps, members: Int32s) -> int:
    """Returns their number."""
    size = 0
    for block in range(sweeps.blocks):
        word = sweeps.best[block]
        while word:
            members[size] = block * LANES + lowest_bit(word)
            size, word = size + 1, without_lowest_bit(word)
    return size


@inlined
def _push(sweeps: Sweeps, vertex: int) -> None:
    offsets, neighbours = sweeps.offsets, sweeps.graph.neighbours
    gains, evicted, level, count = sweeps.gains, sweeps.evicted, sweeps.levels[vertex], 0
    first, end = offsets[vertex], offsets[vertex + 1]
    for at in range(first, end):
        other = neighbours[at]
        gain = gains[other]
        gains[other] = gain - level
        evicted[count] = other
        count += gain < -_MEMBER // 2
    sweeps.member_levels += gains[vertex]
    gains[vertex] -= _MEMBER
    entries = end - first
    for index in range(count):
        member = evicted[index]
        gain = gains[member] = gains[member] + _MEMBER
        first, end = offsets[member], offsets[member + 1]
        for at in range(first, end):
            gains[neighbours[at]] += gain + level  # The member's level, without a cache miss.
        entries += end - first
    sweeps.size += 1 - count
    sweeps.pushes += 1
    sweeps.work += entries + _PUSH_WORK


@kernel
def _keep_if_best(sweeps: Sweeps) -> None:
    """Completes the clique first."""
    gains, best, weights, weight = sweeps.gains, sweeps.best, sweeps.graph.weights, 0
    for block in range(sweeps.blocks):
        chosen = at_least(gains + block * LANES, 1)
        while chosen:
            vertex = block * LANES + lowest_bit(chosen)
            chosen = without_lowest_bit(chosen)
            if gains[vertex] == sweeps.levels[vertex]:
                _push(sweeps, vertex)
    for vertex in range(sweeps.graph.count):
        weight += weights[vertex] * (gains[vertex] < -_MEMBER // 2)
    if weight > sweeps.best_weight:
        for block in range(sweeps.blocks):
            best[block] = ~at_least(gains + block * LANES, -_MEMBER // 2)
        sweeps.best_weight = weight
    sweeps.record = max(sweeps.record, sweeps.member_levels)
    sweeps.work += sweeps.graph.count // 2
    sweeps.keeps_at = sweeps.work + _WORK_BETWEEN_KEEPS * sweeps.graph.count
