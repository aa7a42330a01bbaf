"""Anneals a window over compound moves: force a vertex in, repair, then keep or undo it all.

The kick and its repair follow CHILS (Großmann, Langedal and Schulz). This is `kick` without the
upkeep that other strategies need: only the gains, and a log of the kick's own changes.
"""

from __future__ import annotations

from parls.native import Bytes, Float64s, Int32s, Int64s, Struct, entry, inlined, kernel
from parls.search.heat import EXPONENTIALS, LARGEST_LOSS
from parls.search.random_numbers import RandomNumbers
from parls.search.windows.window import Window

HIDDEN = 1 << 61  # Taken from the gain of a vertex that must not be pushed. Above any weight.
QUEUE = 256  # A repair that could choose among more forgets some; a power of two.
LONGEST_REPAIR = 200  # Changes. Nearly all repairs end within ten.
RUN = 64  # Vertices that are tried between looks at the limits.
MOVE_WORK, TRY_WORK = 12, 3


class Annealing(Struct):
    window: Window
    random: RandomNumbers
    exponentials: Float64s
    offsets: Int64s  # The window's lists, or the problem's own if the window is all of it.
    neighbours: Int32s
    worth: Int64s
    gains: Int64s
    is_member: Bytes
    total_worth: int

    queue: Int32s  # Vertices that the kick may have given a positive gain.
    queued: int
    changes: Int32s
    change_count: int

    # These three are in units of worth. The heat falls evenly while `work` goes on to `ends_at`.
    first_heat: float
    last_heat: float
    reach: float  # The mean loss, before repair, of the kicks that are tried.
    starts_at: int
    ends_at: int
    vertex: int
    work: int
    iterations: int
    iteration_limit: int

    def __init__(self, window: Window, seed: int) -> None:
        count = len(window.vertices)
        super().__init__(
            window=window,
            random=RandomNumbers(state=seed),
            exponentials=Float64s.zeros(EXPONENTIALS),
            worth=Int64s.zeros(count),
            gains=Int64s.zeros(count),
            is_member=Bytes.zeros(count),
            queue=Int32s.zeros(QUEUE),
            changes=Int32s.zeros(count + LONGEST_REPAIR),
        )

    @inlined
    def draw_loss(self, mean: float, draw: int) -> int:
        return int(min(mean * self.exponentials[draw & (EXPONENTIALS - 1)], LARGEST_LOSS / 4))

    @kernel
    def flip(self, vertex: int) -> None:
        direction = 1 - 2 * self.is_member[vertex]
        worth = direction * self.worth[vertex]
        self.is_member[vertex] += direction
        self.gains[vertex] -= direction * HIDDEN
        self.total_worth += worth
        start, end = self.offsets[vertex], self.offsets[vertex + 1]
        for index in range(start, end):
            self.gains[self.neighbours[index]] -= worth
        self.work += MOVE_WORK + end - start

    @inlined
    def evict(self, member: int) -> None:
        """`flip`, which also queues the vertices that can now gain."""
        worth, queued = self.worth[member], self.queued
        self.is_member[member] = 0
        self.gains[member] += HIDDEN
        self.total_worth -= worth
        start, end = self.offsets[member], self.offsets[member + 1]
        for index in range(start, end):
            other = self.queue[queued & (QUEUE - 1)] = self.neighbours[index]
            gain = self.gains[other] = self.gains[other] + worth
            queued += gain > 0
        self.queued = min(queued, QUEUE)
        self.work += MOVE_WORK + 2 * (end - start)

    @kernel
    def push(self, vertex: int) -> None:
        count, index = self.change_count, self.offsets[vertex]
        while self.gains[vertex] != self.worth[vertex]:
            other = self.neighbours[index]
            index += 1
            if self.is_member[other]:
                self.evict(other)
                self.changes[count] = other
                count += 1
        self.flip(vertex)
        self.changes[count] = vertex
        self.change_count = count + 1
        self.work += index - self.offsets[vertex]

    @kernel
    def repair(self) -> None:
        """Pushes the highest gain first, which matters most where conflicts are many."""
        while self.queued and self.change_count < LONGEST_REPAIR:
            best = highest = kept = 0
            for index in range(self.queued):
                vertex = self.queue[kept] = self.queue[index]
                gain = self.gains[vertex]
                kept += gain > 0
                if gain > highest:
                    best, highest = vertex, gain
            self.queued = kept
            if kept:
                self.push(best)
        self.queued = 0


