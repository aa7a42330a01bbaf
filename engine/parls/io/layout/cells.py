"""What a cell holds, by its spelling."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Literal

from parls.graph.spelling import whole_number
from parls.io.text.dialect import is_number

Row = Sequence[str]
Kind = Literal["id", "quantity", "date", "text"]
# How R, databases, pandas and spreadsheets write a missing value. NA is also Namibia.
_MARKS = r"NA N/A n/a #N/A <NA> NULL Null null \N NaN nan NaT None none #REF! #VALUE! #NAME? - -- ?"
MISSING = frozenset(_MARKS.split())
DATE = re.compile(r"[0-9]{1,4}([-/.])[0-9]{1,2}\1[0-9]{1,4}([ T].*)?|[0-9]{1,2}:[0-9]{2}.*")
ARROW = re.compile(r"[-<>=~:|\u2013\u2014\u2190-\u21ff]{1,4}")


def value_of(cell: str) -> int | str:
    """7 and 7.0 are one value."""
    is_plain = cell.isascii() and cell.isdecimal() and len(cell) < 40
    number = int(cell) if is_plain else whole_number(cell)
    return cell if number is None else number


def kind_of(cell: str) -> Kind:
    if isinstance(value_of(cell), int):
        return "id"
    return "date" if DATE.fullmatch(cell) else "quantity" if is_number(cell) else "text"


def usual_kind(cells: Iterable[str]) -> Kind:
    counts = Counter(map(kind_of, filter(None, cells)))
    if counts["quantity"] > counts["id"] / 4:  # Some quantities are whole by chance.
        counts["quantity"] += counts.pop("id", 0)
    return max(counts, key=counts.__getitem__, default="text")


def column_of(rows: Iterable[Row], position: int) -> list[str]:
    return [row[position] if position < len(row) else "" for row in rows]


def are_distinct(cells: Sequence[object]) -> bool:
    return len(set(cells)) == len(cells)


def counts_rows(labels: Sequence[object]) -> bool:
    spelled = list(map(str, labels))
    return any(spelled == [str(first + n) for n in range(len(labels))] for first in (0, 1))
