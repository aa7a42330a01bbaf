"""Makes a `Graph` of the bundles that a reader found."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from parls.graph.bundles import Bundles
from parls.graph.graph import Graph
from parls.graph.quoting import counted, shown
from parls.io.content import Content, Doubt
from parls.io.weights.choice import Weights, weighted_graph


def bundles_graph(
    content: Content, sizes: NDArray[Any], items: NDArray[Any], weights: Weights, name: str
) -> Graph:
    """`items` has the item numbers of one bundle after another. `name` is for messages."""
    bundles = Bundles.from_pairs(np.repeat(np.arange(len(sizes), dtype=np.int32), sizes), items)
    if repeats := len(items) - len(bundles.items):
        content.notes.append(f"Dropped {counted(repeats, 'item')} that a bundle lists again.")
    if len(empty := np.flatnonzero(sizes == 0)):
        first = shown(content.label(int(empty[0])))
        fix = "Give it an item, or remove it."
        content.notes.append(
            Doubt(f"The bundle of {first} is empty, so it would always win. {fix}")
        )
    edgeless = weighted_graph(content, weights, name=name, complement=True)
    packing = bundles.graph(edgeless.weights)
    conflicts = ("offsets", "neighbours", "groups", "is_listed")
    return replace(edgeless, **{field: getattr(packing, field) for field in conflicts})
