"""A graph and its cover as variables, groups of variables, and conflicts between variables."""

from __future__ import annotations

from itertools import chain, combinations

import numpy as np
from numpy.typing import NDArray

from parls.graph.graph import Graph
from parls.graph.subgraph import Vertices, sources_of
from parls.provers.clause_learning.grouping import Cover

Numbers = NDArray[np.int64]


class Encoding:
    """A variable says that one of its vertices is in the clique. The seed sets their order.

    If it `merges`, conflicts inside a group are left out, since a clique can take any one of a
    group's true vertices. Vertices with the same other conflicts then share a variable. That turns
    the graph of a formula back into the formula. Otherwise each vertex has its own.
    """

    def __init__(self, graph: Graph, cover: Cover, seed: int, *, merges: bool = True) -> None:
        self.graph, self.cover, count = graph, cover, graph.vertex_count
        members = np.fromiter(chain.from_iterable(cover.groups), np.int64)
        groups = np.repeat(np.arange(len(cover.groups)), list(map(len, cover.groups)))
        sources = sources_of(graph)
        self._pairs = pairs = np.column_stack((sources, graph.neighbours)).astype(np.int64)
        self._check(members, groups)
        # A clique takes one true vertex of each kind: of a group, or one that is in several.
        self._kinds = -1 - np.arange(count)
        keys = np.random.default_rng(seed).integers(1 << 64, size=count, dtype=np.uint64)
        if merges:
            is_sole = np.bincount(members)[members] == 1
            self._kinds[members[is_sole]] = groups[is_sole]
            pairs = pairs[self._kinds[sources] != self._kinds[graph.neighbours]]
            own_keys, keys = keys, np.zeros_like(keys)
            np.add.at(keys, pairs[:, 0], own_keys[pairs[:, 1]])
        _, self.variables, sizes = np.unique(keys, return_inverse=True, return_counts=True)
        self.variable_count = len(sizes)
        self.conflicts, repeats = _distinct(self.variables[pairs])  # Each in both directions.
        if not np.array_equal(repeats, sizes[self.conflicts].prod(axis=1)):
            raise RuntimeError("vertices with different conflicts share a variable")
        self.memberships, _ = _distinct(np.column_stack((groups, self.variables[members])))

    def groups(self) -> list[list[int]]:
        groups: list[list[int]] = [[] for _ in self.cover.groups]
        for group, variable in self.memberships.tolist():
            groups[group].append(variable)
        return groups

    def clique_of(self, is_true: NDArray[np.bool_]) -> Vertices:
        vertices, is_in = np.flatnonzero(is_true[self.variables]), np.zeros(len(self._kinds), bool)
        is_in[vertices[np.unique(self._kinds[vertices], return_index=True)[1]]] = True
        if (is_in[self._pairs[:, 0]] & is_in[self._pairs[:, 1]]).any():
            raise RuntimeError("the true variables hold a conflict")
        return np.flatnonzero(is_in).astype(np.int32)

    def _check(self, members: Numbers, groups: Numbers) -> None:
        """The bound rests on the cover, so it is not taken on trust."""
        count, cover = self.graph.vertex_count, self.cover
        covered = np.zeros(count, np.int64)
        np.add.at(covered, members, np.array(cover.weights, np.int64)[groups])
        inside = [a * count + b for each in cover.groups for a, b in combinations(each, 2)]
        is_conflict = np.isin(np.array(inside, np.int64), self._pairs @ (count, 1))
        if not (is_conflict.all() and np.array_equal(covered, self.graph.weights)):
            raise RuntimeError("the groups do not match the graph")


def _distinct(pairs: Numbers) -> tuple[Numbers, Numbers]:
    """In order, and how often each occurs."""
    keys, repeats = np.unique(pairs[:, 0] << 32 | pairs[:, 1], return_counts=True)
    return np.column_stack(np.divmod(keys, 1 << 32)), repeats
