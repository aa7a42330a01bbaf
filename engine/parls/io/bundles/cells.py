"""Splits a column of text into items.

A column is held in *blocks* of text with one line for each cell, so that the scanner which reads
files can split it. A line break inside a cell is held as `INNER_BREAK`.
"""

from __future__ import annotations

import ast
import json
import re
from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from parls.graph.labels import merged_spellings, normal_form
from parls.graph.quoting import counted, shown
from parls.graph.spelling import whole_number
from parls.io.bundles.doubts import item_doubts
from parls.io.content import Doubt
from parls.io.source import Source
from parls.io.text.naming import Spellings
from parls.io.text.rows import Rows
from parls.io.text.scanner import BLANKS, EMPTY, NO_COMMENTS

INNER_BREAK = b"\x1f"
_SEPARATORS = {b";": "semicolons", b"|": "bars", b",": "commas", INNER_BREAK: "line breaks"}
_LIST = re.compile(rb"^(?:\[(.*)\]|\{(.*)\}|\((.*)\)|set\(\)|)$", re.MULTILINE)
_LITERAL = re.compile(rb"""'(?:[^'\\\n]|\\.)*'|"(?:[^"\\\n]|\\.)*\"""")
_AS_LISTS = 'write each bundle as a list, such as ["lot 1", "lot 2"]'

# Builds the error for a cell, counted from 0, and a cause.
Blame = Callable[[int, str], Exception]


class SplitCells(NamedTuple):
    sizes: NDArray[np.int64]
    items: NDArray[np.int32]  # The item numbers of one cell after another.
    notes: list[str]


def split_cells(blocks: list[bytes], source: Source, blame: Blame) -> SplitCells:
    if are_lists := _are_lists(blocks):
        blocks = [_without_brackets(block) for block in blocks]
        separator = b"," if any(b"," in _unquoted(block) for block in blocks) else None
    else:
        separator = _only_separator(blocks, blame)
    spellings, sizes, items = Spellings(), [np.zeros(0, np.int64)], [np.zeros(0, np.int32)]
    for block in blocks:
        text = block.replace(INNER_BREAK, separator or b" ")
        rows = Rows(source, text, 0, ord(separator) if separator else BLANKS, NO_COMMENTS)
        if len(rows) != text.count(b"\n"):
            raise blame(sum(map(len, sizes)) + _open_quote(text), "a quote opens and never closes")
        fields = np.flatnonzero(rows.values != EMPTY)
        sizes.append(np.diff(fields.searchsorted(rows.firsts), append=len(fields)))
        items.append(spellings.number(rows, fields).astype(np.int32))
    split, names = SplitCells(np.concatenate(sizes), np.concatenate(items), []), spellings.texts()
    # Inside a list, quotes say exactly where an item ends.
    is_quoted = are_lists and any(b'"' in block for block in blocks)
    if doubt := _doubtful_item(names, are_lists, is_quoted):
        place = int(np.argmax(split.items == doubt[0]))
        raise blame(int(np.cumsum(split.sizes).searchsorted(place, "right")), doubt[1])
    if not are_lists and not separator and (word := _word_in_every_cell(split)) is not None:
        cause = f"Every bundle has {shown(names[word])}, which may be part of the items' names"
        split.notes.append(
            Doubt(f"{cause}. Set the items apart by semicolons, or end a cell with one.")
        )
    if names and not are_lists and split.sizes.max() > 1:
        between = _SEPARATORS[separator] if separator else "blanks"
        found = f"{counted(len(names), 'item')}, {shown(names[0])} first"
        split.notes.append(f"Split the bundles at {between}, into {found}.")
    if merged := merged_spellings(names, _spelling):
        names, split = merged[0], split._replace(items=merged[1][split.items].astype(np.int32))
    split.notes.extend(item_doubts(names, are_alone=split.sizes.max(initial=0) == 1))
    return split


