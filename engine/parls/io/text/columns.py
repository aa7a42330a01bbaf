"""A text table as columns in memory, for tables that have a row for each vertex."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from parls.graph.quoting import counted
from parls.io.source import Source
from parls.io.text.rows import Indices, Rows, read_rows
from parls.io.text.scanner import ALL_COMMENTS, DIGIT_0, SPACED_COMMENTS

_GAP = 0xFF  # Between cells. UTF-8 never has this byte.


def read_columns(
    source: Source, delimiter: int, first_line: int, width: int
) -> tuple[list[NDArray[np.generic]], Indices]:
    """Each column, as whole numbers if all its cells are and else as text, and each row's line."""
    blocks: list[list[NDArray[np.generic]]] = [[] for _ in range(width)]
    lines = [np.zeros(0, np.int64)]
    for rows in read_rows(source, delimiter, SPACED_COMMENTS if delimiter else ALL_COMMENTS):
        rows.keep((rows.widths > 0) & (rows.lines >= first_line))
        rows.refuse(rows.widths > width, f"{counted(width, 'field')}, with quotes around a list")
        lines.append(rows.lines.copy())
        for at, column in enumerate(blocks):
            column.append(_cells(rows, rows.column(at)))
    for column in blocks:
        if any(block.dtype == object for block in column):
            column[:] = [b if b.dtype == object else b.astype(str).astype(object) for b in column]
    return [np.concatenate([lines[0], *column]) for column in blocks], np.concatenate(lines)


def _cells(rows: Rows, fields: Indices) -> NDArray[np.generic]:
    text, starts = np.frombuffer(rows.text, np.uint8), rows.starts[fields].astype(np.int64)
    sizes = rows.ends[fields] - starts + 1
    if ((rows.values[fields] >= 0) & ((text[starts] != DIGIT_0) | (sizes == 2))).all():
        return rows.values[fields]
    ends = np.cumsum(sizes)
    joined = text[np.repeat(starts - (ends - sizes), sizes) + np.arange(sizes.sum())]
    joined[ends - 1] = _GAP
    cells = bytes(joined).replace(b'""', b'"').decode(errors="surrogateescape").split("\udcff")
    return np.array(cells[:-1], object)
