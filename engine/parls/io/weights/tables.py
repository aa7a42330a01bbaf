"""Weights in vertex order or beside labels. Files, sheets and Python objects share these rules."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterable
from typing import Any

from parls.graph.labels import LabelIndex, normal_form
from parls.graph.quoting import counted, printable, shown, unguarded
from parls.graph.spelling import spelled_number
from parls.io.content import Column, Content, Doubt, NotAGraphError
from parls.io.layout.cells import column_of
from parls.io.layout.headers import is_unnamed, names_index
from parls.io.layout.odd_labels import missing_marks, twins
from parls.io.structures.frame import Frame
from parls.io.structures.pairs import is_missing
from parls.io.text.dialect import column_name, is_summary
from parls.io.text.naming import as_ids

WEIGHT_NAMES = ("weight", "weights", "vertexweight", "nodeweight")
LABEL_NAMES = ("vertex", "node", "id", "label", "name", "vertexid", "nodeid")
_STATISTIC = re.compile(
    r"(?i)\W*(all|average|avg|count|grand|max(imum)?|mean|median|min(imum)?|overall|std|"
    r"subtotal|sum|summe|gesamt|total|\d+%)(\W|$)"
)
LineOf = Callable[[int], int] | None  # Of each row, in a file.


def frame_column(
    content: Content, frame: Frame, wanted: str = "", line_of: LineOf = None
) -> Column:
    """The column `wanted` or `weight`, or else the last of a table that has only labels besides."""
    names = list(map(column_name, frame.names))
    known = (column_name(wanted),) if wanted else WEIGHT_NAMES
    weight = next((names.index(name) for name in known if name in names), None)
    width = len(names) - (len(names) == 3 and is_unnamed(names[0]) and all(names[1:]))
    if weight is None and (wanted or not 0 < width <= 2):
        found = f"{counted(len(names), 'column')}: {', '.join(map(shown, frame.names[:12]))}"
        fix = "name one `weight`, or choose one as FILE:COLUMN"
        raise NotAGraphError(f"there is no column {shown(wanted or known[0])} among {found}; {fix}")
    weight = len(names) - 1 if weight is None else weight
    if (labels := label_column(content, frame, weight)) is not None:
        return by_label(content, labels, frame.column(weight), line_of)
    if not content.lists_all_vertices and content.labels and not isinstance(content.label(0), int):
        raise NotAGraphError("an edge list's labels have no order; put each beside its weight")
    return in_order(content, frame.column(weight))


def label_column(content: Content, frame: Frame, weight: int | None) -> list[Any] | None:
    """The column that names the vertices: by its name, unless it names none of them."""
    index, rows = LabelIndex(content.labels, content.vertex_count), frame.cells()
    names = list(map(column_name, frame.names))
    filled = {n: c for n in range(len(names)) if n != weight and any(c := column_of(rows, n))}

    def rank(at: int) -> tuple[bool, ...]:
        finds = any(index.find(unguarded(cell)) is not None for cell in filled[at])
        is_varied = 2 * len({*filled[at]}) > len(rows)
        return not (finds and is_varied), names[at] not in LABEL_NAMES, names_index(names[at])

    at, own = min(filled, key=rank, default=None), frame.row_labels
    is_indexed = own is not None and all(index.find(label) is not None for label in own)
    if at is None or (is_indexed and names[at] not in LABEL_NAMES):
        return own
    return [unguarded(v) if isinstance(v, str) else v for v in frame.column(at).tolist()]


def in_order(content: Content, column: Column) -> Column:
    if len(column) != content.vertex_count:
        content.index_by_id(len(column))
    if len(column) != content.vertex_count:
        vertices = counted(content.vertex_count, "vertex")
        raise NotAGraphError(f"found {counted(len(column), 'weight')} for {vertices}")
    return column


def by_label(
    content: Content, labels: Iterable[Any], weights: Any, line_of: LineOf = None
) -> list[Any]:
    """Further labels are isolated vertices of an edge list. A caller may weigh a larger graph."""
    index, isolated = LabelIndex(content.labels, content.vertex_count), dict[Any, int]()
    has_ids = content.vertex_count > 0 and isinstance(content.label(0), int)
    column: list[Any] = [None] * content.vertex_count
    if hasattr(weights, "dtype") and (weights.dtype.kind != "f" or weights.itemsize >= 8):
        weights = weights.tolist()  # A narrow float keeps its type, and so its spelling.
    repeated = None
    for row, (label, weight) in enumerate(zip(labels, weights, strict=True)):
        if (vertex := index.find(label := tuple(label) if type(label) is list else label)) is None:
            line, ids = line_of(row) if line_of else None, as_ids([str(label)])
            if is_missing(label) or label == "":
                raise NotAGraphError(f"the weight {shown(weight)} has no label", line)
            if isinstance(label, str) and is_summary(label):
                content.notes.append(f"Skipped the row {shown(label)} of the weights.")
                continue
            if line and (content.lists_all_vertices or (has_ids and not ids)):
                raise NotAGraphError(f"the graph has no vertex {shown(label)}", line)
            if content.lists_all_vertices:
                continue
            label = label if not line else ids[0] if has_ids and ids else str(label)
            if (vertex := isolated.setdefault(normal_form(label), len(column))) == len(column):
                column.append(None)
        if (earlier := column[vertex]) is not None:
            if earlier != weight:
                cause = f"vertex {shown(label)} has two weights, {earlier} and {weight}"
                raise NotAGraphError(printable(cause[:200]), line_of(row) if line_of else None)
            repeated = label
        column[vertex] = weight
    if repeated is not None:
        cause = f"The weights list {shown(repeated)} more than once"
        content.notes.append(Doubt(f"{cause}. Remove the repeats, or add them up."))
    if isolated:
        content.labels = [*map(content.label, range(content.vertex_count)), *isolated]
        content.vertex_count, first = len(column), shown(next(iter(isolated)))
        added = counted(len(isolated), "vertex")
        content.notes.append(f"Added {added} with a weight and no edge: {first} first.")
        content.notes += _doubts(content, isolated, column)
    return column


def _doubts(content: Content, isolated: dict[Any, int], column: list[Any]) -> list[str]:
    """A row of statistics would be a heavy vertex without an edge."""
    if not (added := [label for label in isolated if isinstance(label, str)]):
        return []
    numbers = [float(spelled_number(str(w), content.usual_decimal_mark) or 0) for w in column]
    half = sum(numbers) / 2 if len(numbers) > 3 and any(numbers) else math.nan
    found = [a for a in added if _STATISTIC.match(a) or math.isclose(numbers[isolated[a]], half)]
    cause = "has a weight and is in no edge. If its row sums up the others, remove it."
    labels = [label for label in content.labels or () if isinstance(label, str)]
    return [*(Doubt(f"{shown(f)} {cause}") for f in found), *missing_marks(added), *twins(labels)]
