"""Numbers the compatible subsets of each *bag*: a vertex and its separator.

A bag's subsets are the paths through a decision diagram over its vertices in elimination order.
Each node stands for the vertices that are still free, and leads on without the first of them
(`low`) or with it (`high`). Subsets are numbered low first, so a table needs no keys.
"""

from __future__ import annotations

from parls.native import Fixed, Float64s, Int32s, Int64s, Struct, entry, inlined, kernel
from parls.native.bits import bit, lowest_bit
from parls.presolve.hashing import scrambled
from parls.provers.elimination.order import WIDEST_SEPARATOR, EliminationOrder, separator_of

BAG_LENGTH = WIDEST_SEPARATOR + 1
BAG_WORDS = BAG_LENGTH // 64
# A bag whose diagram is larger than this has far too many subsets.
BAG_NODES = 1 << 15
SLOT_BITS = 16
# All diagrams together may have this many nodes, and more in proportion to the lists.
NODES, NODES_PER_ENTRY = 1 << 22, 8
# Node 0 ends every path. Counts stop at `MANY`.
END, MANY = 0, 1 << 50


class Diagrams(Struct):
    order: EliminationOrder
    work: int
    built: int
    # For each place in the order.
    roots: Int32s
    parents: Int32s  # The first of its separator, or -1.
    sizes: Float64s  # The subsets of its bag.
    # For each node.
    node_count: int
    node_limit: Fixed
    firsts: Int32s
    lows: Int32s
    highs: Int32s
    counts: Int64s
    # The bag in hand, whose nodes begin at `base`.
    base: int
    words: int
    bag: Int32s
    rows: Int32s  # One more than each member's index in the bag; otherwise zero.
    clashes: Int64s
    free_sets: Int64s
    slots: Int32s
    heads: Int32s  # Chains the nodes that have the same first vertex.
    links: Int32s


def empty_diagrams(order: EliminationOrder) -> Diagrams:
    count = order.graph.count
    limit = min(NODES + NODES_PER_ENTRY * order.graph.offsets[count], (1 << 31) - 1)
    diagrams = Diagrams(
        order=order,
        **{name: Int32s.zeros(order.length) for name in ("roots", "parents")},
        sizes=Float64s.zeros(order.length),
        node_count=1,
        node_limit=limit,
        **{name: Int32s.zeros(limit) for name in ("firsts", "lows", "highs")},
        counts=Int64s.zeros(limit),
        **{name: Int32s.zeros(BAG_LENGTH) for name in ("bag", "heads")},
        rows=Int32s.zeros(count),
        clashes=Int64s.zeros(BAG_LENGTH * BAG_WORDS),
        free_sets=Int64s.zeros(BAG_NODES * BAG_WORDS),
        slots=Int32s.zeros(1 << SLOT_BITS),
        links=Int32s.zeros(BAG_NODES),
    )
    diagrams.firsts[END], diagrams.counts[END] = count, 1
    return diagrams


@inlined
def _gather_bag(diagrams: Diagrams, place: int) -> int:
    order, bag = diagrams.order, diagrams.bag
    graph, vertex = order.graph, order.vertices[place]
    listed, size = separator_of(order, vertex), order.filled.degrees[vertex] + 1
    bag[0] = place
    for index in range(size - 1):
        later, at = order.places[listed[index]], index + 1
        while bag[at - 1] > later:
            bag[at] = bag[at - 1]
            at -= 1
        bag[at] = later
    words = diagrams.words = (size + 63) >> 6
    for row in range(size - 1, -1, -1):
        member, clashes = order.vertices[bag[row]], diagrams.clashes + row * words
        for word in range(words):
            clashes[word] = 0
        for at in range(graph.offsets[member], graph.offsets[member + 1]):
            other = diagrams.rows[graph.neighbours[at]] - 1
            if other >= 0:
                clashes[other >> 6] |= bit(other)
        diagrams.rows[member], diagrams.heads[row] = row + 1, END
        diagrams.work += 20 + graph.offsets[member + 1] - graph.offsets[member]
    for row in range(size):
        diagrams.rows[order.vertices[bag[row]]] = 0
    return size


