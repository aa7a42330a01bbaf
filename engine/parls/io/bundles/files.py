"""Reads a table in which each row is a vertex and one column lists its items."""

from __future__ import annotations

import csv
import re
from array import array
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from parls.graph.edges import Edges
from parls.graph.graph import Graph
from parls.graph.quoting import printable, shown, unguarded
from parls.io.bundles.building import bundles_graph
from parls.io.bundles.cells import INNER_BREAK, split_cells
from parls.io.bundles.columns import BUNDLE_COLUMNS, Numbered, items_position, read_frame
from parls.io.bundles.doubts import LABEL_COLUMNS, check_columns
from parls.io.content import WEIGHT, Content
from parls.io.formats.tables import parquet
from parls.io.formats.tables.excel import VERTEX_SHEETS, Workbook
from parls.io.layout.headers import names_measure
from parls.io.samples import locate_graph
from parls.io.source import Source, open_source
from parls.io.text.decoding import head_lines
from parls.io.text.rows import Indices, Rows, read_rows
from parls.io.text.scanner import BLANKS, EMPTY, LINE_FEED, SPACED_COMMENTS
from parls.io.text.tables import TITLE_LINES, column_name, is_summary
from parls.io.weights.choice import Weights, attribute_name
from parls.io.weights.sheets import add_other_sheets

FORMAT_NAME = "bundles"
_SHEETS = ("bids", "bundles")
_CHECKED_COLUMNS = 20
_DELIMITERS = "\t;|,"
_IDS = re.compile(rb"(?:(?:0|[1-9][0-9]{0,17})\n)*+")


class _HeaderRow(NamedTuple):
    line: int
    delimiter: int
    names: list[str]


def load_bundles(
    source: str | Path,
    column: str | None = None,
    *,
    weights: Weights = "auto",
    as_is: bool = False,
    progress: Callable[[float], None] | None = None,
) -> Graph:
    """`column` lists the items. `weights` is a column's name, or else as for `load_graph`."""
    with open_source(locate_graph(source), progress) as opened:
        opened.as_is, opened.weights = as_is, attribute_name(weights)
        content = Content(0, Edges(), file_format=FORMAT_NAME, notes=opened.notes, as_is=as_is)
        if parquet.recognises(opened, []):
            numbered = _from_parquet(opened, column, weights, content)
        elif opened.is_workbook:
            book = Workbook(opened)
            title = book.choose(_SHEETS, besides=VERTEX_SHEETS)
            numbered = _from_text(book.as_csv(title), column, weights, content)
            if not len(content.attributes.get(opened.weights or "", ())):
                add_other_sheets(book, title, opened, content)
        else:
            numbered = _from_text(opened, column, weights, content)
        return bundles_graph(content, *numbered, weights, opened.name)


def _from_parquet(
    source: Source, column: str | None, weights: Weights, content: Content
) -> Numbered:
    frame = parquet.read_frame(source)
    items_at, content.vertex_count = items_position(frame, column), frame.height
    taken = [at for at, name in enumerate(frame.names) if name == source.weights]
    places = _label_columns(frame.names, items_at, *taken)
    columns = {frame.names[at]: frame.column(at).tolist() for at in places}
    _add_labels(
        content,
        {name: cells for name, cells in columns.items() if set(map(type, cells)) <= {int, str}},
    )
    content.labels = content.labels or range(1, frame.height + 1)
    return read_frame(frame, items_at, weights, content)


def _from_text(source: Source, column: str | None, weights: Weights, content: Content) -> Numbered:
    header, items_at = _find_header(source, column)
    names, wanted = header.names, _weight_column(weights)
    weights_at = _find_column(source, header, wanted)
    if weights_at == items_at:
        raise source.error("the bundles and the weights need a column each", header.line)
    label_columns = _label_columns(names, items_at, weights_at)
    others = [at for at in range(len(names)) if at not in (items_at, weights_at)][:_CHECKED_COLUMNS]
    places = [items_at, *label_columns, *others, *([] if weights_at is None else [weights_at])]
    lines, blocks = _read_columns(source, header, places)
    sizes, items, notes = split_cells(
        blocks[items_at], source, lambda cell, cause: source.error(cause, int(lines[cell]))
    )
    content.vertex_count = len(lines)
    content.notes += notes
    content.usual_decimal_mark = "," if header.delimiter == ord(";") else "."
    _add_labels(content, {names[at]: _labels(blocks[at]) for at in label_columns})
    # The columns that were not read are there for messages, which offer them as weights.
    content.attributes = {name: [] for name in map(names.__getitem__, others) if name}
    if wanted and weights_at is not None:
        content.attributes[wanted] = _cells(blocks[weights_at])
    read = slice(None if sizes.max(initial=0) == 1 else 1)
    check_columns(
        content, names, items_at, {at: _cells(blocks[at][read]) for at in others}, sizes, wanted
    )
    return sizes, items


def _weight_column(weights: Weights) -> str | None:
    if weights is None or (isinstance(weights, str) and weights.lower() == "auto"):
        return WEIGHT
    return (
        weights if isinstance(weights, str) and weights.lower() not in ("unit", "mod200") else None
    )


