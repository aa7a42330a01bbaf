"""Seeded graphs of many kinds, and NetworkX as the independent judge."""

from dataclasses import replace
from itertools import combinations

import networkx as nx
import numpy as np

from parls.graph.graph import Graph

ENOUGH = 10**12  # Work.


def random_weights(random, count):
    kind = random.integers(6)
    if kind == 0:
        return np.ones(count, np.int64)
    if kind == 1:  # Ties everywhere.
        return random.integers(1, 4, count)
    if kind == 2:  # Differences that a float cannot hold.
        return random.integers(1, 4, count) * ((1 << 57) // (count + 1)) + random.integers(
            0, 3, count
        )
    if kind == 3:
        return 1 << random.integers(0, 30, count)
    return random.integers(1, 201, count)


def random_matrix(random, count, density):
    upper = np.triu(random.random((count, count)) < density, 1)
    return upper | upper.T


def plant(random, matrix, size):
    members = random.choice(len(matrix), size, replace=False)
    matrix[np.ix_(members, members)] = True
    np.fill_diagonal(matrix, False)


def graph_of(adjacent, weights, complement=False):
    listed = ~adjacent & ~np.eye(len(adjacent), dtype=bool) if complement else adjacent
    graph = Graph.from_matrix(listed, np.asarray(weights))
    return Graph(graph.offsets, graph.neighbours, graph.weights, complement)


def small_graph(seed, largest=26):
    """Any density, either kind of lists, and sometimes a planted clique."""
    random = np.random.default_rng(seed)
    count = int(random.integers(1, largest + 1))
    matrix = random_matrix(random, count, random.random())
    if random.random() < 0.3:
        plant(random, matrix, int(random.integers(count // 2 + 1)))
    return graph_of(matrix, random_weights(random, count), bool(random.integers(2)))


def wide_graph(seed):
    """Subproblems of several words: a few hubs see all of a graph that NetworkX finds easy."""
    random = np.random.default_rng(seed)
    count = int(random.integers(66, 200))
    matrix = random_matrix(random, count, random.uniform(0.1, 1) * 36 / count)
    hubs = random.choice(count, random.integers(1, 5), replace=False)
    matrix[hubs] = matrix[:, hubs] = True
    plant(random, matrix, int(random.integers(8)))
    return graph_of(matrix, random_weights(random, count), bool(random.integers(2)))


def conflict_graph(seed, largest=24):
    """Few conflicts, with the twins and triangles that reductions look for."""
    random = np.random.default_rng(seed)
    count = int(random.integers(2, largest + 1))
    conflicts = random_matrix(random, count, random.uniform(1, 7) / count)
    for _ in range(random.integers(3)):
        plant(random, conflicts, min(count, 4))
    for _ in range(random.integers(3)):
        original, twin = random.integers(count, size=2)
        conflicts[original, twin] = conflicts[twin, original] = False
        conflicts[twin] = conflicts[:, twin] = conflicts[original].copy()
    return graph_of(
        ~conflicts & ~np.eye(count, dtype=bool), random_weights(random, count), complement=True
    )


def adjacency(graph):
    count = graph.vertex_count
    listed = np.zeros((count, count), bool)
    listed[np.repeat(np.arange(count), np.diff(graph.offsets)), graph.neighbours] = True
    return ~listed & ~np.eye(count, dtype=bool) if graph.complement else listed


def positive_part(graph, vertices=None):
    judged = nx.Graph()
    chosen = range(graph.vertex_count) if vertices is None else map(int, vertices)
    judged.add_nodes_from((v, {"weight": int(graph.weights[v])}) for v in chosen)
    judged.remove_nodes_from([v for v in judged if graph.weights[v] <= 0])
    edges = np.argwhere(np.triu(adjacency(graph))).tolist()
    judged.add_edges_from((u, v) for u, v in edges if u in judged and v in judged)
    return judged


def optimum(graph, vertices=None):
    return nx.max_weight_clique(positive_part(graph, vertices))[1]


def maximal_cliques(graph, max_size=None):
    """Each with its weight."""
    cliques = set()
    for clique in list(nx.find_cliques(positive_part(graph))) or [[]]:
        size = len(clique) if max_size is None else min(len(clique), max_size)
        cliques.update(combinations(sorted(clique), size))
    weights = graph.weights.tolist()
    return {clique: sum(weights[vertex] for vertex in clique) for clique in cliques}


def with_any_signs(graph, seed):
    """Every other time, some weights become zero or negative."""
    signs = np.random.default_rng(seed).choice([-1, 0, 1, 1, 1], graph.vertex_count)
    return replace(graph, weights=graph.weights * signs) if seed % 2 else graph
