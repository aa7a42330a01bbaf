"""Makes a `Graph` of the bundles that a reader found."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from parls.graph.graph import Graph
from parls.graph.packing import groups_of, packing_graph, transposed
from parls.graph.quoting import counted, shown
from parls.io.content import Content, Doubt
from parls.io.weights.weighing import Weights, weighted_graph


def bundles_graph(
    content: Content, sizes: NDArray[Any], items: NDArray[Any], weights: Weights, name: str
) -> Graph:
    """`items` has the item numbers of one bundle after another. `name` is for messages."""
    offsets, items = (
        np.append(0, np.cumsum(sizes, dtype=np.int64)),
        np.ascontiguousarray(items, np.int32),
    )
    starts, bidders = transposed(offsets, items, int(items.max(initial=-1)) + 1)
    if repeats := len(items) - len(bidders):
        content.notes.append(f"Dropped {counted(repeats, 'item')} that a bundle lists again.")
    if len(empty := np.flatnonzero(sizes == 0)):
        first = shown(content.label(int(empty[0])))
        fix = "Give it an item, or remove it."
        content.notes.append(
            Doubt(f"The bundle of {first} is empty, so it would always win. {fix}")
        )
    edgeless = weighted_graph(content, weights, name=name, complement=True)
    packing = packing_graph(groups_of(starts, bidders, len(sizes)), edgeless.weights)
    conflicts = ("offsets", "neighbours", "groups", "is_listed")
    return replace(edgeless, **{field: getattr(packing, field) for field in conflicts})
