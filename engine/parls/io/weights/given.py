"""Weights that a Python caller gives: a sequence, a mapping, pairs or a table."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from parls.errors import InputError
from parls.graph.labels import LabelIndex, normal_form
from parls.graph.quoting import counted, shown, unguarded
from parls.io.content import WEIGHT, Column, Content, Doubt
from parls.io.layout.column import Row
from parls.io.layout.headers import is_unnamed, names_row_numbers
from parls.io.structures.frame import Frame, as_frame, values_of
from parls.io.structures.pairs import is_missing
from parls.io.text.tables import column_name, is_summary

WEIGHT_NAMES = ("weight", "weights", "vertexweight", "nodeweight")
_LABEL_NAMES = ("vertex", "node", "id", "label", "name", "vertexid", "nodeid")


def given_column(content: Content, weights: Any) -> Column:
    if frame := as_frame(weights):
        return frame_column(content, frame)
    if isinstance(weights, Mapping):
        return _from_mapping(content, weights)
    if hasattr(weights, "items"):  # A pandas series, with its own index.
        labels = list(weights.keys())
        return _by_label(content, labels, values_of(weights))
    if not isinstance(weights, Iterable) or isinstance(weights, set | frozenset | bytes):
        kind = type(weights).__name__
        raise InputError(f"weights must be a name, a file, a sequence or a mapping, not {kind}")
    if isinstance(weights, np.ndarray) and weights.ndim != 1:
        raise InputError(f"weights must have one dimension, not the shape {weights.shape}")
    is_series = (
        isinstance(weights, np.ndarray)
        or hasattr(weights, "null_count")
        or hasattr(weights, "isna")
    )
    column = values_of(weights) if is_series else list(weights)
    # Such as `graph.degree` and `graph.nodes(data="weight")` in NetworkX.
    if len(column) and all(isinstance(item, tuple) and len(item) == 2 for item in column):
        return _by_label(content, [pair[0] for pair in column], [pair[1] for pair in column])
    return _in_order(content, column)


def _in_order(content: Content, column: Column) -> Column:
    if len(column) != content.vertex_count:
        content.index_by_id(len(column))
    if len(column) != content.vertex_count:
        vertices = counted(content.vertex_count, "vertex")
        raise InputError(f"weights: {len(column):,} are given for {vertices}")
    return column


def _from_mapping(content: Content, weights: Mapping[Any, Any]) -> Column:
    column = _by_label(content, list(weights), list(weights.values()))
    if hasattr(weights, "__missing__"):  # A defaultdict or a Counter has a weight for every label.
        return [weights[content.label(v)] if w is None else w for v, w in enumerate(column)]
    return column


def _by_label(content: Content, labels: Sequence[Any], weights: Column) -> list[Any]:
    """Labels beyond the graph's are isolated vertices of an edge list, and ignored otherwise."""
    index = LabelIndex(content.labels, content.vertex_count)
    is_narrow = (
        isinstance(weights, np.ndarray) and weights.dtype.kind == "f" and weights.itemsize < 8
    )
    items = weights.tolist() if isinstance(weights, np.ndarray) and not is_narrow else weights
    column: list[Any] = [None] * content.vertex_count
    isolated: dict[Any, int] = {}
    seen: set[int] = set()
    for label, weight in zip(labels, items, strict=True):
        if isinstance(label, list):
            label = tuple(label)  # As JSON spells a tuple.
        if isinstance(weight, Mapping):  # A vertex's attributes.
            weight = next((weight[key] for key in weight if str(key).lower() == WEIGHT), None)
        if (vertex := index.find(label)) is None:
            if is_missing(label):
                raise InputError(f"weights: the weight {shown(weight)} has no label")
            if content.lists_all_vertices:
                continue
            if (vertex := isolated.setdefault(normal_form(label), len(column))) == len(column):
                column.append(None)
        if vertex in seen:
            if column[vertex] != weight:
                both = f"{shown(column[vertex])} and {shown(weight)}"
                raise InputError(f"weights: vertex {shown(label)} has two weights, {both}")
            if not any(note.endswith("counts once.") for note in content.notes):
                content.notes.append(repeat_note(label))
        seen.add(vertex)
        column[vertex] = weight
    content.add_isolated(list(isolated))
    return column


def repeat_note(label: object) -> str:
    return Doubt(f"The weights list {shown(label)} more than once; its weight counts once.")


def frame_column(content: Content, frame: Frame, wanted: str = "") -> Column:
    names = list(map(column_name, frame.names))
    known = (column_name(wanted),) if wanted else WEIGHT_NAMES
    weight = next((names.index(name) for name in known if name in names), None)
    if weight is None:
        others = [
            n
            for n, name in enumerate(frame.names)
            if not (n == 0 < len(names) - 2 and is_unnamed(name))
        ]
        if wanted or not 0 < len(others) <= 2:
            listed = ", ".join(map(shown, frame.names[:12]))
            raise InputError(
                f"weights: the table has no column {shown(wanted or WEIGHT)}, but {listed}"
            )
        weight = others[-1]
    index, cells = LabelIndex(content.labels, content.vertex_count), frame.cells()
    label, values = label_column(names, weight, cells, index), frame.column(weight)
    if label is not None and frame.row_labels is not None and names[label] not in _LABEL_NAMES:
        label = None if all(index.find(row) is not None for row in frame.row_labels) else label
    if label is not None:
        labels = frame.column(label).tolist()
        if (
            labels
            and isinstance(labels[-1], str)
            and is_summary(labels[-1])
            and index.find(labels[-1]) is None
        ):
            content.notes.append("Skipped the total in the last row of the weights.")
            labels, values = labels[:-1], values[:-1]
        return _by_label(content, labels, values)
    if frame.row_labels is not None:
        return _by_label(content, frame.row_labels, values)
    if (
        content.vertex_count
        and not isinstance(content.label(0), int)
        and not content.lists_all_vertices
    ):
        raise InputError("weights: an edge list's labels have no order; put each beside its weight")
    return _in_order(content, values)


def label_column(names: Row, weight: int, rows: Sequence[Row], index: LabelIndex) -> int | None:
    """The column that names the vertices: by its values, and among equals by its name."""
    filled = [
        n
        for n in range(len(names))
        if n != weight and any(row[n : n + 1] and row[n] for row in rows)
    ]
    filled.sort(
        key=lambda n: (
            names[n] not in _LABEL_NAMES,
            is_unnamed(names[n]) or names_row_numbers(names[n]),
        )
    )
    return next((n for n in filled if _finds(n, rows, index)), next(iter(filled), None))


def _finds(column: int, rows: Sequence[Row], index: LabelIndex) -> bool:
    """Whether the column's cells differ, and some are vertices."""
    cells = [unguarded(row[column]) for row in rows if len(row) > column and row[column]]
    return 2 * len(set(cells)) > len(cells) and any(index.find(c) is not None for c in cells)
