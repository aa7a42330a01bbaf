"""Weights that a Python caller gives: a sequence, a mapping, pairs or a table."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from parls.io.content import WEIGHT, Column, Content, NotAGraphError
from parls.io.structures.frame import as_frame, values_of
from parls.io.weights.tables import by_label, frame_column, in_order


def given_column(content: Content, weights: Any) -> Column:
    if frame := as_frame(weights):
        return frame_column(content, frame)
    if isinstance(weights, Mapping):
        column: Column = by_label(content, weights, map(_weight_in, weights.values()))
        if hasattr(weights, "__missing__"):  # A defaultdict or a Counter weighs every label.
            return [weights[content.label(v)] if w is None else w for v, w in enumerate(column)]
        return column
    if hasattr(weights, "items"):  # A pandas series, with its own index.
        return by_label(content, weights.keys(), values_of(weights))
    if not isinstance(weights, Iterable) or isinstance(weights, set | frozenset | bytes):
        kind = type(weights).__name__
        raise NotAGraphError(f"they must be a name, a file, a sequence or a mapping, not {kind}")
    if isinstance(weights, np.ndarray) and weights.ndim != 1:
        raise NotAGraphError(f"they must have one dimension, not the shape {weights.shape}")
    is_series = any(hasattr(weights, name) for name in ("dtype", "null_count"))
    column = values_of(weights) if is_series else list(weights)
    # Such as `graph.degree` and `graph.nodes(data="weight")` in NetworkX.
    if len(column) and all(isinstance(item, tuple) and len(item) == 2 for item in column):
        return by_label(content, [p[0] for p in column], [_weight_in(p[1]) for p in column])
    return in_order(content, column)


def _weight_in(item: Any) -> Any:
    """A mapping holds a vertex's attributes."""
    if not isinstance(item, Mapping):
        return item
    return next((item[key] for key in item if str(key).lower() == WEIGHT), None)
