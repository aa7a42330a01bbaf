"""Finds a best clique's weight by eliminating the vertices in their order.

A *table* has a value for each clique among the vertices of its *scope*: the most weight that some
of the eliminated vertices can add to it.
"""

from __future__ import annotations

from parls.certificate.claim import Claim
from parls.certificate.format import TOO_LARGE, WIDEST, require
from parls.graph.lists import Lists
from parls.native import Fixed, Int64s, Struct, entry, inlined, kernel
from parls.native.bits import bit, count_bits, lowest_bit

_MOST_STACK = 1 << 28  # Words. Pages that are never touched cost nothing.
# A table is its scope's size, the scope in order, and a tree with a node for each clique. A node's
# children lie together, one for each later vertex of the scope that can join: its `FREE` set.
VALUE, CHILDREN, FREE, NODE = 0, 1, 2, 3
_FAILED = -1


class Tables(Struct):
    graph: Lists
    stack: Int64s
    length: Fixed
    starts: Int64s  # Of each table on the stack, and then of the free room.
    depth: int
    scope: Int64s  # Of the table being made,
    size: int
    clashes: Int64s
    bits: Int64s  # with each vertex's bit in the two tables that it is made from, or 0.
    places: Int64s  # In that scope, from 1. Zero between uses.


def heaviest_by_tables(claim: Claim) -> int:
    count = claim.count
    length = min(_MOST_STACK, 64 * (count + 2) << min(count, 32))
    tables = Tables(
        graph=claim.lists(),
        stack=Int64s.zeros(length),
        length=length,
        **{name: Int64s.zeros(count + 2) for name in ("starts", "scope", "places")},
        **{name: Int64s.zeros(2 * WIDEST + 2) for name in ("clashes", "bits")},
    )
    weight = eliminate(tables)
    require(weight != _FAILED, TOO_LARGE)
    require(not tables.depth, "its order leaves a table behind")
    return weight


@inlined
def _widen(tables: Tables, vertex: int, after: int) -> None:
    if vertex > after and not tables.places[vertex]:
        at, tables.places[vertex] = tables.size, 1
        tables.size += 1
        while at and tables.size <= WIDEST + 1 and tables.scope[at - 1] > vertex:
            tables.scope[at] = tables.scope[at - 1]
            at -= 1
        tables.scope[at] = vertex


@kernel
def _find_scope(tables: Tables, one: Int64s, other: Int64s, gone: int) -> int:
    """Both scopes, but with its later conflicts for the vertex that is `gone`, unless that is -1.

    Returns those conflicts as a set, or `_FAILED`.
    """
    graph, places, scope, conflicts = tables.graph, tables.places, tables.scope, 0
    start, end = graph.offsets[max(gone, 0)], graph.offsets[gone + 1]
    tables.size = 0
    for index in range(one[0] + other[0]):
        _widen(tables, one[1 + index] if index < one[0] else other[1 + index - one[0]], gone)
    for at in range(start, end):
        _widen(tables, graph.neighbours[at], gone)
    if tables.size > WIDEST:
        return _FAILED
    for index in range(tables.size):
        places[scope[index]] = index + 1
        tables.clashes[index] = tables.bits[2 * index] = tables.bits[2 * index + 1] = 0
    for side in range(2):
        table = other if side else one
        for index in range(1 if gone >= 0 else 0, table[0]):
            tables.bits[2 * places[table[1 + index]] - 2 + side] = bit(index)
    for at in range(start, end):
        conflicts |= bit(places[graph.neighbours[at]]) >> 1
    for index in range(tables.size):
        for at in range(graph.offsets[scope[index]], graph.offsets[scope[index] + 1]):
            tables.clashes[index] |= bit(places[graph.neighbours[at]]) >> 1
    for index in range(tables.size):
        places[scope[index]] = 0
    return conflicts


@inlined
def _child(nodes: Int64s, node: int, member: int) -> int:
    """`member` is a bit of the node's free set, or 0 to stay."""
    before = count_bits(nodes[node + FREE] & (member - 1))
    return nodes[node + CHILDREN] + NODE * before if member else node


@kernel
def _combine(tables: Tables, gone: int) -> bool:
    """Eliminates the first vertex of the top table, or with -1 adds the top two."""
    lowest, end = tables.depth - (1 if gone >= 0 else 2), tables.starts[tables.depth]
    one, other = (
        tables.stack + tables.starts[lowest],
        tables.stack + tables.starts[tables.depth - 1],
    )
    conflicts, size = _find_scope(tables, one, other, gone), tables.size
    room = tables.length - end - 1 - size - NODE * (WIDEST + 1)
    if conflicts == _FAILED or room <= NODE:
        return False
    ones, others, new = one + (1 + one[0]), other + (1 + other[0]), tables.stack + (end + 1 + size)
    weight = tables.graph.weights[gone] if gone >= 0 else 0
    # Until its turn, a node holds its places in the two tables. The second has the vertex taken,
    # and is -1 if that conflicts with the clique.
    new[VALUE], new[CHILDREN], new[FREE] = 0, NODE if gone >= 0 else 0, bit(size) - 1
    node, last = 0, NODE
    while node < last:
        if last > room:
            return False
        here, there, free = new[node + VALUE], new[node + CHILDREN], new[node + FREE]
        second = others[there + VALUE] + weight if there >= 0 else 0
        first = ones[here + VALUE]
        new[node + VALUE] = max(first, second) if gone >= 0 else first + second
        new[node + CHILDREN] = last
        while free:
            index = lowest_bit(free)
            free ^= bit(index)
            there_bit, can_take = tables.bits[2 * index + 1], not conflicts & bit(index)
            new[last + VALUE] = _child(ones, here, tables.bits[2 * index])
            new[last + CHILDREN] = (
                _child(others, there, there_bit) if can_take and there >= 0 else -1
            )
            new[last + FREE] = free & ~tables.clashes[index]
            last += NODE
        node += NODE
    one[0] = size
    for index in range(size):
        one[1 + index] = tables.scope[index]
    for index in range(last):
        one[1 + size + index] = new[index]
    tables.depth, tables.starts[lowest + 1] = lowest + 1, tables.starts[lowest] + 1 + size + last
    return True


@inlined
def _first_of(tables: Tables, level: int) -> int:
    return tables.stack[tables.starts[level] + 1] if level >= 0 else -1


@entry
def eliminate(tables: Tables) -> int:
    """A table that is not on top at its first vertex's turn stays on the stack for good."""
    total = 0
    for vertex in range(tables.graph.count):
        if _first_of(tables, tables.depth - 1) != vertex:
            # A table of zeros over this vertex alone. `_combine` has left room for it.
            start = tables.starts[tables.depth]
            table = tables.stack + start
            table[0], table[1] = 1, vertex
            for index in range(2 * NODE):
                table[2 + index] = 0
            table[2 + CHILDREN], table[2 + FREE] = NODE, 1
            tables.depth += 1
            tables.starts[tables.depth] = start + 2 + 2 * NODE
        if not _combine(tables, vertex):
            return _FAILED
        top = tables.depth - 1
        if not tables.size:
            total += tables.stack[tables.starts[top] + 1 + VALUE]
            tables.depth = top
        elif _first_of(tables, top - 1) == _first_of(tables, top) and not _combine(tables, -1):
            return _FAILED
    return total
