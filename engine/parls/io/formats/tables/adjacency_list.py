"""A vertex and its neighbours on each line: plain, as `a: b, c`, as SIF, or over several lines."""

from __future__ import annotations

import re
from collections.abc import Iterator

import numpy as np

from parls.graph.edges import Edges
from parls.graph.quoting import shown
from parls.io.content import Content, Doubt
from parls.io.layout.cells import column_of
from parls.io.layout.doubts import has_lists
from parls.io.layout.labels import label_doubts
from parls.io.layout.top import find_top
from parls.io.source import Source
from parls.io.text.decoding import head_lines, is_remark, text_chunks
from parls.io.text.naming import VertexNames
from parls.io.text.rows import Indices, Rows, read_rows
from parls.io.text.scanner import ALL_COMMENTS, BLANKS, EMPTY, SPACED_COMMENTS, TAB
from parls.io.text.tables import SAMPLED_LINES, TableStart, is_number, sample_table

_COLON, _ARROW = re.compile(rb":(?=\s|$)"), re.compile(rb"\s[-=]+>")
_WRAPPING = b" \t[]{}'\""


def _is_from_networkx(lines: list[bytes]) -> bool:
    return len(lines) > 1 and lines[0].startswith(b"#") and lines[1].startswith(b"# GMT ")


def _sample(lines: list[bytes]) -> list[bytes]:
    return [line for line in lines[: 2 * SAMPLED_LINES] if not is_remark(line)]


def _is_multiline(lines: list[bytes], table: TableStart) -> bool:
    """NetworkX writes a vertex with its degree, and then each neighbour with a dictionary."""
    seconds = [line.cells[1] if len(line.cells) > 1 else "" for line in table.lines]
    is_edgeless = _is_from_networkx(lines) and set(seconds) == {"0"}
    is_edgeless = is_edgeless and all(line.filled == 2 for line in table.lines)
    return is_edgeless or (any(c.startswith("{") for c in seconds) and seconds[0].isdecimal())


def recognises(source: Source, lines: list[bytes]) -> bool:
    if source.suffix == ".adjlist" or _is_from_networkx(lines):
        return True
    sample = _sample(lines)
    if sample and all(map(_COLON.search, sample)):
        heads, tails = zip(*(_COLON.split(line, 1) for line in sample), strict=True)
        words = {word.strip(_WRAPPING) for tail in tails for word in re.split(rb"[\s,;]", tail)}
        heads = tuple(head.strip(_WRAPPING) for head in heads)
        return not words.isdisjoint(heads) or all(map(bytes.isdigit, heads))
    return _is_multiline(lines, sample_table(lines))


def recognises_sif(source: Source, lines: list[bytes]) -> bool:
    return source.suffix == ".sif"


def _split_at(source: Source, mark: re.Pattern[bytes], sample: list[bytes]) -> Iterator[bytes]:
    """`a: [b, c]` and its like, with tabs for all that sets vertices apart."""
    tails = (mark.split(line, 1)[-1] for line in sample)
    gap = rb"[,;|\t]|[-=]+>" if any(re.search(rb"[,;|>]", tail) for tail in tails) else rb"\s"
    number = 0
    for chunk in text_chunks(source):
        lines = []
        for line in chunk.split(b"\n")[:-1]:
            number += 1
            head, tail = [*mark.split(b"" if is_remark(line) else line, 1), b""][:2]
            if re.search(rb"[:(]", tail):
                raise source.error("list only the neighbours, without weights or pairs", number)
            lines.append(b"\t".join(w.strip(_WRAPPING) for w in (head, *re.split(gap, tail))))
        yield b"\n".join([*lines, b""])


