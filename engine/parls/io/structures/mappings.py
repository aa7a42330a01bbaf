"""Mappings: from each vertex to its neighbours, from edges to their data, or a table's columns."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Set
from itertools import chain, islice
from numbers import Number
from typing import Any

import numpy as np

from parls.graph.edges import Edges
from parls.graph.labels import normal_form
from parls.graph.quoting import counted, shown
from parls.io.content import Content, Doubt, NotAGraphError
from parls.io.layout.axes import fits_edges, is_hollow
from parls.io.layout.choice import Pair, by_name
from parls.io.layout.headers import are_numbered, named_ends
from parls.io.structures.arrays import numbers_of, threshold_notes
from parls.io.structures.frame import Frame
from parls.io.structures.pairs import from_ends, is_missing

# A mapping with more keys is no table.
_MOST_COLUMNS = 100
_SAMPLED_SCORES = 10_000


def as_table(mapping: Mapping[Any, Any], wanted: Pair | None) -> Frame | None:
    """The table that pandas' `to_dict` would give this for, unless the keys are vertices."""
    values = list(mapping.values())
    if len(values) < 2 or not all(map(_is_collection, values)) or len(set(map(len, values))) > 1:
        return None
    if all(isinstance(value, Mapping) for value in values):
        is_regular = all(value.keys() == values[0].keys() for value in values)
        return _as_indexed_table(mapping, wanted) if is_regular and values[0] else None
    if len(values) > _MOST_COLUMNS or any(isinstance(v, Set | Mapping) for v in values):
        return None
    frame = Frame(list(mapping), [getattr(column, "array", column) for column in values])
    if wanted:
        return frame
    if any(_is_key(item, mapping) for value in values for item in value):
        return None
    if named_ends(frame.names):
        return frame
    if len(values) <= 3 and frame.height > 2:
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
    if set(outer) == set(inner):
        square = numbers_of(by_inner.series)
        if square is None:
            return by_outer if any(isinstance(cell, str) for cell in by_outer.series[0]) else None
        could_be_edges = are_numbered(by_outer.names) and len(outer) <= 3 and not is_hollow(square)
        return by_outer if could_be_edges and (fits_edges(square) or fits_edges(square.T)) else None
    for frame in (by_outer, by_inner):
        if by_name(frame.names, wanted) if wanted else named_ends(frame.names):
            return frame
    if all(isinstance(key, int) for key in inner) and len(outer) < len(inner):
        return by_outer if are_numbered(by_outer.names) or isinstance(outer[0], str) else None
    return by_inner if are_numbered(by_inner.names) and {0, 1} <= set(outer) else None


def _is_collection(value: Any) -> bool:
    return isinstance(value, Collection) and not isinstance(value, str | bytes)


def _is_key(item: Any, mapping: Mapping[Any, Any]) -> bool:
    try:
        return item in mapping
    except TypeError:
        return False


def from_mapping(mapping: Mapping[Any, Any]) -> Content:
    values = list(mapping.values())
    if mapping and all(isinstance(key, tuple) and len(key) == 2 for key in mapping):
        is_data = (
            not _is_collection(v) or (isinstance(v, Mapping) and not any(k in mapping for k in v))
            for v in values
        )
        if all(is_data):
            return _from_edge_keys(mapping)
    if not all(map(_is_collection, values)):
        key = next(key for key, value in mapping.items() if not _is_collection(value))
        raise NotAGraphError(
            "a mapping must give a collection of neighbours for each vertex, "
            f"and {shown(key)} has {shown(mapping[key])}"
        )
    inner = [value for value in values if isinstance(value, Mapping)]
    keys = {key for value in inner for key in value}
    if keys and keys.isdisjoint(mapping) and all(value.keys() == keys for value in inner if value):
        raise NotAGraphError(
            f"{shown(next(iter(keys)))} could be an attribute or a neighbour; "
            "give each vertex of the graph a key of its own, with its neighbours"
        )
    has_scores = any(_is_score(value) for row in inner for value in row.values())
    return _from_scores(mapping) if has_scores else from_neighbours(mapping)


