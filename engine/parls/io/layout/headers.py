"""What the names of a table's columns say."""

from __future__ import annotations

import re
from collections.abc import Iterable

from parls.io.layout.cells import Row
from parls.io.text.dialect import column_name

Ends = tuple[int, int]


def _pairs(text: str) -> list[tuple[str, ...]]:
    return [tuple(pair.split("/")) for pair in text.split()]


_END_NAMES = _pairs(
    "source/target source/destination source/dest from/to src/dst src/dest src/tgt "
    "origin/destination origin/dest start/end head/tail parent/child u/v i/j row/col a/b"
)
_END_SUFFIXES = _pairs("1/2 x/y left/right 0/1 /1")
_FILLERS = re.compile("node|vertex|name|label|id$|^id")
# What pandas, R, Polars, Spark and spreadsheets call columns that have no name.
_NUMBERED = re.compile(r"(|v|x|c|f|col|column|var|field|unnamed)([0-9]{1,9})")
_UNNAMED = re.compile(r"|unnamed[0-9]+|indexlevel[0-9]+")
_ROW_NUMBERS = re.compile(r"index|idx|level0|(row|edge|link|line)(id|no|nr|number|names?)?|no|nr")
_WEIGHTS = re.compile(r"w|wg?t|.*(weight|gewicht|price|profit|worth|cost|prize|revenue|utility).*")
_MEASURES = re.compile(
    r"(edge|vertex|node)?(score|value|count|distance|length|capacity|amount|strength|rating|time"
    r"|timestamp|date|year|degree)s?"
)
# Words that head a column of vertices far more often than they name one.
_HEADINGS = re.compile(
    r"(person|friend|user|follower|followee|following|sender|receiver|recipient|author|coauthor"
    r"|caller|callee|ego|alter|first|second|left|right|winner|loser|citing|cited|employee|manager"
    r"|bait|prey|node|vertex|name|id|neighbou?r|partner|other|item|member|student|actor|player"
    r"|team|city|gene|protein|word|variable|conflict|source|target|from|to|von|nach)s?(id|name)?"
)


def paired_columns(cells: Row, marks: Iterable[tuple[str, ...]] = ()) -> dict[str, Ends]:
    """Columns that differ only in the mark of an end, such as `IID1` and `IID2`, by their stem."""
    place = {column_name(cell): at for at, cell in reversed(list(enumerate(cells)))}
    found: dict[str, Ends] = {}
    for one, other in (*marks, *_END_NAMES, *_END_SUFFIXES):
        for name, at in place.items():
            stems = [(name.removesuffix(one), "{0}{1}")] if name.endswith(one) else []
            if name.startswith(one) and (one, other) not in _END_SUFFIXES:
                stems.append((name.removeprefix(one), "{1}{0}"))
            for stem, order in stems:
                is_number = stem[-1:].isdigit() and other.isdigit()  # As in `g10` and `g11`.
                if (
                    stem
                    and not is_number
                    and place.get(partner := order.format(stem, other), at) != at
                ):
                    found.setdefault(stem, (at, place[partner]))
    return found


def end_pairs(cells: Row, only_known: bool = False) -> list[Ends]:
    """The pairs of columns that the names offer as an edge's ends. More than one is a doubt."""
    if are_numbered(cells):
        return []
    whole, found = [column_name(cell) for cell in cells], []
    for names in (whole, [_FILLERS.sub("", name) for name in whole]):
        found += [(names.index(a), names.index(b)) for a, b in _END_NAMES if {a, b} <= {*names}]
    if found and whole[found[0][0]].startswith(("source", "src")):
        return found[:1]
    paired = {stem: pair for stem, pair in paired_columns(cells).items() if not names_measure(stem)}
    found += [pair for stem, pair in paired.items() if _HEADINGS.fullmatch(stem)]
    first = int(len(cells) > 2 and names_index(cells[0]))
    if any(sorted(pair) == [first, first + 1] for pair in found):
        return [pair for pair in found if sorted(pair) == [first, first + 1]][:1]
    return list(dict.fromkeys([*found, *([] if only_known else paired.values())]))


def named_ends(cells: Row) -> Ends | None:
    """For the keys of a mapping, which are vertices unless they are the usual names of ends."""
    pairs = [p for p in end_pairs(cells, only_known=True) if column_name(cells[p[0]]) != "a"]
    return pairs[0] if len(pairs) == 1 else None


def surely_name_ends(cells: Row) -> bool:
    """Unlike `u,v` or `node1,node2`, these names are never labels."""
    return any(column_name(cells[pair[0]]) in ("source", "from") for pair in end_pairs(cells))


def vertex_attributes(cells: Row, ends: Ends) -> dict[str, Ends]:
    """`source_weight` and `target_weight`, or `weight_u` and `weight_v`, hold `weight`."""
    if max(ends) >= len(cells) or are_numbered(cells):
        return {}
    is_reversed = ends[::-1] in (*end_pairs(cells), *paired_columns(cells).values())
    step = -1 if is_reversed else 1
    own = tuple(column_name(cells[end]) for end in ends[::step])
    pairs = paired_columns(cells, [own] if all(own) else [])
    return {
        stem: (pair[::step][0], pair[::step][1])
        for stem, pair in pairs.items()
        if not {*pair} & {*ends}
    }


def are_numbered(cells: Row) -> bool:
    """Such as `0,1,2` or `V1,V2`, perhaps after the empty name of an index."""
    names = [cell.strip("._").lower().replace("_", "").replace(" ", "") for cell in cells]
    while names and not names[-1]:
        names.pop()
    matches = [_NUMBERED.fullmatch(name) for name in names[bool(names and not names[0]) :]]
    found = [(match[1], int(match[2])) for match in matches if match]
    if len(found) < max(len(matches), 2) or found[0][1] > 1:
        return False
    stem, first = found[0]
    return found == [(stem, first + step) for step in range(len(found))]


def is_heading(cell: str) -> bool:
    return _HEADINGS.fullmatch(column_name(cell)) is not None


def is_unnamed(cell: str) -> bool:
    """As pandas and R head their row names, and as pandas reads that back."""
    return _UNNAMED.fullmatch(column_name(cell)) is not None


def names_index(cell: str) -> bool:
    return is_unnamed(cell) or _ROW_NUMBERS.fullmatch(column_name(cell)) is not None


def names_weights(cell: str) -> bool:
    return _WEIGHTS.fullmatch(column_name(cell)) is not None


def names_measure(cell: str) -> bool:
    return names_weights(cell) or _MEASURES.fullmatch(column_name(cell)) is not None
