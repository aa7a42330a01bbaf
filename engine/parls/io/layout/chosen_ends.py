"""The user's choice of the two columns that hold an edge's ends."""

from __future__ import annotations

import csv
import io
import shlex
from collections.abc import Iterable, Sequence

from parls.errors import InputError
from parls.graph.quoting import counted, printable, shown
from parls.io.content import NotAGraphError
from parls.io.text.dialect import column_name

# "A,B" as on the command line, or a pair. Each is a name, or a position counted from 1.
Columns = str | Iterable[object] | None
Pair = tuple[object, object]
_LISTED_NAMES = 12


def column_pair(columns: Columns) -> Pair | None:
    if columns is None:
        return None
    pair: list[object] = []
    if isinstance(columns, str):
        pair += (name.strip() for name in next(csv.reader(columns.splitlines()[:1]), []))
    elif isinstance(columns, Iterable):
        pair += columns
    if len(pair) != 2 or pair[0] == pair[1]:
        raise InputError(f"columns must be two different ones, as in A,B, not {shown(columns)}")
    return pair[0], pair[1]


def by_name(names: Sequence[str], wanted: Pair) -> tuple[int, int] | None:
    """The exact spelling wins over another letter case."""
    for spelled in (str, column_name):
        known, (first, second) = list(map(spelled, names)), (spelled(str(n)) for n in wanted)
        if first != second and first in known and second in known:
            return known.index(first), known.index(second)
    return None


def chosen_ends(names: Sequence[str], width: int, wanted: Pair) -> tuple[int, int]:
    """Names come before positions, since pandas names its columns 0, 1, 2 and so on."""
    if ends := by_name(names, wanted):
        return ends
    positions = [str(position + 1) for position in range(width)]
    if ends := by_name(positions, wanted):
        return ends
    known = {*map(column_name, names), *positions}
    absent = next((name for name in wanted if column_name(str(name)) not in known), None)
    cause = "give two names or two numbers" if absent is None else f"no column is {shown(absent)}"
    listed = ", ".join(map(shown, names[:_LISTED_NAMES]))
    found = f"its columns are {listed}" if names else f"it has {counted(width, 'column')}"
    raise NotAGraphError(f"{cause}; {found}, counted from 1")


def columns_option(names: Sequence[str], ends: tuple[int, int], in_python: bool = False) -> str:
    """The option that chooses these columns, ready to be pasted."""
    pair: Pair = ends[0] + 1, ends[1] + 1
    if max(ends) < len(names):
        named = names[ends[0]], names[ends[1]]
        if all(named) and by_name(names, named) == ends and "".join(named).isprintable():
            pair = named
    if in_python:
        return f"columns={pair!r}"
    csv.writer(text := io.StringIO()).writerow(pair)
    return f"--columns {shlex.quote(printable(text.getvalue().rstrip()))}"