def _from_edge_keys(mapping: Mapping[Any, Any]) -> Content:
    edges = [edge for edge, value in mapping.items() if value is None or not _is_zero(value)]
    content = from_ends([edge[0] for edge in edges], [edge[1] for edge in edges])
    note = "The keys of the mapping are read as edges"
    if zeros := len(mapping) - len(edges):
        content.notes.append(Doubt(f"{note}, except the {zeros:,} with the value 0."))
    else:
        content.notes.append(f"{note}.")
    return content


def _is_score(value: Any) -> bool:
    return isinstance(value, Number | np.bool_)


def _is_zero(value: Any) -> bool:
    return is_missing(value) or (_is_score(value) and value == 0)


def _from_scores(mapping: Mapping[Any, Any]) -> Content:
    """In a matrix a zero is no edge, but among a vertex's neighbours it may be an edge's weight."""
    rows = {
        v: row if isinstance(row, Mapping) else dict.fromkeys(row, 1) for v, row in mapping.items()
    }
    zeros = [(vertex, key) for vertex, row in rows.items() for key in row if _is_zero(row[key])]
    if not all(len(row) >= len(rows) - 1 for row in rows.values()):
        if not zeros:
            return from_neighbours(rows)
        vertex, other = zeros[0]
        raise NotAGraphError(
            f"the {rows[vertex][other]} from {shown(vertex)} to {shown(other)} could mean no edge, "
            "or an edge of that weight; give each vertex a list of only its neighbours"
        )
    content = from_neighbours(
        {v: [k for k in row if not _is_zero(row[k])] for v, row in rows.items()}
    )
    sample = (row[key] for vertex, row in rows.items() for key in row if key != vertex)
    scores = np.array(list(filter(_is_score, islice(sample, _SAMPLED_SCORES))), np.float64)
    content.is_matrix = all(vertex in row for vertex, row in rows.items())
    content.notes += threshold_notes(content, scores)
    if zeros:
        found = counted(len(zeros), "zero")
        content.notes.append(f"The mapping is read as a matrix, with no edge for its {found}.")
    return content


def from_neighbours(neighbours: Mapping[Any, Any]) -> Content:
    """A neighbour needs no key of its own."""
    labels, notes = list(neighbours), []
    vertex_of = dict(zip(labels, range(len(labels)), strict=True))
    degrees = list(map(len, neighbours.values()))
    sources = np.repeat(np.arange(len(labels)), degrees)
    try:
        ends = chain.from_iterable(neighbours.values())
        try:
            targets = np.fromiter(map(vertex_of.__getitem__, ends), np.int64, sum(degrees))
        except KeyError:
            notes = _add_keyless(labels, vertex_of, chain.from_iterable(neighbours.values()))
            ends = chain.from_iterable(neighbours.values())
            targets = np.fromiter(map(vertex_of.__getitem__, ends), np.int64, sum(degrees))
    except TypeError:
        raise NotAGraphError("the neighbours in a mapping must be hashable labels") from None
    edges = Edges()
    edges.add(sources, targets)
    return Content(len(labels), edges, labels, expects_repeats=True, notes=notes)


def _add_keyless(labels: list[Any], vertex_of: dict[Any, int], ends: Any) -> list[str]:
    by_spelling = {normal_form(str(label)): vertex for label, vertex in vertex_of.items()}
    keys = len(labels)
    for end in ends:
        if end in vertex_of:
            continue
        if is_missing(end):
            raise NotAGraphError(f"a neighbour is {end}; leave missing ones out")
        if (
            isinstance(end, tuple)
            and end
            and end[0] in vertex_of
            and not isinstance(labels[0], tuple)
        ):
            fix = "list only the neighbours, without weights"
            raise NotAGraphError(f"{shown(end)} is given as a neighbour; {fix}")
        vertex_of[end] = by_spelling.setdefault(normal_form(str(end)), len(labels))
        if vertex_of[end] == len(labels):
            labels.append(end)
    if len(labels) == keys:
        return []
    added = counted(len(labels) - keys, "vertex")
    return [f"Added {added} that only lists of neighbours name: {shown(labels[keys])} first."]
