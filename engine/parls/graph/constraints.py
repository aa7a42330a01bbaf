"""Vertices that an answer must or must not hold, and the most that it may hold."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from parls.errors import InputError
from parls.graph.graph import Graph
from parls.graph.labels import vertices_of
from parls.graph.quoting import counted, shown
from parls.graph.verify import NotACliqueError, verify_clique


@dataclass(frozen=True)
class Constraints:
    """Vertices count from 0, and ascend."""

    include: tuple[int, ...] = ()
    exclude: tuple[int, ...] = ()
    max_size: int | None = None

    @classmethod
    def by_labels(
        cls,
        graph: Graph,
        include: Iterable[object] = (),
        exclude: Iterable[object] = (),
        max_size: int | None = None,
    ) -> Constraints:
        """Raises `InputError`, naming the vertices, if no clique can meet them.

        A vertex with a self-loop conflicts with itself, so no independent set holds it.
        """
        inside, outside = _found(graph, include, "include"), _found(graph, exclude, "exclude")
        loops = set(graph.self_conflicts.tolist())
        if both := inside & outside:
            raise InputError(
                f"{_named(graph, both)} both included and excluded; drop one of the two"
            )
        if looped := inside & loops:
            raise InputError(f"{_named(graph, looped)} included, but a self-loop rules it out")
        if max_size is not None and len(inside) > max_size:
            raise InputError(
                f"{_named(graph, inside)} included, which is more than the largest size of "
                f"{max_size}; include fewer, or allow more"
            )
        try:
            verify_clique(graph, list(inside))
        except NotACliqueError as error:
            raise InputError(f"no answer holds all that is included: {error}; drop one") from None
        return cls(tuple(sorted(inside)), tuple(sorted(outside | loops)), max_size)

    def check(self, graph: Graph, vertices: NDArray[Any]) -> None:
        """Raises `NotACliqueError` for a clique that breaks one."""
        if self.max_size is not None and len(vertices) > self.max_size:
            size = counted(len(vertices), "vertex")
            raise NotACliqueError(f"it has {size}, and at most {self.max_size} are allowed")
        if self.include and len(missing := np.setdiff1d(self.include, vertices)):
            raise NotACliqueError(f"{_named(graph, missing.tolist())} included, but missing")
        loops = graph.self_conflicts
        if len(loops) and len(looped := np.intersect1d(loops, vertices)):
            raise NotACliqueError(f"{_named(graph, looped.tolist())} ruled out by a self-loop")
        if self.exclude and len(barred := np.intersect1d(self.exclude, vertices)):
            raise NotACliqueError(f"{_named(graph, barred.tolist())} excluded, but present")


def _found(graph: Graph, labels: Iterable[object], role: str) -> set[int]:
    try:
        return set(vertices_of(graph, labels))
    except InputError as error:
        raise InputError(f"cannot {role} it: {error}") from None


def _named(graph: Graph, vertices: Iterable[int], most: int = 8) -> str:
    """The subject and verb of a sentence."""
    ordered = sorted(vertices)
    names = ", ".join(shown(graph.label(vertex)) for vertex in ordered[:most])
    more = f" and {len(ordered) - most:,} more" if len(ordered) > most else ""
    return f"vertex {names} is" if len(ordered) == 1 else f"vertices {names}{more} are"
