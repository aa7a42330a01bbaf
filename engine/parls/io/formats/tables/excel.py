"""Excel workbooks, through openpyxl. A sheet becomes CSV text, and is read by the same rules."""

from __future__ import annotations

import io
import re
import warnings
import zipfile
from collections.abc import Collection, Iterator
from datetime import datetime, time
from typing import Any

from parls.graph.limits import check_memory
from parls.graph.quoting import shown
from parls.io.content import Doubt
from parls.io.formats.attributed.xml import check_xml
from parls.io.formats.tables.writers import quoted
from parls.io.source import Source, check_expansion
from parls.io.text.dialect import column_name

EDGE_SHEETS = ("edges", "edgelist", "links", "conflicts", "adjacency")
VERTEX_SHEETS = ("weights", "nodes", "vertices")
_PROSE_SHEETS = ("readme", "notes", "about", "info", "legend", "metadata")
_MOST_ROWS = 1 << 20  # Excel's own limit.
# Empty cells and repeated text take no room in the file, so the CSV may be this much larger.
_SPARE_BYTES = 1 << 21
_BYTES_PER_XML_BYTE = 8
# What a sheet shows and its cells do not hold. openpyxl's streaming reader leaves these out.
_DOUBTS = {
    rb'<row (?=[^>]*hidden="(?:1|true)")[^>]*?r="(\d+)"[^>]*[^/]>': (
        "Row {} is hidden or filtered out. Delete the hidden rows, or show them."
    ),
    rb'<mergeCell ref="(([A-Z]+)\d+:\2\d+|[A-Z]+(?!1:)(\d+):[A-Z]+(?!\3")\d+)"': (
        "The cells {} are merged, so only the first has the value. Unmerge them, and fill each."
    ),
    rb'<c (?![^>]*t="str")[^>]*?r="(\w+)"[^>]*>'
    rb"<f(?:[^>]*/>|[^>]*>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>": (
        "The formula in {} has no stored value. Open the workbook in a spreadsheet, and save it."
    ),
}
_UNCALCULATED = re.compile(rb"(?:</f>|<f [^>]*/>)<v>([^<]*)</v>")


class Workbook:
    def __init__(self, source: Source) -> None:
        import openpyxl  # type: ignore[import-untyped]

        self._source, data = source, source.whole()
        with source.reporting_damage(), warnings.catch_warnings(action="ignore"):
            self._archive = archive = zipfile.ZipFile(io.BytesIO(data))
            size = sum(member.file_size for member in archive.infolist())
            check_expansion(len(data), size)
            check_memory(size * _BYTES_PER_XML_BYTE)
            for name in archive.namelist():
                check_xml(archive.read(name) if name.endswith((".xml", ".rels")) else b"")
            self._room = size + _SPARE_BYTES
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            self._sheets = {
                sheet.title: sheet for sheet in book.worksheets if any(self._rows(sheet))
            }
        titles = [title for title in self._sheets if column_name(title) not in _PROSE_SHEETS]
        self.titles = titles or list(self._sheets)

    def choose(self, preferred: Collection[str], besides: Collection[str] = ()) -> str:
        """The sheet with a `preferred` name, or else the only one `besides` those so named."""
        others = [title for title in self.titles if column_name(title) not in besides]
        chosen = [t for t in self.titles if column_name(t) in preferred] or others or self.titles
        if not chosen:
            raise self._source.error("the workbook is empty")
        if len(chosen) > 1:
            names = ", ".join(map(shown, chosen[:5]))
            fix = f"name the one to read {next(iter(preferred))!r}, or save it by itself"
            raise self._source.error(f"the workbook has several sheets ({names}); {fix}")
        return str(chosen[0])

    def as_csv(self, title: str, checks: bool = True) -> Source:
        source, sheet = self._source, self._sheets[title]
        with source.reporting_damage(), warnings.catch_warnings(action="ignore"):
            xml, rows = self._archive.read(sheet._worksheet_path), list(self._rows(sheet))
        xml = re.sub(rb"(</?)\w+:", rb"\1", xml) if b":sheetData" in xml else xml
        for pattern, cause in _DOUBTS.items() if checks else ():
            if found := re.search(pattern, xml):
                source.doubt(Doubt(f"Sheet {shown(title)}: {cause.format(found[1].decode())}"))
        if checks and {*_UNCALCULATED.findall(xml)} == {b"0"}:  # As XlsxWriter stores them.
            cause = f"Sheet {shown(title)}: Every formula has the stored value 0"
            source.doubt(Doubt(f"{cause}. Recalculate the workbook in a spreadsheet, and save it."))
        width = max(2, *map(len, rows))
        if len(rows) * width > self._room:
            raise self._too_sparse()
        margin = min(next(n for n, cell in enumerate(row) if cell) for row in rows if row)
        lines = (
            ",".join((row + [""] * (width - len(row)))[margin:]) if row else "" for row in rows
        )
        return source.rewritten("\n".join(lines).encode(), ".csv")

    def _rows(self, sheet: Any) -> Iterator[list[str]]:
        """Without the empty cells at their ends."""
        sheet.reset_dimensions()  # The stated size is often wrong.
        room = self._room
        for number, values in enumerate(sheet.iter_rows(values_only=True), 1):
            row = ["" if value is None else _cell(value) for value in values]
            room -= len(row) + sum(map(len, row))
            if room < 0 or number > _MOST_ROWS:
                raise self._too_sparse()
            while row and not row[-1]:
                row.pop()
            yield row

    def _too_sparse(self) -> Exception:
        return self._source.error("the sheet spans far more cells than it fills; save it as CSV")


def _cell(value: object) -> str:
    if isinstance(value, float) and value.is_integer() and abs(value) < 2**53:
        return str(int(value))
    is_date = isinstance(value, datetime) and value.time() == time()
    return quoted(str(value).strip().removesuffix(" 00:00:00" if is_date else ""))
