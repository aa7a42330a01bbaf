"""Reads a table in which each row is a vertex and one column lists its items."""

from __future__ import annotations

import csv
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import numpy as np

from parls.graph.edges import Edges
from parls.graph.graph import Graph
from parls.graph.quoting import shown, unguarded
from parls.io.bundles.building import bundles_graph
from parls.io.bundles.doubts import LABEL_COLUMNS
from parls.io.bundles.object_items import BUNDLE_COLUMNS, items_position, read_frame
from parls.io.content import Content
from parls.io.formats.tables import parquet
from parls.io.formats.tables.excel import VERTEX_SHEETS, Workbook
from parls.io.layout.headers import names_measure
from parls.io.samples import locate_graph
from parls.io.source import Source, open_source
from parls.io.structures.frame import Frame
from parls.io.text.columns import read_columns
from parls.io.text.decoding import head_lines
from parls.io.text.dialect import DELIMITERS, TITLE_LINES, column_name, is_summary
from parls.io.text.rows import Indices
from parls.io.text.scanner import BLANKS
from parls.io.weights.files import add_other_sheets
from parls.io.weights.weighing import Weights, attribute_name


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
        opened.as_is, wanted = as_is, attribute_name(weights)
        content = Content(0, Edges(), file_format="bundles", notes=opened.notes, as_is=as_is)
        book = Workbook(opened) if opened.is_workbook else None
        title = book.choose(("bids", "bundles"), besides=VERTEX_SHEETS) if book else ""
        if parquet.recognises(opened, []):
            frame, lines = parquet.read_frame(opened), None
        else:
            frame, lines = _from_text(book.as_csv(title) if book else opened, column, content)
        items_at, content.vertex_count = items_position(frame, column), frame.height
        _add_labels(content, frame, items_at, wanted)
        numbered = read_frame(frame, items_at, wanted, content, lines)
        if book and not len(content.attributes.get(wanted or "", ())):
            add_other_sheets(book, title, wanted, content)
        return bundles_graph(content, *numbered, weights, opened.name)


def _from_text(source: Source, column: str | None, content: Content) -> tuple[Frame, Indices]:
    """Also returns each row's line. A total would be a heavy bundle that conflicts with nothing."""
    number, mark, names = _find_header(source, column)
    content.usual_decimal_mark = "," if mark == ";" else "."
    columns, lines = read_columns(
        source, BLANKS if mark == " " else ord(mark), number + 1, len(names)
    )
    empty = np.flatnonzero(columns[items_position(Frame(names, columns), column)] == "")
    totals = [row for row in empty if any(is_summary(str(cells[row])) for cells in columns)]
    content.notes += [f"Skipped the total on line {line}." for line in lines[totals]]
    return Frame(names, [np.delete(cells, totals) for cells in columns]), np.delete(lines, totals)


def _find_header(source: Source, column: str | None) -> tuple[int, str, list[str]]:
    """Its line, the delimiter and the names. Other marks abound in the lists of items below it."""
    wanted, headers = {*map(column_name, [column] if column else BUNDLE_COLUMNS)}, []
    for number, text in enumerate(map(bytes.decode, head_lines(source)[:TITLE_LINES]), 1):
        # A table of one column is read as if tabs separated its columns.
        marks = sorted(filter(text.count, DELIMITERS), key=text.count, reverse=True) or ["\t", " "]
        for mark in marks if text.strip() and "sep=" not in text[:5].lower() else ():
            with suppress(csv.Error):
                cells = next(csv.reader([text.strip(" ")], delimiter=mark, skipinitialspace=True))
                headers.append((number, mark, [cell.strip() for cell in cells]))
    if not headers:
        raise source.error("the file is empty; it needs a header and a row for each bundle")
    for header in sorted(headers, key=lambda header: (header[1] == " ", len(header[2]) == 1)):
        if not wanted.isdisjoint(map(column_name, header[2])):
            return header
    found = ", ".join(map(shown, filter(None, headers[0][2][:12])))
    cause = f"there is no column {shown(column or BUNDLE_COLUMNS[0])}"
    raise source.error(f"{cause}; name the one that lists the items (the first row has {found})")


def _add_labels(content: Content, frame: Frame, items_at: int, weights: str | None) -> None:
    """From a column that is named for them, or the first. pandas saves its index without a name."""
    names = list(map(column_name, frame.names))
    named = [at for at, name in enumerate(names) if name in LABEL_COLUMNS]
    for at in dict.fromkeys(named + ([0] if names[0] or len(names) == 1 else [1, 0])):
        if (
            at == items_at
            or names_measure(names[at])
            or names[at] == column_name(weights or "?") != ""
        ):
            continue
        labels = frame.column(at).tolist()
        if {*map(type, labels)} <= {int, str} and len({*labels, ""}) > len(labels):
            content.labels = [unguarded(v) if type(v) is str and "'" in v else v for v in labels]
            if names[at] and at not in named:
                content.notes.append(f"The column {shown(frame.names[at])} names the vertices.")
            return
    content.notes.append("Vertices are the rows, counted from 1: no column names each once.")
