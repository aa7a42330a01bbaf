"""From a file to a `Graph`."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path

from parls.graph.graph import Graph
from parls.io.bundles.building import bundles_graph
from parls.io.content import Content
from parls.io.detect import detect_format
from parls.io.formats import WITH_COLUMNS, WORKBOOK, format_named
from parls.io.formats.tables.excel import EDGE_SHEETS, VERTEX_SHEETS, Workbook
from parls.io.layout.chosen_ends import Columns, column_pair
from parls.io.samples import locate_graph
from parls.io.source import Source, open_source
from parls.io.weights.files import add_other_sheets
from parls.io.weights.weighing import Weights, attribute_name, weighted_graph

INDEPENDENT_SET_SUFFIX = ".mis"


def load_graph(
    source: str | Path,
    *,
    weights: Weights = "auto",
    complement: bool | None = None,
    format: str | None = None,
    columns: Columns = None,
    as_is: bool = False,
    progress: Callable[[float], None] | None = None,
) -> Graph:
    """Reads a file, a sample by its name, or standard input for `-`.

    `columns` names the two columns of a table that hold an edge's ends, or counts them from 1.
    `as_is` takes the input literally, where it would be refused in doubt.
    `progress` gets the share that has been read; an exception from it cancels the load.
    """
    is_told = format is not None and str(format).lower() not in ("auto", WORKBOOK, "xlsx")
    with open_source(locate_graph(source), progress) as opened:
        opened.format = format_named(str(format)).name if is_told else None
        opened.columns, opened.as_is = column_pair(columns), as_is
        opened.weights = attribute_name(weights)
        content = _from_workbook(opened) if opened.is_workbook else _from_file(opened)
        content.notes[:0], content.as_is = opened.notes, as_is
        if content.bundles:
            if complement is False:
                raise opened.error("a packing lists conflicts; drop --no-complement")
            return bundles_graph(content, *content.bundles, weights, opened.name)
        if complement is None and (complement := opened.suffix == INDEPENDENT_SET_SUFFIX):
            content.notes.insert(
                0, "A .mis file implies --complement: the clique is an independent set of the file."
            )
        return weighted_graph(content, weights, name=opened.name, complement=bool(complement))


def _from_file(source: Source) -> Content:
    format, text = detect_format(source)
    if source.columns and format.name not in WITH_COLUMNS:
        raise source.error(f"--columns is for tables of edges, and this is read as {format.name}")
    content = format.read(text)
    content.file_format = content.file_format or format.name
    return content


def _from_workbook(source: Source) -> Content:
    book = Workbook(source)
    title = book.choose(EDGE_SHEETS, besides=VERTEX_SHEETS)
    content = _from_file(book.as_csv(title))
    content.file_format = WORKBOOK
    add_other_sheets(book, title, source.weights, content)
    return content
