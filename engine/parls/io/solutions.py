"""Reads a clique: a saved result as text, JSON or CSV, or a plain list of vertices."""

from __future__ import annotations

import csv
import io
import json
import re
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from parls.errors import InputError
from parls.graph.graph import Graph
from parls.graph.quoting import printable, unguarded
from parls.graph.weights import mod200
from parls.io.source import Source, open_source
from parls.io.text.decoding import text_chunks
from parls.io.text.dialect import column_name

_SAVED_TEXT = "# Par-LS result"
_SAVED_COVER = "\n# vertex cover, listed below"
_CSV_HEADER = re.compile(r'(?im)^(?:[^#\n][^\n]*?([,;\t|]))?? *"?vertex"? *(?:([,;\t|])[^\n]*)?$')
_MOD200 = re.compile(r'(?m)^#.*, weights:? mod200(:|\r?$)|"weights":\s*"mod200"')
_BENCH_RECORD = re.compile(r"# .*: weight ([0-9]+), above the target")
# A CSV header is looked for this far down.
_TITLE_CHARACTERS = 1000
_ITEM = re.compile(r""""((?:[^"]|"")*)"|'([^']*)'(?![^\s,;\]})])|([^\s,;]+)""")
_ID = re.compile(r"0|-?[1-9][0-9]{0,30}")


class SavedClique(NamedTuple):
    vertices: list[int | str]
    is_cover: bool = False  # They are the vertices outside an independent set.
    names_mod200: bool = False  # As the origin of its weights.
    weight: str = ""  # Where it names no origin.

    def has_benchmark_weights(self, graph: Graph, vertices: list[int]) -> bool:
        """Whether it was solved with `mod200`, which some files show only by the weight."""
        if self.names_mod200 or not self.weight or graph.weight_source != "unit":
            return self.names_mod200
        expected = mod200(graph.vertex_count, graph.labels)[vertices].sum()
        return bool(expected != len(vertices)) and str(expected) == self.weight


def read_solution(
    path: str | Path, is_label: Callable[[str], bool] = lambda _: False
) -> list[int | str]:
    """The clique's ids or labels."""
    listing = read_listing(path, is_label)
    if listing.is_cover:
        raise InputError(f"{printable(str(path))}: this is a vertex cover; save the result as JSON")
    return listing.vertices


def read_listing(path: str | Path, is_label: Callable[[str], bool]) -> SavedClique:
    """In a plain list, blanks and commas separate vertices, except in a line that `is_label`."""
    with open_source(path) as source:
        text = source.whole(40, text_chunks(source)).decode()
    text = re.sub(r"\A#\n|\n#\n\Z", "", text).rstrip("\n")  # All that is left of a code fence.
    if not text.strip():
        raise source.error("the file is empty")
    names_mod200 = _MOD200.search(text) is not None
    lines = [line.strip() for line in text.split("\n")]
    try:
        if re.match(r'\s*\{\s*"[^"]*"\s*:', text):
            listed = json.loads(text, parse_float=str).get("vertices")
            if not isinstance(listed, list) or not {*map(type, listed)} <= {int, str}:
                raise source.error('expected "vertices" with a list of ids or labels')
            return SavedClique(listed, False, names_mod200)
        if text.startswith(_SAVED_TEXT):
            lines = [line for line in lines if line and line[0] != "#"]
            listed = [json.loads(line) if line[0] == '"' else _typed(line) for line in lines]
            return SavedClique(listed, _SAVED_COVER in text, names_mod200)
    except (ValueError, RecursionError) as error:
        if isinstance(error, InputError):
            raise
        raise source.error("the JSON or a quoted label is broken or cut short") from None
    header = _CSV_HEADER.search(text[:_TITLE_CHARACTERS])
    if header and not is_label(header[0].strip()):
        return _from_csv(source, text[header.start() :], header[1] or header[2] or ",")
    vertices: list[int | str] = []
    for line in lines:
        if not _ID.fullmatch(line) and line and is_label(line):
            vertices.append(line)
        elif not line.startswith(("#", "%", "//")):
            vertices += _items(line, is_label)
    record = _BENCH_RECORD.match(text)
    return SavedClique(vertices, False, names_mod200, record[1] if record else "")


def _typed(text: str) -> int | str:
    return int(text) if _ID.fullmatch(text) else text


def _items(line: str, is_label: Callable[[str], bool]) -> list[int | str]:
    parts = [part.strip() for part in re.split("[,;\t]", line)]
    if " " in line and len(parts) > 1 and all(map(is_label, parts)):
        return list(map(_typed, parts))
    items: list[int | str] = []
    for quoted, apostrophed, bare in _ITEM.findall(re.sub(r"^[\[({]|[\])}],?$", "", line)):
        if bare == "#":
            break
        items.append(_typed(bare) if bare else apostrophed or quoted.replace('""', '"'))
    return items


def _from_csv(source: Source, text: str, delimiter: str) -> SavedClique:
    try:
        lines = io.StringIO(text, newline="")
        header, *rows = csv.reader(lines, delimiter=delimiter)
    except csv.Error as error:
        raise source.error(f"the CSV is broken ({error})") from None
    names = [column_name(name) for name in header]
    column = names.index("vertex") if "vertex" in names else 0
    rows = [row for row in rows if len(row) > column and "".join(row).strip()]
    is_weighed = names[-1] == "weight" and all(_ID.fullmatch(row[-1]) for row in rows)
    weight = str(sum(int(row[-1]) for row in rows)) if is_weighed else ""
    return SavedClique([_typed(unguarded(row[column])) for row in rows], weight=weight)
