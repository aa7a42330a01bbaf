"""Which two columns of a table hold an edge's ends, by their names and their first values."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

from parls.graph.quoting import shown
from parls.io.content import Doubt, NotAGraphError
from parls.io.layout.choice import columns_option
from parls.io.layout.column import Kind, Row, SampledColumn, is_arrow, sampled_columns
from parls.io.layout.headers import (
    are_numbered,
    is_unnamed,
    missing_partner,
    named_ends,
    names_measure,
    names_row_numbers,
)
from parls.io.text.tables import column_name

# Two columns of numbers share a few values by chance, and this share only if both hold vertices.
_TELLING_OVERLAP = 0.25
# Fewer rows show no pattern.
_TELLING_ROWS = 5
_ITEM_LIST = re.compile(r"\[?[0-9]+([ ;|]+[0-9]+|, [0-9]+)+\]?")


class Ends(NamedTuple):
    pair: tuple[int, int]
    rival: tuple[int, int] | None = None  # Two other columns that could hold the ends.
    is_likely: bool = False  # The rival is worth a warning, and not a refusal.
    objection: str = ""  # Why the table may hold no edges at all.

    def settled(self, names: Row, line: int | None, *, in_python: bool = False) -> list[str]:
        """The notes for reading `pair`. Raises where that would be a guess."""
        option = columns_option(names, self.pair, in_python)
        if self.objection:
            fix = f"if {_spelled(names, self.pair)} are the ends of edges, add {option}"
            raise NotAGraphError(f"{self.objection}; {fix}", line)
        if self.rival is None:
            is_plain = self.pair == (0, 1) or named_ends(names)
            return [] if is_plain else [f"The ends are taken from {_spelled(names, self.pair)}."]
        ours, theirs = _spelled(names, self.pair), _spelled(names, self.rival)
        other = columns_option(names, self.rival, in_python)
        if self.is_likely:
            return [Doubt(f"The ends are taken from {ours}. If they are in {theirs}, add {other}")]
        cause = f"the ends of the edges could be {ours} or {theirs}"
        raise NotAGraphError(f"{cause}; choose with {option} or {other}", line)


def _spelled(names: Row, pair: tuple[int, int]) -> str:
    has_names = max(pair) < len(names) and all(names[end] for end in pair)
    return "columns {} and {}".format(*(shown(names[n]) if has_names else n + 1 for n in pair))


def find_ends(names: Row, rows: Sequence[Row]) -> Ends:
    """`names` is empty for a table without a header."""
    every = sampled_columns(names, rows)
    columns, named = _without_row_names(every), named_ends(names)
    if len(columns) < 2:
        return Ends(named or (0, 1))
    first, second, *rest = columns
    if rest and all(map(is_arrow, second.cells)):
        second, *rest = rest
        if rest and any(map(is_arrow, rest[0].cells)):
            return Ends((first.position, second.position), objection="a row has several arrows")
    pair = first.position, second.position
    suspects = [c for c in every if c.position in named] if named else columns[:3]
    if len(every) > 2 and sum(column.is_binary for column in suspects) > 1:
        return Ends(pair, objection="these are the 0s and 1s of a matrix, but it is not square")
    if named:
        named = min(named), max(named)
        is_period = column_name(names[named[0]]) in ("from", "start") and named[0] > pair[1]
        is_period = is_period and all(c.kind is not Kind.TEXT for c in every if c.position in named)
        return Ends(named, pair if is_period and first.overlap(second) else None)
    if bundles := next((c for c in every if _holds_bundles(c, first, second)), None):
        fix = "to pack them, use --bundles COLUMN or parls.pack"
        return Ends(pair, objection=f"column {bundles.position + 1} may list bundles: {fix}")
    if missing := missing_partner(names):
        if _objection(second):  # The missing column may be the one without a name.
            pair = every[0].position, every[1].position
        return Ends(pair, objection=f"the column {missing} is missing")
    is_counter = names and (is_unnamed(first.name) or names_row_numbers(first.name))
    if is_counter and not rest and first.numbers_rows and not second.is_numeric:
        return Ends(pair, objection="one column numbers the rows, so an end is missing")
    may_number = len(columns) == len(every) and _may_number_rows(first, names)
    if rest and may_number and first.numbers_rows and (ends := _after_numbers(first, second, rest)):
        return ends
    if rival := _rival(first, second, rest, may_number):
        one, other = rival
        is_faint = all(column.kind is one.kind is Kind.DIGITS for column in (first, second))
        is_faint = is_faint and min(map(len, first.cells)) <= max(map(len, other.cells)) + 1
        is_faint = is_faint and (first.has_repeats or len(first.values) < _TELLING_ROWS)
        return Ends(pair, (one.position, other.position), is_likely=is_faint)
    is_met = first.overlap(second) > 0 and first.has_fractions == second.has_fractions
    return Ends(pair, objection="" if is_met else _objection(first) or _objection(second))


def _holds_bundles(column: SampledColumn, first: SampledColumn, second: SampledColumn) -> bool:
    """As in a table of bids: `1,15039,6 25 30`."""
    lists = sum(_ITEM_LIST.fullmatch(cell) is not None for cell in column.cells)
    has_lists = 2 * lists > len(column.cells) and not first.has_repeats
    is_named = column_name(column.name) in ("items", "bundle", "bundles")
    return is_named or (has_lists and column not in (first, second))


def _without_row_names(columns: list[SampledColumn]) -> list[SampledColumn]:
    while len(columns) > 2:
        first, second = columns[:2]
        if is_unnamed(first.name):
            # A stacked matrix has its ends in two unnamed columns, and a text index may be one end.
            is_stacked = is_unnamed(second.name) and len(columns) == 3
            if is_stacked or (first.kind is Kind.TEXT and first.overlap(second)):
                break
        elif (
            first.has_repeats or not names_row_numbers(first.name) or names_measure(columns[2].name)
        ):
            break
        columns = columns[1:]
    return columns


def _may_number_rows(column: SampledColumn, names: Row) -> bool:
    name = column_name(column.name)
    is_key = name.endswith(("id", "key", "number")) or name in ("n", "x")
    return not names or are_numbered(names) or is_key or names_measure(name)


def _after_numbers(
    first: SampledColumn, second: SampledColumn, rest: list[SampledColumn]
) -> Ends | None:
    """The first column numbers the rows, unless these are the edges of a path or a tree."""
    others = [second, *rest]
    if len(rest) > 1 and second.values == first.values:
        del others[0]
    if not (pairs := _alike(others)):
        return None
    # Weights follow the ends, and may meet their ids by chance.
    one, other = min(pairs, key=lambda pair: (not _is_met_text(*pair), pair[0].loops(pair[1]) > 0))
    pair, rival = (first.position, second.position), (one.position, other.position)
    if _is_met_text(one, other):
        return Ends(rival)
    if 4 * one.loops(other) > len(one.values):
        return None
    is_path = second.values[:-1] == first.values[1:] or second.values[1:] == first.values[:-1]
    if is_path and len(first.values) > 2 and (one.loops(other) or len(other.distinct) == 1):
        return None
    is_likely = is_path or len(other.distinct) == 1 or len(first.values) < 3
    return Ends(
        pair, rival, is_likely=is_likely and first.kind is second.kind and not first.loops(second)
    )


def _rival(
    first: SampledColumn, second: SampledColumn, rest: list[SampledColumn], may_number: bool
) -> tuple[SampledColumn, SampledColumn] | None:
    """Two columns that look more like the ends of edges than the first two do."""
    pairs = [pair for pair in _alike([first, second, *rest]) if pair != (first, second)]
    fit, is_odd = _fit(first, second), not _alike([first, second])
    if not pairs or (fit and Kind.TEXT in (first.kind, second.kind)):
        return None
    one, other = max(pairs, key=lambda pair: (_is_met_text(*pair), _fit(*pair)))
    if _is_met_text(one, other):
        return one, other
    if _fit(one, other) >= _TELLING_OVERLAP and not one.loops(other):
        # Weights after the ends meet their ids by chance. Times or keys before them are rivals.
        is_key = may_number and one is not first and len(first.distinct) > 1
        if is_odd or (is_key and _fit(one, other) > fit * (2 if first.has_repeats else 1)):
            return one, other
    for one, other in pairs:
        # The column that the pair leaves out: keys, a measure, or a relation.
        odd = second if one is first else first if one is second else None
        if odd is None or other is not rest[0] or (fit and not is_odd):
            continue
        is_relation = len(odd.distinct) == 1 < len(odd.values) and odd.kind is Kind.TEXT
        if _objection(odd) or (odd is second and odd.kind is not Kind.DIGITS and is_odd):
            return one, other
        if (odd is second and is_relation) or (is_odd and odd.is_numeric and one.kind is Kind.TEXT):
            return one, other
    return None


def _alike(columns: list[SampledColumn]) -> list[tuple[SampledColumn, SampledColumn]]:
    """The pairs that could hold vertices of one sort."""
    candidates = [column for column in columns if not _objection(column)]
    return [(one, other) for one, other in combinations(candidates, 2) if one.kind is other.kind]


def _is_met_text(one: SampledColumn, other: SampledColumn) -> bool:
    """Unlike numbers, labels do not occur in two columns by chance."""
    return one.kind is Kind.TEXT and _fit(one, other) > 0


def _fit(one: SampledColumn, other: SampledColumn) -> float:
    """The ends of edges meet the same vertices, but not in the same row, nor twice."""
    edges = {frozenset(ends) for ends in zip(one.values, other.values, strict=False)}
    return one.overlap(other) * sum(len(edge) == 2 for edge in edges) / len(one.values)


def _objection(column: SampledColumn) -> str:
    """Why a column is unlikely to hold vertices."""
    if column.has_fractions or (column.kind is not Kind.TEXT and names_measure(column.name)):
        return f"column {column.position + 1} holds quantities, such as {column.cells[0][:20]!r}"
    if column.kind is Kind.DATE:
        return f"column {column.position + 1} holds dates or times"
    return ""
