"""What a table of edges holds besides edges, and the notes on it."""

from __future__ import annotations

from collections.abc import Sequence

from parls.graph.quoting import shown
from parls.io.content import Content, Doubt
from parls.io.layout.column import Row, value_of
from parls.io.layout.headers import vertex_attributes
from parls.io.text.tables import is_number, is_summary

# How R, databases, pandas and spreadsheets write a missing value. NA is also Namibia.
_MISSING = frozenset(
    [r"NA", r"N/A", r"n/a", r"#N/A", r"<NA>", r"NULL", r"null", r"\N", r"NaN", r"nan", r"None"]
)
# Three rows with scores are as often a triangle as all the pairs of a table.
_FEWEST_SCORED = 4


def is_total(row: Row, usual: Row, ends: tuple[int, int], has_attributes: bool) -> bool:
    """Whether a row sums up the rows like `usual`, and is not an edge of a vertex `Total`."""
    label = next((column for column, cell in enumerate(row) if cell), None)
    if label is None or not is_summary(row[label]) or row == usual[: len(row)]:
        return False
    cells, above = ([*cells, *[""] * (max(label, *ends) + 1)] for cells in (row, usual))
    if is_number(above[label]):
        return True
    others = [end for end in ends if end != label]
    if not all(cells[end] for end in others):
        return not has_attributes or label not in ends
    return all(is_number(cells[end]) and not is_number(above[end]) for end in others)


def missing_value_names(labels: Sequence[object]) -> list[str]:
    found = sorted(_MISSING.intersection(labels)) if isinstance(labels, list) else []
    fix = "If it stands for a missing value, remove those rows."
    return [Doubt(f"{shown(name)} is read as the name of a vertex. {fix}") for name in found]


def further_columns(
    content: Content, names: Row, rows: Sequence[Row], ends: tuple[int, int]
) -> list[str]:
    used = {
        *ends,
        *(column for pair in vertex_attributes(names, *ends).values() for column in pair),
    }
    further = [
        cell
        for row in rows
        for n, cell in enumerate(row)
        if cell and n > min(ends) and n not in used
    ]
    if not further:
        return []
    notes = ["Further columns describe edges, so they are not used as vertex weights."]
    count, scores = content.vertex_count, {value_of(cell) for cell in further if is_number(cell)}
    pairs = count * (count - 1) // 2
    is_scored = count >= _FEWEST_SCORED and len(scores) > 1 and content.edges.listed >= pairs
    if is_scored and content.edges.count_distinct() == pairs:
        fix = "If a column scores the pairs, keep only the rows above a threshold."
        notes.append(Doubt(f"Every pair of vertices has a row, so every pair is an edge. {fix}"))
    return notes
