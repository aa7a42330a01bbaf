"""A bound from clusters of conflicts: no clique outweighs the best cliques of all parts together.

Colours are the case in which each part holds one vertex of a clique. Where a graph is made of
loosely coupled parts that need many colours, such as odd cycles, this bound is far tighter.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from parls.graph.graph import Graph
from parls.graph.subgraph import sources_of
from parls.provers.branch_and_bound.reusable import ReusableProver

# Clustering takes a few milliseconds at this size, and grows with its cube.
MOST_VERTICES = 512
# A vertex joins a cluster whose members it conflicts with this many times more often than usual.
RESOLUTION = 2
SWEEPS = 4
CLUSTER_WORK = 1_000_000

Clusters = NDArray[np.intp]


def cluster_bound(graph: Graph, to_beat: int) -> tuple[int, Clusters | None]:
    """With each vertex's cluster, or else `to_beat` and None where clusters do not help."""
    if not graph.complement or graph.vertex_count > MOST_VERTICES:
        return to_beat, None
    clusters, prover, bound = _clusters(graph), ReusableProver(graph), 0
    for cluster in np.unique(clusters).tolist():
        clique, is_proved = prover.solve(graph.weights * (clusters == cluster), [], CLUSTER_WORK)
        bound += int(graph.weights[clique].sum())
        if not is_proved or bound >= to_beat:
            return to_beat, None
    return bound, clusters


def _clusters(graph: Graph) -> Clusters:
    """Label propagation under the constant Potts model (Traag, Van Dooren and Nesterov)."""
    count = graph.vertex_count
    conflicts = np.zeros((count, count), np.float32)
    conflicts[sources_of(graph), graph.neighbours] = 1
    # Shared conflicts tell the pairs inside a cluster from stray ones. They decide the first sweep.
    likeness = (conflicts @ conflicts + 2 * conflicts) * (1 - np.eye(count, dtype=np.float32))
    clusters = np.arange(count)
    for sweep in range(SWEEPS):
        links = conflicts if sweep >= SWEEPS // 2 else likeness
        gains = links - RESOLUTION * links.mean()
        np.fill_diagonal(gains, 0)
        for vertex in range(count):
            clusters[vertex] = np.bincount(clusters, gains[vertex], count).argmax()
    # Single moves cannot join the two halves of a cluster.
    for cluster in np.unique(clusters).tolist():
        outside = gains[clusters == cluster].sum(axis=0) * (clusters != cluster)
        if (pulls := np.bincount(clusters, outside)).max() > 0:
            clusters[clusters == cluster] = pulls.argmax()
    return clusters
