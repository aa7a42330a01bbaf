"""Bounds that a certificate can state with no tree: colours, each with an amount."""

from __future__ import annotations

import numpy as np

from parls.graph.graph import Graph
from parls.graph.subgraph import Vertices
from parls.preparation.proof_log import Cover


def heaviest_cover(graph: Graph, max_size: int | None) -> Cover:
    """With no colours: all weights, or those that the size limit has room for."""
    weights = np.sort(graph.weights)[::-1]
    is_limited = max_size is not None and max_size < len(weights)
    return Cover(int(weights[:max_size].sum()), price=int(weights[max_size]) if is_limited else 0)


def partition_cover(graph: Graph, colours: Vertices, names: Vertices) -> Cover:
    """`colours` has a number for each vertex."""
    order = np.argsort(colours, kind="stable")
    starts = np.flatnonzero(np.diff(colours[order], prepend=-1))
    amounts = np.maximum.reduceat(graph.weights[order], starts).tolist()
    members = (each.tolist() for each in np.split(names[order], starts[1:]))
    listed = [each for each in zip(amounts, members, strict=True) if len(each[1]) > 1]
    return Cover(sum(amounts), listed)
