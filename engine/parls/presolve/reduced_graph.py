"""What reductions have left of a graph, and the best clique found on the way."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from parls.certificate.format import Block
from parls.certificate.writing import RENUMBER, Steps
from parls.graph.graph import Graph
from parls.graph.maximal import made_maximal
from parls.graph.subgraph import Vertices, induced, where, with_shorter_lists
from parls.presolve.greedy import first_fit
from parls.presolve.lifting import Lifting, fixing
from parls.scheduling.incumbent import Incumbent
from parls.scheduling.open_work import Passage

PRESOLVE = "presolve"


class Stage(NamedTuple):
    """A reduced graph at one time."""

    graph: Graph
    offset: int = 0
    liftings: tuple[Lifting, ...] = ()

    def then(self, graph: Graph, lifting: Lifting) -> Stage:
        return Stage(graph, self.offset + lifting.weight, (*self.liftings, lifting))

    def after(self, earlier: Stage) -> Stage:
        """This stage, for an input that is the graph of an earlier one."""
        return Stage(
            self.graph, self.offset - earlier.offset, self.liftings[len(earlier.liftings) :]
        )

    def followed_by(self, later: Stage) -> Stage:
        """`later` has this stage's graph as its input."""
        return Stage(later.graph, self.offset + later.offset, self.liftings + later.liftings)

    def keeping(
        self,
        kept: Vertices,
        members: Vertices | None = None,
        steps: Steps = (),
        case: int | None = None,
    ) -> Stage:
        """For the cliques that hold `members`, and otherwise only vertices of `kept`."""
        lifting = Lifting(self.graph.vertex_count, kept, steps=steps, case=case)
        if members is not None:
            weight = int(self.graph.weights[members].sum())
            lifting = Lifting(
                self.graph.vertex_count, kept, weight, fixing(members), 0, steps, case
            )
        return self.then(induced(self.graph, kept), lifting)

    def passage(self, then: Steps = (), bound: int | None = None) -> Passage:
        """The steps that lead here from the last branch, and `then` more."""
        positions, blocks = [], list[Block]()
        for each in self.liftings:
            if each.case is not None:
                positions.append(each.case)
                blocks.clear()
            blocks += each.steps + RENUMBER
        return Passage(tuple(positions), (*blocks, *then), bound)


class ReducedGraph:
    """The input's best clique is the incumbent, or else the lifted best clique of `graph`.

    The incumbent and its bound are in the input's vertices and weights.
    If it `logs`, every change comes with its steps for a certificate.
    """

    def __init__(
        self, graph: Graph, max_size: int | None = None, top: int = 1, *, logs: bool = False
    ) -> None:
        self.logs = logs
        self.proof: Passage | None = None  # Of the last bound that came with steps.
        self.stage, self.max_size, self.incumbent = Stage(graph), max_size, Incumbent(top)

    @property
    def graph(self) -> Graph:
        return self.stage.graph

    @property
    def offset(self) -> int:
        """What a clique of `graph` gains when it is lifted."""
        return self.stage.offset

    @property
    def clique(self) -> Vertices:
        return np.frombuffer(self.incumbent.clique, np.int32)

    @property
    def is_proved(self) -> bool:
        return self.incumbent.is_complete

    @property
    def weight_to_beat(self) -> int:
        """For a clique of `graph`. Never negative."""
        return self.incumbent.threshold - self.offset

    def offer(self, clique: Vertices, source: str = PRESOLVE) -> bool:
        """Keeps a clique of `graph` if it is the best so far: its heaviest `max_size` members."""
        if self.max_size is not None and len(clique) > self.max_size:
            clique = clique[np.argsort(-self.graph.weights[clique], kind="stable")[: self.max_size]]
        if self.incumbent.top.count:
            clique = made_maximal(self.graph, clique, self.max_size)
        weight = int(self.graph.weights[clique].sum())
        if weight <= self.weight_to_beat:
            return False
        return self.incumbent.offer(weight + self.offset, self.lift(clique).tobytes(), source)

    def tighten(self, bound: int, source: str = PRESOLVE, steps: Steps | None = None) -> None:
        """No clique of `graph` is heavier than `bound`, or else than the incumbent.

        If it `logs`, a bound without steps does not count.
        """
        if not self.logs:
            self.incumbent.tighten(bound + self.offset, source)
        elif steps is not None and self.incumbent.tighten(bound + self.offset, source):
            self.proof = self.stage.passage(steps, bound + self.offset)

    def go_to(self, stage: Stage, source: str = PRESOLVE) -> None:
        self.stage = stage
        if self.weight_to_beat < 0:
            self.offer(np.empty(0, np.int32), source)
        if not stage.graph.vertex_count:
            self.tighten(0, source, ())

    def use_shorter_lists(self) -> None:
        self.stage = self.stage._replace(graph=with_shorter_lists(self.graph))

    def replace(self, graph: Graph, lifting: Lifting) -> None:
        self.go_to(self.stage.then(graph, lifting))

    def keep(self, kept: Vertices, source: str = PRESOLVE, steps: Steps = ()) -> None:
        if len(kept) < self.graph.vertex_count or not len(kept):
            self.go_to(self.stage.keeping(kept, steps=steps), source)

    def fix(self, members: Vertices, is_left: NDArray[np.bool_], steps: Steps = ()) -> None:
        """Some best clique holds `members`, and otherwise only vertices that go with them all."""
        self.go_to(self.stage.keeping(where(is_left), members, steps))

    def lift(self, clique: Vertices) -> Vertices:
        for lifting in reversed(self.stage.liftings):
            clique = lifting.lift(clique)
        return np.sort(clique).astype(np.int32, copy=False)

    def lower(self, clique: Vertices) -> Vertices:
        for lifting in self.stage.liftings:
            clique = lifting.lower(clique)
        if any(len(lifting.journal) for lifting in self.stage.liftings):
            # Later vertices stand for more members, so they win a conflict.
            clique = first_fit(self.graph, clique[::-1])
        return np.sort(clique)
