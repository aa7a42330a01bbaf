"""Mappings: from each vertex to its neighbours, from edges to their data, or a table's columns."""

from __future__ import annotations

from collections.abc import Collection, Hashable, Mapping, Set
from itertools import chain, islice
from numbers import Number
from typing import Any

import numpy as np

from parls.graph.edges import Edges
from parls.graph.labels import normal_form
from parls.graph.quoting import counted, shown
from parls.io.content import Content, NotAGraphError
from parls.io.layout.chosen_ends import Pair, by_name
from parls.io.layout.headers import are_numbered, named_ends
from parls.io.layout.square_tables import is_hollow
from parls.io.structures.adjacency_arrays import numbers_of, threshold_notes
from parls.io.structures.frame import Frame
from parls.io.structures.pairs import from_pairs, is_missing

_SAMPLED_SCORES = 10_000


def as_table(mapping: Mapping[Any, Any], wanted: Pair | None) -> Frame | None:
    """The table that pandas' `to_dict` would give this for, unless the keys are vertices."""
    values = list(mapping.values())
    if len(values) < 2 or not all(map(is_collection, values)) or len(set(map(len, values))) > 1:
        return None
    if all(isinstance(value, Mapping) for value in values):
        is_regular = all(value.keys() == values[0].keys() for value in values)
        return _as_indexed_table(mapping, wanted) if is_regular and values[0] else None
    if any(isinstance(value, Set | Mapping) for value in values):
        return None
    frame = Frame(list(mapping), [getattr(column, "array", column) for column in values])
    has_vertices = any(isinstance(v, Hashable) and v in mapping for v in chain(*values))
    if wanted or (not has_vertices and named_ends(frame.names)):
        return frame
    if not has_vertices and len(values) <= 3 and frame.height > 2:
        first, second = map(shown, list(mapping)[:2])
        raise NotAGraphError(
            f"{first} and {second} could be vertices with their neighbours, or columns of edges; "
            "give each neighbour a key of its own, or name the columns with `columns`"
        )
    return None


def _as_indexed_table(mapping: Mapping[Any, Any], wanted: Pair | None) -> Frame | None:
    """Either the outer or the inner keys are the columns, and the others number the rows."""
    outer, inner = list(mapping), list(next(iter(mapping.values())))
    by_outer = Frame(outer, [[row[key] for key in inner] for row in mapping.values()])
    by_inner = Frame(inner, [[row[key] for row in mapping.values()] for key in inner])
    if set(outer) == set(inner):  # A matrix, which is a table too.
        square = numbers_of(by_inner.series)
        has_text = any(isinstance(cell, str) for cell in by_outer.series[0])
        is_small = square is not None and len(outer) <= 3 and not is_hollow(square)
        return by_outer if has_text or (is_small and are_numbered(by_outer.names)) else None
    for frame in (by_outer, by_inner):
        if by_name(frame.names, wanted) if wanted else named_ends(frame.names):
            return frame
    if all(isinstance(key, int) for key in inner) and len(outer) < len(inner):
        return by_outer if are_numbered(by_outer.names) or isinstance(outer[0], str) else None
    return by_inner if are_numbered(by_inner.names) and {0, 1} <= set(outer) else None


def is_collection(value: Any) -> bool:
    return isinstance(value, Collection) and not isinstance(value, str | bytes)


def from_mapping(mapping: Mapping[Any, Any]) -> Content:
    inner = [value for value in mapping.values() if isinstance(value, Mapping)]
    keys = {key for value in inner for key in value}
    others = [key for key, value in mapping.items() if not is_collection(value)]
    are_edges = all(isinstance(key, tuple) and len(key) == 2 for key in mapping)
    if are_edges and 0 < len(mapping) == len(inner) + len(others) and keys.isdisjoint(mapping):
        return from_pairs([(*edge, value) for edge, value in mapping.items()])
    if others:
        found = f"{shown(others[0])} has {shown(mapping[others[0]])}"
        raise NotAGraphError(f"each vertex must have a collection of neighbours, and {found}")
    if keys and keys.isdisjoint(mapping) and all(value.keys() == keys for value in inner if value):
        raise NotAGraphError(
            f"{shown(next(iter(keys)))} could be an attribute or a neighbour; "
            "give each vertex of the graph a key of its own, with its neighbours"
        )
    has_scores = any(_is_score(value) for row in inner for value in row.values())
    return _from_scores(mapping) if has_scores else from_neighbours(mapping)


def _is_score(value: Any) -> bool:
    return isinstance(value, Number | np.bool_)


def _from_scores(mapping: Mapping[Any, Any]) -> Content:
    """In a matrix a zero is no edge, but among a vertex's neighbours it may be an edge's weight."""
    rows = {v: r if isinstance(r, Mapping) else dict.fromkeys(r, 1) for v, r in mapping.items()}
    kept = {v: [k for k in r if not is_missing(r[k]) and r[k] != 0] for v, r in rows.items()}
    is_complete = all(len(row) >= len(rows) - 1 for row in rows.values())
    for vertex in () if is_complete else (v for v in rows if len(kept[v]) < len(rows[v])):
        raise NotAGraphError(
            f"a zero beside a neighbour of {shown(vertex)} could mean no edge, or an edge of "
            "that weight; give each vertex a list of only its neighbours"
        )
    content = from_neighbours(kept)
    sample = (row[key] for vertex, row in rows.items() for key in row if key != vertex)
    scores = np.array(list(filter(_is_score, islice(sample, _SAMPLED_SCORES))), np.float64)
    content.is_matrix = is_complete and all(vertex in row for vertex, row in rows.items())
    content.notes += threshold_notes(content, scores)
    return content


def from_neighbours(neighbours: Mapping[Any, Any]) -> Content:
    """A neighbour needs no key of its own."""
    labels, degrees = list(neighbours), list(map(len, neighbours.values()))
    vertex_of = _Vertices(labels)
    try:
        ends = map(vertex_of.__getitem__, chain.from_iterable(neighbours.values()))
        targets = np.fromiter(ends, np.int64, sum(degrees))
    except TypeError:
        raise NotAGraphError("the neighbours in a mapping must be hashable labels") from None
    content = Content(len(labels), Edges(), labels, expects_repeats=True)
    content.edges.add(np.repeat(np.arange(len(degrees)), degrees), targets)
    if added := labels[len(degrees) :]:
        found = f"{counted(len(added), 'vertex')} that only lists of neighbours name"
        content.notes.append(f"Added {found}: {shown(added[0])} first.")
    return content


class _Vertices(dict[Any, int]):
    """Appends to `labels` each one that it is asked for and does not have in any spelling."""

    def __init__(self, labels: list[Any]) -> None:
        super().__init__(zip(labels, range(len(labels)), strict=True))
        self._labels, self._by_spelling = labels, dict[str, int]()

    def __missing__(self, end: Any) -> int:
        labels = self._labels
        is_weighted = isinstance(end, tuple) and end and end[0] in self
        if is_missing(end) or (is_weighted and not isinstance(labels[0], tuple)):
            fix = "list only the neighbours, without weights or gaps"
            raise NotAGraphError(f"{shown(end)} is given as a neighbour; {fix}")
        self._by_spelling = self._by_spelling or {normal_form(str(k)): v for k, v in self.items()}
        self[end] = self._by_spelling.setdefault(normal_form(str(end)), len(labels))
        labels += [end] * (self[end] == len(labels))
        return self[end]
