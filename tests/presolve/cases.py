"""Seeded conflict graphs, and the checks that every reduction must pass."""

import math
from functools import cache

import networkx as nx
import numpy as np

from parls.graph.graph import WEIGHT_SUM_LIMIT
from parls.graph.verify import verify_clique
from parls.presolve.greedy import first_fit, greedy_colours
from parls.scheduling.slices import run_within
from tests.provers.branch_and_bound.cases import graph_of, random_matrix, random_weights


def finish(computation):
    return run_within(computation, math.inf)


def colouring_bound(graph):
    colours = greedy_colours(graph)
    return sum(int(graph.weights[colours == each].max()) for each in set(colours))


def with_conflicts(conflicts, weights):
    return graph_of(~conflicts & ~np.eye(len(conflicts), dtype=bool), weights, complement=True)


def tough_graph(seed, smallest=18, largest=40):
    """Random or geometric, with enough conflicts that the plain rules mostly leave something."""
    random = np.random.default_rng(seed)
    count = int(random.integers(smallest, largest + 1))
    if seed % 3:
        conflicts = random_matrix(random, count, random.uniform(4, 9) / count)
    else:
        points = random.random((count, 3))
        distances = np.abs(points[:, None] - points)
        conflicts = np.minimum(distances, 1 - distances).max(axis=2) < (1.2 / count) ** (1 / 3)
        np.fill_diagonal(conflicts, False)
    weights = random_weights(random, count) if seed % 2 else random.integers(50, 70, count)
    return with_conflicts(conflicts, weights)


def side_by_side(graphs, seed):
    """Their union, with the vertices shuffled."""
    union = nx.disjoint_union_all(
        nx.Graph({v: graph.listed(v).tolist() for v in range(graph.vertex_count)})
        for graph in graphs
    )
    order = np.random.default_rng(seed).permutation(len(union))
    weights = np.concatenate([graph.weights for graph in graphs])
    return with_conflicts(nx.to_numpy_array(union, order.tolist(), bool), weights[order])


def best_weight(graph):
    """The independent judge: with or without the first free vertex, remembering each free set."""
    weights = graph.weights.tolist()
    conflicts = [sum(1 << other for other in graph.listed(v).tolist()) for v in range(len(weights))]

    @cache
    def best(free):
        if not free:
            return 0
        vertex = free.bit_length() - 1
        free ^= 1 << vertex
        taken = weights[vertex] + best(free & ~conflicts[vertex])
        return max(taken, best(free)) if free & conflicts[vertex] else taken

    return best((1 << len(weights)) - 1)


def assert_cliques_lift(graph, reduced, seed):
    random = np.random.default_rng(seed)
    clique = first_fit(reduced.graph, random.permutation(reduced.graph.vertex_count))
    for part in (clique, clique[: len(clique) // 2]):
        weight = verify_clique(reduced.graph, part) + reduced.offset
        assert verify_clique(graph, reduced.lift(part)) == weight
    lowered = reduced.lower(first_fit(graph, random.permutation(graph.vertex_count)))
    verify_clique(reduced.graph, lowered)


def assert_is_exact(graph, reduced, seed):
    assert best_weight(reduced.graph) + reduced.offset == best_weight(graph)
    assert sum(reduced.graph.weights.tolist()) < WEIGHT_SUM_LIMIT
    assert_cliques_lift(graph, reduced, seed)
