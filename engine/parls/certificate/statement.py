"""What a certificate is about. It comes from the input and its constraints, never from the file."""

from __future__ import annotations

import hashlib
from collections.abc import Iterable
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from parls.certificate.format import WEIGHT_LIMIT, CertificateError
from parls.graph.constraints import Constraints
from parls.graph.graph import Graph


class Statement:
    """An answer is the included vertices, which weigh `base`, and at most `slots` others.

    Of those only the `free` ones count: they are allowed, fit the included ones, and add weight.
    """

    def __init__(self, graph: Graph, constraints: Constraints) -> None:
        self.graph, self.constraints = graph, constraints
        count, most = graph.vertex_count, constraints.max_size
        self.base = graph.true_weight(constraints.include)
        self.slots = count if most is None else min(count, most - len(constraints.include))
        is_allowed = np.full(count, self.slots > 0)
        is_allowed[list(constraints.exclude)] = False
        for vertex in constraints.include:
            is_allowed &= self.neighbours(vertex)
        allowed, true = np.flatnonzero(is_allowed), graph.true_weights
        weights = true.of(allowed) if true else graph.weights[allowed].tolist()
        self.free: list[int] = allowed[[weight > 0 for weight in weights]].tolist()
        self.true_weights: list[int] = [weight for weight in weights if weight > 0]

    @cached_property
    def digest(self) -> str:
        """It only gives a foreign certificate a better message. No proof rests on it."""
        facts = [self.graph.vertex_count, self.slots, self.base, self.free, self.true_weights]
        return hashlib.sha256(repr(facts).encode()).hexdigest()

    def in_units(self, unit: int, rounded_down: Iterable[int]) -> tuple[NDArray[np.int64], int]:
        """Weights in units, and the most by which an answer's true weight exceeds their sum."""
        down = set(rounded_down)
        units = [
            true // unit if vertex in down else -(-true // unit)
            for vertex, true in zip(self.free, self.true_weights, strict=True)
        ]
        if sum(units) >= WEIGHT_LIMIT:
            raise CertificateError("its unit is too small for these weights")
        weights = np.zeros(self.graph.vertex_count, np.int64)
        weights[self.free] = units
        lost = (true - unit * each for true, each in zip(self.true_weights, units, strict=True))
        return weights, self.base + sum(each for each in lost if each > 0)

    def neighbours(self, vertex: int) -> NDArray[np.bool_]:
        graph = self.graph
        is_adjacent = np.full(graph.vertex_count, graph.complement)
        is_adjacent[graph.listed(vertex)] = not graph.complement
        if groups := graph.groups:
            for group in self._groups_of(vertex):
                members = groups.members.view[groups.offsets[group] : groups.offsets[group + 1]]
                is_adjacent[np.asarray(members)] = False
        is_adjacent[vertex] = False
        return is_adjacent

    def check_vertices(self, vertices: list[int]) -> None:
        if len(set(vertices)) < len(vertices) or max(vertices, default=-1) >= len(
            self.graph.weights
        ):
            raise CertificateError("it lists a vertex twice, or one that there is not")

    def check_colour(self, vertices: list[int]) -> None:
        self.check_vertices(vertices)
        graph, members = self.graph, set(vertices)
        if not members:
            raise CertificateError("a colour is empty")
        if graph.groups and set.intersection(*(set(self._groups_of(each)) for each in members)):
            return
        wanted = len(members) - 1 if graph.complement else 0
        if any(len(members.intersection(graph.listed(each).data)) != wanted for each in members):
            raise CertificateError("two vertices of one colour are adjacent")

    def _groups_of(self, vertex: int) -> list[int]:
        assert self.graph.groups
        offsets, groups = self.graph.groups.vertex_offsets, self.graph.groups.vertex_groups
        return groups.view[offsets[vertex] : offsets[vertex + 1]].tolist()
