"""What a reader finds, before the weights are chosen."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from numpy.typing import NDArray

from parls.graph.edges import Edges

# A weight for each vertex: a number, a number as spelled, or None where it is missing.
Column = Sequence[Any] | NDArray[Any]
WEIGHT = "weight"


@dataclass
class Content:
    vertex_count: int
    edges: Edges
    labels: Sequence[object] | None = None  # None means ids counted from 1.
    attributes: dict[str, Column] = field(default_factory=dict)  # Of vertices, never of edges.
    usual_decimal_mark: str = "."
    lists_all_vertices: bool = True  # An edge list may leave the isolated ones out.
    expects_repeats: bool = False  # A matrix has each edge twice by nature.
    notes: list[str] = field(default_factory=list)

    def label(self, vertex: int) -> object:
        return vertex + 1 if self.labels is None else self.labels[vertex]
