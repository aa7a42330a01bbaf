"""GraphML, as NetworkX, igraph, Gephi and yEd save it."""

from __future__ import annotations

import re

from parls.io.content import Content
from parls.io.formats.attributed.xml import XmlReader
from parls.io.source import Source
from parls.io.structures.nodes import Attributes, Nodes, with_spelled_labels

_YED_LABEL = "yEd label"


def recognises(source: Source, lines: list[bytes]) -> bool:
    text = b"\n".join(lines[:200]).lstrip()
    return text.startswith(b"<") and re.search(rb"<(\w+:|!DOCTYPE )?graphml\b", text) is not None


class _Reader(XmlReader):
    def __init__(self) -> None:
        super().__init__()
        self.nodes = Nodes()
        self.names: dict[str, str] = {}  # Of the keys that apply to nodes, by id.
        self.defaults: Attributes = {}
        self.owners: list[Attributes | None] = [None]  # Of each open node, edge and key.
        self.key = ""
        self.graphs = self.groups = 0

    def start(self, tag: str, given: dict[str, str]) -> None:
        if tag == "edge":
            self.nodes.add_edge(given["source"], given["target"])
            self.owners.append(None)
        elif tag == "data":
            self.key = self.names.get(given["key"], given["key"])
        elif tag == "node":
            is_group = "yfiles.foldertype" in given  # A box around other nodes.
            self.groups += is_group
            self.owners.append(None if is_group else self.nodes.add_node(given["id"], self.line))
        elif tag == "key":
            is_of_nodes = given.get("for", "all") in ("node", "all")
            if is_of_nodes:
                self.key = self.names[given["id"]] = given.get("attr.name", given["id"])
            self.owners.append(self.defaults if is_of_nodes else None)
        elif self.path and self.path[-1] == "NodeLabel":
            self._take_label()  # Its text comes before its children.
        elif tag == "hyperedge":
            self.refuse("hyperedges are not edges of a graph")
        elif tag == "graph" and len(self.path) == 1:
            self.graphs += 1
            if self.graphs > 1:
                self.refuse("a second graph starts here; save each in a file of its own")

    def end(self, tag: str) -> None:
        if tag in ("edge", "node", "key"):
            self.owners.pop()
        elif (owner := self.owners[-1]) is None:
            return
        elif tag in ("data", "default") and self.path[-1] in ("node", "key"):
            owner[self.key] = self.text
        elif tag in ("NodeLabel", "Label.Text"):
            self._take_label()

    def _take_label(self) -> None:
        if (owner := self.owners[-1]) is not None and not owner.get(_YED_LABEL):
            owner[_YED_LABEL] = self.text


def read(source: Source) -> Content:
    reader = _Reader()
    reader.read(source)
    if not reader.graphs:
        raise source.error("there is no <graph> element")
    if reader.groups:
        source.notes.append("yEd's groups are not vertices, unless an edge ends at one.")
    # igraph and yEd make up the ids n0, n1 and so on, and keep the user's names beside them.
    is_made_up = all(node == f"n{index}" for index, node in enumerate(reader.nodes.attributes))
    keys = ("name", "label", _YED_LABEL) if is_made_up else (_YED_LABEL,)
    return with_spelled_labels(reader.nodes.content(keys, reader.defaults))
