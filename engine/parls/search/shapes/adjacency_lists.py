"""Large sparse graphs, for the published search: memory and moves follow the adjacency lists.

Nearly everything conflicts here, so `gains` holds the opposite count: the weight of the members
that are adjacent to each vertex. Only neighbours of members need to be looked at.
"""

from __future__ import annotations

from parls.graph.lists import Lists
from parls.native import Fixed, Int32s, inlined, kernel
from parls.problem import Problem
from parls.search.search_state import NOBODY
from parls.search.shapes.list_search import ListSearch

MOVE_OVERHEAD = 20


class AdjacencyListSearch(ListSearch):
    lists: Lists
    adjacent_members: Int32s
    clique: Int32s
    candidates: Int32s
    # They stand for all the vertices and edges that have no neighbour in the clique.
    heaviest_vertex: Fixed
    heaviest_edge_start: Fixed
    heaviest_edge_end: Fixed

    def __init__(self, problem: Problem, seed: int) -> None:
        count = problem.vertex_count
        super().__init__(
            problem,
            seed,
            lists=problem.lists(),
            adjacent_members=Int32s.zeros(count),
            clique=Int32s.zeros(count),
            candidates=Int32s.zeros(count),
            heaviest_vertex=problem.weights.heaviest_vertex,
            heaviest_edge_start=problem.weights.heaviest_edge[0],
            heaviest_edge_end=problem.weights.heaviest_edge[1],
        )

    @inlined
    def gain(self, vertex: int) -> int:
        return self.weights[vertex] + self.gains[vertex] - self.weight

    @inlined
    def reveal(self, vertex: int) -> None:
        """Nothing is hidden: scans skip the members."""

    @kernel
    def clear(self) -> None:
        while self.size:
            self.remove(self.clique[0])

    @inlined
    def change_neighbours(self, vertex: int, direction: int) -> None:
        self.flip(vertex, direction)
        self.mark_changed(vertex >> 6)
        weight = direction * self.weights[vertex]
        for index in range(self.lists.offsets[vertex], self.lists.offsets[vertex + 1]):
            self.gains[self.lists.neighbours[index]] += weight
            self.adjacent_members[self.lists.neighbours[index]] += direction
        self.work += MOVE_OVERHEAD + 2 * self.lists.degree(vertex)

    @kernel
    def insert(self, vertex: int) -> None:
        """Keeps `clique` sorted by degree, so that the shortest lists come first."""
        place = self.size
        while place and self.lists.degree(self.clique[place - 1]) > self.lists.degree(vertex):
            self.clique[place] = self.clique[place - 1]
            place -= 1
        self.clique[place] = vertex
        self.change_neighbours(vertex, 1)

    @kernel
    def remove(self, vertex: int) -> None:
        kept = 0
        for place in range(self.size):
            self.clique[kept] = self.clique[place]
            kept += self.clique[place] != vertex
        self.change_neighbours(vertex, -1)

    @kernel
    def evict_conflicts(self, vertex: int) -> int:
        count = 0
        for place in range(self.size - 1, -1, -1):
            member = self.clique[place]
            if not self.lists.has_pair(vertex, member):
                self.remove(member)
                self.evicted[count] = member
                count += 1
        return self.make_room(count) if self.is_full() else count

    @kernel
    def lightest_member(self) -> int:
        lightest = self.clique[0]
        for place in range(self.size):
            if self.weights[self.clique[place]] < self.weights[lightest]:
                lightest = self.clique[place]
        return lightest

    @kernel
    def list_outsiders(self, member: int, tightness: int, count: int) -> int:
        """Appends the member's neighbours of this tightness to the first `count` candidates."""
        for index in range(self.lists.offsets[member], self.lists.offsets[member + 1]):
            vertex = self.lists.neighbours[index]
            if self.size - self.adjacent_members[vertex] == tightness and not self.contains(vertex):
                self.candidates[count] = vertex
                count += 1
        self.work += self.lists.degree(member)
        return count

    @kernel
    def add_free_vertices(self) -> None:
        if self.size == 0:
            self.insert(self.random.below(self.vertex_count))
        count = self.list_outsiders(self.clique[0], 0, 0)
        while count and not self.is_full():
            self.insert(self.candidates[self.random.below(count)])
            count = self.list_outsiders(self.clique[0], 0, 0)

    @kernel
    def find_improving(self) -> int:
        heaviest = self.weights[self.heaviest_vertex]
        found, seen, skipped_weight = NOBODY, 0, 0
        free_loss = self.weights[self.lightest_member()] if self.is_full() else 0
        # A vertex in none of the lists so far evicts all their owners, and soon cannot pay.
        for place in range(self.size):
            if skipped_weight >= heaviest:
                break
            member = self.clique[place]
            for index in range(self.lists.offsets[member], self.lists.offsets[member + 1]):
                vertex = self.lists.neighbours[index]
                if self.gain(vertex) > free_loss * (self.adjacent_members[vertex] == self.size):
                    seen += 1
                    if self.random.below(seen) == 0:
                        found = vertex
            skipped_weight += self.weights[member]
            self.work += self.lists.degree(member)
        return self.heaviest_vertex if found == NOBODY and heaviest > self.weight else found

    @kernel
    def find_pair_swap(self) -> int:
        if self.size == 1:  # Maximal, so it is isolated and every edge conflicts with it.
            first, second = self.heaviest_edge_start, self.heaviest_edge_end
            if first == NOBODY or self.weights[first] + self.weights[second] <= self.weight:
                return NOBODY
            self.first_of_pair, self.second_of_pair = first, second
            return self.clique[0]
        start = self.random.below(self.size)
        for step in range(self.size):
            place = start + step - (self.size if start + step >= self.size else 0)
            if self.is_outweighed(self.clique[place], self.clique[0 if place else 1]):
                return self.clique[place]
        return NOBODY

    @kernel
    def is_outweighed(self, member: int, other_member: int) -> bool:
        count = 0
        for index in range(self.list_outsiders(other_member, 1, 0)):
            vertex = self.candidates[index]
            evicted_weight = self.weight - self.gains[vertex]
            if evicted_weight == self.weights[member] and not self.lists.has_pair(vertex, member):
                for earlier in range(count):
                    other = self.candidates[earlier]
                    pair_weight = self.weights[vertex] + self.weights[other]
                    if pair_weight > evicted_weight and self.lists.has_pair(vertex, other):
                        self.first_of_pair, self.second_of_pair = vertex, other
                        return True
                self.candidates[count] = vertex
                count += 1
                self.work += count
        return False

    @kernel
    def is_maximal(self) -> bool:
        return self.list_outsiders(self.clique[0], 0, 0) == 0

    @kernel
    def checkpoint(self) -> None:
        self.save_members()

    @kernel
    def roll_back(self) -> None:
        self.restore_members()
