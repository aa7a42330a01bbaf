"""Edges as two columns of ends, which may be ids or any hashable labels."""

from __future__ import annotations

import math
import sys
from collections.abc import Callable, Mapping, Sequence
from itertools import islice
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from parls.graph.edges import Edges
from parls.graph.labels import merged_spellings, normal_form
from parls.graph.quoting import counted, shown, unguarded
from parls.graph.spelling import plain_number
from parls.io.content import Content, Doubt, NotAGraphError
from parls.io.layout.doubts import Denials, score_doubts
from parls.io.text.dialect import SAMPLED_LINES
from parls.io.text.naming import id_labels

Ends = Sequence[Any] | NDArray[Any]
NO_VERTEX = -1


def is_missing(value: Any) -> bool:
    if value is None or isinstance(value, float | np.floating):
        return value is None or bool(value != value)
    pandas = sys.modules.get("pandas")
    return pandas is not None and (value is pandas.NA or value is pandas.NaT)


def from_ends(sources: Ends, targets: Ends, *, is_table: bool = False) -> Content:
    return content_of_ends(*number_ends(sources, targets, is_table))


def content_of_ends(
    labels: Sequence[object], vertices: NDArray[np.int64], has_lone_rows: bool = False
) -> Content:
    """A row that lacks an end still names the other one, as in a file."""
    content = Content(len(labels), Edges(), labels, lists_all_vertices=False)
    if (is_broken := (vertices == NO_VERTEX).any(axis=0)).any():
        note = (
            f"An end is missing in {counted(int(is_broken.sum()), 'row')}, first in row "
            f"{is_broken.argmax():,} counted from 0, so no edge is made there. "
            "If a vertex is called NA, pandas needs keep_default_na=False to read it."
        )
        content.notes.append(note if has_lone_rows else Doubt(note))
        vertices = vertices[:, ~is_broken]
    content.edges.add(vertices[0], vertices[1])
    return content


def number_ends(
    sources: Ends, targets: Ends, is_table: bool
) -> tuple[Sequence[object], NDArray[np.int64]]:
    """The labels, and two rows of vertices. Ids are sorted, and other labels keep their order.

    In a table, as in its CSV file, 7, 7.0 and "7" are one vertex, and so are "a" and " a".
    """
    ids = [_ids(column) for column in (sources, targets)]
    if ids[0] is not None and ids[1] is not None:
        distinct, vertices = np.unique(np.concatenate((ids[0], ids[1])), return_inverse=True)
        return id_labels(distinct), vertices.reshape(2, -1)
    ends: list[Any] = [None] * (2 * len(sources))
    ends[0::2], ends[1::2] = (
        c.tolist() if isinstance(c, np.ndarray) else c for c in (sources, targets)
    )
    index: dict[Any, int] = {}
    try:
        codes = np.array([index.setdefault(end, len(index)) for end in ends], np.int64)
    except TypeError:
        odd = next((end for end in ends if isinstance(end, list | set | dict | np.ndarray)), "it")
        fix = "give one pair of hashable labels for each edge"
        raise NotAGraphError(f"{shown(odd)} cannot be a vertex; {fix}") from None
    labels, vertex_of_code = _vertices(list(index), is_table)
    return labels, vertex_of_code[codes].reshape(-1, 2).T


def _ids(column: Ends) -> NDArray[np.int64] | None:
    if not isinstance(column, np.ndarray) or np.ma.is_masked(column):
        return None
    if column.dtype.kind == "f":
        _refuse_rounded(np.abs(column[column == column]).max(initial=0), column.dtype)
        return np.asarray(column, np.int64) if (column == column.round()).all() else None
    fits = column.dtype.kind == "i" or (column.dtype.kind == "u" and column.max(initial=0) < 2**63)
    return np.asarray(column, np.int64) if fits else None


def _refuse_rounded(number: float, kind: Any) -> None:
    if abs(number) >= 2 ** (np.finfo(kind).nmant + 1):
        fix = "give the ids as integers or text (in pandas, read them with dtype='Int64')"
        raise NotAGraphError(f"an id such as {number:.0f} has lost digits as a float; {fix}")


def _vertices(values: list[Any], is_table: bool) -> tuple[Sequence[object], NDArray[np.int64]]:
    """The labels, and the vertex of each distinct value."""
    is_named = np.array([not is_missing(v) and not (is_table and v == "") for v in values], bool)
    labels: Sequence[Any] = [value for value, named in zip(values, is_named, strict=True) if named]
    if is_table:
        labels = list(map(_as_in_csv, labels))
    vertices = np.arange(len(labels))
    if all(isinstance(v, int | np.integer) and -(2**63) <= int(v) < 2**63 for v in labels):
        distinct, vertices = np.unique(np.array(labels, np.int64), return_inverse=True)
        labels = id_labels(distinct)
    else:
        spelling: Callable[[Any], Any] = _table_spelling if is_table else normal_form
        labels, vertices = merged_spellings(labels, spelling) or (labels, vertices)
    vertex_of_value = np.full(len(values), NO_VERTEX)
    vertex_of_value[is_named] = vertices
    return labels, vertex_of_value


def _as_in_csv(value: Any) -> Any:
    if isinstance(value, float | np.floating) and float(value).is_integer():
        _refuse_rounded(float(value), type(value))
        return int(value)
    return unguarded(value) if isinstance(value, str) else value


def _table_spelling(label: Any) -> Any:
    return normal_form(str(label).strip()) if isinstance(label, str | int | np.integer) else label


def end_values(name: str, labels: Sequence[object], vertices: Ends, values: Ends) -> list[Any]:
    """An attribute that each row repeats for its ends, by vertex. 1200 and 1.2e3 do not clash."""
    column: list[Any] = [None] * len(labels)
    for vertex, value in zip(vertices, values, strict=True):
        if vertex != NO_VERTEX and not (value == "" if type(value) is str else is_missing(value)):
            earlier = value if column[vertex] is None else column[vertex]
            if earlier != value and (plain_number(str(earlier)) or 0) != plain_number(str(value)):
                both, label = f"{shown(earlier)} and {shown(value)}", shown(labels[vertex])
                raise NotAGraphError(f"vertex {label} has more than one {shown(name)}: {both}")
            column[vertex] = value
    return column


def from_pairs(pairs: list[Any]) -> Content:
    """Edges as pairs of any hashable labels. A third item may be an edge's weight."""
    sources, targets = [], []
    thirds: list[Any] = []
    for pair in pairs:
        try:
            source, target, *rest = [pair] if isinstance(pair, str | bytes | Mapping) else pair
        except (TypeError, ValueError):
            rest = [None, None]
        if len(rest) > 1 or (rest and isinstance(pair, set | frozenset)):
            raise NotAGraphError(f"{shown(pair)} is not an edge: a pair of hashable labels")
        sources.append(source)
        targets.append(target)
        thirds += rest
    content = from_ends(sources, targets)
    if len(thirds) == len(pairs) and all(
        issubclass(k, Real | np.bool_) for k in {*map(type, thirds)}
    ):
        denials = Denials(thirds.count(0), 0, thirds.count(math.inf))
        sample = [str(item) for item in islice({*thirds}, SAMPLED_LINES)]
        content.notes += score_doubts(content, "third item", sample, denials)
    return content
