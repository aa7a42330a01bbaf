"""What the first cells of a column look like."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from enum import Enum

from parls.graph.spelling import whole_number
from parls.io.text.tables import SAMPLED_LINES, is_number

# Enough to find an edge's ends among the columns of a wide table.
MOST_COLUMNS = 12
# With fewer rows, 0 and 1 may well be two vertices.
_FEWEST_ENTRIES = 4
_DATE = re.compile(r"[0-9]{1,4}([-/.])[0-9]{1,2}\1[0-9]{1,4}([ T].*)?|[0-9]{1,2}:[0-9]{2}.*")
_ARROW = re.compile(r"[-<>=~:|\u2013\u2014\u2190-\u21ff]{1,4}")

Row = Sequence[str]


class Kind(Enum):
    DIGITS = "digits"
    NUMBER = "number"  # With a sign, a decimal mark or an exponent.
    DATE = "date"
    TEXT = "text"


def kind_of(cell: str) -> Kind:
    if cell.isdecimal():
        return Kind.DIGITS
    return Kind.DATE if _DATE.fullmatch(cell) else Kind.NUMBER if is_number(cell) else Kind.TEXT


def value_of(cell: str) -> int | str:
    """7 and 7.0 are one value."""
    is_plain = cell.isascii() and cell.isdecimal() and len(cell) < 40
    number = int(cell) if is_plain else whole_number(cell)
    return cell if number is None else number


def is_arrow(cell: str) -> bool:
    return _ARROW.fullmatch(cell) is not None


class SampledColumn:
    def __init__(self, position: int, name: str, rows: Sequence[Row]) -> None:
        self.position, self.name = position, name
        self.cells = [row[position] for row in rows if len(row) > position and row[position]]
        self.values = list(map(value_of, self.cells))
        self.distinct = set(self.values)
        self.kind = Counter(map(kind_of, self.cells or [""])).most_common(1)[0][0]

    @property
    def is_numeric(self) -> bool:
        return self.kind in (Kind.DIGITS, Kind.NUMBER)

    @property
    def has_fractions(self) -> bool:
        return self.kind is Kind.NUMBER and any(isinstance(value, str) for value in self.values)

    @property
    def is_binary(self) -> bool:
        """Whether it has more 0s and 1s than two vertices would explain, and at most one mark."""
        others = [value for value in self.values if value not in (0, 1)]
        is_long = len(self.values) >= _FEWEST_ENTRIES and 0 in self.distinct and 1 in self.distinct
        return is_long and len(others) <= 1 and all(isinstance(value, str) for value in others)

    @property
    def has_repeats(self) -> bool:
        return len(self.distinct) < len(self.values)

    @property
    def numbers_rows(self) -> bool:
        """Whether it counts the rows, from 0 or 1 or else in any order."""
        ids = [value for value in self.values if isinstance(value, int)]
        if len(ids) < len(self.values) or self.has_repeats or not ids:
            return False
        is_run = max(ids) - min(ids) == len(ids) - 1
        return is_run and (min(ids) <= 1 or len(ids) >= SAMPLED_LINES // 2)

    def loops(self, other: SampledColumn) -> int:
        return sum(one == two for one, two in zip(self.values, other.values, strict=False))

    def overlap(self, other: SampledColumn) -> float:
        """The share of their values that both have. The ends of edges meet the same vertices."""
        return len(self.distinct & other.distinct) / len(self.distinct | other.distinct)


def sampled_columns(names: Row, rows: Sequence[Row]) -> list[SampledColumn]:
    """Without the empty ones."""
    width = min(max(map(len, rows), default=0), MOST_COLUMNS)
    columns = (
        SampledColumn(n, names[n] if n < len(names) else "column", rows) for n in range(width)
    )
    return [column for column in columns if column.cells]
