"""Tells a large random sparse graph from one with regions, groups or hubs."""

from __future__ import annotations

from parls.graph.graph import Graph

SMALLEST_GRAPH = 4_096  # On fewer vertices the portfolio and the provers have a chance.
SPARSITY = 48  # Under one pair in this many conflicts.
BALLS, BALL_ENTRIES = 8, 500
# Of the entries in a ball, this share may close a cycle beyond those that chance would give.
MOST_CYCLES = 0.02
# Of the weights' standard deviation over their mean. With few conflicts, uneven weights let the
# reductions and the kicks of windows gain more. With many, one temperature must suit all weights.
SPREAD, MANY_CONFLICTS, SPREAD_WITH_MANY = 0.1, 50, 0.7


def looks_random(graph: Graph) -> bool:
    """Around each vertex, the conflicts of a random graph form a tree."""
    count = graph.vertex_count
    is_sparse = graph.complement and graph.is_listed and SPARSITY * len(graph.neighbours) < count**2
    if not is_sparse or count <= SMALLEST_GRAPH:
        return False
    spread = SPREAD_WITH_MANY if len(graph.neighbours) >= MANY_CONFLICTS * count else SPREAD
    if graph.weights.std() > spread * graph.weights.mean():
        return False
    roots = (count * (2 * index + 1) // (2 * BALLS) for index in range(BALLS))
    return sum(_cycle_share(graph, root) for root in roots) <= MOST_CYCLES * BALLS


def _cycle_share(graph: Graph, root: int) -> float:
    parents, queue, entries, cycles = {root: root}, [root], 0, 0.0
    for vertex in queue:
        for other in graph.neighbours[graph.offsets[vertex] : graph.offsets[vertex + 1]].tolist():
            entries += 1
            cycles -= len(parents) / graph.vertex_count
            if other not in parents:
                parents[other] = vertex
                queue.append(other)
            elif other != parents[vertex]:
                cycles += 1
        if entries >= BALL_ENTRIES and vertex != root:
            return cycles / entries
    return 1.0  # A small component.
