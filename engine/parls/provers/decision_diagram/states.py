"""The states of a sweep. A *state* is a clique of the vertices passed, known by what it blocks.

The *frontier* holds the vertices still to come that conflict with one already passed. Each has one
of 128 *places*, which are bits of two words.
"""

from __future__ import annotations

import msgspec
import numpy as np
from numpy.typing import NDArray

from parls.graph.graph import Graph
from parls.graph.lists import Lists
from parls.graph.subgraph import Vertices, lists_of
from parls.native import Fixed, Int32s, Int64s, Struct, entry, inlined, kernel
from parls.native.bits import bit, lowest_bit

PLACES = 128
LOW, HIGH, WEIGHT, LINK, WORDS = 0, 1, 2, 3, 4  # The words of a state.
DROPPED = -1  # In place of its weight.
STEPS_PER_STATE = 4
GROWTH = 2.5  # Dominated states are dropped whenever the table has grown by this factor.
_UNREACHED, _PASSED = -1, -2


class SavedTable(msgspec.Struct, array_like=True):
    position: int
    kept: int
    states: bytes
    step_vertices: bytes
    earlier_steps: bytes


class Table(Struct):
    """A state's link is its clique's last *step*: a vertex, and the step before. Step 0 is none."""

    graph: Lists
    order: Int32s
    position: int  # It has passed so many vertices,
    end: int  # and may pass so many.
    places: Int32s  # Of each vertex.
    taken: Int64s  # The places in use.
    blocked: Int64s  # By the vertex passed last.
    rivals: Int64s  # For each place, those that conflict with it.
    place_weights: Int64s
    capacity: Fixed
    states: Int64s
    count: int
    kept: int  # The count when dominated states were last dropped.
    step_vertices: Int32s
    earlier_steps: Int32s
    new_steps: Int32s
    step_count: int
    used_steps: int  # The count when unused steps were last dropped.
    work: int

    def __init__(self, graph: Graph, order: Vertices, capacity: int) -> None:
        """Pages that are never written cost nothing."""
        steps = ("step_vertices", "earlier_steps", "new_steps")
        super().__init__(
            graph=lists_of(graph),
            order=np.ascontiguousarray(order),
            places=np.full(len(order), _UNREACHED, np.int32),
            capacity=capacity,
            states=Int64s.zeros(WORDS * capacity),
            **dict.fromkeys(("count", "kept", "step_count"), 1),
            **{name: Int64s.zeros(2) for name in ("taken", "blocked")},
            **{name: Int64s.zeros(2 * PLACES) for name in ("rivals", "place_weights")},
            **{name: Int32s.zeros(STEPS_PER_STATE * capacity) for name in steps},
        )

    def saved(self) -> SavedTable:
        """Also while dominated states are being dropped."""
        drop_unused_steps(self)
        rows, steps = self._rows()[: self.count], (self.step_vertices, self.earlier_steps)
        return SavedTable(
            self.position,
            self.kept,
            rows[rows[:, WEIGHT] != DROPPED].tobytes(),
            *(each.view[: self.step_count].tobytes() for each in steps),
        )

    def restore(self, saved: SavedTable) -> None:
        """It must not have passed the saved position."""
        skip_to(self, saved.position)
        rows = np.frombuffer(saved.states, np.int64).reshape(-1, WORDS)
        self.count, self.kept = len(rows), saved.kept
        self._rows()[: self.count] = rows
        self.step_count = self.used_steps = len(saved.step_vertices) // Int32s.ITEM_BYTES
        self.step_vertices.view[: self.step_count] = Int32s(saved.step_vertices).view
        self.earlier_steps.view[: self.step_count] = Int32s(saved.earlier_steps).view

    def clique(self, index: int) -> Vertices:
        step, members = self.states[WORDS * index + LINK], []
        while step:
            members.append(self.step_vertices[step])
            step = self.earlier_steps[step]
        return np.array(members, np.int32)

    def _rows(self) -> NDArray[np.int64]:
        return np.asarray(self.states.view).reshape(-1, WORDS)


@entry
def grow(table: Table, work: int) -> int:
    """Passes vertices. Returns 1 once the table has grown enough, is full or is at its end."""
    until = table.work + work
    while table.work < until:
        room = STEPS_PER_STATE * table.capacity - table.count
        if table.step_count > min(room, 2 * (table.used_steps + table.count)):
            _drop_unused_steps(table)
        is_full = 2 * table.count > table.capacity or table.step_count > room
        if is_full or table.position == table.end or table.count >= GROWTH * table.kept:
            return 1
        _pass_vertex(table)
    return 0


