"""A file of weights, or a workbook's own sheet of vertices, as a table."""

from __future__ import annotations

from parls.graph.labels import LabelIndex
from parls.graph.quoting import counted, shown, unguarded
from parls.io.content import WEIGHT, Column, Content
from parls.io.formats import json_files
from parls.io.formats.tables import parquet
from parls.io.formats.tables.decorated import undecorated
from parls.io.formats.tables.excel import VERTEX_SHEETS, Workbook
from parls.io.layout.cells import MISSING
from parls.io.layout.headers import are_numbered, names_weights
from parls.io.source import Source, open_source
from parls.io.structures.frame import Frame
from parls.io.structures.sequences import as_records
from parls.io.text.columns import read_columns
from parls.io.text.decoding import head_lines
from parls.io.text.dialect import TITLE_LINES, TableStart, column_name, is_number, sample_table
from parls.io.weights.given import given_column
from parls.io.weights.tables import LABEL_NAMES, WEIGHT_NAMES, by_label, frame_column, label_column


def read_weight_file(path: str, column: str, content: Content) -> Column:
    """May add vertices to an edge list: those with a weight and no edge."""
    with open_source(path) as source:
        source.as_is, source.notes = content.as_is, content.notes
        if source.is_workbook:
            book = Workbook(source)
            return _from_text(book.as_csv(book.choose(VERTEX_SHEETS)), column, content)
        if parquet.recognises(source, []):
            return frame_column(content, parquet.read_frame(source), column)
        if not json_files.recognises(source, head_lines(source)):
            return _from_text(undecorated(source), column, content)
        weights = json_files.parsed(source)
        frame = as_records(weights, None) if isinstance(weights, list) else None
        return frame_column(content, frame, column) if frame else given_column(content, weights)


def add_other_sheets(book: Workbook, read: str, wanted: str | None, content: Content) -> None:
    """Takes the weights and the isolated vertices from a sheet whose name says that it has them."""
    for title in (title for title in book.titles if title != read):
        top = sample_table(head_lines(book.as_csv(title, checks=False))).lines[:TITLE_LINES]
        names = {column_name(name) for line in top for name in line.cells if name}
        is_listed, is_named = (
            column_name(title) in VERTEX_SHEETS,
            column_name(wanted or "") in names,
        )
        is_named &= is_listed or wanted != WEIGHT
        if is_named or column_name(title) == "weights" or (is_listed and names & {*WEIGHT_NAMES}):
            column = str(wanted) if is_named else ""
            content.attributes[column or WEIGHT] = _from_text(book.as_csv(title), column, content)
            content.weight_origin = f"sheet {shown(title)}"
            continue
        if is_listed and names & {*LABEL_NAMES}:
            _from_text(book.as_csv(title), None, content)
        else:
            content.notes.append(f"The sheet {shown(title)} is not read.")
        for name in sorted(filter(names_weights, names)):
            fix = "call the sheet `nodes`" if name == WEIGHT else ""
            content.doubt_weights(f"the column {name!r} of the sheet {shown(title)}", name, fix)


def _from_text(source: Source, column: str | None, content: Content) -> Column:
    """An empty `column` is the one that the header names. None only lists the vertices."""
    table = sample_table(head_lines(source))
    if not table.lines:
        raise source.error("the file has no weights")
    content.usual_decimal_mark = table.usual_decimal_mark
    known = LABEL_NAMES if column is None else (column_name(column),) if column else WEIGHT_NAMES
    names, first_line = _header(table, known, LabelIndex(content.labels, content.vertex_count))
    columns, lines = read_columns(source, table.delimiter, first_line, len(names))
    while len(names) > 1 and not names[-1] and len(lines) and (columns[-1] == "").all():
        del names[-1], columns[-1]  # A delimiter ends each line.
    if len(lines) == 1 < content.vertex_count == len(names) and is_number(str(columns[0][0])):
        names, columns = [""], [[cells[0] for cells in columns]]  # type: ignore[list-item]
    elif len(names) == 3 and not any(names) and {*columns[0].tolist()} in ({"n"}, {"v"}):
        del names[0], columns[0]  # As in DIMACS.
    elif len(names) == 1 and first_line == table.lines[0].number:
        columns = [columns[0][_skips_first(source, columns[0], content) :]]
    frame, line_of = Frame(names, columns), lambda row: int(lines[row])
    if column is None:
        labels = label_column(content, frame, None) or []
        return by_label(content, labels, [None] * len(labels), line_of)
    return frame_column(content, frame, column, line_of)


def _header(table: TableStart, known: tuple[str, ...], index: LabelIndex) -> tuple[list[str], int]:
    """The names of the columns, empty where there are none, and the line of the first row."""
    lines = table.lines
    width = max(len(lines[-1].cells), len(lines[len(lines) // 2].cells))
    for at, line in enumerate(lines[:TITLE_LINES]):
        cells = ["", *line.cells] if line.is_quoted and len(line.cells) == width - 1 else line.cells
        is_full = len(cells) >= width and (line.filled > 1 or width == 1 or not cells[0])
        if is_full and not {*map(column_name, cells)}.isdisjoint(known):
            return cells, line.number + 1
        first, last = unguarded(cells[0]), [*filter(None, cells)][-1]
        is_vertex = width > 1 and index.find(first) is not None
        # pandas numbers its columns, and textbooks put the count of the rows above them.
        is_numbered = cells in (["", "0"], ["", "1"]) or (
            first in ("", "0") and are_numbered(cells)
        )
        is_own = is_vertex and all(other.cells[0] != first for other in lines[at + 1 :])
        is_count = line.filled == 1 and (table.is_cut or not is_own)
        is_above = width > 1 and (is_count or (is_numbered and not is_own))
        is_weight = (
            is_number(last) or last in MISSING or last.lower().lstrip("+-").startswith("inf")
        )
        if not is_above and (is_vertex or (is_full and is_weight and (first or width > 2))):
            above = lines[at - 1].cells if at else []
            return above if len(above) == width > 2 else [""] * width, line.number
    return [""] * width, lines[0].number


def _skips_first(source: Source, weights: Column, content: Content) -> bool:
    """pandas heads an unnamed column with 0, and textbooks put the count first."""
    rest = len(weights) - 1
    if rest < content.vertex_count or str(weights[0]) not in ("0", str(rest)):
        return False
    if not content.lists_all_vertices:
        raise source.error(
            f"the {weights[0]} above the other {counted(rest, 'weight')} could be a header, "
            "a count or a weight; write `weight` in its place, or else above it"
        )
    content.notes.append(f"Skipped the {weights[0]} above the weights.")
    return True
