"""A text file as blocks of rows and fields, which readers take apart with numpy."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from parls.errors import InputError
from parls.graph.limits import LINE_BYTES_LIMIT, check_memory
from parls.graph.quoting import shown
from parls.graph.spelling import whole_number
from parls.io.source import Source
from parls.io.text.decoding import text_chunks
from parls.io.text.scanner import (
    ALL_COMMENTS,
    BLANKS,
    EMPTY,
    NONZERO,
    ZERO,
    Scanner,
    scan_rows,
)
from parls.io.text.words import WORD_BYTES
from parls.native import Array, Entry

Indices = NDArray[np.int64]
Returned = TypeVar("Returned")

# Interpreting this much takes about as long as loading compiled code, and never compiles.
INTERPRETED_BYTES = 1 << 13
_SCANNER_BYTES_PER_BYTE = 33


def is_worth_compiling(text_bytes: int) -> bool:
    return text_bytes > INTERPRETED_BYTES


def run_kernel(kernel: Entry[Returned], text_bytes: int, *arguments: Any) -> Returned:
    if is_worth_compiling(text_bytes):
        return kernel(*arguments)
    typed = zip(arguments, kernel.kinds, strict=False)
    return kernel.interpreted(*(kind(a) if issubclass(kind, Array) else a for a, kind in typed))


def is_zero(values: Indices) -> NDArray[np.bool_]:
    return np.asarray((values == 0) | (values == ZERO))


def is_numeric(values: Indices) -> NDArray[np.bool_]:
    return np.asarray((values >= 0) | (values == ZERO) | (values == NONZERO))


class Rows:
    """A row is a line that is not a comment; a blank one has no fields."""

    def __init__(self, source: Source, text: bytes, line: int, delimiter: int, comments: int):
        self.source, self.text = source, text
        room = len(text) + 1
        check_memory(room * _SCANNER_BYTES_PER_BYTE)
        firsts, lines, values = (np.empty(room, np.int64) for _ in range(3))
        self.starts, self.ends = np.empty(room, np.int32), np.empty(room, np.int32)
        self.scanner = Scanner(
            text=text + bytes(WORD_BYTES),
            size=len(text),
            delimiter=delimiter,
            comments=comments,
            line=line,
            firsts=firsts,
            lines=lines,
            values=values,
            starts=self.starts,
            ends=self.ends,
        )
        self.consumed = run_kernel(scan_rows, len(text), self.scanner)
        count = self.scanner.row_count
        spare = firsts[count]  # An empty field, which stands for every missing one.
        values[spare], self.starts[spare], self.ends[spare] = EMPTY, 0, 0
        self.values: Indices = values[: spare + 1]
        self.firsts: Indices = firsts[:count]
        self.widths: Indices = np.diff(firsts[: count + 1])
        self.lines: Indices = lines[:count]

    def __len__(self) -> int:
        return len(self.firsts)

    def keep(self, chosen: NDArray[Any] | slice) -> None:
        self.firsts, self.widths = self.firsts[chosen], self.widths[chosen]
        self.lines = self.lines[chosen]

    def drop_blank(self) -> None:
        if not self.widths.all():
            self.keep(self.widths > 0)

    def column(self, index: int) -> Indices:
        """Each row's field at that index, or an empty field where the row is too short."""
        return np.where(self.widths > index, self.firsts + index, len(self.values) - 1)

    def cells(self) -> tuple[Indices, Indices, Indices]:
        """Every field of the rows: its row, its column, and the field itself."""
        rows = np.repeat(np.arange(len(self)), self.widths)
        columns = np.arange(len(rows)) - (np.cumsum(self.widths) - self.widths)[rows]
        return rows, columns, self.firsts[rows] + columns

    def spelling(self, field: int) -> str:
        return self.text[self.starts[field] : self.ends[field]].decode().replace('""', '"')

    def words(self, row: int) -> list[str]:
        first = self.firsts[row]
        return [self.spelling(field) for field in range(first, first + self.widths[row])]

    def numbers(self, fields: Indices) -> list[Any]:
        """Whole numbers as such, and the rest as spelled."""
        numbers: list[Any] = self.values[fields].tolist()
        for index in np.flatnonzero(self.values[fields] < 0).tolist():
            numbers[index] = self.spelling(fields[index])
        return numbers

    def ids(self, fields: Indices) -> Indices:
        ids = self.values[fields]
        if len(ids) and ids.min() < 0:
            for index in np.flatnonzero(ids < 0):
                number = whole_number(spelling := self.spelling(fields[index]))
                if number is None or not 0 <= number < 1 << 63:
                    raise self.error(f"{shown(spelling)} is not a vertex number", fields[index])
                ids[index] = number
        return ids

    def line_of(self, field: int) -> int:
        return int(self.lines[self.firsts.searchsorted(field, "right") - 1])

    def error(self, cause: str, field: int) -> InputError:
        return self.source.error(cause, self.line_of(field))

    def refuse(self, is_wrong: NDArray[np.bool_], expected: str) -> None:
        """Raises for the first wrong row, if there is one."""
        if is_wrong.any():
            row = int(is_wrong.argmax())
            found = shown(" ".join(self.words(row)[:12]))
            raise self.source.error(f"expected {expected}, but found {found}", self.lines[row])


def read_rows(
    source: Source,
    delimiter: int = BLANKS,
    comments: int = ALL_COMMENTS,
    chunks: Iterable[bytes] | None = None,
) -> Iterator[Rows]:
    line, unfinished = 1, b""
    for chunk in text_chunks(source) if chunks is None else chunks:
        rows = Rows(source, unfinished + chunk, line, delimiter, comments)
        line, unfinished = rows.scanner.line, rows.text[rows.consumed :]
        yield rows
        # Far below the line limit, since an open quote is scanned again with each chunk.
        if len(unfinished) > LINE_BYTES_LIMIT >> 6:
            break
    if unfinished:
        raise source.error("a quote opens here and never closes", line)
