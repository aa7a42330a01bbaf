"""Excel workbooks, through openpyxl. A sheet becomes CSV text, and is read by the same rules."""

from __future__ import annotations

import io
import warnings
import zipfile
from collections.abc import Collection, Iterator
from typing import Any

from parls.graph.limits import check_memory
from parls.graph.quoting import shown
from parls.io.content import Doubt
from parls.io.formats.attributed.xml import check_xml
from parls.io.formats.tables.writers import quoted
from parls.io.source import CHUNK_BYTES, ZIP_DAMAGE, Source, check_expansion
from parls.io.text.tables import column_name

EDGE_SHEETS = ("edges", "edgelist", "links", "conflicts", "adjacency")
VERTEX_SHEETS = ("weights", "nodes", "vertices")
_PROSE_SHEETS = ("readme", "notes", "about", "info", "legend", "metadata")
_MOST_ROWS = 1 << 20  # Excel's own limit.
# Empty cells and repeated text take no room in the file, so the CSV may be this much larger.
_SPARE_BYTES = 1 << 21
_BYTES_PER_XML_BYTE = 8


def sheet_as_csv(source: Source, preferred: Collection[str]) -> Source:
    """The only sheet that is not empty, or else the one with a `preferred` name."""
    import openpyxl  # type: ignore[import-untyped]

    data = source.whole()
    with source.reporting_damage(ZIP_DAMAGE), zipfile.ZipFile(io.BytesIO(data)) as archive:
        size = sum(member.file_size for member in archive.infolist())
        check_expansion(len(data), size)
        check_memory(size * _BYTES_PER_XML_BYTE)
        for name in archive.namelist():
            if name.endswith((".xml", ".rels")):
                with archive.open(name) as member:
                    check_xml(iter(lambda: member.read(CHUNK_BYTES), b""))
    # openpyxl has no error type of its own for a broken workbook.
    with source.reporting_damage((Exception,)), warnings.catch_warnings(action="ignore"):
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
        sheet = _chosen_sheet(source, book.worksheets, preferred)
        rows = list(_rows(source, sheet, size + _SPARE_BYTES))
    width = max(2, *map(len, rows))
    if len(rows) * width > size + _SPARE_BYTES:
        raise _too_sparse(source)
    margin = min(next(n for n, cell in enumerate(row) if cell) for row in rows if row)
    lines = (",".join((row + [""] * (width - len(row)))[margin:]) if row else "" for row in rows)
    return source.rewritten("\n".join(lines).encode(), ".csv")


def _chosen_sheet(source: Source, sheets: list[Any], preferred: Collection[str]) -> Any:
    filled = [sheet for sheet in sheets if any(_rows(source, sheet, _SPARE_BYTES))]
    named = [sheet for sheet in filled if column_name(sheet.title) in preferred]
    tables = [sheet for sheet in filled if column_name(sheet.title) not in _PROSE_SHEETS]
    chosen = named or tables or filled
    if not chosen:
        raise source.error("the workbook is empty")
    if len(chosen) > 1:
        names = ", ".join(shown(sheet.title) for sheet in chosen[:5])
        fix = f"name the one to read {next(iter(preferred))!r}, or save it by itself"
        raise source.error(f"the workbook has several sheets ({names}); {fix}")
    if len(filled) > 1 and preferred is EDGE_SHEETS:
        note = f"Only the sheet {shown(chosen[0].title)} is read."
        if any(column_name(sheet.title) in VERTEX_SHEETS for sheet in filled):
            note = Doubt(f"{note} For its weights, give the workbook as --weights too.")
        source.notes.append(note)
    return chosen[0]


def _rows(source: Source, sheet: Any, room: int) -> Iterator[list[str]]:
    """Without the empty cells at their ends."""
    sheet.reset_dimensions()  # The stated size is often wrong.
    for number, values in enumerate(sheet.iter_rows(values_only=True), 1):
        row = ["" if value is None else _cell(value) for value in values]
        room -= len(row) + sum(map(len, row))
        if room < 0 or number > _MOST_ROWS:
            raise _too_sparse(source)
        while row and not row[-1]:
            row.pop()
        yield row


def _too_sparse(source: Source) -> Exception:
    return source.error("the sheet spans far more cells than it fills; save the table as CSV")


def _cell(value: object) -> str:
    if isinstance(value, float) and value.is_integer() and abs(value) < 2**53:
        return str(int(value))
    return quoted(str(value).strip())
