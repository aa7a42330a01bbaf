"""Matrix Market. An entry that is not zero is an edge; its value is never a vertex weight."""

from __future__ import annotations

import re
from collections.abc import Iterator
from decimal import Decimal
from typing import Any

import numpy as np
from numpy.typing import NDArray

from parls.graph.edges import Edges
from parls.graph.graph import Graph
from parls.graph.spelling import plain_number
from parls.io.content import Content
from parls.io.formats.declared.header import (
    WEIGHT_COMMENT,
    Declared,
    check_edge_count,
    commented_weights,
)
from parls.io.source import Source
from parls.io.structures.adjacency_arrays import threshold_notes
from parls.io.text.decoding import head_lines, is_remark, text_chunks
from parls.io.text.dialect import SAMPLED_LINES
from parls.io.text.printing import edge_lines, weight_lines
from parls.io.text.rows import Indices, Rows, is_numeric, is_zero, read_rows

_BANNER = re.compile(rb"\S{0,8}?\s*%+\s*matrixmarket", re.IGNORECASE)
_NEGATIVE = re.compile(rb"-(?<=\s-)")
_EXPONENTS = bytes.maketrans(b"dD", b"eE")
_COMMENTED_SIZE = re.compile(rb"\s*%+\s*([0-9]{1,30})\s+\1\s+([0-9]{1,30})\s*")


def recognises(source: Source, lines: list[bytes]) -> bool:
    if any(map(_BANNER.match, lines[:20])):
        return True
    # Without its banner, the size line would pass for an edge.
    first = next((line for line in lines if not is_remark(line)), b"").split()
    is_sized = len(first) == 3 and first[0] == first[1]
    return source.suffix == ".mtx" and (is_sized or any(map(_COMMENTED_SIZE.fullmatch, lines[:20])))


def read(source: Source) -> Content:
    lines = head_lines(source)
    banner_line = next((n for n, line in enumerate(lines[:20], 1) if _BANNER.match(line)), 0)
    banner = lines[banner_line - 1].lower().split() if banner_line else []
    is_array = b"array" in banner
    if is_array and b"complex" in banner:
        raise source.error("a dense complex matrix is not a graph; save its pattern", banner_line)
    graph = None if is_array else _commented_size(source, lines, banner_line, b"pattern" in banner)
    ids: list[int] = []
    weights: list[Any] = []
    entries = zeros = 0
    sample = np.zeros(0)
    has_values, places, has_negatives = b"pattern" not in banner, [], False
    for rows in _blocks(source, has_values):
        commented = commented_weights(rows)
        ids += commented[0]
        weights += commented[1]
        rows.keep((rows.widths > 0) & (rows.lines > banner_line))
        if graph is None and len(rows):
            graph = _read_size_line(rows, is_array)
            sample = _sampled_values(rows, is_array)
        if graph is not None and is_array:
            entries = _read_values(rows, graph, entries, banner)
        elif graph is not None:
            graph.check_length(rows)
            fields = _entries(rows, has_values)
            zeros += len(rows) - len(fields)
            graph.edges.add(*(ends := (graph.ids(rows, fields), graph.ids(rows, fields + 1))))
            if has_values:
                places.append(_places(*ends, banner))
                has_negatives = has_negatives or _NEGATIVE.search(rows.text) is not None
    if graph is None:
        raise source.error("there is no size line `ROWS COLUMNS ENTRIES`")
    graph.add_weights(np.array(ids, np.int64), weights)
    if not is_array:
        check_edge_count(source, graph.edges, graph.edge_count - zeros, graph.line)
    elif entries != (expected := _column_starts(graph.vertex_count, banner)[-1]):
        raise source.error(f"the file has {entries:,} values where the matrix takes {expected:,}")
    if places and (has_negatives or b"skew-symmetric" in banner):
        _drop_cancelled(source, graph, np.concatenate(places), banner)
    if zeros:
        source.notes.append(f"Entries of value 0 are not edges: dropped {zeros:,}.")
    content = graph.content()
    content.expects_repeats, content.is_matrix = b"general" in banner, True
    content.notes += threshold_notes(content, sample)
    return content


def _sampled_values(rows: Rows, is_array: bool) -> NDArray[np.float64]:
    words = (rows.words(row) for row in range(min(len(rows), SAMPLED_LINES)))
    values = [w[-1] for w in words if is_array or (len(w) == 3 and w[0] != w[1])]
    return np.array([plain_number(value) or 0 for value in values], np.float64)


def _commented_size(
    source: Source, lines: list[bytes], start: int, is_pattern: bool
) -> Declared | None:
    """Some Network Repository files have their size line in a comment."""
    declared = None
    for number, line in enumerate(lines[start:], start + 1):
        if match := _COMMENTED_SIZE.fullmatch(line):
            declared = int(match[1]), int(match[2]), number
        elif not is_remark(line):
            words = line.split()
            if len(words) == 3 and (is_pattern or words[0] == words[1] != b"1"):
                return None
            break
    return Declared(source, *declared) if declared else None


