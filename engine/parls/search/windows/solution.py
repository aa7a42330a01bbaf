"""A clique that takes what is better from any other, and so never loses weight.

Where two cliques disagree, their conflicts join the vertices into components, and each component
can be taken from either clique. This is Whitley et al.'s partition crossover.
"""

from __future__ import annotations

from parls.native import Fixed, Float64s, Int32s, Int64s, Struct, entry, inlined, kernel
from parls.native.bits import bit, lowest_bit, without_lowest_bit
from parls.problem import Problem
from parls.search.conflict_source import ConflictSource, has_bit
from parls.search.search_state import blocks_for

CONFLICT_WORK = 3
GREEDY_PASSES = 10


class HeldClique(Struct):
    conflicts: ConflictSource
    weights: Int64s
    blocks: Fixed
    members: Int64s  # A bit for each vertex.
    size: int
    weight: int
    work: int
    promise: Float64s  # Of each vertex: its weight for each conflict, or else its reduced cost.
    degree_sum: Fixed
    # Bit sets that are empty between calls, and room for a list.
    is_offered: Int64s
    is_reached: Int64s
    reached: Int32s

    def __init__(self, problem: Problem) -> None:
        count = problem.vertex_count
        blocks = blocks_for(count)
        super().__init__(
            conflicts=ConflictSource(problem),
            weights=problem.weights.values,
            blocks=blocks,
            promise=Float64s.zeros(count),
            members=Int64s.zeros(blocks),
            is_offered=Int64s.zeros(blocks),
            is_reached=Int64s.zeros(blocks),
            reached=Int32s.zeros(count),
        )

    def begin(self, start_cliques: list[bytes]) -> None:
        """It starts as the same clique on every rank, so none has to be sent."""
        self.degree_sum = estimate_promise(self)
        fill_greedily(self)
        for clique in start_cliques:
            self.combine_with(clique)

    def combine_with(self, clique: bytes) -> None:
        combine(self, clique, len(clique) // 4, 0)

    def packed(self) -> bytes:
        return self.only_in(self.members, self.is_offered)

    def only_in(self, bits: Int64s, other_bits: Int64s) -> bytes:
        """The vertices that the first set has and the other lacks, as 32-bit integers."""
        return self.reached.view[: list_difference(self, bits, other_bits)].tobytes()

    def copy_of_members(self) -> Int64s:
        return Int64s(bytearray(self.members.view))

    @inlined
    def contains(self, vertex: int) -> bool:
        return has_bit(self.members, vertex)

    @kernel
    def flip(self, vertex: int) -> None:
        direction = -1 if self.contains(vertex) else 1
        self.members[vertex >> 6] ^= bit(vertex)
        self.size += direction
        self.weight += direction * self.weights[vertex]


@entry
def estimate_promise(solution: HeldClique) -> int:
    """Returns the sum of the degrees."""
    total = 0
    for vertex in range(solution.conflicts.vertex_count):
        degree = solution.conflicts.degree(vertex)
        solution.promise[vertex] = solution.weights[vertex] / (degree + 1)
        total += degree
    return total


@entry
def fill_greedily(solution: HeldClique) -> None:
    """Each pass takes free vertices of less promise than the last, which saves sorting them."""
    conflicts, blocked = solution.conflicts, solution.is_reached
    mean = 0.0
    for vertex in range(conflicts.vertex_count):
        mean += solution.promise[vertex] / conflicts.vertex_count
    for passes_left in range(GREEDY_PASSES - 1, -1, -1):
        least = 2 * mean * passes_left / GREEDY_PASSES
        for vertex in range(conflicts.vertex_count):
            if not has_bit(blocked, vertex) and solution.promise[vertex] >= least:
                solution.flip(vertex)
                blocked[vertex >> 6] |= bit(vertex)
                others = conflicts.of(vertex)
                for index in range(conflicts.count):
                    blocked[others[index] >> 6] |= bit(others[index])
    for block in range(solution.blocks):
        blocked[block] = 0


@entry
def combine(solution: HeldClique, clique: Int32s, count: int, preferred: int) -> None:
    """A tied component is taken if it holds one of the clique's first `preferred` vertices."""
    for index in range(count):
        if not solution.contains(clique[index]):
            solution.is_offered[clique[index] >> 6] |= bit(clique[index])
    end = 0
    for index in range(count):
        vertex = clique[index]
        if has_bit(solution.is_offered, vertex) and not has_bit(solution.is_reached, vertex):
            start, end = end, reach_component(solution, vertex, end)
            gain = 0
            for place in range(start, end):
                other = solution.reached[place]
                gain += solution.weights[other] * (-1 if solution.contains(other) else 1)
            if gain + (index < preferred) > 0:
                for place in range(start, end):
                    solution.flip(solution.reached[place])
    for place in range(end):
        block = solution.reached[place] >> 6
        solution.is_offered[block] = solution.is_reached[block] = 0
    solution.work += count


@inlined
def reach_component(solution: HeldClique, root: int, start: int) -> int:
    """Lists it in `reached` from `start` on, and returns where it ends."""
    conflicts, is_reached = solution.conflicts, solution.is_reached
    solution.reached[start] = root
    is_reached[root >> 6] |= bit(root)
    end = start + 1
    while start < end:
        vertex = solution.reached[start]
        start += 1
        opponents = solution.is_offered if solution.contains(vertex) else solution.members
        others = conflicts.of(vertex)
        for index in range(conflicts.count):
            other = others[index]
            if has_bit(opponents, other) and not has_bit(is_reached, other):
                is_reached[other >> 6] |= bit(other)
                solution.reached[end] = other
                end += 1
        solution.work += CONFLICT_WORK * conflicts.count
    return end


@entry
def list_difference(solution: HeldClique, bits: Int64s, other_bits: Int64s) -> int:
    count = 0
    for block in range(solution.blocks):
        word = bits[block] & ~other_bits[block]
        while word:
            solution.reached[count] = block * 64 + lowest_bit(word)
            count += 1
            word = without_lowest_bit(word)
    return count


@entry
def flip_bits(bits: Int64s, vertices: Int32s, count: int) -> None:
    for index in range(count):
        bits[vertices[index] >> 6] ^= bit(vertices[index])
