"""A line is a list of spans, each a text and its inks (names split by blanks)."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import groupby
from operator import itemgetter
from os.path import commonprefix

from rich.cells import cell_len, set_cell_size

Span = tuple[str, str]
Line = list[Span]
_text_of, _ink_of = itemgetter(0), itemgetter(1)


def fit(text: str, width: int, *, right: bool = False) -> str:
    """Exactly `width` cells: padded, or cut with an ellipsis."""
    spare = width - cell_len(text)
    if spare >= 0:
        return " " * spare + text if right else text + " " * spare
    return set_cell_size(text, width - 1) + "…" if width > 0 else ""


def abridged(label: str, width: int, common_start: int = 0) -> str:
    """At most `width` cells, keeping what tells a label from others.

    It first drops from the `common_start` characters that all of them share, then from the middle.
    """
    excess = cell_len(label) - width
    if excess <= 0 or width < 3:
        return label if excess <= 0 else fit(label, width)
    if common_start > 1:
        label = "…" + label[min(common_start, excess + 1) :]
        if cell_len(label) <= width:
            return label
    head = set_cell_size(label, (width - 1) // 2).rstrip()
    tail = set_cell_size(label[::-1], width - 1 - cell_len(head)).rstrip()[::-1]
    return f"{head}…{tail}"


def common_start(labels: Sequence[str]) -> int:
    return len(commonprefix(labels)) if len(labels) > 1 else 0  # noqa: RUF071


def wrapped(items: Iterable[Line], width: int, gap: str = "   ") -> list[Line]:
    """Flows items into as few lines as hold them, and never breaks one."""
    lines: list[Line] = []
    for item in items:
        if lines and line_width(lines[-1]) + len(gap) + line_width(item) <= width:
            lines[-1] += [(gap, ""), *item]
        else:
            lines.append(list(item))
    return lines


def merged(spans: Iterable[Span]) -> Line:
    """Joins neighbouring spans of one ink, since painting costs the same for each span."""
    return [("".join(map(_text_of, run)), ink) for ink, run in groupby(spans, _ink_of)]


def line_width(line: Line) -> int:
    return sum(cell_len(text) for text, _ in line)


def span_at(line: Line, column: int) -> int | None:
    for index, (text, _) in enumerate(line):
        if (column := column - cell_len(text)) < 0:
            return index
    return None


def centred(message: str, width: int, height: int) -> list[Line]:
    rows = message.split("\n")
    above: list[Line] = [[] for _ in range((height - len(rows)) // 2)]
    return above + [[(row.center(width), "muted")] for row in rows]


def bar(fraction: float, width: int) -> str:
    """Never empty, so that the lowest value still has a mark."""
    return fit("■" * max(1, round(fraction * width)), width)
