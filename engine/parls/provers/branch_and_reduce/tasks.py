"""The open nodes of branch and reduce, and their form as data."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Literal

import msgspec
import numpy as np

from parls.graph.subgraph import Vertices
from parls.presolve.packed import PackedStages
from parls.presolve.reduced_graph import Stage
from parls.provers.elimination.plan import Elimination

# A root is shrunk by trials. Its stage then ends in an elimination, or in components that are
# solved apart and joined, or in a node to branch on.
Kind = Literal["root", "elimination", "components", "join", "node"]


@dataclass(frozen=True, eq=False)
class Task:
    kind: Kind
    stage: Stage
    bound: int  # On its lifted cliques.
    depth: int = 0  # Of a node. For a root, the rounds of trials that it has had.
    share: float = 1.0  # A guess at its part of the whole tree.
    work: float = 0.0  # That a root has had, or that an elimination will take.
    places: Vertices = field(default_factory=lambda: np.empty(0, np.int32))  # For an elimination,
    plan: Elimination | None = None  # and its diagrams, while it stays on this rank.


class NearOptimalState(msgspec.Struct):
    """How far the proofs for a top list or a size limit have come."""

    best_at: dict[int, bytes] = {}  # A best clique at each price of a place.
    core: bytes | None = None
    margin: int = 0  # That the core is being tested for, or has been proved for.
    is_core_proved: bool = False
    work: int = 0
    first_work: int = 0  # Of the first proof, once that has ended.
    has_proof_in_hand: bool = False  # Its tasks are saved beside this.


class SavedTasks(msgspec.Struct, frozen=True):
    stages: PackedStages
    tasks: list[tuple[Kind, int, int, float, float, bytes]]
    # Only for a graph that is solved apart: the weight to beat, and the clique if it has it.
    weight: int = 0
    clique: bytes = b""
    course: NearOptimalState | None = None

    @classmethod
    def of(
        cls,
        tasks: list[Task],
        weight: int = 0,
        clique: bytes = b"",
        course: NearOptimalState | None = None,
    ) -> SavedTasks:
        rows = [(e.kind, e.bound, e.depth, e.share, e.work, e.places.tobytes()) for e in tasks]
        return cls(PackedStages.of([each.stage for each in tasks]), rows, weight, clique, course)

    @classmethod
    def decode(cls, state: bytes) -> SavedTasks:
        return msgspec.msgpack.decode(state, type=cls)

    def encode(self) -> bytes:
        return msgspec.msgpack.encode(self)

    def unpacked(self) -> list[Task]:
        return [
            Task(kind, stage, bound, depth, share, work, np.frombuffer(places, np.int32))
            for stage, (kind, bound, depth, share, work, places) in zip(
                self.stages.unpacked(), self.tasks, strict=True
            )
        ]
