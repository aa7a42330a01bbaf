"""The graph type that every reader returns and every solver takes."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from parls.graph.groups import Groups
from parls.graph.true_weights import TrueWeights

# The positive weights sum to less than this, which leaves kernels room to hide vertices.
WEIGHT_SUM_LIMIT = 1 << 59


@dataclass(frozen=True, eq=False)
class Graph:
    """Vertices are 0 to n - 1. The lists are symmetric and sorted, with no loops or repeats.

    With `complement`, the lists hold each vertex's conflicts, and all other pairs are adjacent.
    """

    offsets: NDArray[np.int64]
    neighbours: NDArray[np.int32]
    weights: NDArray[np.int64]  # The user's weights times `weight_scale`; of any sign.
    complement: bool = False
    labels: Sequence[object] | None = None  # None means ids counted from 1.
    weight_scale: int = 1  # A power of ten, unless the weights are fractions such as thirds.
    weights_rounded: bool = False  # Scaling moved each weight by up to half a unit.
    weight_source: str = "unit"
    notes: tuple[str, ...] = ()  # What reading dropped or assumed, for the user.
    file_format: str | None = None
    warnings: tuple[str, ...] = ()  # Those of the notes that may change the answer.
    # Vertices whose self-loop was listed as an edge, and dropped. A vertex cover must hold them.
    loops: NDArray[np.int32] = field(default_factory=lambda: np.empty(0, np.int32))
    groups: Groups | None = None  # Set if the conflicts were given as groups.
    true_weights: TrueWeights | None = None  # Set if `weights` only stand in for the user's.
    is_listed: bool = True  # False if only `groups` holds the conflicts, and the lists are empty.

    @property
    def vertex_count(self) -> int:
        return len(self.offsets) - 1

    @property
    def edge_count(self) -> int:
        """The edges of the graph in which the clique lies."""
        listed = len(self.neighbours) // 2
        return self.pair_count - listed if self.complement else listed

    @property
    def pair_count(self) -> int:
        return self.vertex_count * (self.vertex_count - 1) // 2

    @property
    def self_conflicts(self) -> NDArray[np.int32]:
        """The vertices that a self-loop keeps out of every independent set."""
        return self.loops if self.complement else self.loops[:0]

    @property
    def true_scale(self) -> int:
        return self.true_weights.scale if self.true_weights else self.weight_scale

    def true_weight(self, vertices: Sequence[int] | NDArray[Any]) -> int:
        """Their exact sum in the user's weights, times `true_scale`."""
        if self.true_weights:
            return self.true_weights.total(vertices)
        return int(self.weights[np.asarray(vertices, np.intp)].sum())

    @property
    def density(self) -> float:
        return self.edge_count / self.pair_count if self.pair_count else 0.0

    def listed(self, vertex: int) -> NDArray[np.int32]:
        return self.neighbours[self.offsets[vertex] : self.offsets[vertex + 1]]

    def label(self, vertex: int) -> object:
        return int(vertex) + 1 if self.labels is None else self.labels[vertex]

    @classmethod
    def from_matrix(cls, adjacent: NDArray[np.bool_], weights: NDArray[np.int64]) -> Graph:
        """`adjacent` is symmetric, with an empty diagonal."""
        offsets = np.zeros(len(adjacent) + 1, np.int64)
        np.cumsum(adjacent.sum(axis=1), out=offsets[1:])
        return cls(offsets, np.nonzero(adjacent)[1].astype(np.int32), weights.astype(np.int64))
