"""Which columns of a table hold an edge's ends, and what the others are."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

from parls.io.layout.cells import ARROW, Row, are_distinct, column_of, counts_rows, usual_kind
from parls.io.layout.chosen_ends import Pair, chosen_ends, columns_option
from parls.io.layout.headers import (
    Ends,
    are_numbered,
    end_pairs,
    is_unnamed,
    names_index,
    names_measure,
    vertex_attributes,
)
from parls.io.text.dialect import column_name, is_number, is_summary

# Enough to tell a wide table by. Its header and --columns may name any.
_MOST_COLUMNS = 100


@dataclass
class EdgeLayout:
    names: Row  # Empty without a header.
    rows: list[Row]  # The first ones, without a total.
    wanted: Pair | None = None
    in_python: bool = False

    def __post_init__(self) -> None:
        if len(self.rows) > 1 and is_total(self.rows[-1], self.rows[0], (0, 1), False):
            self.rows = self.rows[:-1]

    @cached_property
    def columns(self) -> dict[int, list[str]]:
        """By position. Without empty columns, an index, or the arrows in `a -> b`."""
        width = min(max(map(len, self.rows), default=0), _MOST_COLUMNS)
        found = {at: cells for at in range(width) if any(cells := column_of(self.rows, at))}
        for at in list(found):
            # A stacked matrix has its ends in two unnamed columns.
            is_stacked = len(found) == 3 and all(map(is_unnamed, self.names[at : at + 2]))
            is_index = at < len(self.names) and names_index(self.names[at]) and not is_stacked
            is_index |= at == 0 and self.name(1) == "0" and are_numbered(self.names[1:])
            if column_name(self.name(at)) in ("", "id") and counts_rows(found[at]):
                later = [usual_kind(cells) for cells in found.values() if not counts_rows(cells)]
                is_index |= later[:2] == ["text", "text"]
            is_needed = len(found) < 3 or (len(found) == 3 and names_measure(self.name(width - 1)))
            if not is_index or is_needed or not are_distinct(found[at]):
                break
            del found[at]
        if len(found) > 2 and all(map(ARROW.fullmatch, found[second := list(found)[1]])):
            del found[second]
        return found

    @cached_property
    def leading(self) -> Ends:
        first, second = [*self.columns][:2] if len(self.columns) > 1 else (0, 1)
        return first, second

    @cached_property
    def named(self) -> list[Ends]:
        return [(min(pair), max(pair)) for pair in end_pairs(self.names)]

    @cached_property
    def ends(self) -> Ends:
        if self.wanted:
            return chosen_ends(self.names, max(map(len, (self.names, *self.rows))), self.wanted)
        return self.named[0] if self.named else self.leading

    @cached_property
    def attributes(self) -> dict[str, Ends]:
        return vertex_attributes(self.names, self.ends)

    @cached_property
    def further(self) -> list[int]:
        """The columns that describe the edges."""
        taken = {*self.ends, *(at for pair in self.attributes.values() for at in pair)}
        return [at for at in self.columns if at not in taken and not self._is_key(at)]

    @cached_property
    def has_ids(self) -> bool:
        cells = [cell for end in self.ends for cell in column_of(self.rows, end) if cell]
        return 3 * sum(map(is_number, cells)) > 2 * len(cells)

    def weight_columns(self, wanted: str | None) -> dict[str, Ends]:
        """The one attribute that is read."""
        pair = self.attributes.get(column_name(wanted or ""))
        return {wanted: pair} if wanted and pair else {}

    def _is_key(self, at: int) -> bool:
        name = self.name(at)
        is_named = column_name(name) in ("id", "key", "directed")
        return is_named or (bool(name) and names_index(name))

    def name(self, at: int) -> str:
        return self.names[at] if at < len(self.names) else ""

    def is_numeric(self, at: int) -> bool:
        return usual_kind(column_of(self.rows, at)) in ("id", "quantity")

    def option(self, ends: Ends) -> str:
        return columns_option(self.names, ends, self.in_python)


def is_total(row: Row, usual: Row, ends: Ends, has_attributes: bool) -> bool:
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
