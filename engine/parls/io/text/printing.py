"""Numbers to text at the speed of the disk, for the writers."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from parls.graph.edges import BLOCK, edge_blocks
from parls.graph.graph import Graph
from parls.graph.weights import format_weight
from parls.io.text.rows import Indices, run_kernel
from parls.io.text.scanner import print_numbers

_MOST_BYTES_PER_NUMBER = 22
_USUAL_BYTES_PER_NUMBER = 4


def printed(numbers: Indices, endings: NDArray[np.uint8], tag: str = "") -> bytes:
    count = len(numbers)
    text = np.empty(count * _MOST_BYTES_PER_NUMBER, np.uint8)
    arguments = numbers, endings, count, ord(tag) if tag else 0, text
    return text[: run_kernel(print_numbers, count * _USUAL_BYTES_PER_NUMBER, *arguments)].tobytes()


def edge_lines(graph: Graph, tag: str = "", ids: Indices | None = None) -> Iterator[bytes]:
    """Each edge once, the later vertex first, then loops. Without `ids`, vertices count from 1."""
    for _, sources, targets in edge_blocks(graph):
        is_lower = targets < sources
        ends = np.column_stack((sources[is_lower], targets[is_lower])).ravel()
        endings = np.tile(np.frombuffer(b" \n", np.uint8), len(ends) // 2)
        yield printed(ends + 1 if ids is None else ids[ends], endings, tag)
    for vertex in (graph.loops + 1 if ids is None else ids[graph.loops]).tolist():
        yield f"{tag} {vertex} {vertex}\n".lstrip().encode()


def spelled_weights(graph: Graph, vertices: range) -> list[str]:
    """The user's own weights, also where the graph's only stand in for them."""
    if true := graph.true_weights:
        return [format_weight(weight, true.scale) for weight in true.of(vertices)]
    weights = graph.weights[vertices.start : vertices.stop].tolist()
    return [format_weight(weight, graph.weight_scale) for weight in weights]


def weight_lines(graph: Graph, prefix: str, ids: Indices | None = None) -> Iterator[bytes]:
    for start in range(0, graph.vertex_count, BLOCK):
        end = min(start + BLOCK, graph.vertex_count)
        names = range(start + 1, end + 1) if ids is None else ids[start:end].tolist()
        pairs = zip(names, spelled_weights(graph, range(start, end)), strict=True)
        yield "".join(f"{prefix} {name} {weight}\n" for name, weight in pairs).encode()
