"""What a picture of the graph needs, so that a recording can be drawn without its input."""

from __future__ import annotations

import numpy as np

from parls.graph.graph import Graph
from parls.run.events import GraphSketched
from parls.run.summary import describe_vertices

DRAWN_VERTICES = 60  # More nodes with labels do not fit a terminal.
GROUPED_VERTICES = 5000  # Grouping takes some 10 microseconds a vertex, and a screen holds no more.


def sketch_graph(graph: Graph) -> GraphSketched | None:
    """A small graph whole, a larger one as groups of vertices, and nothing for a huge one.

    Each group lists its heaviest vertex first.
    `edges` are those that the input lists: conflicts, if the graph is a complement.
    """
    count = graph.vertex_count
    if not (0 < count <= GROUPED_VERTICES and graph.is_listed):
        return None
    if count <= DRAWN_VERTICES:
        vertices = describe_vertices(graph, np.arange(count))
        edges = [(u, v) for u in range(count) for v in graph.listed(u).tolist() if u < v]
        return GraphSketched(labels=vertices.vertices, weights=vertices.weights, edges=edges)
    groups = _groups(graph)
    weights = graph.weights.tolist()
    order = np.array([v for group in groups for v in sorted(group, key=lambda v: -weights[v])])
    labels = describe_vertices(graph, order).vertices
    return GraphSketched(labels=labels, group_sizes=[len(group) for group in groups])


def _groups(graph: Graph) -> list[list[int]]:
    """Splits the vertices greedily, in the input's order, into sets that all conflict."""
    count = graph.vertex_count
    is_free = np.ones(count, np.bool_)
    groups = []
    for first in range(count):
        if not is_free[first]:
            continue
        group, vertex, may_join = [], first, is_free.copy()
        while may_join[vertex]:
            group.append(vertex)
            is_free[vertex] = may_join[vertex] = False
            listed = graph.listed(vertex)
            if graph.complement:
                kept = listed[may_join[listed]]
                may_join[:] = False
                may_join[kept] = True
            else:
                may_join[listed] = False
            vertex = int(may_join.argmax())
        groups.append(group)
    return groups
