"""Tells a file's format by its content."""

from __future__ import annotations

from parls.io.foreign import refuse_foreign
from parls.io.formats import FORMATS, TABLES, WITH_COLUMNS, Format, format_named, format_with_suffix
from parls.io.formats.tables import edge_list
from parls.io.formats.tables.decorated import undecorated
from parls.io.layout.top import find_top
from parls.io.source import Source
from parls.io.text.decoding import head_lines
from parls.io.text.dialect import TITLE_LINES, is_number, sample_table


def detect_format(source: Source) -> tuple[Format, Source]:
    """The format, and the source that its reader takes."""
    if source.format:
        return format_named(source.format), undecorated(
            source
        ) if source.format in TABLES else source
    lines = head_lines(source)
    if source.is_short and not any(line.strip() for line in lines):
        raise source.error("the file is empty")
    refuse_foreign(source, lines)
    for format in FORMATS:
        if format.name not in TABLES and format.recognises(source, lines):
            return format, source
    source = undecorated(source)
    return _kind_of_table(source, head_lines(source) or [b""]), source


def _kind_of_table(source: Source, lines: list[bytes]) -> Format:
    if b"".join(lines[:20]).lstrip().startswith((b"<?xml", b"<svg")):
        raise source.error("this XML is neither GraphML nor GEXF; save the graph as one of those")
    by_name = format_with_suffix(source.suffix)
    is_named_otherwise = by_name and by_name.read is not edge_list.read and not source.columns
    is_text = not any(b"\0" in line for line in lines[:TITLE_LINES])
    for format in FORMATS if is_text else ():
        if format.name not in TABLES or (source.columns and format.name not in WITH_COLUMNS):
            continue
        # A broken `.clq` must not pass for a list of labels.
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
    top = find_top(sample_table(lines))
    return not top.header and not all(map(is_number, top.rows[-1].cells[:2] if top.rows else "x"))