@entry
def take_members(annealing: Annealing) -> float:
    """Those of the solution. Returns their mean weight."""
    window, solution = annealing.window, annealing.window.solution
    size, weight = 0, 0.0
    for place in range(window.count):
        vertex = window.vertices[place]
        annealing.is_member[place] = is_member = solution.contains(vertex) and place < window.listed
        size += is_member
        weight += is_member * solution.weights[vertex]
    return weight / max(1, size)


@entry
def steer(annealing: Annealing, share: float) -> None:
    """A vertex is worth its weight, less this share of the duals that it takes up.

    With a share above 0, each vertex's promise must be its reduced cost.
    """
    window = annealing.window
    for place in range(window.count):
        vertex = window.vertices[place]
        weight = window.solution.weights[vertex]
        charge = share * (weight - window.solution.promise[vertex]) if share else 0.0
        worth = max(1, weight - int(min(charge, float(weight)))) if charge > 0 else weight
        annealing.worth[place] = worth
        annealing.gains[place] = worth if place < window.listed else -HIDDEN
    annealing.total_worth = annealing.vertex = 0
    for place in range(window.listed):
        if annealing.is_member[place]:
            annealing.is_member[place] = 0
            annealing.flip(place)
    annealing.work += TRY_WORK * window.count


@entry
def anneal(annealing: Annealing, work_limit: int) -> None:
    count, random = annealing.window.listed, annealing.random
    while annealing.work < min(work_limit, annealing.ends_at):
        progress = (annealing.work - annealing.starts_at) / (
            annealing.ends_at - annealing.starts_at
        )
        heat = annealing.first_heat + (annealing.last_heat - annealing.first_heat) * progress
        start, draw = annealing.vertex, random.word() >> 1
        end = min(start + min(RUN, annealing.iteration_limit - annealing.iterations), count)
        if end == start:
            return
        for vertex in range(start, end):
            if annealing.gains[vertex] >= -annealing.draw_loss(annealing.reach, draw + vertex):
                kick(annealing, vertex, annealing.draw_loss(heat, random.word()))
                if annealing.work >= work_limit:
                    end = vertex + 1
                    break
        annealing.vertex = end if end < count else 0
        annealing.iterations += end - start
        annealing.work += TRY_WORK * RUN


@inlined
def kick(annealing: Annealing, vertex: int, bearable_loss: int) -> None:
    """What the kick evicts is hidden from the repair, which would otherwise undo it."""
    least_worth = annealing.total_worth - bearable_loss
    annealing.change_count = 0
    annealing.push(vertex)
    evicted = annealing.change_count - 1
    for index in range(evicted):
        annealing.gains[annealing.changes[index]] -= HIDDEN
    annealing.repair()
    for index in range(evicted):
        annealing.gains[annealing.changes[index]] += HIDDEN
    if annealing.total_worth < least_worth:
        for index in range(annealing.change_count):
            annealing.flip(annealing.changes[index])


@entry
def list_local_optimum(annealing: Annealing) -> int:
    """Takes every gain that is left, and lists the members in `changes`. Returns their count."""
    window, is_improving = annealing.window, True
    while is_improving:
        is_improving = False
        for place in range(window.listed):
            if annealing.gains[place] > 0:
                annealing.change_count, is_improving = 0, True
                annealing.push(place)
                annealing.repair()
    count = 0
    for place in range(window.listed):
        if annealing.is_member[place]:
            annealing.changes[count] = window.vertices[place]
            count += 1
    annealing.work += TRY_WORK * window.count
    return count
