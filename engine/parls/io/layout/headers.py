"""What the names of a table's columns say."""

from __future__ import annotations

import re
from collections.abc import Sequence

from parls.io.text.tables import column_name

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
    ("row", "col"),
)
_FILLERS = re.compile("node|vertex|name|label|id$|^id")
_NUMBERED_END = re.compile(r"(node|vertex|id|name|item|person|user|gene|protein|v)([1a2b])")
_PAIRED = re.compile(r"(.{2,})(?:1|a|x|left)\n\1(?:2|b|y|right)")
# What pandas, R, Polars, Spark and spreadsheets call columns that have no name.
_NUMBERED = re.compile(r"(|v|x|c|f|col|column|var|field|unnamed)([0-9]{1,9})")
_UNNAMED = re.compile(r"|unnamed[0-9]+|indexlevel[0-9]+")
_ROW_NUMBERS = re.compile(r"index|idx|level0|(row|edge|link|line)(id|no|nr|number|names?)?|no|nr")
_MEASURES = re.compile(
    r"(edge|vertex|node)?(weight|score|value|count|cost|price|distance|length|capacity|amount"
    r"|strength|rating|time|timestamp|date|year|degree)s?"
)
# Words that head a column of vertices far more often than they name one.
_HEADINGS = re.compile(
    r"(person|friend|user|follower|followee|following|sender|receiver|recipient|author|coauthor"
    r"|caller|callee|ego|alter|first|second|left|right|winner|loser|citing|cited|employee|manager"
    r"|bait|prey|node|vertex|name|id|neighbou?r|partner|other|item|member|student|actor|player"
    r"|team|city|gene|protein|word|variable|conflict|source|target|from|to|von|nach)s?(id|name)?"
)


def named_ends(cells: Sequence[str]) -> tuple[int, int] | None:
    whole = [column_name(cell) for cell in cells]
    for names in (whole, [_FILLERS.sub("", name) for name in whole]):
        for source, target in _END_NAMES:
            if source in names and target in names:
                return names.index(source), names.index(target)
    numbered = [(i, m[1]) for i, name in enumerate(whole) if (m := _NUMBERED_END.fullmatch(name))]
    if len(numbered) == 2 and numbered[0][1] == numbered[1][1] and not are_numbered(cells):
        return numbered[0][0], numbered[1][0]
    return None


def surely_name_ends(cells: Sequence[str]) -> bool:
    """Unlike `u,v` or `node1,node2`, these names are never labels."""
    ends = named_ends(cells)
    return ends is not None and column_name(cells[ends[0]]) in ("source", "from")


def are_numbered(cells: Sequence[str]) -> bool:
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


def are_headings(first: str, second: str) -> bool:
    """Such as `person,friend`, or `drug_x,drug_y` from a join."""
    names = column_name(first), column_name(second)
    are_words = _HEADINGS.fullmatch(names[0]) and _HEADINGS.fullmatch(names[1].removesuffix("1"))
    return bool(are_words) or bool(_PAIRED.fullmatch("\n".join(names)))


def is_unnamed(cell: str) -> bool:
    """As pandas and R head their row names, and as pandas reads that back."""
    return _UNNAMED.fullmatch(column_name(cell)) is not None


def names_row_numbers(cell: str) -> bool:
    return _ROW_NUMBERS.fullmatch(column_name(cell)) is not None


def names_measure(cell: str) -> bool:
    return _MEASURES.fullmatch(column_name(cell)) is not None


def describes_edges(cell: str) -> bool:
    return names_measure(cell) or column_name(cell) in ("type", "kind", "relation", "interaction")


def vertex_attributes(cells: Sequence[str], source: int, target: int) -> dict[str, tuple[int, int]]:
    """`source_weight` and `target_weight` hold the vertex attribute `weight`."""
    names, attributes = [column_name(cell) for cell in cells], {}
    if max(source, target) < len(names):
        for column, name in enumerate(names):
            attribute = name.removeprefix(names[source])
            if attribute and attribute != name and names[target] + attribute in names:
                attributes[attribute] = column, names.index(names[target] + attribute)
    return attributes


def missing_partner(cells: Sequence[str]) -> str | None:
    """A column that the header's other columns call for."""
    names = {column_name(cell) for cell in cells}
    if not named_ends(cells) and len(names & {"source", "target"}) == 1:
        return "target" if "source" in names else "source"
    if len(names & {"sourceweight", "targetweight"}) == 1:
        return "target_weight" if "sourceweight" in names else "source_weight"
    return None
