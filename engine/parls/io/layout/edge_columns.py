"""Finds the title, the header and the columns of an edge list."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import dataclass, field

from parls.io.layout.choice import by_name, chosen_ends
from parls.io.text.tables import TITLE_LINES, Line, Table, column_name, is_number

_END_NAMES = (
    ("source", "target"),
    ("source", "destination"),
    ("source", "dest"),
    ("from", "to"),
    ("src", "dst"),
    ("src", "dest"),
    ("src", "tgt"),
    ("origin", "destination"),
    ("origin", "dest"),
    ("start", "end"),
    ("head", "tail"),
    ("parent", "child"),
    ("u", "v"),
    ("i", "j"),
)
_FILLERS = re.compile("node|vertex|name|label|id$|^id")
_NUMBERED_END = re.compile(r"(node|vertex|id|name|item|person|user|gene|protein|v)([1a2b])")


@dataclass
class EdgeColumns:
    first_line: int = 1
    header: Line | None = None
    source: int = 0
    target: int = 1
    # `source_weight` and `target_weight` hold the vertex attribute `weight`.
    attributes: dict[str, tuple[int, int]] = field(default_factory=dict)
    has_ids: bool = False
    title_lines: int = 0


def find_columns(table: Table, wanted: tuple[object, object] | None = None) -> EdgeColumns:
    lines = table.lines
    if wanted:
        for index, line in enumerate(lines[:TITLE_LINES]):
            if not any(map(is_number, line.cells)) and (ends := by_name(line.cells, wanted)):
                return _with_header(lines, index, *ends)
        columns = find_columns(table)
        names = columns.header.cells if columns.header else []
        columns.source, columns.target = chosen_ends(names, len(lines[-1].cells), wanted)
        return columns
    for index, line in enumerate(lines[:TITLE_LINES]):
        if (ends := named_ends(line)) and not _are_labels(line, ends, lines[index + 1 :]):
            return _with_header(lines, index, *ends)
    start = _first_row(lines)
    if start and lines[start - 1].filled >= 2 and _has_ids(lines[start:], 0, 1):
        above = lines[start - 1]
        if table.delimiter and len(above.cells) >= lines[start].filled:
            return _with_header(lines, start - 1, *_unnamed_ends(above))
    elif start < len(lines) and _heads_numbers(lines[start], lines[start + 1 :]):
        return _with_header(lines, start, *_unnamed_ends(lines[start]))
    first_line = lines[start].number if start < len(lines) else 1
    return EdgeColumns(first_line, has_ids=_has_ids(lines[start:], 0, 1), title_lines=start)


def missing_partner(header: Line) -> str | None:
    """A column that the header's other columns call for."""
    names = {column_name(cell) for cell in header.cells}
    if not named_ends(header) and len(names & {"source", "target"}) == 1:
        return "target" if "source" in names else "source"
    if len(names & {"sourceweight", "targetweight"}) == 1:
        return "target_weight" if "sourceweight" in names else "source_weight"
    return None


def named_ends(line: Line) -> tuple[int, int] | None:
    whole = [column_name(cell) for cell in line.cells]
    for names in (whole, [_FILLERS.sub("", name) for name in whole]):
        for source, target in _END_NAMES:
            if source in names and target in names:
                return names.index(source), names.index(target)
    numbered = [(i, m[1]) for i, name in enumerate(whole) if (m := _NUMBERED_END.fullmatch(name))]
    if len(numbered) == 2 and numbered[0][1] == numbered[1][1]:
        return numbered[0][0], numbered[1][0]
    return None


def _are_labels(line: Line, ends: tuple[int, int], below: list[Line]) -> bool:
    """`u,v` above `v,w` is an edge, and so is `node1,node2` above `node3,node4`."""
    if any(is_number(cell) for cell in line.cells):
        return True
    if column_name(line.cells[ends[0]]) in ("source", "from"):
        return False
    shapes = {_shape(line.cells[end]) for end in ends}
    others = (other for other in below if other.cells != line.cells)
    return any(_shape(cell) in shapes for other in others for cell in other.cells[: max(ends) + 1])


def _shape(cell: str) -> str:
    return "a" if len(cell) == 1 and cell.isalpha() else re.sub("[0-9]+", "0", cell)


def _unnamed_ends(header: Line) -> tuple[int, int]:
    """pandas and R save their row numbers first, under an empty name."""
    return (1, 2) if not header.cells[0] and len(header.cells) > 2 else (0, 1)


def _first_row(lines: list[Line]) -> int:
    """The index of the first line below any title, and below a header that stands over ids."""
    top = lines[:TITLE_LINES]
    for index, line in enumerate(top):
        if line.filled >= 2 and any(map(is_number, line.cells[:2])):
            if _has_ids([line], 0, 1) and _has_ids(lines[index:], 0, 1):
                if index <= len(lines) - index or all(
                    above.filled < 2 for above in top[: index - 1]
                ):
                    return index
            elif line.filled == lines[-1].filled and not _is_set_apart(lines, index):
                break
    usual = Counter(line.filled for line in lines[::-1] if line.filled > 1).most_common(1)
    for index, line in enumerate(top):
        if line.filled >= 2 and (line.filled == usual[0][0] or not _is_set_apart(lines, index)):
            return index
    return 0


def _is_set_apart(lines: list[Line], index: int) -> bool:
    """Whether this line is the first, and an empty one follows it but not the next."""
    numbers = [line.number for line in lines[:3]]
    if index or len(numbers) < 2:
        return False
    return numbers[1] - numbers[0] > max(numbers[-1] - numbers[1], 1)


def _has_ids(lines: list[Line], source: int, target: int) -> bool:
    cells = [cell for line in lines for cell in line.cells[source : target + 1 : target - source]]
    filled = [cell for cell in cells if cell]
    return 3 * sum(map(is_number, filled)) > 2 * len(filled)


def _heads_numbers(line: Line, below: list[Line]) -> bool:
    """Whether a column has text on this line and only numbers below it."""
    if any(map(is_number, line.cells)):
        return False
    for column, cell in enumerate(line.cells):
        cells = [c for other in below for c in other.cells[column : column + 1] if c]
        is_missing_value = cell.lower() in ("", "na", "n/a", "nan", "null", "none", "-", "inf")
        if cells and not is_missing_value and all(map(is_number, cells)):
            return True
    return False


def _with_header(lines: list[Line], index: int, source: int, target: int) -> EdgeColumns:
    header, (source, target) = lines[index], sorted((source, target))
    names = [column_name(cell) for cell in header.cells]
    columns = EdgeColumns(header.number + 1, header, source, target, title_lines=index)
    columns.has_ids = _has_ids(lines[index + 1 :], source, target)
    for column, name in enumerate(names):
        attribute = name.removeprefix(names[source])
        if attribute and attribute != name and names[target] + attribute in names:
            columns.attributes[attribute] = column, names.index(names[target] + attribute)
    return columns
