"""Small packing problems, and an exact solver that shares nothing with the relaxation."""

import random
from functools import cache

import numpy as np
from hypothesis import strategies as st

from parls.graph.graph import Graph
from parls.provers.branch_and_cut.cover import recover_groups
from parls.provers.branch_and_cut.model import Model

WEIGHTS = {
    "equal": lambda r, n: 1,
    "ties": lambda r, n: r.randint(1, 3),
    "multiples": lambda r, n: 50 * r.randint(2, 5),
    "plain": lambda r, n: r.randint(50, 100),
    "near 10^12": lambda r, n: 10**12 + r.randint(0, 2),
    "tiers": lambda r, n: (r.randint(1, 2) << 36) + (r.randint(0, 2) << 18) + r.randint(0, 2),
    "summing to 2^59": lambda r, n: (1 << 59) // (n + 1) - r.randint(0, 3),
    "one giant": lambda r, n: (1 << 58) // n if r.random() < 0.1 else r.randint(1, 9),
}


def packing(seed, count, kind="plain", density=1.0, sizes=(2, 2, 3, 4)):
    """Conflict lists of random groups."""
    r = random.Random(seed)
    conflicts = np.zeros((count, count), bool)
    for _ in range(int(density * count)):
        group = r.sample(range(count), min(count, r.choice(sizes)))
        conflicts[np.ix_(group, group)] = True
    np.fill_diagonal(conflicts, False)
    weights = np.array([WEIGHTS[kind](r, count) for _ in range(count)])
    listed = Graph.from_matrix(conflicts, weights)
    return Graph(listed.offsets, listed.neighbours, listed.weights, complement=True)


def packings(largest=30):
    counts = st.sampled_from([2, 5, largest // 2, largest - 1, largest, largest])
    kinds, densities = st.sampled_from(list(WEIGHTS)), st.sampled_from([0.5, 1.0, 1.5, 2.0])
    return st.builds(packing, st.integers(0, 10**6), counts, kinds, densities)


def model_of(graph):
    return Model.of_groups(recover_groups(graph), graph.weights)


def masks(graph):
    return [sum(1 << int(other) for other in graph.listed(v)) for v in range(graph.vertex_count)]


def optimum(graph):
    conflicts, weights = masks(graph), graph.weights.tolist()

    @cache
    def best(left):
        if not left:
            return 0
        vertex = left.bit_length() - 1
        left ^= 1 << vertex
        return max(best(left), weights[vertex] + best(left & ~conflicts[vertex]))

    return best((1 << graph.vertex_count) - 1)


def solutions(graph):
    """Every clique, as a row of zeros and ones."""
    found = [0]
    for vertex, conflicts in enumerate(masks(graph)):
        found += [each | 1 << vertex for each in found if not each & conflicts]
    return np.array(found)[:, None] >> np.arange(graph.vertex_count) & 1


def dense(rows):
    matrix = np.zeros((len(rows), rows.column_count), np.int64)
    np.add.at(
        matrix, (np.repeat(np.arange(len(rows)), rows.lengths), rows.columns), rows.coefficients
    )
    return matrix
