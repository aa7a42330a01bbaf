"""Splits a column of text into items.

A column is held in *blocks* of text with one line for each cell, so that the scanner which reads
files can split it. A line break inside a cell is held as `INNER_BREAK`.
"""

from __future__ import annotations

import ast
import io
import json
import re
from collections.abc import Callable
from contextlib import suppress
from typing import Any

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

_BLOCK_CELLS = 1 << 13  # Their fields stay in the cache.
INNER_BREAK = b"\x1f"
_SEPARATORS = {b";": "semicolons", b"|": "bars", b",": "commas", INNER_BREAK: "line breaks"}
_LIST = re.compile(rb"^(?:\[(.*)\]|\{(.*)\}|\((.*)\)|set\(\)|)$", re.MULTILINE)
_LITERAL = re.compile(rb"""'(?:[^'\\\n]|\\.)*'|"(?:[^"\\\n]|\\.)*\"""")
_AS_LISTS = 'write each bundle as a list, such as ["lot 1", "lot 2"]'

# Builds the error for a cell, counted from 0, and a cause.
Blame = Callable[[int, str], Exception]


# The size of each bundle, and the item numbers of one bundle after another.
Numbered = tuple[NDArray[Any], NDArray[Any]]


def _block(cells: list[str]) -> bytes:
    text = "\n".join([*cells, ""])
    if text.count("\n") > len(cells) or "\r" in text:
        text = "".join(
            INNER_BREAK.decode().join(cell.strip().splitlines()) + "\n" for cell in cells
        )
    return text.encode(errors="backslashreplace")


def split_cells(cells: list[str], notes: list[str], blame: Blame) -> Numbered:
    blocks = [
        _block(cells[start : start + _BLOCK_CELLS]) for start in range(0, len(cells), _BLOCK_CELLS)
    ]
    if are_lists := _are_lists(blocks):
        blocks = [_without_brackets(block) for block in blocks]
        separator = b"," if any(b"," in _unquoted(block) for block in blocks) else None
    else:
        separator = _only_separator(blocks, blame)
    spellings, source = Spellings(), Source("", io.BytesIO(), None)
    counts, numbers = [np.zeros(0, np.int64)], [np.zeros(0, np.int32)]
    for block in blocks:
        text = block.replace(INNER_BREAK, separator or b" ")
        rows = Rows(source, text, 0, ord(separator) if separator else BLANKS, NO_COMMENTS)
        if len(rows) != text.count(b"\n"):
            row = next((n for n, line in enumerate(text.split(b"\n")) if line.count(b'"') % 2), 0)
            raise blame(sum(map(len, counts)) + row, "a quote opens and never closes")
        fields = np.flatnonzero(rows.values != EMPTY)
        counts.append(np.diff(fields.searchsorted(rows.firsts), append=len(fields)))
        numbers.append(spellings.number(rows, fields).astype(np.int32))
    sizes, items, names = np.concatenate(counts), np.concatenate(numbers), spellings.texts()
    # Inside a list, quotes say exactly where an item ends.
    is_quoted = are_lists and any(b'"' in block for block in blocks)
    if doubt := _doubtful_item(names, is_quoted):
        raise blame(
            int(np.cumsum(sizes).searchsorted(np.argmax(items == doubt[0]), "right")), doubt[1]
        )
    if names and not are_lists and sizes.max() > 1:
        between = _SEPARATORS[separator] if separator else "blanks"
        notes.append(f"Split the bundles at {between}, into {counted(len(names), 'item')}.")
        # As in a column of `Room 1`, `Room 2` and `Room 3`.
        uses = np.bincount(items)
        if not separator and uses.max() >= len(sizes) > 2 and sizes.min() > 1:
            cause = f"Every bundle has {shown(names[uses.argmax()])}, which may be part of a name"
            notes.append(
                Doubt(f"{cause}. Set the items apart by semicolons, or end a cell with one.")
            )
    if separator and not are_lists and (word := _shared_word(names, sizes)):
        cause = f"{shown(word)} occurs in several items, so blanks may set items apart too"
        notes.append(Doubt(f"{cause}. Use one separator throughout, or {_AS_LISTS}."))
    if merged := merged_spellings(names, _spelling):
        names, items = merged[0], merged[1][items].astype(np.int32)
    notes += item_doubts(names, are_alone=sizes.max(initial=0) == 1)
    return sizes, items


def _shared_word(names: list[str], sizes: NDArray[Any]) -> str | None:
    """`a b` beside `a` and `b`; and beside `b` or `b c`, if most cells lack the separator."""
    known, is_rare = {*names}, 2 * np.count_nonzero(sizes > 1) <= len(sizes)
    places: dict[str, int] = {}
    for words in (name.split() for name in names if " " in name):
        if known.issuperset(words):
            return words[0]
        for place, word in enumerate(words if is_rare else ()):
            if word in known or places.setdefault(word, min(place, 1)) != min(place, 1):
                return word
    return None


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


def _doubtful_item(names: list[str], is_quoted: bool) -> tuple[int, str] | None:
    """The first item that looks like a bundle split wrongly, and why."""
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
    return None
