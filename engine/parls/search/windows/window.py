"""Cuts a window out of the graph: some vertices, renumbered, with lists of their conflicts.

A window holds every member that any of its vertices conflicts with. So each of its cliques fits
the members outside it.
"""

from __future__ import annotations

from parls.native import Fixed, Int32s, Int64s, Struct, entry, inlined, kernel
from parls.search.windows.solution import HeldClique

VERTEX_WORK, CONFLICT_WORK = 30, 3
# A ball that meets a huge group would cost its size squared. It ends here, and may then lack some
# members: combining checks the result against the whole solution in any case.
BALL_WORK = 12_000_000


class Window(Struct):
    solution: HeldClique
    count: int
    vertices: Int32s
    place: Int32s  # Of each of the graph's vertices in `vertices`, if it is there.
    offsets: Int64s
    neighbours: Int32s
    room: Fixed  # In `neighbours`.
    listed: int  # The vertices that have their lists. No other may join the clique.
    interior: int  # Of a ball: the vertices that have all their conflicts in it.
    work: int

    # A round ends when each vertex has been in the interior of a ball.
    round: int
    last_round: Int32s
    root: int
    roots_left: int

    def __init__(self, solution: HeldClique, room: int, root: int) -> None:
        count = solution.conflicts.vertex_count
        super().__init__(
            solution=solution,
            vertices=Int32s.zeros(count),
            place=Int32s.zeros(count),
            offsets=Int64s.zeros(count + 1),
            neighbours=Int32s.zeros(room + 1),
            room=room,
            last_round=Int32s.zeros(count),
            root=root,
        )

    @inlined
    def holds(self, vertex: int) -> bool:
        return self.place[vertex] < self.count and self.vertices[self.place[vertex]] == vertex

    @kernel
    def add(self, vertex: int) -> None:
        self.vertices[self.count], self.place[vertex] = vertex, self.count
        self.count += 1
        self.work += VERTEX_WORK


@entry
def choose_ball(window: Window, size: int) -> int:
    """About `size` vertices around the next that this round has missed. 0 if it was cut short."""
    solution, conflicts = window.solution, window.solution.conflicts
    window.count = window.listed = window.interior = 0
    expanded, ends_at = 0, window.work + BALL_WORK
    while expanded < window.count or window.count < min(size, conflicts.vertex_count):
        if window.work > ends_at:
            return 0
        if expanded == window.count:
            window.add(next_root(window))
        vertex, is_interior = window.vertices[expanded], window.count < size
        expanded += 1
        if is_interior:
            window.interior += 1
            window.last_round[vertex] = window.round
        elif solution.contains(vertex):
            continue
        others = conflicts.of(vertex)
        for index in range(conflicts.count):
            other = others[index]
            if (is_interior or solution.contains(other)) and not window.holds(other):
                window.add(other)
        window.work += CONFLICT_WORK * conflicts.count
    return 1


@inlined
def next_root(window: Window) -> int:
    count = window.solution.conflicts.vertex_count
    while True:
        if not window.roots_left:
            window.round, window.roots_left = window.round + 1, count
        window.roots_left -= 1
        window.root = window.root + 1 if window.root + 1 < count else 0
        if window.last_round[window.root] < window.round and not window.holds(window.root):
            return window.root


@entry
def pass_over(window: Window, vertices: Int32s, count: int) -> None:
    """Another island has put these in, so this round can leave their surroundings out."""
    conflicts = window.solution.conflicts
    for place in range(count):
        window.last_round[vertices[place]] = window.round
        others = conflicts.of(vertices[place])
        for index in range(conflicts.count):
            window.last_round[others[index]] = window.round


@entry
def choose_core(window: Window, least: float, first: int) -> None:
    """The members, then those with the `least` promise or more, going round from `first`."""
    solution, count = window.solution, window.solution.conflicts.vertex_count
    window.count = window.listed = 0
    for vertex in range(count):
        if solution.contains(vertex):
            window.add(vertex)
    for step in range(first, first + count):
        vertex = step - count if step >= count else step
        if solution.promise[vertex] >= least and not solution.contains(vertex):
            window.add(vertex)
    window.work += count


@entry
def fill_lists(window: Window, work_limit: int) -> int:
    """Goes on until `work` reaches the limit. Returns whether it is done, or out of room."""
    conflicts = window.solution.conflicts
    end = window.offsets[window.listed]
    while window.listed < window.count:
        if window.work >= work_limit:
            return 0
        others = conflicts.of(window.vertices[window.listed])
        if end + conflicts.count > window.room:
            break
        for index in range(conflicts.count):
            window.neighbours[end] = window.place[others[index]]
            end += window.holds(others[index])
        window.listed += 1
        window.offsets[window.listed] = end
        window.work += CONFLICT_WORK * (1 + conflicts.count)
    return 1
