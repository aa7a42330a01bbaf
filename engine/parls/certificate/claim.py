"""What is left to prove: that no clique of at most `slots` vertices outweighs `room`."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from parls.certificate.format import TOO_HEAVY, TOO_LARGE, require
from parls.graph.graph import Graph
from parls.graph.lists import Lists

Integers = NDArray[np.int64]
_FREE_PAIRS = 1 << 26  # Beyond so many, conflicts are listed only if the edges are as many.


class Listing(NamedTuple):
    """A list for each vertex."""

    offsets: Integers
    items: NDArray[np.int32]

    @classmethod
    def of_pairs(cls, owners: NDArray[Any], items: NDArray[Any], count: int) -> Listing:
        """`owners` ascends."""
        offsets = np.concatenate([[0], np.bincount(owners, minlength=count).cumsum()])
        return cls(offsets, items.astype(np.int32))

    def of(self, vertex: int) -> NDArray[np.int32]:
        return self.items[self.offsets[vertex] : self.offsets[vertex + 1]]

    def pairs(self, vertices: Integers) -> tuple[Integers, NDArray[np.int32]]:
        """The items of these vertices' lists, each with its owner's place among them."""
        lengths = self.offsets[vertices + 1] - self.offsets[vertices]
        owners = np.arange(len(vertices)).repeat(lengths)
        shifts = self.offsets[vertices + 1] - lengths.cumsum()
        return owners, self.items[np.arange(len(owners)) + shifts[owners]]


@dataclass
class Claim:
    """A vertex of weight 0 counts as gone. The weights' sum and `room` are in [0, 2^61)."""

    listed: Listing  # Neighbours, or with `complement` conflicts.
    complement: bool
    weights: Integers
    room: int
    slots: int
    groups: Listing | None = None  # That each vertex is in. A group's members all conflict,
    is_listed: bool = True  # and unless this is set, `listed` is empty.

    @classmethod
    def about(cls, graph: Graph, room: int = 0, slots: int = 0) -> Claim:
        """With no weights yet."""
        listed, weights = Listing(graph.offsets, graph.neighbours), np.zeros_like(graph.weights)
        claim = cls(listed, graph.complement, weights, room, slots, None, graph.is_listed)
        if groups := graph.groups:
            lists = groups.vertex_offsets, groups.vertex_groups
            claim.groups = Listing(*(np.asarray(each.view) for each in lists))
        return claim

    @property
    def count(self) -> int:
        return len(self.weights)

    def spend(self, amount: int) -> None:
        require(amount <= self.room, TOO_HEAVY)
        self.room -= amount

    def pay(self, vertices: list[int] | slice, amount: int) -> None:
        self.weights[vertices] = np.maximum(0, self.weights[vertices] - amount)

    def within(self, vertices: Integers, room: int, slots: int | None = None) -> Claim:
        """About these vertices, numbered in this order. Lists stay sorted if they ascend."""
        count, numbers = len(vertices), np.full(self.count, -1, np.int32)
        numbers[vertices] = np.arange(count)
        owners, items = self.listed.pairs(vertices)
        is_kept = (items := numbers[items]) >= 0
        listed = Listing.of_pairs(owners[is_kept], items[is_kept], count)
        groups = self.groups and Listing.of_pairs(*self.groups.pairs(vertices), count)
        weights, slots = self.weights[vertices], count if slots is None else slots
        return Claim(listed, self.complement, weights, room, slots, groups, self.is_listed)

    def list_conflicts(self) -> None:
        if not self.complement:
            require(self.count**2 <= _FREE_PAIRS + 4 * len(self.listed.items), TOO_LARGE)
            is_conflict = ~np.eye(self.count, dtype=np.bool_)
            is_conflict[self.listed.pairs(np.arange(self.count))] = False
            owners, items = np.nonzero(is_conflict)
            self.listed, self.complement = Listing.of_pairs(owners, items, self.count), True

    def lists(self) -> Lists:
        return Lists(
            count=self.count,
            complement=int(self.complement),
            offsets=self.listed.offsets,
            neighbours=self.listed.items,
            weights=self.weights,
        )

    def neighbours(self, vertex: int) -> NDArray[np.bool_]:
        is_adjacent = np.full(self.count, self.complement)
        is_adjacent[self.listed.of(vertex)] = not self.complement
        if self.groups and not self.is_listed:
            owners, groups = self.groups.pairs(np.arange(self.count))
            is_adjacent[owners[np.isin(groups, self.groups.of(vertex))]] = False
        is_adjacent[vertex] = False
        return is_adjacent

    def check_vertices(self, vertices: list[int]) -> None:
        are_fine = len(set(vertices)) == len(vertices) and max(vertices, default=-1) < self.count
        require(are_fine, "it lists a vertex twice, or one that there is not")

    def check_colour(self, vertices: list[int]) -> None:
        self.check_vertices(vertices)
        require(members := set(vertices), "a colour is empty")
        if self.groups and set.intersection(*(set(self.groups.of(e).data) for e in members)):
            return
        wanted = len(members) - 1 if self.complement else 0
        counts = (len(members.intersection(self.listed.of(each).data)) for each in members)
        require(all(each == wanted for each in counts), "two vertices of one colour are adjacent")
