"""From a file to a `Graph`."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path

from parls.graph.graph import Graph
from parls.io.detect import as_text, detect_format
from parls.io.formats import WITH_COLUMNS, WORKBOOK, format_named
from parls.io.layout.choice import Columns, column_pair
from parls.io.samples import locate_graph
from parls.io.source import open_source
from parls.io.weights.choice import Weights, weighted_graph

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
    chosen, pair = format_named(str(format)) if is_told else None, column_pair(columns)
    with open_source(locate_graph(source), progress) as opened:
        opened.format, opened.columns = chosen.name if chosen else None, pair
        chosen, text = (chosen, as_text(opened)) if chosen else detect_format(opened)
        if pair and chosen.name not in WITH_COLUMNS:
            raise opened.error(
                f"--columns is for tables of edges, and this is read as {chosen.name}"
            )
        content = chosen.read(text)
        content.file_format = WORKBOOK if opened.is_workbook else content.file_format or chosen.name
        content.notes[:0], content.as_is = opened.notes, as_is
        if complement is None and (complement := opened.suffix == INDEPENDENT_SET_SUFFIX):
            content.notes.insert(
                0, "A .mis file implies --complement: the clique is an independent set of the file."
            )
        return weighted_graph(
            content,
            weights,
            name=opened.name,
            complement=bool(complement),
        )
