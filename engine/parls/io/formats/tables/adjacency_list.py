"""A vertex and its neighbours on each line: plain, as `a: b, c`, as SIF, or over several lines."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator

import numpy as np

from parls.graph.edges import Edges
from parls.io.content import Content, Doubt
from parls.io.layout.cells import column_of
from parls.io.layout.doubts import has_lists
from parls.io.layout.odd_labels import label_doubts
from parls.io.layout.top import find_top
from parls.io.source import Source
from parls.io.text.decoding import head_lines, is_remark, text_chunks
from parls.io.text.dialect import SAMPLED_LINES, is_number, sample_table
from parls.io.text.naming import VertexNames
from parls.io.text.rows import Indices, Rows, read_rows
from parls.io.text.scanner import ALL_COMMENTS, BLANKS, EMPTY, SPACED_COMMENTS, TAB

_COLON, _ARROW = re.compile(rb":(?=\s|$)"), re.compile(rb"\s[-=]+>")
_WRAPPING = b" \t[]{}'\""
_FROM_NETWORKX = re.compile(rb"#.*\n# GMT ")
# NetworkX writes a vertex with its degree, and then each neighbour with a dictionary.
_MULTILINE = re.compile(rb"(?:#.*\n)*+(?:.+[ ,;|\t]0\n)*+(?:.+([ ,;|\t])[0-9]+\n.+\1\{|\Z)")


def _sample(lines: list[bytes]) -> list[bytes]:
    return [line for line in lines[: 2 * SAMPLED_LINES] if not is_remark(line)]


def recognises(source: Source, lines: list[bytes]) -> bool:
    start, sample = b"\n".join([*lines[:SAMPLED_LINES], b""]), _sample(lines)
    if sample and all(map(_COLON.search, sample)):
        heads, tails = zip(*(_COLON.split(line, 1) for line in sample), strict=True)
        words = {word.strip(_WRAPPING) for tail in tails for word in re.split(rb"[\s,;]", tail)}
        heads = tuple(head.strip(_WRAPPING) for head in heads)
        return not words.isdisjoint(heads) or all(map(bytes.isdigit, heads))
    is_multiline = (match := _MULTILINE.match(start)) and match[1]
    return source.suffix == ".adjlist" or bool(_FROM_NETWORKX.match(start) or is_multiline)


def recognises_sif(source: Source, lines: list[bytes]) -> bool:
    return source.suffix == ".sif"


def read(source: Source) -> Content:
    source.check_packing()
    lines, chunks = head_lines(source), text_chunks(source)
    start = b"\n".join([*lines[:SAMPLED_LINES], b""])
    is_own = _FROM_NETWORKX.match(start) is not None
    table, sample = sample_table([b"", *lines[1:]] if is_own else lines), _sample(lines)
    top, delimiter = find_top(table), table.delimiter
    mark = next((m for m in (_COLON, _ARROW) if all(map(m.search, sample))), None)
    first_line = 2 if is_own else 1 if mark or not top.header else top.header.number + 1
    rows = [line.cells for line in top.rows]
    if (match := _MULTILINE.match(start)) and (match[1] or is_own):
        text = re.sub(rb"(?m)[ ,;|\t][0-9]+$", b"", source.whole(10, chunks))
        chunks, first_line = iter([re.sub(rb"\n(.+?)([ ,;|\t])\{.*", rb"\2\1", text)]), 1 + is_own
    elif mark or (delimiter and has_lists(column_of(rows, 0), column_of(rows, 1))):
        mark = mark or re.compile(re.escape(bytes([delimiter])))
        chunks, delimiter = _split_at(source, mark, sample), TAB
    blocks = read_rows(source, delimiter, SPACED_COMMENTS if delimiter else ALL_COMMENTS, chunks)
    content, starts = _content(source, blocks, all(map(is_number, column_of(rows, 0))), first_line)
    if is_own and (starts != 1).any():
        raise source.error(
            "NetworkX gives each vertex one line, and this file does not: it is cut short, "
            "or its labels hold blanks or commas; save the graph as GraphML"
        )
    if table.lines[0].cells == [str(starts.sum() - 1)] and not is_own:
        cause = f"Line {table.lines[0].number} is read as a vertex"
        content.notes.append(Doubt(f"{cause}. If it counts the lists, remove it."))
    return content


def read_sif(source: Source) -> Content:
    """Cytoscape's SIF: a vertex, a relation and its neighbours. Tabs, if any, set them apart."""
    source.check_packing()
    blocks = read_rows(source, TAB if b"\t" in source.head else BLANKS)
    has_ids = all(line.split()[0].isdigit() for line in _sample(head_lines(source)))
    return _content(source, blocks, has_ids, skipped=1)[0]


def _split_at(source: Source, mark: re.Pattern[bytes], sample: list[bytes]) -> Iterator[bytes]:
    """`a: [b, c]` and its like, with tabs for all that sets vertices apart."""
    tails = (mark.split(line, 1)[-1] for line in sample)
    gap = rb"[,;|\t]|[-=]+>" if any(re.search(rb"[,;|>]", tail) for tail in tails) else rb"\s"
    for chunk in text_chunks(source):
        lines = []
        for line in chunk.split(b"\n")[:-1]:
            head, tail = [*mark.split(b"" if is_remark(line) else line, 1), b""][:2]
            if re.search(rb"[:(]", tail):
                raise source.error("list only the neighbours, without weights or pairs")
            lines.append(b"\t".join(w.strip(_WRAPPING) for w in (head, *re.split(gap, tail))))
        yield b"\n".join([*lines, b""])


def _content(
    source: Source, blocks: Iterable[Rows], has_ids: bool, first_line: int = 1, skipped: int = 0
) -> tuple[Content, Indices]:
    """Also returns how many lines each vertex starts. Neighbours follow `skipped` more fields."""
    names, edges, heads = VertexNames(has_ids), Edges(), [np.zeros(0, np.int64)]
    for rows in blocks:
        rows.keep((rows.widths > 0) & (rows.lines >= first_line))
        rows.refuse(rows.values[rows.firsts] == EMPTY, "a vertex before its neighbours")
        rows.refuse(rows.widths == 2 * skipped, "a vertex, a relation and its neighbours")
        owners, columns, fields = rows.cells()
        is_vertex = ((columns == 0) | (columns > skipped)) & (rows.values[fields] != EMPTY)
        codes, is_head = names.codes(rows, fields[is_vertex]), columns[is_vertex] == 0
        heads.append(codes[is_head])
        edges.add(heads[-1][owners[is_vertex][~is_head]], codes[~is_head])
    labels, vertex_of_code = names.resolve()
    if not labels:
        raise source.error("the file has no vertices")
    edges.renumber(vertex_of_code)
    content = Content(len(labels), edges, labels, expects_repeats=True, lists_all_vertices=False)
    content.notes += label_doubts(labels, has_ids)
    return content, np.bincount(vertex_of_code[np.concatenate(heads)], minlength=len(labels))
