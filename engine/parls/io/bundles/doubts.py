"""Why a table of bundles may sell an item twice, or lose its prices."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any

from numpy.typing import NDArray

from parls.graph.quoting import shown
from parls.io.content import Content, Doubt
from parls.io.layout.cells import DATE, are_distinct, usual_kind
from parls.io.layout.headers import names_index, names_measure
from parls.io.layout.odd_labels import missing_marks, twins
from parls.io.structures.frame import Frame, spelled
from parls.io.text.dialect import SAMPLED_LINES, column_name, is_summary

LABEL_COLUMNS = ("id", "label", "name", "vertex", "node", "bid", "bidid")
_JOINS = re.compile(r"\s*[+/&]\s*| and ")
_DASHES = re.compile(r"\s*(?:\.\.+|[-:\u2013\u2014])\s*| to ")
_CONNECTIVE = re.compile(r"(?i)[-+/&.:\u2013\u2014]+|and|to|or")
_PERIODS = re.findall("...", "montuewedthufrisatsunjanfebmaraprmayjunjulaugsepoctnovdec")
Place = tuple[str, tuple[int, ...]]  # A spelling without its numbers, and those numbers.


def item_doubts(items: list[str], are_alone: bool = False) -> list[str]:
    """For the distinct items of a table. `are_alone` if no bundle has more than one."""
    doubts = missing_marks(items) + twins(items)
    if "-1" in items and sum(item[:1] == "-" for item in items) == 1:
        doubts.append(Doubt("-1 is read as an item. If it pads the bundles, remove it."))
    if words := [item for item in items if not item.isdecimal() and _CONNECTIVE.fullmatch(item)]:
        doubts.append(Doubt(f"{shown(words[0])} is read as an item. List only the items."))
    letters = {item for item in items if len(item) == 1 and item.isupper()} if are_alone else set()
    if runs := [
        i for i in items if letters and i[1:] and i.isupper() and i.isalpha() and letters & {*i}
    ]:
        doubts.append(Doubt(f"{shown(runs[0])} may be several items. If so, set them apart."))
    if compound := [item for item in items if not item.isalnum()]:
        fix = "If so, list each item by itself, set apart by semicolons."
        for one, other in (*_sharing_parts(compound, items), *_overlapping(compound, items)):
            cause = f"{shown(one)} may stand for several items, and share one with {shown(other)}"
            return [*doubts, Doubt(f"{cause}. {fix}")]
    return doubts


def _sharing_parts(compound: list[str], items: list[str]) -> Iterator[tuple[str, str]]:
    """`A+B` beside `A` or `B+C`, and `A-B` beside `A`."""
    whole = dict(zip(items, items, strict=True))
    holder = whole.copy()
    for item in (item for item in compound if not DATE.fullmatch(item)):
        for part in filter(None, parts if all(parts := _JOINS.split(item)) else ()):
            if holder.setdefault(part, item) != item:
                yield item, holder[part]
        if len(parts := re.split("[-_]", item)) > 1 and all(part in whole for part in parts):
            yield item, parts[0]


def _overlapping(compound: list[str], items: list[str]) -> Iterator[tuple[str, str]]:
    """`1-4` beside `3-6` or `2`; also for times, dates, letters, weekdays and months."""
    spans = {item: span for item in compound if (span := _span(item))}
    if not spans:
        return
    spans |= {item: (place := _place(item), place) for item in items if item not in spans}
    reach: tuple[Place, str] | None = None
    for item, (first, last) in sorted(
        spans.items(), key=lambda each: (each[1][0], each[1][1] == each[1][0])
    ):
        if reach and first <= reach[0]:
            yield reach[1], item
        if first < last:
            reach = last, item


def _span(item: str) -> tuple[Place, Place] | None:
    for dash in _DASHES.finditer(item) if len(item) < 100 else ():
        first, last = _place(item[: dash.start()]), _place(item[dash.end() :])
        is_time = dash[0] == ":" and re.fullmatch(r"\d\d?:[0-5]\d", item)
        if (
            first[0].endswith(last[0])
            and len(first[1]) == len(last[1])
            and first[1] < last[1]
            and not is_time
        ):
            return first, (first[0], last[1])
    return None


def _place(text: str) -> Place:
    text = text.lower()
    if text.isalpha() and (len(text) == 1 or text[:3] in _PERIODS):
        return ("a", (ord(text),)) if len(text) == 1 else ("mon", (_PERIODS.index(text[:3]),))
    return re.sub("[0-9]+", "0", text), tuple(map(int, re.findall("[0-9]{1,30}", text)))


def check_columns(
    content: Content, frame: Frame, items_at: int, others: list[int], sizes: NDArray[Any]
) -> None:
    """`others` are the columns that hold neither the items nor the chosen weights."""
    stem = column_name(frame.names[items_at]).rstrip("0123456789")
    if content.labels and is_summary(str(last := content.labels[-1])):
        cause = f"The last row, {shown(last)}, is read as a bundle"
        content.notes.append(Doubt(f"{cause}. If it sums up the others, remove it."))
    is_long = len(sizes) > 1 and sizes.max() == 1
    for at in others:
        name, key = frame.names[at], column_name(frame.names[at])
        cells = list(map(spelled, frame.column(at, slice(None if is_long else SAMPLED_LINES))))
        if stem and re.fullmatch(rf"{stem}\d+", key):
            cause = f"The column {shown(name)} may hold further items"
            content.notes.append(Doubt(f"{cause}. List all of a bundle's items in one cell."))
        if is_long and not names_measure(name) and not are_distinct(cells):
            cause = f"Each row has one item and the column {shown(name)} has repeats"
            fix = "If a bid has a row for each of its items, list them in one cell."
            content.notes.append(Doubt(f"{cause}, so a bid may be split. {fix}"))
        kind = usual_kind(cell.strip("$\u20ac\u00a3 ") for cell in cells[:SAMPLED_LINES])
        # The column `bid` has the numbers of the bids, which ascend, or their amounts.
        is_sorted = key != "bid" or cells == sorted({*cells}, key=lambda cell: (len(cell), cell))
        is_key = (names_index(name) or key in LABEL_COLUMNS) and is_sorted
        if kind == "quantity" or (kind == "id" and not is_key):
            content.doubt_weights(f"the column {shown(name)}", name)
