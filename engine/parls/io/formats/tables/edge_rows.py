"""An edge list on its side: a row of sources above a row of targets, as in PyTorch Geometric."""

from __future__ import annotations

import numpy as np

from parls.io.content import Content
from parls.io.layout.headers import are_numbered, surely_name_ends
from parls.io.source import Source
from parls.io.structures.pairs import from_ends
from parls.io.text.decoding import head_lines
from parls.io.text.dialect import sample_table
from parls.io.text.rows import read_rows


def recognises(source: Source, lines: list[bytes]) -> bool:
    rows = [line.cells for line in sample_table(lines).lines]
    return 1 < len(rows) <= 4 and len(rows[-1]) > 2 and surely_name_ends([row[0] for row in rows])


def read(source: Source) -> Content:
    source.check_packing()
    lines: list[list[int | str]] = []
    for rows in read_rows(source, sample_table(head_lines(source)).delimiter):
        rows.drop_blank()
        rows.refuse(np.arange(len(rows)) + len(lines) >= 4, "the end of the edges")
        lines += [
            rows.numbers(np.arange(n) + at) for at, n in zip(rows.firsts, rows.widths, strict=True)
        ]
    top = list(map(str, lines[0] if lines else ""))
    has_header = are_numbered(top) and (not top[0] or len(lines) > 2)  # From pandas.
    ends = lines[has_header:][:2]
    start = (has_header and not top[0]) or surely_name_ends([str(row[0]) for row in ends])
    if len(ends) < 2 or len(ends[0]) != len(ends[1]):
        raise source.error("expected a row of sources and a row of as many targets")
    return from_ends(ends[0][start:], ends[1][start:], is_table=True)