def _find_header(source: Source, column: str | None) -> tuple[_HeaderRow, int]:
    """The header decides the delimiter, since other marks abound in the lists of items."""
    top = [line.decode() for line in head_lines(source)[:TITLE_LINES]]
    headers = [
        _HeaderRow(number, ord(mark), _names(text, mark))
        for number, text in enumerate(top, 1)
        for mark in sorted(_DELIMITERS, key=text.count, reverse=True)
        if mark in text and not text.lower().strip('"').startswith("sep=")
    ]
    plain = [(n, text) for n, text in enumerate(top, 1) if not set(text) & set(_DELIMITERS)]
    # A table of one column is read as if tabs separated its columns.
    headers += [_HeaderRow(number, ord("\t"), _names(text, "\t")) for number, text in plain]
    headers += [_HeaderRow(number, BLANKS, _names(text.strip(), " ")) for number, text in plain]
    for header in headers:
        for name in BUNDLE_COLUMNS if column is None else (column,):
            if (place := _find_column(source, header, name)) is not None:
                return header, place
    names = next((header.names for header in headers if any(header.names)), None)
    if names is None:
        raise source.error("the file is empty; it needs a header and a row for each bundle")
    found = ", ".join(map(shown, filter(None, names[:12])))
    cause = f"there is no column {shown(column or BUNDLE_COLUMNS[0])}"
    raise source.error(f"{cause}; name the one that lists the items (the first row has {found})")


def _names(text: str, mark: str) -> list[str]:
    with suppress(csv.Error):
        for cells in csv.reader([text], delimiter=mark, skipinitialspace=True):
            return [cell.strip() for cell in cells]
    return []


def _find_column(source: Source, header: _HeaderRow, wanted: str | None) -> int | None:
    if not wanted:
        return None
    places = [at for at, name in enumerate(header.names) if name == wanted]
    if not places and (loose := column_name(wanted)):
        places = [at for at, name in enumerate(header.names) if column_name(name) == loose]
    if len(places) > 1:
        raise source.error(f"two columns are called {shown(wanted)}; rename one", header.line)
    return places[0] if places else None


def _label_columns(names: list[str], *taken: int | None) -> list[int]:
    """Those that may name the rows, the likeliest first. pandas saves its index without a name."""
    named = [at for at, name in enumerate(names) if column_name(name) in LABEL_COLUMNS]
    leftmost = [0] if names[0] or len(names) == 1 else [1, 0]
    return [
        at
        for at in dict.fromkeys(named + leftmost)
        if at not in taken and not names_measure(names[at])
    ]


def _read_columns(
    source: Source, header: _HeaderRow, wanted: list[int]
) -> tuple[Indices, dict[int, list[bytes]]]:
    """Each row's line, and the cells of the wanted columns, of which the items are first."""
    lines, blocks = [np.zeros(0, np.int64)], {at: list[bytes]() for at in wanted}
    width = len(header.names)
    for rows in read_rows(source, header.delimiter, SPACED_COMMENTS):
        rows.keep((rows.widths > 0) & (rows.lines > header.line))
        rows.refuse(rows.widths > width, f"{width} fields, with quotes around a list of items")
        _drop_totals(rows, wanted[0])
        lines.append(rows.lines.copy())
        for at, column in blocks.items():
            column.append(_block(rows, rows.column(at)))
    return np.concatenate(lines), blocks


def _drop_totals(rows: Rows, items_at: int) -> None:
    """A spreadsheet's total would be a heavy bundle that conflicts with nothing."""
    is_kept = np.ones(len(rows), np.bool_)
    for row in np.flatnonzero(rows.values[rows.column(items_at)] == EMPTY).tolist():
        if is_summary(next(filter(None, rows.words(row)), "")):
            rows.source.notes.append(f"Skipped the total on line {rows.lines[row]}.")
            is_kept[row] = False
    rows.keep(is_kept)


def _block(rows: Rows, fields: Indices) -> bytes:
    starts = rows.starts[fields].astype(np.int64)
    sizes = rows.ends[fields] - starts + 1
    ends = np.cumsum(sizes)
    places = np.repeat(starts - (ends - sizes), sizes) + np.arange(sizes.sum())
    text = np.frombuffer(rows.text, np.uint8)[places]
    text[text == LINE_FEED] = ord(INNER_BREAK)
    text[ends - 1] = LINE_FEED
    return bytes(text).replace(b'""', b'"')


def _cells(blocks: list[bytes]) -> Any:
    """An array if all are plain whole numbers, or else a list of text."""
    text = b"".join(blocks)
    if _IDS.fullmatch(text):
        return np.fromiter(map(int, text.split()), np.int64)
    cells = text.decode().split("\n")[:-1]
    if INNER_BREAK in text:
        return [cell.replace(INNER_BREAK.decode(), "\n") for cell in cells]
    return cells


def _labels(blocks: list[bytes]) -> Sequence[object]:
    cells = _cells(blocks)
    if isinstance(cells, np.ndarray):
        return array("q", cells.tobytes())
    return list(map(unguarded, cells) if any(b"'" in block for block in blocks) else cells)


def _add_labels(content: Content, columns: dict[str, Sequence[object]]) -> None:
    for name, labels in columns.items():
        if len(distinct := set(labels)) == len(labels) and "" not in distinct:
            content.labels = labels
            if name and column_name(name) not in LABEL_COLUMNS:
                content.notes.append(f"The column {shown(name)} names the vertices.")
            return
    if columns:
        names = printable(" and ".join(map(shown, columns)))
        content.notes.append(
            f"Vertices are the rows, counted from 1: there are repeats or gaps in {names}."
        )
