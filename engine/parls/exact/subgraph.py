"""The subgraph that some vertices induce."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from parls.graph.graph import Graph
from parls.native import Int32s, Int64s, entry

Vertices = NDArray[np.int32]


def induced(graph: Graph, kept: Vertices) -> Graph:
    """Vertex `i` of the result is `kept[i]`. `kept` ascends, so the lists stay sorted."""
    if len(kept) == graph.vertex_count:
        return graph
    numbers = np.full(graph.vertex_count, -1, np.int32)
    numbers[kept] = np.arange(len(kept), dtype=np.int32)
    offsets = np.zeros(len(kept) + 1, np.int64)
    # Pages that are never written cost nothing.
    room = np.empty(int((graph.offsets[kept + 1] - graph.offsets[kept]).sum()) + 1, np.int32)
    _copy_lists(graph.offsets, graph.neighbours, kept, len(kept), numbers, offsets, room)
    return Graph(offsets, room[: offsets[-1]], graph.weights[kept], graph.complement)


@entry
def _copy_lists(
    offsets: Int64s,
    neighbours: Int32s,
    kept: Int32s,
    count: int,
    numbers: Int32s,
    new_offsets: Int64s,
    new_neighbours: Int32s,
) -> None:
    end = 0
    for index in range(count):
        for at in range(offsets[kept[index]], offsets[kept[index] + 1]):
            number = numbers[neighbours[at]]
            new_neighbours[end] = number
            end += number >= 0
        new_offsets[index + 1] = end
