"""Set packing as its users state it: each vertex has a bundle of items."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from parls.graph.graph import Graph
from parls.graph.packing import groups_of, packing_graph


class Bundles(NamedTuple):
    """Pairs of a vertex and one of its items, without repeats, sorted by item and then vertex."""

    vertices: NDArray[np.int32]
    items: NDArray[np.int32]

    @classmethod
    def from_pairs(cls, vertices: NDArray[Any], items: NDArray[Any]) -> Bundles:
        """Both hold integers from 0 to 2**31 - 1, in any order."""
        keys = items.astype(np.int64) << 32
        keys |= vertices.astype(np.int32, copy=False)
        keys.sort()
        keys = keys[np.diff(keys, prepend=-1) != 0]
        return cls(keys.astype(np.int32), (keys >> 32).astype(np.int32))

    def graph(self, weights: NDArray[np.int64], **fields: Any) -> Graph:
        """The vertices that want one item are a group. `fields` are those of `Graph`."""
        offsets = np.concatenate(([0], np.cumsum(np.bincount(self.items))))
        return packing_graph(groups_of(offsets, self.vertices, len(weights)), weights, **fields)
