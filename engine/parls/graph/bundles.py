"""Set packing as its users state it: each vertex has a bundle of items."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from parls.graph.graph import Graph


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
        """Each item that two or more vertices want becomes a group. `fields` are `Graph`'s."""
        sizes = np.bincount(self.items)
        offsets = np.concatenate(([0], np.cumsum(sizes[sizes > 1])))
        members = self.vertices[(sizes > 1)[self.items]]
        return Graph.from_groups(offsets, members, weights, **fields)
