"""Checks the steps of a tree.

A *node* stands for the cliques that hold the vertices taken on the way to it, and otherwise only
its *candidates*. A step takes a candidate out of a node, and opens the child that holds it. Its
terms *cover* some of the child's candidates: no clique of those alone is too heavy. The child
can be closed once later steps have taken all the others.
"""

from __future__ import annotations

import numpy as np

from parls.certificate.claim import Claim
from parls.certificate.format import NEW_ROWS, SAME_ROWS, SUM
from parls.graph.lists import Lists
from parls.native import Bytes, Fixed, Int64s, Struct, entry, inlined, kernel
from parls.native.bits import bit, count_bits, lowest_bit, product_low, without_lowest_bit

FAULTS = (
    "",
    "it is malformed",
    "it leaves a node that has candidates neither covered nor taken",
    "its vertex is not a candidate",
    "its rows are not the candidates",
    "it weighs more than the bound",
    "two vertices of one colour are adjacent",
    "propagation finds no conflict among its colours",
    "it needs more memory than the checker allows",
)
MALFORMED, LEFT_OPEN, NO_CANDIDATE, WRONG_ROWS, TOO_HEAVY, NO_COLOUR, NO_CONFLICT, TOO_LARGE = (
    range(1, len(FAULTS))
)
PADDING = 8  # Bytes that must follow a block, since sets are read a word at a time.
_MOST_STACK = 1 << 26  # Words. Pages that are never touched cost nothing.


