"""Why a table that is read as edges may hold something else. None of this chooses a reading."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from parls.graph.quoting import counted, shown
from parls.io.content import WEIGHT, Content, Doubt
from parls.io.layout.cells import ARROW, are_distinct, column_of, counts_rows, usual_kind, value_of
from parls.io.layout.edge_columns import EdgeLayout
from parls.io.layout.headers import are_numbered, is_heading, names_measure, names_weights
from parls.io.layout.odd_labels import label_doubts
from parls.io.text.dialect import column_name

_FALSE = frozenset(["0", "0.0", "false", "f", "no", "n"])
_FLAGS = _FALSE | {"", "1", "1.0", "true", "t", "yes", "y", "x"}
_KEYS = ("id", "vertex", "node", "nodeid", "name")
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

    def count(self, cells: Iterable[str]) -> None:
        for cell, times in Counter(cells).items():
            self.zeros += times * (cell.lower() in _FALSE)
            self.gaps += times * (cell == "")
            self.infinities += times * cell.lower().lstrip("-").startswith("inf")


class Survey:
    """What a reader has to look for in all the rows, since the first ones may be sorted."""

    def __init__(self, layout: EdgeLayout, is_told: bool) -> None:
        """`is_told` if an option or a declaration has said which columns hold the ends."""
        self.layout, self.is_told = layout, is_told
        self.denials = {
            at: Denials()
            for at in layout.further
            if layout.is_numeric(at) or are_flags(layout.columns[at])
        }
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
                content.doubt_weights(f"the column {name}", fix=f"{fix}, or add --weights FILE")
        for name, (at, _) in layout.attributes.items():
            if layout.is_numeric(at):
                content.attributes.setdefault(name, [])  # Unread, but offered in messages.
                if names_weights(name) or name in ("score", "value"):
                    content.doubt_weights(f"the columns of {shown(name)}", name)
        if layout.ends != (0, 1) and not (layout.named or layout.wanted):
            notes.append(f"The ends are read as with {layout.option(layout.ends)}.")
        if layout.further:
            notes.append("Further columns describe edges, so they are not used as vertex weights.")


def are_flags(cells: Sequence[str]) -> bool:
    return {cell.lower() for cell in cells} <= _FLAGS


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
    rows, ends, pairs = layout.rows, layout.ends, layout.named[:4]
    first, second = (column_of(rows, end) for end in ends)
    if pairs and not {*ends} & {*layout.leading} and usual_kind(first) != "text":
        one, other = (layout.columns[at] for at in layout.leading)
        is_alike = usual_kind(one) == usual_kind(other) == "text" or not {*one}.isdisjoint(other)
        if is_alike and not re.match("source|target|src|dst", column_name(layout.name(ends[0]))):
            pairs = [layout.leading, *pairs]
    if len(pairs) > 1:
        options = " or ".join(map(layout.option, pairs))
        yield Doubt(f"Several pairs of columns could hold the ends; choose with {options}.")
    causes = []
    if has_lists(first, second):
        causes.append("A cell may list several neighbours, which --format adjlist reads in a file")
    if {*first, *second} <= {"0", "1", "0.0", "1.0", "", "-", "NA"} and len(rows) > 2 < len(
        rows[0]
    ):
        size = f"{counted(len(rows), 'row')} of {len(layout.columns)}"
        causes.append(f"These may be the 0s and 1s of a matrix, but {size} are not square")
    others = _other_tables(layout, first, second) if rows and not pairs else ()
    for cause in chain(causes, others):
        yield (
            cause
            if isinstance(cause, Doubt)
            else Doubt(f"{cause}. For edges, add {layout.option(ends)}.")
        )


def _other_tables(layout: EdgeLayout, first: list[str], second: list[str]) -> Iterator[str]:
    """What else a table could be, if its header does not name the ends."""
    ends, height, width = layout.ends, len(layout.rows), len(layout.columns)
    names = [column_name(layout.name(end)) for end in ends]
    later = {at: cells for at, cells in layout.columns.items() if at > ends[1]}
    for at, cells in layout.columns.items():
        lists = sum(map(bool, map(_ITEM_LIST.fullmatch, cells))) if at in later else 0
        if 2 * lists > height or column_name(layout.name(at)) in ("items", "bundle", "bundles"):
            yield f"Column {at + 1} may list bundles: name it with --bundles, or use parls.pack"
    if len(missing := {"source", "target"} - {*map(column_name, layout.names)}) == 1:
        yield f"The column {missing.pop()} is missing"
    if (not layout.names or are_numbered(layout.names)) and width > 2:
        if height in (2, 3) and width > height + 1 and ends[1] == ends[0] + 1:
            yield "This could be a row of sources above a row of targets, for --format edge-rows"
        holes = sum(not (one and other) for one, other in zip(first, second, strict=True))
        if all(map(layout.is_numeric, layout.columns)) and (
            4 * holes > height or height == width > 4
        ):
            yield "This could be a matrix; write 0 in any empty cells, and add --format matrix"
    kinds = usual_kind(first), usual_kind(second)
    is_met = not {*map(value_of, first)}.isdisjoint(map(value_of, second))
    is_alike = is_met and kinds[0] == kinds[1]
    odd = [
        end
        for end, name, kind in zip(ends, names, kinds, strict=True)
        if (kind in ("quantity", "date") and not is_alike)
        or (kind != "text" and names_measure(name))
    ]
    is_looped = 2 * sum(map(str.__eq__, first, second)) > height
    is_unmet = not (is_met or all(map(is_heading, names)) or kinds == ("id", "id"))
    for at, cells in later.items():
        kind = "" if names_measure(layout.name(at)) or are_flags(cells) else usual_kind(cells)
        is_shared = not {*cells}.isdisjoint({*first, *second} - {""}) or ARROW.fullmatch(cells[0])
        is_ids = kind == "id" and "id" in kinds and (odd or kinds[0] != kinds[1])
        if is_looped or is_ids or (kind == "text" and (is_shared or is_unmet)):
            yield _rival(layout, at)
    for end in odd:
        yield f"Column {end + 1} holds quantities or dates, so this may be a table of vertices"
    if is_met and layout.has_ids and len([*filter(_SECOND_MODE.fullmatch, names)]) == 1:
        yield "The two columns may hold different things that share their ids; give one a prefix"
    is_keyed = (names[0] in _KEYS or kinds[0] != kinds[1]) and are_distinct(first)
    is_numbered = ends[0] and (not layout.names or column_name(layout.name(0)) == "id")
    if (is_keyed or is_numbered) and not is_met and height > 1:
        key = 1 if is_numbered else ends[0] + 1
        yield f"Column {key} names each row once, so this may be a table of vertices"


def _rival(layout: EdgeLayout, third: int) -> str:
    first, second = layout.ends
    later = [(third, at) for at in layout.columns if at > third][:1]
    options = map(layout.option, (layout.ends, (second, third), (first, third), *later))
    lists = "" if layout.in_python else ", or --format adjlist for a vertex and its neighbours"
    cause = f"Column {third + 1} could hold vertices too"
    return Doubt(f"{cause}. Choose the ends with {' or '.join(options)}{lists}.")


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