@inlined
def _free_set(diagrams: Diagrams, node: int) -> Int64s:
    return diagrams.free_sets + (node - diagrams.base) * diagrams.words


@kernel
def _find_node(diagrams: Diagrams) -> int:
    """The node for the set that is written after the last one; made if it is new."""
    new, first, slot = diagrams.node_count, -1, 0
    free = _free_set(diagrams, new)
    for word in range(diagrams.words - 1, -1, -1):
        slot = scrambled(slot ^ free[word], SLOT_BITS)
        if free[word]:
            first = 64 * word + lowest_bit(free[word])
    if first < 0:
        return END
    while diagrams.slots[slot] >= diagrams.base:
        known, differs = _free_set(diagrams, diagrams.slots[slot]), 0
        for word in range(diagrams.words):
            differs |= known[word] ^ free[word]
        if not differs:
            return diagrams.slots[slot]
        slot = (slot + 1) & ((1 << SLOT_BITS) - 1)
    diagrams.slots[slot], diagrams.firsts[new] = new, first
    diagrams.links[new - diagrams.base], diagrams.heads[first] = diagrams.heads[first], new
    diagrams.node_count += 1
    return new


@inlined
def _build(diagrams: Diagrams, place: int) -> bool:
    size = _gather_bag(diagrams, place)
    node = diagrams.base = diagrams.roots[place] = diagrams.node_count
    diagrams.parents[place] = diagrams.bag[1] if size > 1 else -1
    for word in range(diagrams.words):
        diagrams.free_sets[word] = -1 if 64 * word + 64 <= size else ~(-1 << (size & 63))
    _find_node(diagrams)
    while node < diagrams.node_count:
        if diagrams.node_count + 3 > min(diagrams.base + BAG_NODES, diagrams.node_limit):
            return False
        first, free = diagrams.firsts[node], _free_set(diagrams, node)
        for takes in range(2):
            rest = _free_set(diagrams, diagrams.node_count)
            for word in range(diagrams.words):
                rest[word] = free[word] & ~(diagrams.clashes[first * diagrams.words + word] * takes)
            rest[first >> 6] ^= bit(first)
            (diagrams.highs if takes else diagrams.lows)[node] = _find_node(diagrams)
        node += 1
        diagrams.work += 25
    for row in range(size - 1, -1, -1):
        node = diagrams.heads[row]
        while node != END:
            count = diagrams.counts[diagrams.lows[node]] + diagrams.counts[diagrams.highs[node]]
            diagrams.counts[node], diagrams.firsts[node] = min(count, MANY), diagrams.bag[row]
            node = diagrams.links[node - diagrams.base]
    diagrams.sizes[place] = diagrams.counts[diagrams.base]
    return True


@entry
def build_diagrams(diagrams: Diagrams, work: int) -> int:
    """Returns 1 once all are built. Gives up the components in which one is too large."""
    order, limit = diagrams.order, diagrams.work + work
    while diagrams.built < order.length and diagrams.work < limit:
        # The last bags are the widest, so a hopeless component costs little.
        place = order.length - 1 - diagrams.built
        diagrams.built += 1
        component = order.component_of[order.vertices[place]]
        if not order.is_wide[component]:
            is_full = diagrams.node_count + 3 > diagrams.node_limit
            order.is_wide[component] = is_full or not _build(diagrams, place)
    return int(diagrams.built == order.length)


@entry
def add_loads(diagrams: Diagrams, loads: Float64s) -> None:
    order = diagrams.order
    for place in range(order.length):
        listed = separator_of(order, order.vertices[place])
        for index in range(order.filled.degrees[order.vertices[place]]):
            loads[listed[index]] += diagrams.sizes[place]
