"""nauty's graph6 and sparse6, through NetworkX. Vertices count from 0."""

from __future__ import annotations

import re

import numpy as np

from parls.graph.limits import check_memory, check_size
from parls.io.content import Content
from parls.io.source import Source
from parls.io.structures.graph_objects import from_networkx

SUFFIXES = (".g6", ".s6", ".graph6", ".sparse6")
_HEADER = re.compile(rb">>(graph|sparse)6<<")
_GRAPH = re.compile(rb"(:?)(~~[?-~]{6}|~[?-~]{3}|[?-}])[?-~]*")
_ZERO = ord("?")  # Each character holds six bits, counted from this one.
_BYTES_PER_VERTEX, _BYTES_PER_EDGE = 700, 500  # In NetworkX's dictionaries.
# Nine characters of sparse6 can declare any number of vertices, and NetworkX builds each one.
_MOST_ISOLATED = 200_000


def _vertex_count(digits: bytes) -> int:
    digits = digits[len(digits) // 4 :]
    return sum(digit - _ZERO << 6 * place for place, digit in enumerate(reversed(digits)))


def _graph6_length(count: int) -> int:
    return (count * (count - 1) // 2 + 5) // 6


def recognises(source: Source, lines: list[bytes]) -> bool:
    first = lines[0].strip()
    if _HEADER.match(first) or source.suffix in SUFFIXES:
        return True
    match = _GRAPH.fullmatch(first)
    if not match or not all(_GRAPH.fullmatch(line.strip() or b"?") for line in lines[:20]):
        return False
    length, expected = len(first) - match.end(2), _graph6_length(_vertex_count(match[2]))
    return bool(match[1]) or length == expected or (not source.is_short and len(lines) == 1)


def read(source: Source) -> Content:
    source.check_packing()
    text, *others = source.whole(overhead=60).removeprefix(b"\xef\xbb\xbf").split(None, 1) or [b""]
    if others:
        raise source.error("a second graph starts here; save each in a file of its own", 2)
    if not (match := _GRAPH.fullmatch(text := _HEADER.sub(b"", text, 1))):
        raise source.error("this is neither graph6 nor sparse6, which use the characters ? to ~", 1)
    count, length = _vertex_count(match[2]), len(text) - match.end(2)
    check_size(count, 0)
    if match[1]:
        edges = 6 * length // (1 + max(count - 1, 1).bit_length())
        if count > 2 * edges + _MOST_ISOLATED:
            cause = f"{count:,} vertices are declared, and nearly all are in no edge"
            raise source.error(f"{cause}; if that is right, save the graph as DIMACS")
    elif length != (expected := _graph6_length(count)):
        cause = f"{count:,} vertices take {expected:,} characters, and the line has {length:,}"
        raise source.error(f"{cause}; is it cut short?", 1)
    else:
        edges = int(np.bitwise_count(np.frombuffer(text, np.uint8) - _ZERO).sum())
    check_memory(count * _BYTES_PER_VERTEX + edges * _BYTES_PER_EDGE)
    import networkx

    graph = (networkx.from_sparse6_bytes if match[1] else networkx.from_graph6_bytes)(text)
    content = from_networkx(graph, None)
    content.labels = range(count)
    return content
