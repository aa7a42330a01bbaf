"""The branching rules, with the terms of their bounds written down for a certificate.

Subclasses fill in the notes that the plain rules leave empty, so those pay nothing for them.
"""

from __future__ import annotations

from parls.native import Bytes, Fixed, Int64s, Struct, entry, inlined, kernel
from parls.native.bits import bit, lowest_bit, without_lowest_bit
from parls.provers.branch_and_bound.bounds.colouring import Colouring
from parls.provers.branch_and_bound.bounds.equal import EqualBound, choose_equal, equal_bound
from parls.provers.branch_and_bound.bounds.lanes import slot
from parls.provers.branch_and_bound.bounds.propagation import Propagation
from parls.provers.branch_and_bound.bounds.refutation import Colours
from parls.provers.branch_and_bound.bounds.weighted import Bound, choose_weighted
from parls.provers.branch_and_bound.rule import Path, Rule, choose
from parls.provers.branch_and_bound.sets import copy_words, word_count

_SPARE_BYTES = 16


class Pen(Struct):
    """Once `at` has reached `room`, what follows is lost."""

    text: Bytes
    at: int
    room: Fixed

    @classmethod
    def with_room(cls, room: int) -> Pen:
        return cls(text=Bytes.zeros(room + _SPARE_BYTES), room=room)


class Draft(Struct):
    """The bounds that have been tried on one node. Like the rules, it keeps the first of those
    with the fewest branches."""

    pen: Pen
    path: Path
    size: int  # Of the node's matrix.
    gap: int
    fewest: int
    start: int
    end: int
    last_row: int  # Of the set that is being written.


@inlined
def put_number(pen: Pen, number: int) -> None:
    text, at = pen.text, pen.at
    while number > 127:
        text[at] = number & 127 | 128
        number >>= 7
        at += 1
    text[at] = number
    pen.at = min(at + 1, pen.room)


@inlined
def _put_word(draft: Draft, word: int, bits: int) -> None:
    """Each word of a set in turn. A set of several words is the gaps between its members."""
    pen = draft.pen
    if draft.size <= 64:
        text = pen.text + pen.at
        for byte in range(8):
            text[byte] = bits >> 8 * byte & 255
        pen.at = min(pen.at + ((draft.size + 7) >> 3), pen.room)
        return
    last = draft.last_row if word else -1
    while bits:
        put_number(pen, 64 * word + lowest_bit(bits) - last)
        last, bits = 64 * word + lowest_bit(bits), without_lowest_bit(bits)
    draft.last_row = last
    if 64 * word + 64 >= draft.size:
        put_number(pen, 0)


@inlined
def _put_colour(draft: Draft, members: Int64s, colour: int, words: int) -> None:
    for word in range(words):
        _put_word(draft, word, members[slot(colour, word, words)])


@inlined
def _put_term(draft: Draft, colours: int, amount: int) -> None:
    put_number(draft.pen, colours)
    put_number(draft.pen, amount)


