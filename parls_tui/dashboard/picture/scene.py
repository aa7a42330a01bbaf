"""What a picture shows at one moment, whatever it is drawn on."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from parls.run.events import GraphSketched, Label
from parls.run.state import RunState

CHANGE_SECONDS = 3.0  # For this long after a gain, the vertices that it moved are marked.
CHANGE_SHARE = 0.15  # But for no more than this share of the run, since early gains are many.


@dataclass(frozen=True, eq=False)
class Scene:
    vertex_count: int
    sketch: GraphSketched | None  # None for a huge graph, or if none was recorded.
    lists_conflicts: bool  # The sketch's edges are conflicts.
    incumbent: Sequence[Label]
    previous: Sequence[Label] | None  # The incumbent before, while the change is marked.
    holders: Mapping[Label, int]  # How many islands hold each vertex.
    islands: int

    @classmethod
    def of(cls, state: RunState, holders: Mapping[Label, int], islands: int) -> Scene:
        previous = state.previous_best if shows_change(state) else None
        return cls(
            state.graph.vertices,
            state.sketch,
            state.graph.complement,
            state.best.vertices if state.best else [],
            previous.vertices if previous else None,
            holders,
            islands,
        )

    @property
    def is_diagram(self) -> bool:
        """Whether the sketch has every node and edge."""
        return self.sketch is not None and not self.sketch.group_sizes

    @cached_property
    def lit(self) -> frozenset[Label]:
        return frozenset(self.incumbent)

    @cached_property
    def entered(self) -> frozenset[Label]:
        return frozenset() if self.previous is None else self.lit.difference(self.previous)

    @cached_property
    def left(self) -> frozenset[Label]:
        return frozenset(self.previous or ()) - self.lit


def shows_change(state: RunState) -> bool:
    if state.finished or state.previous_best is None:
        return False
    return state.seconds - state.history[-1].seconds < min(
        CHANGE_SECONDS, CHANGE_SHARE * state.seconds
    )
