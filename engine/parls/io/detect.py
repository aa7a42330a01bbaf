"""Tells a file's format by its content, and says what else it is if it is not a graph."""

from __future__ import annotations

import re

from parls.io.formats import FORMATS, Format, format_with_suffix
from parls.io.formats.tables import edge_list
from parls.io.layout.edge_columns import find_columns
from parls.io.source import Source
from parls.io.text.decoding import head_lines
from parls.io.text.tables import sample_table

_FOREIGN = {
    rb"\s*(<\?xml[^>]*>\s*)?<(!doctype\s+html|html|head|body)\b": (
        "this is a web page, not a graph; download the raw file"
    ),
    rb"(\d\d\d:? )?(not found|forbidden|access denied)\s*$": (
        "this is a server's error message, not a graph; download it again"
    ),
    rb"version https://git-lfs": "this is a Git LFS pointer, not the graph; run `git lfs pull`",
    rb"\x80[\x02-\x05]": "this is a pickle, which can run code; save the graph as GraphML or .npz",
    rb"\xd0\xcf\x11\xe0": "this is a spreadsheet or a document; save it as CSV",
    rb"%PDF-": "this is a PDF document, not a graph",
    rb"MATLAB \d": "this is a MATLAB file; save the matrix as Matrix Market",
    rb"\x28\xb5\x2f\xfd|7z\xbc\xaf|Rar!\x1a|.{257}ustar[\0 ]": (
        "this kind of archive is not read (gz, bz2, xz and zip are); unpack it"
    ),
    rb'\s*(\{\s*["}]|\[\s*[\[{])': "this is JSON; save the graph as GraphML or as an edge list",
    rb"\s*(strict\s+)?(di)?graph\b[^\n\[]*\{": "this is Graphviz DOT; save the graph as GraphML",
    rb"\s*\*(vertices|network)\s": "this is a Pajek file; save the graph as GraphML",
}


def detect_format(source: Source) -> Format:
    lines = head_lines(source)
    if source.is_short and not any(line.strip() for line in lines):
        raise source.error("the file is empty")
    start = b"\n".join(lines[:20])
    for pattern, cause in _FOREIGN.items():
        if re.match(pattern, start, re.IGNORECASE | re.DOTALL):
            raise source.error(cause)
    by_name = format_with_suffix(source.suffix)
    is_named_otherwise = by_name and by_name.read is not edge_list.read
    for format in FORMATS:
        # Any two words make an edge, so a broken `.clq` must not pass for a list of labels.
        if format.read is edge_list.read and is_named_otherwise and _has_labels(lines):
            break
        if format.recognises(source, lines):
            return format
    if line := next((number for number, text in enumerate(lines, 1) if b"\0" in text), None):
        raise source.error(
            "there are zero bytes here: the file is damaged, or is not a graph", line
        )
    if by_name:
        return by_name  # Its reader says what is wrong, and on which line.
    raise source.error("this is not a graph in a known format; if it is, name one with --format")


def _has_labels(lines: list[bytes]) -> bool:
    columns = find_columns(sample_table(lines))
    return not columns.has_ids and not columns.header