@inlined
def _begin_bound(draft: Draft, gap: int) -> int:
    """What the rule's gap lacks of the node's is the price of the free slots."""
    start = draft.pen.at
    put_number(draft.pen, (draft.gap - gap) // (draft.path.max_size - draft.path.size))
    return start


@inlined
def _end_bound(draft: Draft, start: int, branch_count: int) -> int:
    put_number(draft.pen, 0)
    if branch_count < draft.fewest:
        draft.fewest, draft.start, draft.end = branch_count, start, draft.pen.at
    return branch_count


class LoggedPropagation(Propagation):
    draft: Draft
    vertex_at: int  # Where the terms for the vertex in hand begin.

    @kernel
    def note_payment(self, colouring: Colouring, vertex: int, count: int, amount: int) -> None:
        draft = self.draft
        words = word_count(draft.size)
        _put_term(draft, count + 1, amount)
        for word in range(words):
            _put_word(draft, word, bit(vertex) if word == vertex >> 6 else 0)
        for index in range(count - 1, -1, -1):
            _put_colour(draft, colouring.members, self.involved[index], words)

    @kernel
    def note_vertex(self) -> None:
        self.vertex_at = self.draft.pen.at

    @kernel
    def note_failure(self) -> None:
        self.draft.pen.at = self.vertex_at


class LoggedBound(Bound):
    propagation: LoggedPropagation


class LoggedEqualBound(EqualBound):
    draft: Draft
    weight: int  # Of every candidate.
    refuted: Int64s  # In the round in hand.
    before: Int64s  # The colours that earlier rounds have used up.

    @kernel
    def note_refuted(self, vertex: int) -> None:
        self.refuted[vertex >> 6] |= bit(vertex)

    @kernel
    def note_round(self) -> None:
        draft, colours, count = self.draft, self.colours, 0
        words = word_count(draft.size)
        for colour in range(colours.count):
            count += ~(colours.unused[colour >> 6] | self.before[colour >> 6]) >> (colour & 63) & 1
        if count:
            _put_term(draft, count + 1, self.weight)
            for word in range(words):
                _put_word(draft, word, self.refuted[word])
                self.refuted[word] = 0
            for block in range(word_count(colours.count)):
                used = colours.live[block] & ~colours.unused[block]
                self.before[block] |= used
                while used:
                    _put_colour(draft, colours.members, 64 * block + lowest_bit(used), words)
                    used = without_lowest_bit(used)


class Logging(Struct):
    draft: Draft
    rule: Rule
    colouring: Colouring


class EqualLogging(Struct):
    rule: Rule
    bound: LoggedEqualBound
    left: Int64s


def logged_weighted_rule(draft: Draft, path: Path, words: int) -> Rule:
    colouring, propagation = Colouring.for_words(words), LoggedPropagation.for_words(words)
    propagation.draft = draft
    bound = LoggedBound(path=path, colouring=colouring, propagation=propagation)
    rule = Rule.of(choose_weighted, bound, LoggedBound)
    return Rule.of(log_weighted, Logging(draft=draft, rule=rule, colouring=colouring))


def logged_equal_rule(draft: Draft, path: Path, words: int) -> Rule:
    bound = equal_bound(LoggedEqualBound, path, words)
    bound.draft, bound.refuted, bound.before = draft, Int64s.zeros(words), Int64s.zeros(words)
    rule = Rule.of(choose_equal, bound, LoggedEqualBound)
    return Rule.of(log_equal, EqualLogging(rule=rule, bound=bound, left=Int64s.zeros(words)))


@entry
def log_weighted(
    state: Logging,
    rows: Int64s,
    weights: Int64s,
    size: int,
    candidates: Int64s,
    gap: int,
    branches: Int64s,
) -> int:
    draft, colouring = state.draft, state.colouring
    start = _begin_bound(draft, gap)
    count = choose(state.rule, rows, weights, size, candidates, gap, branches)
    for colour in range(colouring.count):
        if colouring.weights[colour]:
            _put_term(draft, 1, colouring.weights[colour])
            _put_colour(draft, colouring.members, colour, word_count(size))
    return _end_bound(draft, start, count)


@kernel
def _put_unused(bound: LoggedEqualBound, colours: Colours, left: Int64s, words: int) -> None:
    """The rule stops filling colours once they hold all of `left`. Later ones are stale."""
    for colour in range(colours.count):
        has_member = any_left = 0
        for word in range(words):
            any_left |= left[word]
            has_member |= colours.members[slot(colour, word, words)]
            left[word] &= ~colours.members[slot(colour, word, words)]
        if any_left and has_member and not bound.before[colour >> 6] & bit(colour):
            _put_term(bound.draft, 1, bound.weight)
            _put_colour(bound.draft, colours.members, colour, words)
        if not any_left:
            return


@entry
def log_equal(
    state: EqualLogging,
    rows: Int64s,
    weights: Int64s,
    size: int,
    candidates: Int64s,
    gap: int,
    branches: Int64s,
) -> int:
    bound, words = state.bound, word_count(size)
    for word in range(words):
        bound.before[word] = 0
        if candidates[word]:
            bound.weight = weights[64 * word + lowest_bit(candidates[word])]
    copy_words(candidates, state.left, words)
    start = _begin_bound(bound.draft, gap)
    count = choose(state.rule, rows, weights, size, candidates, gap, branches)
    _put_unused(bound, bound.colours, state.left, words)
    return _end_bound(bound.draft, start, count)
