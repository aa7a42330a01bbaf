"""GraphML, streamed through expat. No entity is ever expanded."""

from __future__ import annotations

import re
from typing import NoReturn
from xml.parsers import expat

from parls.graph.limits import LINE_BYTES_LIMIT, TooLargeError
from parls.io.content import Content
from parls.io.formats.attributed.nodes import Nodes
from parls.io.source import CHUNK_BYTES, Source
from parls.io.text.decoding import text_chunks, wide_encoding


def recognises(source: Source, lines: list[bytes]) -> bool:
    text = b"\n".join(lines[:200]).lstrip()
    return text.startswith(b"<") and re.search(rb"<(\w+:|!DOCTYPE )?graphml\b", text) is not None


class _Reader:
    def __init__(self, source: Source, encoding: str | None) -> None:
        self.source, self.nodes = source, Nodes(source)
        self.parser = parser = expat.ParserCreate(encoding)
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler = self.start, self.end
        parser.CharacterDataHandler = self.characters
        parser.EntityDeclHandler = lambda *_: self.refuse(
            "XML entities are not expanded; remove it"
        )
        self.names: dict[str, str] = {}  # Of the keys that apply to nodes, by id.
        self.defaults: dict[str, str] = {}
        self.owners: list[dict[str, str] | None] = [None]  # Each open element's attributes.
        self.key: str | None = None
        self.text: list[str] = []
        self.text_bytes = self.graphs = 0

    def refuse(self, cause: str) -> NoReturn:
        raise self.source.error(cause, self.parser.CurrentLineNumber)

    def start(self, element: str, given: dict[str, str]) -> None:
        tag, owner = element.rpartition(":")[2], None
        try:
            if tag == "edge":
                self.nodes.add_edge(given["source"], given["target"])
            elif tag == "node":
                owner = self.nodes.add_node(given["id"], self.parser.CurrentLineNumber)
            elif tag == "key" and given.get("for", "all") in ("node", "all"):
                self.key = self.names[given["id"]] = given.get("attr.name", given["id"])
                owner = self.defaults
            elif tag == "data":
                self.key = self.names.get(given["key"], given["key"])
        except KeyError as missing:
            self.refuse(f"this <{tag}> has no {missing.args[0]}")
        if tag == "hyperedge":
            self.refuse("hyperedges are not edges of a graph")
        self.graphs += tag == "graph" and len(self.owners) == 2
        if self.graphs > 1:
            self.refuse("a second graph starts here; save each in a file of its own")
        if len(self.owners) > 1000:
            self.refuse("the elements are nested too deeply")
        self.owners.append(owner)
        self.text, self.text_bytes = [], 0

    def characters(self, text: str) -> None:
        self.text.append(text)
        self.text_bytes += len(text)
        if self.text_bytes > LINE_BYTES_LIMIT:
            self.refuse("this element's text is longer than the limit on a line")

    def end(self, element: str) -> None:
        self.owners.pop()
        owner = self.owners[-1]
        if owner is not None and self.key and element.rpartition(":")[2] in ("data", "default"):
            owner[self.key] = "".join(self.text).strip()


def read(source: Source) -> Content:
    is_wide = wide_encoding(source.head) is not None
    reader = _Reader(source, "utf-8" if is_wide else None)
    try:
        for index, chunk in enumerate(text_chunks(source) if is_wide else source.chunks()):
            reader.parser.Parse(chunk if index else chunk.lstrip())
            if index * CHUNK_BYTES - reader.parser.CurrentByteIndex > LINE_BYTES_LIMIT:
                raise TooLargeError("a tag is longer than the limit on a line")
        reader.parser.Parse(b"", True)
    except expat.ExpatError as error:
        cause = f"the XML is broken or cut short ({expat.ErrorString(error.code)})"
        raise source.error(cause, error.lineno) from None
    except (LookupError, ValueError) as error:
        if type(error) not in (LookupError, ValueError, UnicodeError):
            raise
        raise source.error("its encoding is not read; save it as UTF-8", 1) from None
    if not reader.graphs:
        raise source.error("there is no <graph> element")
    # igraph and yEd make up the ids n0, n1 and so on, and keep the user's names beside them.
    is_made_up = all(node == f"n{index}" for index, node in enumerate(reader.nodes.attributes))
    return reader.nodes.content(("name", "label") if is_made_up else (), reader.defaults)
