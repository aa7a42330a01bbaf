"""`python -m parls.bench.libraries NAME GRAPH` solves with a Python library, as a peer."""

from __future__ import annotations

import sys
import time

from parls.io.load import load_graph


def main(library: str, path: str) -> None:
    graph = load_graph(path)
    weights = graph.weights.tolist()
    edges = [(u, v) for u in range(len(weights)) for v in graph.listed(u).tolist() if u < v]
    if library == "networkx":
        import networkx

        network = networkx.Graph()
        network.add_nodes_from((v, {"weight": weight}) for v, weight in enumerate(weights))
        network.add_edges_from(edges)
        sys.setrecursionlimit(len(weights) + 1000)
        began = time.perf_counter()
        clique = networkx.max_weight_clique(network)[0]
    else:
        import igraph

        network = igraph.Graph(len(weights), edges)
        began = time.perf_counter()
        # Its Python interface has no weighted search, so its users go through the maximal cliques.
        clique = max(network.maximal_cliques(), key=lambda c: sum(map(weights.__getitem__, c)))
    print("seconds", time.perf_counter() - began)
    print("weight", sum(weights[vertex] for vertex in clique))
    print("vertices", *(vertex + 1 for vertex in clique))


if __name__ == "__main__":
    main(*sys.argv[1:])
