"""What all parts of one rank's branch and cut share."""

from __future__ import annotations

from collections.abc import Generator
from dataclasses import dataclass
from typing import TypeVar

from parls.provers.branch_and_cut.rows import Indices, Integers

SLICE_WORK = 7_000_000  # In units of about a nanosecond, as all work is.

Returned = TypeVar("Returned")
# Long computations are generators, which yield wherever they can be interrupted.
Steps = Generator[None, None, Returned]


@dataclass
class Findings:
    weights: Integers  # Of the problem's vertices.
    incumbent: int = 0  # The weight to beat, from here or from outside.
    clique: Indices | None = None  # The best that was found here.
    clique_weight: int = 0
    work: int = 0
    nodes: int = 0

    def offer(self, clique: Indices) -> None:
        weight = int(self.weights[clique].sum())
        if weight > self.incumbent:
            self.incumbent, self.clique, self.clique_weight = weight, clique, weight