@entry
def skip_to(table: Table, position: int) -> None:
    while table.position < position:
        _move_frontier(table)


@entry
def drop_unused_steps(table: Table) -> None:
    _drop_unused_steps(table)


@kernel
def _drop_unused_steps(table: Table) -> None:
    new_steps, count = table.new_steps, 1
    for step in range(table.step_count):
        new_steps[step] = 0
    for index in range(table.count):
        new_steps[table.states[WORDS * index + LINK]] = 1
    for step in range(table.step_count - 1, 0, -1):
        new_steps[table.earlier_steps[step]] |= new_steps[step]
    new_steps[0] = 0
    for step in range(1, table.step_count):
        if new_steps[step]:
            table.step_vertices[count] = table.step_vertices[step]
            table.earlier_steps[count] = new_steps[table.earlier_steps[step]]
            new_steps[step], count = count, count + 1
    for index in range(table.count):
        table.states[WORDS * index + LINK] = new_steps[table.states[WORDS * index + LINK]]
    table.work += 5 * table.step_count
    table.step_count = table.used_steps = count


@inlined
def first_place(low: int, high: int) -> int:
    return lowest_bit(low) if low else 64 + lowest_bit(high)


@inlined
def word_of(place: int, word: int) -> int:
    """One of the two words of the set that holds just this place."""
    return bit(place) if place >> 6 == word else 0


@kernel
def _pass_vertex(table: Table) -> None:
    vertex = table.order[table.position]
    place, weight = table.places[vertex], table.graph.weights[vertex]
    own_low, own_high = word_of(place, LOW), word_of(place, HIGH)
    _move_frontier(table)
    low, high = table.blocked[LOW], table.blocked[HIGH]
    for index in range(table.count):
        state = table.states + WORDS * index
        is_free = (state[LOW] & own_low | state[HIGH] & own_high) == 0
        state[LOW] &= ~own_low
        state[HIGH] &= ~own_high
        if is_free:
            new, step = state, table.step_count
            # Going without the vertex is no better if all that it would block is worth no more.
            if not _is_worth_at_most(table, low & ~state[LOW], high & ~state[HIGH], weight):
                new = table.states + WORDS * table.count
                table.count += 1
            table.step_vertices[step], table.earlier_steps[step] = vertex, state[LINK]
            new[LOW], new[HIGH] = state[LOW] | low, state[HIGH] | high
            new[WEIGHT], new[LINK] = state[WEIGHT] + weight, step
            table.step_count = step + 1
            table.work += 15
    table.work += 3 * table.count


@inlined
def _is_worth_at_most(table: Table, low: int, high: int, weight: int) -> bool:
    """By a greedy split of the places into groups, of which a clique holds one member each."""
    while (low | high) and weight >= 0:
        group_low, group_high, heaviest = low, high, 0
        while group_low | group_high:
            place = first_place(group_low, group_high)
            heaviest = max(heaviest, table.place_weights[place])
            low, high = low ^ word_of(place, LOW), high ^ word_of(place, HIGH)
            group_low &= table.rivals[2 * place + LOW]
            group_high &= table.rivals[2 * place + HIGH]
        weight -= heaviest
    return weight >= 0


@kernel
def _move_frontier(table: Table) -> None:
    graph, places, vertex = table.graph, table.places, table.order[table.position]
    for word in range(2):
        table.taken[word] &= ~word_of(places[vertex], word)
        table.blocked[word] = 0
    places[vertex] = _PASSED
    table.position += 1
    for at in range(graph.offsets[vertex], graph.offsets[vertex + 1]):
        other = graph.neighbours[at]
        if places[other] == _UNREACHED:
            _give_place(table, other)
        if places[other] >= 0:
            table.blocked[places[other] >> 6] |= bit(places[other])
    table.work += 500


@inlined
def _give_place(table: Table, vertex: int) -> None:
    graph, rivals = table.graph, table.rivals
    place = first_place(~table.taken[LOW], ~table.taken[HIGH])
    table.places[vertex], table.place_weights[place] = place, graph.weights[vertex]
    table.taken[place >> 6] |= bit(place)
    for other in range(PLACES):
        rivals[2 * other + (place >> 6)] &= ~bit(place)
    rivals[2 * place + LOW] = rivals[2 * place + HIGH] = 0
    for at in range(graph.offsets[vertex], graph.offsets[vertex + 1]):
        other = table.places[graph.neighbours[at]]
        if other >= 0:
            rivals[2 * place + (other >> 6)] |= bit(other)
            rivals[2 * other + (place >> 6)] |= bit(place)
