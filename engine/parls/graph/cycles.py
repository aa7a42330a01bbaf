"""Counts short cycles, which tell a graph with regions, groups or hubs from a random one."""

from __future__ import annotations

from parls.graph.graph import Graph

BALLS, BALL_ENTRIES = 8, 500


def cycle_share(graph: Graph) -> float:
    """Of the conflicts in a few balls, the share that closes a cycle, beyond what chance gives."""
    if not (graph.complement and graph.is_listed):
        return 1.0
    roots = (graph.vertex_count * (2 * index + 1) // (2 * BALLS) for index in range(BALLS))
    return sum(_share_around(graph, root) for root in roots) / BALLS


def _share_around(graph: Graph, root: int) -> float:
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
