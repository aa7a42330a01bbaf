"""Weights that a Python caller gives: a sequence, a mapping, pairs or a table."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from parls.errors import InputError
from parls.graph.labels import LabelIndex
from parls.graph.quoting import counted, shown
from parls.io.content import WEIGHT, Column, Content
from parls.io.layout.headers import is_unnamed
from parls.io.structures.frame import Frame, as_frame, values_of
from parls.io.text.tables import column_name
from parls.io.weights.labelled import LABEL_NAMES, WEIGHT_NAMES, by_label, label_column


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
    is_narrow = (
        isinstance(weights, np.ndarray) and weights.dtype.kind == "f" and weights.itemsize < 8
    )
    items = weights.tolist() if isinstance(weights, np.ndarray) and not is_narrow else weights
    keys = (tuple(label) if isinstance(label, list) else label for label in labels)  # From JSON.
    own = (_weight_among(item) if isinstance(item, Mapping) else item for item in items)
    return by_label(content, keys, own, lambda _, cause: InputError(f"weights: {cause}"), False)


def _weight_among(attributes: Mapping[Any, Any]) -> Any:
    return next((attributes[key] for key in attributes if str(key).lower() == WEIGHT), None)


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
    if label is not None and frame.row_labels is not None and names[label] not in LABEL_NAMES:
        label = None if all(index.find(row) is not None for row in frame.row_labels) else label
    if label is not None:
        return _by_label(content, frame.column(label).tolist(), values)
    if frame.row_labels is not None:
        return _by_label(content, frame.row_labels, values)
    if (
        content.vertex_count
        and not isinstance(content.label(0), int)
        and not content.lists_all_vertices
    ):
        raise InputError("weights: an edge list's labels have no order; put each beside its weight")
    return _in_order(content, values)