def _read_size_line(rows: Rows, is_array: bool) -> Declared:
    words, line = rows.words(0), int(rows.lines[0])
    if len(words) != 3 - is_array or not all(re.fullmatch("[0-9]{1,30}", word) for word in words):
        rows.refuse(np.ones(1, np.bool_), "the size line `ROWS COLUMNS ENTRIES`")
    height, width, entries = *map(int, words[:2]), 0 if is_array else int(words[2])
    if height != width:
        raise rows.source.error(
            f"a graph's matrix is square, and this is {height} by {width}", line
        )
    rows.keep(slice(1, None))
    return Declared(rows.source, height, entries, line)


def _blocks(source: Source, has_values: bool) -> Iterator[Rows]:
    """Fortran writes the exponent of `0.0D+00` with a D."""
    chunks = text_chunks(source)
    if has_values:
        chunks = (c.translate(_EXPONENTS) if b"D" in c or b"d" in c else c for c in chunks)
    return read_rows(source, chunks=chunks)


def _entries(rows: Rows, has_values: bool) -> Indices:
    """The first field of each entry that is not zero."""
    rows.refuse(rows.widths < 2, "`ROW COLUMN`")
    if not has_values:
        return rows.firsts
    last = rows.firsts + rows.widths - 1  # A complex value has two parts.
    real, imaginary = rows.values[np.minimum(rows.firsts + 2, last)], rows.values[last]
    rows.refuse(~is_numeric(real), "a number as the value")
    return np.compress((rows.widths == 2) | ~(is_zero(real) & is_zero(imaginary)), rows.firsts)


def _places(sources: Indices, targets: Indices, banner: list[bytes]) -> Indices:
    """One key for each cell of the matrix. A symmetric one has only its lower triangle."""
    if b"general" in banner:
        return sources << 32 | targets
    return np.asarray(np.maximum(sources, targets) << 32 | np.minimum(sources, targets))


def _drop_cancelled(source: Source, graph: Declared, places: Indices, banner: list[bytes]) -> None:
    """Repeated entries add up. Few files have any, so only those are read again for the values."""
    places.sort()
    if not len(repeated := np.unique(places[1:][places[1:] == places[:-1]])):
        return
    if not source.rewind():
        raise source.error("its repeated entries may cancel, which takes two readings; give a file")
    sums = {place: [Decimal(0), Decimal(0)] for place in repeated.tolist()}
    for rows in _blocks(source, has_values=True):
        rows.keep((rows.widths > 0) & (rows.lines > graph.line))
        sources, targets = rows.ids(rows.firsts), rows.ids(rows.firsts + 1)
        keys = _places(sources, targets, banner)
        for row in np.flatnonzero(np.isin(keys, repeated)).tolist():
            for part, word in enumerate(rows.words(row)[2:4] or ["1"]):
                is_mirrored = b"skew-symmetric" in banner or (part and b"hermitian" in banner)
                sign = -1 if is_mirrored and sources[row] < targets[row] else 1
                sums[keys[row]][part] += sign * (plain_number(word) or 0)
    if cancelled := [place for place, parts in sums.items() if not any(parts)]:
        places, graph.edges = places[~np.isin(places, cancelled)], Edges()
        graph.edges.add(places >> 32, places & 0xFFFFFFFF)
        source.notes.append(f"Entries that add up to 0 are not edges: dropped {len(cancelled):,}.")


def _column_starts(count: int, banner: list[bytes]) -> Indices:
    """Symmetric arrays hold the lower triangle, and skew ones leave the diagonal out too."""
    heights = np.full(count, count)
    if b"general" not in banner:
        heights -= np.arange(count) + (b"skew-symmetric" in banner)
    return np.concatenate(([0], np.cumsum(heights)))


def _read_values(rows: Rows, graph: Declared, seen: int, banner: list[bytes]) -> int:
    values = rows.values[rows.firsts]
    rows.refuse((rows.widths != 1) | ~is_numeric(values), "one number")
    starts = _column_starts(graph.vertex_count, banner)
    positions = seen + np.flatnonzero(~is_zero(values))
    positions = positions[positions < starts[-1]]
    columns = starts.searchsorted(positions, "right") - 1
    graph.edges.add(graph.vertex_count - (starts[columns + 1] - positions) + 1, columns + 1)
    return seen + len(rows)


def write(graph: Graph, weighted: bool) -> Iterator[bytes]:
    yield b"%%MatrixMarket matrix coordinate pattern symmetric\n"
    if weighted:
        yield from weight_lines(graph, f"% {WEIGHT_COMMENT}")
    yield b"%d %d %d\n" % (graph.vertex_count, graph.vertex_count, graph.edge_count)
    yield from edge_lines(graph)