def _spelling(item: str) -> str:
    """A column of floats spells the item 2 as 2.0."""
    number = whole_number(item) if "." in item else None
    return normal_form(item) if number is None else str(number)


def _are_lists(blocks: list[bytes]) -> bool:
    """Whether each cell is empty or in brackets, as Python, NumPy and JSON print collections."""
    return any(block.strip() for block in blocks) and all(
        not _LIST.sub(b"", block).strip() for block in blocks
    )


def _without_brackets(block: bytes) -> bytes:
    """Also quotes text as CSV does, which the scanner reads."""
    lines = block.replace(INNER_BREAK, b" ").split(b"\n")
    block = b"\n".join([b"" if line == b"set()" else line[1:-1] for line in lines])
    if b"\\" in block or (b"'" in block and b'"' in block) or block.count(b"'") % 2:
        return _LITERAL.sub(_requoted, block)
    return block.replace(b"'", b'"')


def _requoted(literal: re.Match[bytes]) -> bytes:
    spelled = literal[0].decode()
    text = spelled[1:-1]
    if "\\" in text:
        try:
            text = json.loads(spelled)
        except ValueError:
            with suppress(ValueError, SyntaxError):
                text = ast.literal_eval(spelled)
    text = text.replace('"', '""').replace("\n", "\\n")
    return f'"{text}"'.encode(errors="backslashreplace")


def _unquoted(block: bytes) -> bytes:
    return re.sub(rb'"[^"\n]*"', b"", block) if b'"' in block else block


def _only_separator(blocks: list[bytes], blame: Blame) -> bytes | None:
    """None for blanks."""
    first_cells: dict[bytes, int] = {}
    before = 0
    for block in map(_unquoted, blocks):
        for mark in _SEPARATORS:
            if mark not in first_cells and (place := block.find(mark)) >= 0:
                first_cells[mark] = before + block.count(b"\n", 0, place)
        before += block.count(b"\n")
    if len(first_cells) > 1:
        one, other, *_ = sorted(first_cells, key=first_cells.__getitem__)
        both = f"both {_SEPARATORS[one]} and {_SEPARATORS[other]}"
        cause = f"{both} could separate the items; use one of them throughout, or {_AS_LISTS}"
        raise blame(first_cells[other], cause)
    return next(iter(first_cells), None)


def _open_quote(text: bytes) -> int:
    return next((n for n, line in enumerate(text.split(b"\n")) if line.count(b'"') % 2), 0)


def _doubtful_item(names: list[str], are_lists: bool, is_quoted: bool) -> tuple[int, str] | None:
    """The first item that looks like a bundle split wrongly, and why."""
    known = set(names)
    for number, name in enumerate(names):
        if name.isalnum():
            continue
        if name in ("...", "\u2026"):
            return number, "the list was shortened to '...' when it was printed; save all its items"
        is_wrapped = name[0] in "([" and name[1:2] == '"'  # The start of a nested list.
        if (is_wrapped or not is_quoted) and sum(map(name.count, "[({")) != sum(
            map(name.count, "])}")
        ):
            cause = f"the item {shown(name)} has a bracket without its partner"
            return number, f"{cause}; {_AS_LISTS}, with quotes around each item"
        if not are_lists and len(words := name.split()) > 1 and known.issuperset(words):
            cause = f"{shown(name)} could be one item or {len(words)}"
            return number, f"{cause}; use one separator throughout, or {_AS_LISTS}"
    return None


def _word_in_every_cell(split: SplitCells) -> int | None:
    """As in a column of `Room 1`, `Room 2` and `Room 3`."""
    if len(split.sizes) < 3 or split.sizes.min() < 2:
        return None
    counts = np.bincount(split.items)
    word = int(counts.argmax())
    owners = np.cumsum(split.sizes).searchsorted(np.flatnonzero(split.items == word), "right")
    return word if len(np.unique(owners)) == len(split.sizes) else None
