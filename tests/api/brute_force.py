"""Small problems, and their answers by trying every subset."""

import dataclasses
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from hypothesis import strategies as st

from parls.api.caller_input import Source


@dataclass
class Case:
    matrix: np.ndarray
    weights: list
    complement: bool

    def weigh(self, clique):
        return sum(Fraction(str(self.weights[vertex])) for vertex in clique)

    def cliques(self, include=(), exclude=(), max_size=None):
        adjacent, found = self.matrix != self.complement, [()]
        for vertex in range(len(adjacent)):
            if vertex not in exclude:
                found += [(*c, vertex) for c in found if adjacent[vertex, list(c)].all()]
        return [
            c
            for c in found
            if set(include) <= set(c) and len(c) <= (max_size, 99)[max_size is None]
        ]

    def best(self, **constraints):
        return max(map(self.weigh, self.cliques(**constraints)), default=None)


def make_case(count, density, seed, complement, weights):
    random = np.random.default_rng(seed)
    upper = np.triu(random.random((count, count)) < density, 1)
    return Case(
        upper | upper.T,
        [weights[at] for at in random.integers(len(weights), size=count)],
        complement,
    )


def cases(weights=(-2, 0, 1, 1, 2, 3, 7)):
    """With ties, and zero and negative weights."""
    shape = st.integers(3, 11), st.sampled_from([0.2, 0.5, 0.8]), st.integers(0, 10**6)
    return st.builds(make_case, *shape, st.booleans(), st.just(weights))


def with_groups_alone(bundles, weights):
    """As a packing is read whose conflicts are too many to list."""
    graph = Source(bundles=bundles).read(weights)
    offsets, neighbours = np.zeros_like(graph.offsets), graph.neighbours[:0]
    return dataclasses.replace(graph, offsets=offsets, neighbours=neighbours, is_listed=False)
