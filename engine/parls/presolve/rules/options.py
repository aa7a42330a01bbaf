"""Drops the options that another one can always replace, before a struction makes them vertices."""

from __future__ import annotations

from parls.native import Int64s, inlined, kernel
from parls.native.bits import bit, lowest_bit, without_lowest_bit
from parls.presolve.rules.editable_lists import Conflicts, conflicts_of
from parls.presolve.rules.neighbourhood import RIM_WORDS, LocalConflicts, mark_around


@inlined
def _find_rims(graph: Conflicts, around: LocalConflicts, vertex: int) -> bool:
    """False if the rim is too large."""
    inside = mark_around(graph, around)
    graph.marks[vertex] = inside
    first = graph.last_mark + 1
    for index in range(around.size):
        rim, member = around.rims + RIM_WORDS * index, around.vertices[index]
        for word in range(RIM_WORDS):
            rim[word] = 0
        listed = conflicts_of(graph, member)
        for at in range(graph.degrees[member]):
            other = listed[at]
            if graph.marks[other] < inside:
                if graph.last_mark + 1 - first == 64 * RIM_WORDS:
                    return False
                graph.last_mark += 1
                graph.marks[other] = graph.last_mark
                around.rim_weights[graph.last_mark - first] = graph.weights[other]
            place = graph.marks[other] - first
            if place >= 0:
                rim[place >> 6] |= bit(place)
    return True


@inlined
def _replaces(around: LocalConflicts, better: Int64s, worse: Int64s, advantage: int) -> bool:
    """True if its advantage pays for all that the better option alone could evict."""
    for word in range(RIM_WORDS):
        evicted = better[word] & ~worse[word]
        while evicted:
            advantage -= around.rim_weights[64 * word + lowest_bit(evicted)]
            if advantage < 0:
                return False
            evicted = without_lowest_bit(evicted)
    return True


@inlined
def _swap(around: LocalConflicts, left: int, right: int) -> None:
    options, gains, rims = around.options, around.gains, around.option_rims
    options[left], options[right] = options[right], options[left]
    gains[left], gains[right] = gains[right], gains[left]
    for word in range(RIM_WORDS):
        here, there = RIM_WORDS * left + word, RIM_WORDS * right + word
        rims[here], rims[there] = rims[there], rims[here]


@kernel
def drop_dominated_options(
    graph: Conflicts, around: LocalConflicts, vertex: int, count: int, most: int
) -> int:
    """Returns how many stay. It gives up once they are more than `most`.

    The others come after those, and have in `stand_ins` the place of the one that replaces them.
    """
    if not _find_rims(graph, around, vertex):
        return count
    for index in range(count):
        rim, members = around.option_rims + RIM_WORDS * index, around.options[index]
        for word in range(RIM_WORDS):
            rim[word] = 0
        while members:
            for word in range(RIM_WORDS):
                rim[word] |= around.rims[RIM_WORDS * lowest_bit(members) + word]
            members = without_lowest_bit(members)
    kept = 0
    while kept < count and kept <= most:
        best = kept
        for index in range(kept, count):
            best = index if around.gains[index] > around.gains[best] else best
        _swap(around, kept, best)
        better = around.option_rims + RIM_WORDS * kept
        graph.work += 4 * (count - kept)
        for index in range(count - 1, kept, -1):
            worse = around.option_rims + RIM_WORDS * index
            if _replaces(around, better, worse, around.gains[kept] - around.gains[index]):
                count -= 1
                _swap(around, index, count)
                around.stand_ins[count] = kept
        kept += 1
    return count
