"""Sorts a table's states into a tree, by their weights and places, so that they can be looked up.

A node has the words of a state: the places that all its states block, their highest weight, and
its first child. A leaf instead has where its columns start, as a number below zero.
"""

from __future__ import annotations

from parls.native import Fixed, Int32s, Int64s, Struct, entry, inlined, kernel
from parls.native.bits import bit, lowest_bit, without_lowest_bit
from parls.provers.decision_diagram.states import HIGH, LINK, LOW, PLACES, WEIGHT, WORDS, Table
from parls.search.random_numbers import RandomNumbers
from parls.search.vectors import GROUP_WORDS

LARGEST_LEAF, SMALLEST_LEAF = 64 * GROUP_WORDS, 128
_TRIED_PLACES, _SAMPLE = 12, 32


class Tree(Struct):
    """A leaf's states lie heaviest first. Its first column has those that are not dropped."""

    table: Table
    width: Fixed  # No higher place is used.
    weight_span: Fixed  # States are parted by weight until they differ by less than a vertex.
    nodes: Int64s
    firsts: Int32s  # Each node's states lie together.
    ends: Int32s
    node_count: int
    built: int  # Nodes.
    columns: Int64s
    columns_end: int
    stack: Int32s
    looks: Int64s
    found: Int64s
    looked_up: int
    random: RandomNumbers

    def __init__(self, table: Table, width: int) -> None:
        leaves = table.capacity // SMALLEST_LEAF + 1
        super().__init__(
            table=table,
            width=width,
            weight_span=max(1, max(table.graph.weights.view)),
            nodes=Int64s.zeros(2 * WORDS * leaves),
            columns=Int64s.zeros((width + 1) * GROUP_WORDS * leaves),
            random=RandomNumbers(state=1),
            **{name: Int32s.zeros(2 * leaves) for name in ("firsts", "ends", "stack")},
            **{name: Int64s.zeros(2 * PLACES) for name in ("looks", "found")},
        )

    def begin(self) -> None:
        self.ends[0], self.node_count = self.table.count, 1
        self.built = self.columns_end = self.looked_up = 0


@entry
def build(tree: Tree, work: int) -> int:
    """Returns 1 once it is done."""
    until = tree.table.work + work
    while tree.built < tree.node_count and tree.table.work < until:
        _build_node(tree, tree.built)
        tree.built += 1
    return int(tree.built == tree.node_count)


@inlined
def column_start(place: int) -> int:
    return GROUP_WORDS * (place + 1)


@inlined
def swap(table: Table, one: int, other: int) -> None:
    first, second = table.states + WORDS * one, table.states + WORDS * other
    for word in range(WORDS):
        first[word], second[word] = second[word], first[word]


@kernel
def _build_node(tree: Tree, number: int) -> None:
    table, first, end = tree.table, tree.firsts[number], tree.ends[number]
    low, high, any_low, any_high = -1, -1, 0, 0
    lightest = heaviest = table.states[WORDS * first + WEIGHT]
    for index in range(first, end):
        state = table.states + WORDS * index
        low, high = low & state[LOW], high & state[HIGH]
        any_low, any_high = any_low | state[LOW], any_high | state[HIGH]
        lightest, heaviest = min(lightest, state[WEIGHT]), max(heaviest, state[WEIGHT])
    node = tree.nodes + WORDS * number
    node[LOW], node[HIGH], node[WEIGHT] = low, high, heaviest
    table.work += 6 * (end - first)
    if end - first <= LARGEST_LEAF:
        if lightest < heaviest:
            _sort_by_weight(table, first, end)
        node[LINK] = ~tree.columns_end
        _fill_columns(tree, first, end)
        return
    middle = (first + end) // 2
    if heaviest - lightest >= tree.weight_span:
        middle = _part(table, first, end, LOW, 0, lightest + (heaviest - lightest) // 2)
    elif low != any_low or high != any_high:
        place = _even_place(tree, first, end, any_low & ~low, any_high & ~high)
        middle = _part(table, first, end, place >> 6, bit(place), -1)
    middle = min(max(middle, first + SMALLEST_LEAF), end - SMALLEST_LEAF)
    child = node[LINK] = tree.node_count
    tree.firsts[child], tree.ends[child] = first, middle
    tree.firsts[child + 1], tree.ends[child + 1] = middle, end
    tree.node_count += 2


@inlined
def _part(table: Table, first: int, end: int, word: int, mask: int, weight: int) -> int:
    """The states that have none of `mask` and outweigh `weight` go first. Returns their end."""
    middle = first
    for index in range(first, end):
        state = table.states + WORDS * index
        goes_first = ((state[word] & mask) == 0) & (state[WEIGHT] > weight)
        swap(table, middle, index if goes_first else middle)
        middle += goes_first
    return middle


@inlined
def _even_place(tree: Tree, first: int, end: int, low: int, high: int) -> int:
    """Of a few among these places, the one that parts a sample of the states most evenly."""
    best, least = 0, 2 * _SAMPLE
    for _ in range(_TRIED_PLACES):
        is_high = high != 0 and (low == 0 or tree.random.below(tree.width) >= 64)
        place, ones = 64 * is_high + tree.random.bit_of(high if is_high else low), 0
        for drawn in range(_SAMPLE):
            index = first + (end - first) * drawn // _SAMPLE
            ones += (tree.table.states[WORDS * index + (place >> 6)] & bit(place)) != 0
        if abs(2 * ones - _SAMPLE) < least:
            best, least = place, abs(2 * ones - _SAMPLE)
    return best


@inlined
def _sort_by_weight(table: Table, first: int, end: int) -> None:
    """Shell's sort, heaviest first."""
    weights, gap = table.states + WEIGHT, 121
    while gap:
        for index in range(first + gap, end):
            at = index
            while at - gap >= first and weights[WORDS * (at - gap)] < weights[WORDS * at]:
                swap(table, at - gap, at)
                at -= gap
        gap //= 3
    table.work += 50 * (end - first)


@inlined
def _fill_columns(tree: Tree, first: int, end: int) -> None:
    table, columns = tree.table, tree.columns + tree.columns_end
    tree.columns_end += column_start(tree.width)
    for word in range(column_start(tree.width)):
        columns[word] = 0
    for index in range(end - first):
        columns[index >> 6] |= bit(index)
        for word in range(2):
            free = table.taken[word] & ~table.states[WORDS * (first + index) + word]
            while free:
                columns[column_start(64 * word + lowest_bit(free)) + (index >> 6)] |= bit(index)
                free = without_lowest_bit(free)
    table.work += 30 * (end - first)
