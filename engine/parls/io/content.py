"""What a reader finds, before the weights are chosen."""

from __future__ import annotations

import shlex
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from numpy.typing import NDArray

from parls.errors import InputError
from parls.graph.edges import Edges
from parls.graph.labels import own_ids
from parls.graph.quoting import counted, printable

# A weight for each vertex: a number, a number as spelled, or None where it is missing.
Column = Sequence[Any] | NDArray[Any]
WEIGHT = "weight"


class Caution(str):
    """A note on a documented default that surprises people. Python callers get a warning."""


class Doubt(Caution):
    """Why the input may mean something else, and the fix. It is refused unless taken as it is."""


def refusal(name: str, doubt: str) -> InputError:
    return InputError(f"{name}: {doubt} To read it as it stands, add --as-is (as_is=True).")


class NotAGraphError(Exception):
    """Whoever knows the input's name turns this into an `InputError`."""

    def __init__(self, cause: str, line: int | None = None) -> None:
        super().__init__(cause)
        self.line = line


@dataclass
class Content:
    vertex_count: int
    edges: Edges
    labels: Sequence[object] | None = None  # None means ids counted from 1.
    attributes: dict[str, Column] = field(default_factory=dict)  # Of vertices, never of edges.
    weight_origin: str = "file"  # How to name the attribute `weight` to the user.
    file_format: str | None = None
    usual_decimal_mark: str = "."
    lists_all_vertices: bool = True  # An edge list may leave the isolated ones out.
    expects_repeats: bool = False  # Adjacency lists have each edge twice by nature.
    is_matrix: bool = False  # Its diagonal lists no edges: a 1 there seldom means a self-loop.
    notes: list[str] = field(default_factory=list)
    as_is: bool = False  # The user has settled every doubt: the input means what it says.
    weight_doubts: list[str] = field(default_factory=list)  # If no weights are chosen or found.
    bundles: tuple[NDArray[Any], NDArray[Any]] | None = None  # A packing's sizes, and its items.

    def doubt_weights(self, what: str, name: str = "", fix: str = "") -> None:
        """`name` is what --weights takes to use them; otherwise `fix` says how."""
        fix = fix or f"add --weights {shlex.quote(printable(name))}"
        cause = f"The weights may be in {what}, which would be passed over"
        self.weight_doubts.append(Doubt(f"{cause}. To use them, {fix}; for none, --weights unit."))

    def label(self, vertex: int) -> object:
        return vertex + 1 if self.labels is None else self.labels[vertex]

    def index_by_id(self, count: int) -> None:
        """Lets an edge list's ids index `count` weights: from 0, or from 1 if `count` is an id."""
        ids = None if self.lists_all_vertices or self.attributes else own_ids(self.labels)
        if ids is None and (self.lists_all_vertices or self.vertex_count):
            return
        first = int(ids is not None and ids.max() == count)
        if ids is not None:
            if count == len(ids) or ids.min() < first or ids.max() > count:
                return
            self.edges.renumber(ids - first)
        added = counted(count - self.vertex_count, "vertex")
        note = (
            f"The first weight is taken as that of vertex {first}, which adds {added} in no edge."
        )
        if ids is not None and not first and ids.min() > 0:
            note = Doubt(f"{note} If the ids count from 1, put each beside its weight.")
        self.notes.append(note)
        self.vertex_count, self.labels = count, range(first, first + count)
