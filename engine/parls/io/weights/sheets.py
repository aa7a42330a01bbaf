"""A workbook's own sheet of vertices, beside the sheet of its edges or its bundles."""

from __future__ import annotations

from parls.graph.quoting import shown
from parls.io.content import WEIGHT, Content
from parls.io.formats.tables.excel import VERTEX_SHEETS, Workbook
from parls.io.layout.headers import names_weights
from parls.io.source import Source
from parls.io.text.decoding import head_lines
from parls.io.text.tables import TITLE_LINES, column_name, sample_table
from parls.io.weights.files import weights_in
from parls.io.weights.labelled import LABEL_NAMES, WEIGHT_NAMES


def add_other_sheets(book: Workbook, read: str, source: Source, content: Content) -> None:
    """Takes the weights and the isolated vertices from a sheet whose name says that it has them."""
    for title in (title for title in book.titles if title != read):
        lines = sample_table(head_lines(book.as_csv(title, checks=False))).lines[:TITLE_LINES]
        header = max(lines, key=lambda line: line.filled).cells if lines else []
        names = {column_name(name): name for name in header if name}
        is_listed = column_name(title) in VERTEX_SHEETS
        wanted = source.weights if column_name(source.weights or "") in names else None
        has_weights = column_name(title) == "weights" or not names.keys().isdisjoint(WEIGHT_NAMES)
        if wanted or (is_listed and has_weights):
            column = weights_in(book.as_csv(title), wanted or "", content)
            content.attributes[wanted or WEIGHT] = column
            content.weight_origin = f"sheet {shown(title)}"
            continue
        if is_listed and not names.keys().isdisjoint(LABEL_NAMES):
            weights_in(book.as_csv(title), None, content)
        else:
            content.notes.append(f"The sheet {shown(title)} is not read.")
        for name in filter(names_weights, names):
            what = f"the column {shown(names[name])} of the sheet {shown(title)}"
            content.doubt_weights(what, f"add --weights {name}")