class _Lists:
    def __init__(self, table: TableStart) -> None:
        firsts = [line.cells[0] for line in table.lines]
        self.has_ids = all(map(is_number, firsts))
        self.names, self.edges = VertexNames(self.has_ids), Edges()
        self.heads: list[Indices] = []

    def read(self, rows: Rows, skipped: int = 0) -> None:
        """The neighbours start after `skipped` further fields."""
        rows.refuse(rows.values[rows.firsts] == EMPTY, "a vertex before its neighbours")
        owners, columns, fields = rows.cells()
        is_vertex = ((columns == 0) | (columns > skipped)) & (rows.values[fields] != EMPTY)
        codes, is_head = self.names.codes(rows, fields[is_vertex]), columns[is_vertex] == 0
        self.heads.append(heads := codes[is_head])
        self.edges.add(heads[owners[is_vertex][~is_head]], codes[~is_head])

    def read_multiline(self, rows: Rows) -> None:
        second = rows.column(1)
        is_head = np.frombuffer(rows.text, np.uint8)[rows.starts[second]] != ord("{")
        is_wrong = is_head & ((rows.widths != 2) | (rows.values[second] < 0))
        rows.refuse(is_wrong, "a vertex and its degree, or a neighbour and its attributes")
        codes = self.names.codes(rows, rows.firsts)
        last = next((heads[-1:] for heads in reversed(self.heads) if len(heads)), codes[:1])
        self.heads.append(codes[is_head])
        owners = np.concatenate((last, codes[is_head]))[np.cumsum(is_head)]
        self.edges.add(owners[~is_head], codes[~is_head])

    def content(self) -> tuple[Content, Indices]:
        """Also returns how many lines each vertex starts."""
        labels, vertex_of_code = self.names.resolve()
        self.edges.renumber(vertex_of_code)
        content = Content(len(labels), self.edges, labels, expects_repeats=True)
        content.lists_all_vertices = False
        content.notes += label_doubts(labels, self.has_ids)
        heads = vertex_of_code[np.concatenate([np.zeros(0, np.int64), *self.heads])]
        return content, np.bincount(heads, minlength=len(labels))


def _blocks(source: Source, lines: list[bytes], table: TableStart) -> Iterator[Rows]:
    sample = _sample(lines)
    mark = next((m for m in (_COLON, _ARROW) if all(map(m.search, sample))), None)
    header = None if mark or _is_from_networkx(lines) else find_top(table).header
    cells = [line.cells for line in table.lines if not header or line.number > header.number]
    if not mark and table.delimiter and has_lists(column_of(cells, 0), column_of(cells, 1)):
        mark = re.compile(re.escape(bytes([table.delimiter])))
    if mark:
        blocks = read_rows(source, TAB, chunks=_split_at(source, mark, sample))
    else:
        comments = SPACED_COMMENTS if table.delimiter else ALL_COMMENTS
        blocks = read_rows(source, table.delimiter, comments, _uncommented(source, lines))
    for rows in blocks:
        rows.keep((rows.widths > 0) & (rows.lines > (header.number if header else 0)))
        yield rows


def _uncommented(source: Source, lines: list[bytes]) -> Iterator[bytes]:
    """NetworkX starts with `#` and its command line, which would pass for a label."""
    for index, chunk in enumerate(text_chunks(source)):
        yield b"# " + chunk if not index and _is_from_networkx(lines) else chunk


def read(source: Source) -> Content:
    source.check_packing()
    lines = head_lines(source)
    table = sample_table([b"", *lines[1:]] if _is_from_networkx(lines) else lines)
    lists, is_multiline = _Lists(table), _is_multiline(lines, table)
    for rows in _blocks(source, lines, table):
        lists.read_multiline(rows) if is_multiline else lists.read(rows)
    content, starts = lists.content()
    if not content.vertex_count:
        raise source.error("the file has no vertices")
    if _is_from_networkx(lines) and (starts != 1).any():
        label = shown(content.label(int((starts != 1).argmax())))
        raise source.error(
            f"NetworkX gives each vertex one line, but not {label}: the file is cut short, "
            "or its labels hold blanks or commas; save the graph as GraphML"
        )
    first = table.lines[0]
    if (
        first.filled == 1
        and first.cells[0] == str(starts.sum() - 1)
        and not _is_from_networkx(lines)
    ):
        note = f"Line {first.number} is read as a vertex. If it counts the lists, remove it."
        content.notes.append(Doubt(note))
    return content


def read_sif(source: Source) -> Content:
    """Cytoscape's SIF: a vertex, a relation and its neighbours. Tabs, if any, set them apart."""
    source.check_packing()
    lines = head_lines(source)
    lists = _Lists(sample_table(lines))
    for rows in read_rows(source, TAB if any(b"\t" in line for line in lines) else BLANKS):
        rows.drop_blank()
        rows.refuse(rows.widths == 2, "a vertex, a relation and its neighbours")
        lists.read(rows, skipped=1)
    return lists.content()[0]
