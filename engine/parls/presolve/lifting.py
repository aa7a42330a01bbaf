"""The way between the cliques of a graph and those of what a reduction has left of it."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from parls.certificate.writing import Steps
from parls.graph.subgraph import Vertices, where
from parls.native import Bytes, Int32s, entry

# A journal is a list of entries (source, target, state), read backwards: if the source is in the
# clique, put the target in or out. This source is always in.
ALWAYS = -1
ENTRY_LENGTH = 3


@dataclass(frozen=True, eq=False)
class Lifting:
    """Every clique of the smaller graph lifts to one that is exactly `weight` heavier."""

    vertex_count: int  # Of the larger graph.
    kept: Vertices  # Ascending. Numbers from `vertex_count` on are vertices that folds made.
    weight: int = 0
    journal: Vertices = field(default_factory=lambda: np.empty(0, np.int32))
    numbers_used: int = 0
    steps: Steps = ()  # For a certificate. They leave just the kept vertices.
    case: int | None = None  # There, 1 or 0 if it is a branch with or without a vertex.

    def lift(self, clique: Vertices) -> Vertices:
        if not len(self.journal):
            return self.kept[clique]
        is_in = np.zeros(max(self.vertex_count, self.numbers_used), np.uint8)
        is_in[self.kept[clique]] = 1
        _undo(self.journal, len(self.journal), is_in)
        return where(is_in[: self.vertex_count])

    def lower(self, clique: Vertices) -> Vertices:
        """The kept vertices that stand for members only. After folds, some may conflict."""
        is_in = np.zeros(max(self.vertex_count, self.numbers_used), np.uint8)
        is_in[clique] = is_in[self.vertex_count :] = 1
        if len(self.journal):
            _redo(self.journal, len(self.journal), is_in)
        return where(is_in[self.kept])


def fixing(members: Vertices) -> Vertices:
    """A journal that adds `members` to every clique."""
    entries = np.ones((len(members), ENTRY_LENGTH), np.int32)
    entries[:, 0], entries[:, 1] = ALWAYS, members
    return entries.ravel()


@entry
def _undo(journal: Int32s, length: int, is_in: Bytes) -> None:
    for at in range(length - ENTRY_LENGTH, -1, -ENTRY_LENGTH):
        if journal[at] == ALWAYS or is_in[journal[at]]:
            is_in[journal[at + 1]] = journal[at + 2]


@entry
def _redo(journal: Int32s, length: int, is_in: Bytes) -> None:
    for at in range(0, length, ENTRY_LENGTH):
        if journal[at] != ALWAYS and journal[at + 2]:
            is_in[journal[at]] &= is_in[journal[at + 1]]
