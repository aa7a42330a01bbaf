"""What all parts of one rank's branch and cut share."""

from __future__ import annotations

from collections.abc import Generator
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, TypeVar

import numpy as np

from parls.graph.graph import Graph
from parls.graph.maximal import made_maximal
from parls.graph.subgraph import unlisted_by
from parls.provers.branch_and_cut.inequalities import Indices
from parls.scheduling.incumbent import Incumbent
from parls.scheduling.open_work import Subproblem
from parls.scheduling.schedule import BRANCH_AND_CUT
from parls.scheduling.tuning import Tuning

if TYPE_CHECKING:
    from parls.provers.branch_and_cut.step_log import StepLog

SLICE_WORK = 7_000_000  # In units of about a nanosecond, as all work is.

Returned = TypeVar("Returned")
# Long computations are generators, which yield wherever they can be interrupted.
Steps = Generator[None, None, Returned]


@dataclass
class Context:
    graph: Graph  # The problem.
    incumbent: Incumbent
    tuning: Tuning = field(default_factory=Tuning)
    max_size: int | None = None
    work: int = 0
    nodes: int = 0
    idle_ranks: int = 0  # That would take errands.
    errands: list[Subproblem] = field(default_factory=list)
    answers: dict[int, bytes] = field(default_factory=dict)
    log: StepLog | None = None  # For a certificate.

    @property
    def threshold(self) -> int:
        return self.incumbent.threshold

    def lacks_maximal(self, possible: Indices) -> bool:
        """For a top list: whether some other vertex would fit every clique among these."""
        graph, may_be_full = self.graph, self.max_size and len(possible) >= self.max_size
        is_known = self.incumbent.top.count and graph.is_listed and not may_be_full
        return bool(is_known and unlisted_by(graph, possible).any())

    def offer(self, clique: Indices) -> None:
        if self.incumbent.top.count:
            clique = made_maximal(self.graph, clique, self.max_size)
        if (weight := int(self.graph.weights[clique].sum())) > self.threshold:
            self.incumbent.offer(weight, np.sort(clique).tobytes(), BRANCH_AND_CUT)