class Checker(Struct):
    """Depth 0 is the top node, whose candidates are flags. Deeper nodes lie on `stack`.

    A matrix there is the vertex of each row, and then the rows. A row has its own bit set too.
    """

    graph: Lists  # With weights in units.
    slots: Fixed
    is_candidate: Bytes
    block: Bytes
    at: int
    end: int
    steps: int  # That have passed.
    depth: int
    stack: Int64s
    stack_length: Fixed
    # For each depth:
    rooms: Int64s  # The bound, less the weight that has been taken.
    sizes: Int64s  # Of its matrix.
    matrix_at: Int64s
    sets_at: Int64s  # Its candidates, and then those of them that are not covered.
    # For each candidate of the child in hand, its vertex and its row in the parent:
    vertices: Int64s
    old_rows: Int64s
    places: Int64s  # For each vertex. Zero between uses.
    needs: Int64s  # For each row, the weight that no term has paid for.

    def __init__(self, claim: Claim) -> None:
        count = claim.count
        length = min(_MOST_STACK, 4 * (count + 2) ** 2 * (count // 64 + 2))
        by_depth = "rooms", "sizes", "matrix_at", "sets_at"
        by_vertex = "vertices", "old_rows", "places", "needs"
        super().__init__(
            graph=claim.lists(),
            slots=claim.slots,
            is_candidate=(claim.weights > 0).view(np.uint8),
            stack=Int64s.zeros(length),
            stack_length=length,
            **{name: Int64s.zeros(count + 1) for name in by_depth + by_vertex},
        )
        self.rooms[0] = claim.room


@inlined
def _words(size: int) -> int:
    return (size + 63) >> 6


@inlined
def _number(state: Checker) -> int:
    """Below 2^63. A fault leaves `at` beyond `end`."""
    number = shift = 0
    while state.at < state.end and shift < 63:
        byte = state.block[state.at]
        state.at += 1
        number |= (byte & 127) << shift
        if byte < 128:
            return number
        shift += 7
    state.at = state.end + 1
    return 0


@inlined
def _read_set(state: Checker, members: Int64s, size: int, words: int) -> bool:
    """One word as it is, and a longer set as the gaps between its members."""
    if words == 1 and state.at + ((size + 7) >> 3) <= state.end:
        source, bits = state.block + state.at, 0
        for byte in range(8):
            bits |= product_low(source[byte], bit(8 * byte))
        members[0] = bits if size == 64 else bits & ~(-1 << size)
        state.at += (size + 7) >> 3
        return True
    for word in range(words):
        members[word] = 0
    row, gap = -1, _number(state) if words > 1 else 0
    while 0 < gap < size - row:
        row += gap
        members[row >> 6] |= bit(row)
        gap = _number(state)
    return words != 1 and not gap


@kernel
def _close(state: Checker, depth: int) -> bool:
    """Closes the nodes below `depth`."""
    while state.depth > depth:
        words = _words(state.sizes[state.depth])
        for word in range(words):
            if state.stack[state.sets_at[state.depth] + words + word]:
                return False
        state.depth -= 1
    return True


@kernel
def _take_at_top(state: Checker, vertex: int) -> int:
    """Lists the child's candidates, and returns their number; -1 if `vertex` is no candidate."""
    graph, count = state.graph, 0
    if not state.is_candidate[vertex]:
        return -1
    state.is_candidate[vertex] = 0
    at, end = graph.offsets[vertex], graph.offsets[vertex + 1]
    for index in range(graph.count if graph.complement else end - at):
        other = index if graph.complement else graph.neighbours[at + index]
        if graph.complement and at < end and graph.neighbours[at] == other:
            at += 1
        elif state.is_candidate[other]:
            state.vertices[count] = other
            count += 1
    return count


@kernel
def _take_below(state: Checker, vertex: int) -> int:
    """The same, for the deepest node."""
    size, matrix = state.sizes[state.depth], state.stack + state.matrix_at[state.depth]
    words, candidates = _words(size), state.stack + state.sets_at[state.depth]
    row, count = size - 1, 0
    while row >= 0 and matrix[row] != vertex:
        row -= 1
    if row < 0 or not candidates[row >> 6] & bit(row):
        return -1
    candidates[row >> 6] &= ~bit(row)
    candidates[words + (row >> 6)] &= ~bit(row)
    for word in range(words):
        rest = candidates[word] & matrix[size + row * words + word]
        while rest:
            other = 64 * word + lowest_bit(rest)
            rest = without_lowest_bit(rest)
            state.vertices[count], state.old_rows[count] = matrix[other], other
            count += 1
    return count


@kernel
def _read_rows(state: Checker, matrix: Int64s, size: int) -> bool:
    """Puts the candidates in the order that the step gives."""
    for index in range(size):
        state.places[state.vertices[index]] = 1 + (state.old_rows[index] if state.depth else 0)
    for row in range(size):
        vertex = _number(state)
        if vertex >= state.graph.count or not state.places[vertex]:
            return False
        matrix[row], state.old_rows[row] = vertex, state.places[vertex] - 1
        state.places[vertex] = 0
    return True


@kernel
def _rows_from_graph(state: Checker, matrix: Int64s, size: int) -> None:
    graph, words = state.graph, _words(size)
    for row in range(size):
        state.places[matrix[row]] = row + 1
    for row in range(size):
        vertex, bits = matrix[row], matrix + (size + row * words)
        for word in range(words):
            bits[word] = -graph.complement
        if graph.degree(vertex) > 32 * size:
            for other in range(size):
                bits[other >> 6] ^= bit(other) if graph.has_pair(vertex, matrix[other]) else 0
        else:
            for at in range(graph.offsets[vertex], graph.offsets[vertex + 1]):
                place = state.places[graph.neighbours[at]]
                bits[max(place - 1, 0) >> 6] ^= bit(place - 1) if place else 0
        bits[row >> 6] |= bit(row)
    for row in range(size):
        state.places[matrix[row]] = 0


@kernel
def _rows_from_parent(state: Checker, matrix: Int64s, size: int) -> None:
    old_size, old_rows, words = state.sizes[state.depth], state.old_rows, _words(size)
    for row in range(size):
        at = state.matrix_at[state.depth] + old_size + old_rows[row] * _words(old_size)
        for word in range(words):
            bits = 0
            for other in range(64 * word, min(size, 64 * word + 64)):
                old = old_rows[other]
                bits |= bit(other) if state.stack[at + (old >> 6)] & bit(old) else 0
            matrix[size + row * words + word] = bits


@inlined
def _pay(needs: Int64s, rows: Int64s, colour: Int64s, amount: int, words: int) -> bool:
    """Pays `amount` for each member. Returns whether they all conflict."""
    adjacent = 0
    for first in range(words):
        rest = colour[first]
        while rest:
            row = 64 * first + lowest_bit(rest)
            rest = without_lowest_bit(rest)
            needs[row] = max(0, needs[row] - amount)
            adjacent |= rows[row * words + first] & rest
            for word in range(first + 1, words):
                adjacent |= rows[row * words + word] & colour[word]
    return not adjacent


@inlined
def _is_refuted(rows: Int64s, colours: Int64s, count: int, start: int, words: int) -> bool:
    """Whether propagation shows that no clique with row `start` meets all the colours."""
    possible, ruled_out = colours + count * words, 1
    for word in range(words):
        possible[word] = rows[start * words + word]
    while ruled_out:
        ruled_out = 0
        for colour in range(1, count):
            members = forced = 0
            for word in range(words):
                left = colours[colour * words + word] & possible[word]
                members += count_bits(left)
                forced = 64 * word + lowest_bit(left) if left else forced
            if not members:
                return True
            for word in range(words if members == 1 else 0):
                ruled_out |= possible[word] & ~rows[forced * words + word]
                possible[word] &= rows[forced * words + word]
    return False


@inlined
def _check_terms(state: Checker, rows: Int64s, size: int, room: int, free: int, words: int) -> int:
    """A clique meets one colour at most once, and misses one of several that are in conflict."""
    colours, count = state.stack + free, _number(state)
    while count:
        amount = _number(state)
        if count > state.stack_length or free + (count + 1) * words > state.stack_length:
            return TOO_LARGE
        if amount > (room if count <= 2 else room // (count - 1)):
            return TOO_HEAVY
        room -= amount * max(1, count - 1)
        for colour in range(count):
            if not _read_set(state, colours + colour * words, size, words):
                return MALFORMED
            if not _pay(state.needs, rows, colours + colour * words, amount, words):
                return NO_COLOUR
        for word in range(words if count > 1 else 0):
            rest = colours[word]
            while rest:
                if not _is_refuted(rows, colours, count, 64 * word + lowest_bit(rest), words):
                    return NO_CONFLICT
                rest = without_lowest_bit(rest)
        count = _number(state)
    return 0


@kernel
def _cover(state: Checker, count: int) -> int:
    """For the deepest node, whose `count` candidates have their rows in `old_rows`."""
    depth = state.depth
    size, room, matrix = (
        state.sizes[depth],
        state.rooms[depth],
        state.stack + state.matrix_at[depth],
    )
    words, slots, price = _words(size), state.slots - depth, _number(state)
    if price and (slots <= 0 or price > room // slots):
        return TOO_HEAVY
    room -= price * slots
    for index in range(count):
        row = state.old_rows[index]
        state.needs[row] = max(0, state.graph.weights[matrix[row]] - price) if slots > 0 else 0
    sets, free = state.stack + state.sets_at[depth], state.sets_at[depth] + 2 * words
    if words == 1:  # Most nodes are this small, and a copy of the code for them is much quicker.
        fault = _check_terms(state, matrix + size, size, room, free, 1)
    else:
        fault = _check_terms(state, matrix + size, size, room, free, words)
    for word in range(words):
        candidates = uncovered = 0
        for index in range(count):
            row = state.old_rows[index]
            member = bit(row) if row >> 6 == word else 0
            candidates |= member
            uncovered |= member if state.needs[row] else 0
        sets[word], sets[words + word] = candidates, uncovered
    return fault


@kernel
def _open(state: Checker, kind: int, count: int, room: int) -> int:
    depth = state.depth
    size, matrix_at = state.sizes[depth], state.matrix_at[depth]
    free = state.sets_at[depth] + 2 * _words(size)
    if kind == NEW_ROWS:
        size, matrix_at, free = count, free, free + count * (1 + _words(count))
    if free + 2 * _words(size) > state.stack_length:
        return TOO_LARGE
    if kind == NEW_ROWS:
        if not _read_rows(state, state.stack + matrix_at, size):
            return WRONG_ROWS
        if depth:
            _rows_from_parent(state, state.stack + matrix_at, size)
        else:
            _rows_from_graph(state, state.stack + matrix_at, size)
        for row in range(size):
            state.old_rows[row] = row
    depth = state.depth = depth + 1
    state.rooms[depth], state.sizes[depth] = room, size
    state.matrix_at[depth], state.sets_at[depth] = matrix_at, free
    return _cover(state, count)


@kernel
def _check_step(state: Checker) -> int:
    head = _number(state)
    depth, kind, vertex = head >> 2, head & 3, _number(state)
    is_known = depth > 0 if kind == SAME_ROWS else kind <= NEW_ROWS
    if not is_known or depth > state.depth or vertex >= state.graph.count:
        return MALFORMED
    if not _close(state, depth):
        return LEFT_OPEN
    count = _take_below(state, vertex) if depth else _take_at_top(state, vertex)
    if count < 0:
        return NO_CANDIDATE
    room = state.rooms[depth] - state.graph.weights[vertex]
    for index in range(count if kind == SUM else 0):
        room -= state.graph.weights[state.vertices[index]]
    if room < 0:
        return TOO_HEAVY
    return 0 if kind == SUM else _open(state, kind, count, room)


@entry
def check_block(state: Checker, length: int) -> int:
    """Returns a place in `FAULTS`."""
    state.at, state.end = 0, length
    while state.at < length:
        fault = _check_step(state)
        if fault or state.at > length:
            return MALFORMED if state.at > length else fault
        state.steps += 1
    return 0


@entry
def close_tree(state: Checker) -> int:
    return 0 if _close(state, 0) else LEFT_OPEN
