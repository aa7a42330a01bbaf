"""Weights beside the labels of their vertices, from a file or from a Python caller."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterable, Sequence
from typing import Any

from parls.graph.labels import LabelIndex, normal_form
from parls.graph.quoting import shown, unguarded
from parls.graph.spelling import spelled_number
from parls.io.content import Content, Doubt
from parls.io.layout.cells import Row
from parls.io.layout.headers import names_index
from parls.io.layout.labels import missing_marks, twins
from parls.io.structures.pairs import is_missing
from parls.io.text.naming import as_ids
from parls.io.text.tables import is_summary

WEIGHT_NAMES = ("weight", "weights", "vertexweight", "nodeweight")
LABEL_NAMES = ("vertex", "node", "id", "label", "name", "vertexid", "nodeid")
_STATISTIC = re.compile(
    r"(?i)\W*(all|average|avg|count|grand|max(imum)?|mean|median|min(imum)?|overall|std|"
    r"subtotal|sum|summe|gesamt|total|\d+%)(\W|$)"
)
# Builds the error for a row, counted from 0, and a cause.
Blame = Callable[[int, str], Exception]


def by_label(
    content: Content, labels: Iterable[Any], weights: Iterable[Any], blame: Blame, is_file: bool
) -> list[Any]:
    """Further labels are isolated vertices of an edge list. A caller may weigh a larger graph."""
    index = LabelIndex(content.labels, content.vertex_count)
    has_ids = content.vertex_count > 0 and isinstance(content.label(0), int)
    column: list[Any] = [None] * content.vertex_count
    isolated: dict[Any, int] = {}
    repeated = None
    for row, (label, weight) in enumerate(zip(labels, weights, strict=True)):
        if (vertex := index.find(label)) is None:
            if is_missing(label) or label == "":
                raise blame(row, f"the weight {shown(weight)} has no label")
            if isinstance(label, str) and is_summary(label):
                content.notes.append(f"Skipped the row {shown(label)} of the weights.")
                continue
            if is_file and (content.lists_all_vertices or (has_ids and not as_ids([str(label)]))):
                raise blame(row, f"the graph has no vertex {shown(label)}")
            if content.lists_all_vertices:
                continue
            label = (as_ids([str(label)]) or [label])[0] if is_file and has_ids else label
            if (vertex := isolated.setdefault(normal_form(label), len(column))) == len(column):
                column.append(None)
        if (earlier := column[vertex]) is not None:
            if earlier != weight:
                both = f"{shown(earlier)} and {shown(weight)}"
                raise blame(row, f"vertex {shown(label)} has two weights, {both}")
            repeated = label
        column[vertex] = weight
    if repeated is not None:
        cause = f"The weights list {shown(repeated)} more than once"
        content.notes.append(Doubt(f"{cause}. Remove the repeats, or add them up."))
    content.add_isolated(list(isolated))
    if texts := [label for label in isolated if isinstance(label, str)]:
        content.notes += _doubts(content, texts, column)
    return column


def _doubts(content: Content, added: list[str], column: list[Any]) -> list[str]:
    """A row of statistics would be a heavy vertex without an edge."""
    found = [label for label in added if _STATISTIC.match(label)]
    mark = content.usual_decimal_mark
    numbers = [float(spelled_number(str(weight), mark) or 0) for weight in column]
    heaviest = max(range(content.vertex_count - len(added), len(numbers)), key=numbers.__getitem__)
    if (
        len(numbers) > 3
        and numbers[heaviest] > 0
        and math.isclose(2 * numbers[heaviest], sum(numbers))
    ):
        found.append(str(content.label(heaviest)))
    cause = "has a weight and is in no edge. If its row sums up the others, remove it."
    labels = [label for label in content.labels or () if isinstance(label, str)]
    doubts = [Doubt(f"{shown(label)} {cause}") for label in found]
    return [*doubts, *missing_marks(added), *twins(labels)]


def label_column(names: Row, weight: int, rows: Sequence[Row], index: LabelIndex) -> int | None:
    """The column that names the vertices: by its name, unless it names none of them."""
    filled = [n for n in range(len(names)) if n != weight and any(any(r[n : n + 1]) for r in rows)]
    filled.sort(key=lambda n: (names[n] not in LABEL_NAMES, names_index(names[n])))
    return next((n for n in filled if _finds(n, rows, index)), next(iter(filled), None))


def _finds(column: int, rows: Sequence[Row], index: LabelIndex) -> bool:
    """Whether the column's cells differ, and some are vertices."""
    cells = [unguarded(row[column]) for row in rows if len(row) > column and row[column]]
    return 2 * len(set(cells)) > len(cells) and any(index.find(c) is not None for c in cells)
