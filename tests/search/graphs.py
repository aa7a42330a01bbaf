"""Small graphs for property tests, and what is true of them by plain recomputation."""

from dataclasses import replace

import msgspec
import networkx as nx
import numpy as np
from hypothesis import strategies as st

from parls.graph.graph import Graph
from parls.graph.groups import Groups
from parls.graph.packing import groups_of
from parls.problem import AdjacencyLists, BitMatrix, ConflictLists
from parls.search.shapes.build import search_problem

# The heaviest weight decides the width of the dense lanes.
KINDS = {
    "dense16": (BitMatrix, 200),
    "dense32": (BitMatrix, 10**6),
    "dense64": (BitMatrix, 10**15),
    "conflicts": (ConflictLists, 10**15),
    "groups": (Groups, 10**15),
    "adjacency": (AdjacencyLists, 200),
}


class Example:
    def __init__(self, kind, count, density, seed, ties=False):
        shape, heaviest = KINDS[kind]
        random = np.random.default_rng(seed)
        upper = np.triu(random.random((count, count)) < density, 1)
        self.adjacent = upper | upper.T
        if shape is Groups:  # Few and large, so that many pairs share several.
            holds = random.random((5, count)) < (1 - density) ** 0.5 / 2
            self.adjacent = ~(holds.T @ holds) & ~np.eye(count, dtype=bool)
        self.conflicts = ~self.adjacent & ~np.eye(count, dtype=bool)
        low = heaviest if ties else heaviest // 200
        self.weights = random.integers(low, heaviest + 1, count)
        self.weights[0] = heaviest
        self.graph = Graph.from_matrix(self.adjacent, self.weights)
        if shape is Groups:
            offsets = np.cumsum([0, *holds.sum(axis=1)])
            self.graph = replace(self.graph, groups=groups_of(offsets, holds.nonzero()[1], count))
        self.problem = search_problem(self.graph, shape=shape)
        self.seed = seed
        self._text = f"Example({kind!r}, {count}, {density}, {seed}, {ties})"

    def __repr__(self):
        return self._text

    def weigh(self, clique):
        assert not self.conflicts[np.ix_(clique, clique)].any()
        assert len(set(clique)) == len(clique)
        return int(self.weights[clique].sum())

    def gains(self, clique, worth=None):
        worth = self.weights if worth is None else worth
        return worth - self.conflicts[:, clique] @ worth[clique]

    def network(self):
        network = nx.from_numpy_array(self.adjacent)
        nx.set_node_attributes(network, dict(enumerate(self.weights.tolist())), "weight")
        return network

    def optimum(self):
        return nx.max_weight_clique(self.network())[1]


def examples(kind, most_vertices):
    return st.builds(
        Example,
        st.just(kind),
        st.integers(1, most_vertices),
        st.sampled_from([0.0, 0.1, 0.5, 0.8, 0.95, 1.0]),
        st.integers(0, 10**6),
        st.booleans(),
    )


def unpacked(clique):
    return np.frombuffer(clique, np.int32).tolist()


def encoded(problem):
    return msgspec.msgpack.encode(problem, enc_hook=lambda array: array.view.tobytes())
