"""From the user's ids and labels to vertices."""

from __future__ import annotations

import unicodedata
from array import array
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from numbers import Integral
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from parls.errors import InputError
from parls.graph.graph import Graph
from parls.graph.quoting import shown
from parls.graph.spelling import whole_number

Label = TypeVar("Label")


def normal_form(label: Label) -> Label:
    """An accented letter is one character on Windows, and often two on macOS."""
    if isinstance(label, str) and not label.isascii():
        return unicodedata.normalize("NFC", label)  # type: ignore[return-value]
    return label


def merged_spellings(
    labels: Sequence[Any], spelling: Callable[[Any], Any]
) -> tuple[list[Any], NDArray[np.int64]] | None:
    """The labels with one for each spelling, and where each went. None if no two are alike."""
    spellings = list(map(spelling, labels))
    if len(set(spellings)) == len(labels):
        return None
    index: dict[Any, int] = {}
    vertices = np.array([index.setdefault(text, len(index)) for text in spellings], np.int64)
    return list(index), vertices


class LabelIndex:
    """Finds a vertex by its label, or by that label as a file spells it: 7 and "7" match."""

    def __init__(self, labels: Sequence[object] | None, vertex_count: int) -> None:
        self._labels = range(1, vertex_count + 1) if labels is None else labels

    def find(self, label: object) -> int | None:
        vertex = self._find_exactly(label)
        if vertex is None and isinstance(label, str | float):
            text = str(label).strip()
            number = whole_number(text)
            vertex = self._find_exactly(text if number is None else number)
        if vertex is None and not isinstance(self._labels, range):
            vertex = self._by_spelling.get(normal_form(str(label)))
        return vertex

    def _find_exactly(self, label: object) -> int | None:
        if isinstance(ids := self._labels, range):
            number = int(label) if isinstance(label, int | Integral) else ids.stop
            return number - ids.start if number in ids else None
        try:
            return self._by_label.get(label)
        except TypeError:
            return None

    @cached_property
    def _by_label(self) -> dict[object, int]:
        return dict(zip(self._labels, range(len(self._labels)), strict=True))

    @cached_property
    def _by_spelling(self) -> dict[str, int]:
        return {normal_form(str(label)): vertex for vertex, label in enumerate(self._labels)}


def own_ids(labels: Sequence[object] | None) -> NDArray[np.int64] | None:
    """The labels as an array, if there are some and all are ids: integers from 0 to 10**18."""
    if not labels or not (isinstance(labels, array | range) or set(map(type, labels)) == {int}):
        return None
    ids = np.arange(labels.start, labels.stop) if isinstance(labels, range) else np.asarray(labels)
    return ids if ids.dtype.kind == "i" and 0 <= ids.min() <= ids.max() < 10**18 else None


def vertices_of(graph: Graph, labels: Iterable[object]) -> list[int]:
    """The vertices, counted from 0, that carry these ids or labels."""
    index = LabelIndex(graph.labels, graph.vertex_count)
    vertices = []
    for label in labels:
        if (vertex := index.find(label)) is None:
            raise InputError(f"the graph has no vertex {shown(label)}{_hint(graph)}")
        vertices.append(vertex)
    return vertices


def _hint(graph: Graph) -> str:
    if not graph.vertex_count:
        return ""
    first, last = shown(graph.label(0)), shown(graph.label(graph.vertex_count - 1))
    return f"; its vertices run from {first} to {last}"
