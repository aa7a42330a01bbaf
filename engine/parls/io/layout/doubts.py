"""Why a table that is read as edges may hold something else. None of this chooses a reading."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from parls.graph.quoting import counted, shown
from parls.io.content import WEIGHT, Content, Doubt
from parls.io.layout.cells import ARROW, are_distinct, column_of, counts_rows, usual_kind, value_of
from parls.io.layout.edges import EdgeLayout
from parls.io.layout.headers import are_numbered, is_heading, names_measure, names_weights
from parls.io.layout.labels import label_doubts
from parls.io.text.tables import column_name, is_number

_FALSE = frozenset(["0", "0.0", "false", "f", "no", "n"])
_FLAGS = _FALSE | {"", "1", "1.0", "true", "t", "yes", "y", "x"}
_LIST_MARKS = re.compile(r"[\s,;|\[\]{}'\"]+")
_SECOND_MODE = re.compile("(item|movie|product|course|paper|group|event|task|job|book|song)(id)?")
_ITEM_LIST = re.compile(r"\[?[0-9]+([ ;|]+[0-9]+|, [0-9]+)+\]?")
# Two columns of numbers share a few values by chance, and this share only if both hold vertices.
_TELLING_OVERLAP = 0.25
# Enough ids to compare columns by, in a megabyte for each.
_COMPARED_IDS = 1 << 20
# Three rows with scores are as often a triangle as all the pairs of a table.
_FEWEST_SCORED = 4


@dataclass
class Denials:
    """How many values beside the pairs may say that they are no edges."""

    zeros: int = 0  # Also false and no.
    gaps: int = 0
    infinities: int = 0

    def count(self, cells: Iterable[str]) -> Denials:
        for cell, times in Counter(cells).items():
            self.zeros += times * (cell.lower() in _FALSE)
            self.gaps += times * (cell == "")
            self.infinities += times * cell.lower().lstrip("-").startswith("inf")
        return self


class Survey:
    """What a reader has to look for in all the rows, since the first ones may be sorted."""

    def __init__(self, layout: EdgeLayout, is_told: bool) -> None:
        """`is_told` if an option or a declaration has said which columns hold the ends."""
        self.layout, self.is_told = layout, is_told
        watched = (at for at in layout.further if _may_deny(layout, at))
        self.denials = {at: Denials() for at in watched}
        self.ids: dict[int, NDArray[np.bool_]] = {}  # Those seen in the ends and the next column.
        if not (is_told or layout.named) and (third := _rival_of_ids(layout)) is not None:
            self.ids = {at: np.zeros(_COMPARED_IDS, np.bool_) for at in (*layout.ends, third)}

    def see_ids(self, at: int, ids: NDArray[np.int64]) -> None:
        self.ids[at][ids[ids.view(np.uint64) < _COMPARED_IDS]] = True

    def finish(self, content: Content) -> None:
        """Adds the notes and the doubts."""
        layout, notes = self.layout, content.notes
        if self.ids and _could_follow_ids(layout, *self.ids.values()):
            notes.append(_rival(layout, [*self.ids][-1]))
        notes += label_doubts(content.labels, layout.has_ids)
        for at in layout.further:
            name = shown(layout.name(at) or at + 1)
            notes += score_doubts(
                content, f"column {name}", layout.columns[at], self.denials.get(at, Denials())
            )
            owners = ("vertex", "node", *(column_name(layout.name(end)) for end in layout.ends))
            if column_name(layout.name(at)).replace(WEIGHT, "") in filter(None, owners):
                fix = "name two columns source_weight and target_weight"
                content.doubt_weights(f"the column {name}", f"{fix}, or add --weights FILE")
        for name, (at, _) in layout.attributes.items():
            if layout.is_numeric(at):
                content.attributes.setdefault(name, [])  # Unread, but offered in messages.
                if names_weights(name) or name in ("score", "value"):
                    content.doubt_weights(f"the columns of {shown(name)}", f"add --weights {name}")
        if layout.ends != (0, 1) and not (layout.named or layout.wanted):
            notes.append(
                "The ends are taken from columns {} and {}.".format(*np.add(layout.ends, 1))
            )
        if layout.further:
            notes.append("Further columns describe edges, so they are not used as vertex weights.")


def are_flags(cells: Sequence[str]) -> bool:
    return {cell.lower() for cell in cells} <= _FLAGS


def _may_deny(layout: EdgeLayout, at: int) -> bool:
    cells = layout.columns[at]
    return are_flags(cells) or any(map(is_number, cells))


def score_doubts(content: Content, what: str, sample: Sequence[str], denials: Denials) -> list[str]:
    """For values beside the pairs."""
    count, edges = content.vertex_count, content.edges
    pairs = count * (count - 1) // 2
    if are_flags(sample):
        denied, mark = denials.zeros + denials.gaps, "0, false or empty"
    else:  # A few edges may well have the weight 0.
        zeros = denials.zeros * (2 * denials.zeros >= edges.listed)
        denied, mark = zeros + denials.infinities, "0 or infinite"
    if 0 < denied < edges.listed:
        cause = f"{what} is {mark} in {counted(denied, 'row')}, which may be no edges"
        return [Doubt(f"The {cause}. Keep only the rows that are edges.")]
    if count < _FEWEST_SCORED or edges.listed < pairs or edges.count_distinct() < pairs:
        return []
    if {*map(value_of, sample)} == {1}:
        return []
    fix = f"If the {what} scores the pairs, keep only the rows above a threshold."
    return [Doubt(f"Every pair of vertices has a row, so every pair is an edge. {fix}")]


def reading_doubts(layout: EdgeLayout) -> Iterator[str]:
    """From the first rows, where no option has chosen the ends. The likeliest comes first."""
    names, rows, ends, option = layout.names, layout.rows, layout.ends, layout.option
    first, second = (column_of(rows, end) for end in ends)
    as_edges = f"For edges, add {option(ends)}."
    kinds = usual_kind(first), usual_kind(second)
    if len(layout.named) > 1:
        options = " or ".join(map(option, layout.named[:4]))
        yield Doubt(f"Several pairs of columns could hold the ends; choose with {options}.")
    elif layout.named and not {*ends} & {*layout.leading} and kinds[0] != "text":
        one, other = (layout.columns[at] for at in layout.leading)
        is_sure = column_name(names[ends[0]]).startswith(("source", "target", "src", "dst"))
        if not is_sure and usual_kind(one) == usual_kind(other) and _could_be_ends(one, other):
            options = f"{option(layout.leading)} or {option(ends)}"
            yield Doubt(f"Two pairs of columns could hold the ends; choose with {options}.")
    if has_lists(first, second):
        fix = "For lists, add --format adjlist." if not layout.in_python else "Give each a row."
        yield Doubt(f"A cell here may list several neighbours. {fix} {as_edges}")
    is_binary = {*first, *second} <= {"0", "1", "0.0", "1.0", "", "-", "NA"}
    if is_binary and len(rows) > 2 < len(rows[0]):
        size = f"{counted(len(rows), 'row')} of {len(layout.columns)}"
        yield Doubt(f"These may be the 0s and 1s of a matrix, but {size} are not square.")
    if layout.named or not rows:
        return
    for at, cells in layout.columns.items():
        is_list = at not in ends and 2 * sum(map(bool, map(_ITEM_LIST.fullmatch, cells))) > len(
            rows
        )
        if is_list or column_name(layout.name(at)) in ("items", "bundle", "bundles"):
            fix = "name it with --bundles and the prices with --weights, or use parls.pack"
            yield Doubt(f"Column {at + 1} may list bundles: {fix}. {as_edges}")
    if len(lone := {*map(column_name, names)} & {"source", "target"}) == 1:
        other_name = "target" if "source" in lone else "source"
        yield Doubt(f"The column {other_name} is missing. {as_edges}")
    if not names or are_numbered(names):
        yield from _shape_doubts(layout)
    loops = sum(one == other for one, other in zip(first, second, strict=True))
    if 2 * loops > len(rows) > 1 and (later := [at for at in layout.columns if at > ends[1]]):
        yield _rival(layout, later[0])
    is_met = not {*map(value_of, first)}.isdisjoint(map(value_of, second))
    odd = [
        end
        for end, kind in zip(ends, kinds, strict=True)
        if (kind in ("quantity", "date") and not (is_met and kinds[0] == kinds[1]))
        or (kind != "text" and names_measure(layout.name(end)))
    ]
    for at in (at for at in layout.columns if at > ends[1] and not names_measure(layout.name(at))):
        cells, are_headed = layout.columns[at], all(is_heading(layout.name(end)) for end in ends)
        if usual_kind(cells) == "text" and not are_flags(cells):
            is_shared = not {*cells}.isdisjoint({*first, *second} - {""})
            is_unmet = not is_met and not are_headed and kinds != ("id", "id")
            if is_shared or is_unmet or any(map(ARROW.fullmatch, cells)):
                yield _rival(layout, at)
        elif usual_kind(cells) == "id" and "id" in kinds and (odd or kinds[0] != kinds[1]):
            yield _rival(layout, at)
    for end in odd:
        example = shown(max(column_of(rows, end)))
        what = f"Column {end + 1} holds quantities or dates, such as {example}"
        yield Doubt(f"{what}, so this may be a table of vertices. {as_edges}")
    is_keyed = (ends[0] > 0 and not any(names)) or column_name(layout.name(ends[0])) in (
        "id",
        "vertex",
        "node",
        "nodeid",
        "name",
    )
    is_two_mode = sum(_SECOND_MODE.fullmatch(column_name(layout.name(e))) is not None for e in ends)
    if is_two_mode == 1 and is_met and layout.has_ids:
        cause = "The two columns may hold different things that share their ids"
        yield Doubt(f"{cause}. If so, give one of them a prefix. Else add {option(ends)}.")
    if (is_keyed or kinds[0] != kinds[1]) and not is_met and are_distinct(first) and len(rows) > 1:
        cause = f"Column {ends[0] + 1} names each row, and no name recurs in column {ends[1] + 1}"
        yield Doubt(f"{cause}, so this may be a table of vertices. {as_edges}")


def _shape_doubts(layout: EdgeLayout) -> Iterator[str]:
    height, width, as_edges = len(layout.rows), len(layout.columns), layout.option(layout.ends)
    first, second = (column_of(layout.rows, end) for end in layout.ends)
    if height in (2, 3) and width > height + 1 and layout.ends[1] == layout.ends[0] + 1:
        fix = f"Add --format edge-rows if so, and else {as_edges}."
        yield Doubt(f"This could be a row of sources above a row of targets. {fix}")
    elif all(map(layout.is_numeric, layout.columns)) and width > 2:
        if 4 * sum(not (a and b) for a, b in zip(first, second, strict=True)) > height:
            yield Doubt("This could be a matrix with empty cells; write 0 in them.")
        elif height == width > 4:
            yield Doubt(f"This could be a matrix. Add --format matrix if so, and else {as_edges}.")


def _rival(layout: EdgeLayout, third: int) -> str:
    first, second = layout.ends
    later = [(third, at) for at in layout.columns if at > third][:1]
    options = map(layout.option, (layout.ends, (second, third), (first, third), *later))
    lists = "" if layout.in_python else ", or --format adjlist for a vertex and its neighbours"
    cause = f"Column {third + 1} could hold vertices too"
    return Doubt(f"{cause}. Choose the ends with {' or '.join(options)}{lists}.")


def _could_be_ends(one: list[str], other: list[str]) -> bool:
    return usual_kind(one) == "text" or not {*one}.isdisjoint(other)


def has_lists(heads: list[str], cells: list[str]) -> bool:
    """Whether one column holds several vertices in a cell, as in `ann,"bob cy"`."""
    known = {*heads, *cells}
    lists = [{*_LIST_MARKS.split(cell)} - {""} for cell in {*cells} - {*heads}]
    lists = [parts for parts in lists if len(parts) > 1 and parts & known]
    is_telling = any(parts <= known for parts in lists) or 3 * len(lists) >= len(heads) > 0
    return is_telling and are_distinct(heads)


def _rival_of_ids(layout: EdgeLayout) -> int | None:
    """The column after two of ids, if it and the second could be the ends of sound edges."""
    third = next((at for at in layout.columns if at > layout.ends[1]), None)
    if third is None or names_measure(layout.name(third)) or not layout.has_ids:
        return None
    second, cells = ([*map(value_of, column_of(layout.rows, at))] for at in (layout.ends[1], third))
    loops = sum(one == other for one, other in zip(second, cells, strict=True))
    is_sound = usual_kind(layout.columns[third]) == "id" and 50 * loops < len(cells)
    return third if is_sound and {*cells} - {0, 1} else None


def _could_follow_ids(layout: EdgeLayout, *seen: NDArray[Any]) -> bool:
    """Whether the first column may hold row numbers, keys or weights, before the ends."""
    ours, theirs = (
        np.count_nonzero(one & other) / (np.count_nonzero(one | other) or 1)
        for one, other in (seen[:2], seen[1:])
    )
    first = column_of(layout.rows, layout.ends[0])
    is_key = are_distinct(first) and len(first) > 3
    if len(first) > 2 and (counts_rows(first) or counts_rows(first[::-1])):
        return True
    return bool(theirs >= _TELLING_OVERLAP and (is_key or theirs > 1.5 * ours))
