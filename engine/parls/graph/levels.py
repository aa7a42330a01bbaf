"""Breadth-first search along a small graph's lists."""

from __future__ import annotations

from collections.abc import Iterator

from parls.graph.graph import Graph


def levels(graph: Graph, root: int) -> Iterator[list[int]]:
    """The vertices at each distance from the root."""
    offsets, neighbours = graph.offsets.data, graph.neighbours.data
    seen, level = {root}, {root}
    while level:
        yield sorted(level)
        level = set().union(*(neighbours[offsets[each] : offsets[each + 1]] for each in level))
        level -= seen
        seen |= level


def breadth(graph: Graph, most: int) -> int | None:
    """The widest level, seen from one end of the first component. None if it is over `most`."""
    root = widest = 0
    for limit in (2 * most, most):  # The first search may start in the middle.
        widest = 0
        for level in levels(graph, root):
            root, widest = level[0], max(widest, len(level))
            if widest > limit:
                return None
    return widest
