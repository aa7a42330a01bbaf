"""GEXF of any version, as Gephi and NetworkX save it."""

from __future__ import annotations

import re

from parls.io.content import Content, Doubt
from parls.io.formats.attributed.xml import XmlReader
from parls.io.source import Source
from parls.io.structures.nodes import Attributes, Nodes, with_spelled_labels


def recognises(source: Source, lines: list[bytes]) -> bool:
    text = b"\n".join(lines[:200]).lstrip()
    return text.startswith(b"<") and re.search(rb"<(\w+:|!DOCTYPE )?gexf\b", text) is not None


class _Reader(XmlReader):
    def __init__(self) -> None:
        super().__init__()
        self.nodes = Nodes()
        self.titles: dict[str, str] = {}  # Of the attributes of nodes, by id.
        self.defaults: Attributes = {}
        self.open_nodes: list[Attributes] = []
        self.title: str | None = None
        self.are_of_nodes = self.is_dynamic = False
        self.graphs = 0

    def start(self, tag: str, given: dict[str, str]) -> None:
        if tag == "edge":
            self.nodes.add_edge(given["source"], given["target"])
        elif tag == "node":
            self.open_nodes.append(self.nodes.add_node(given["id"], self.line))
            self.open_nodes[-1]["label"] = given.get("label")
        elif tag == "attvalue" and self.path[-2:-1] == ["node"]:
            key = given["for"] if "for" in given else given["id"]
            node, title = self.open_nodes[-1], self.titles.get(key, key)
            is_same = node.get(title) in (None, given["value"])
            node[title] = given["value"] if is_same else "changing over time"
        elif tag == "attributes":
            self.are_of_nodes = given.get("class", "node") == "node"
        elif tag == "attribute" and self.are_of_nodes:
            self.title = self.titles[given["id"]] = given.get("title", given["id"])
        elif tag == "graph":
            self.graphs += 1
            self.is_dynamic = given.get("mode") == "dynamic"
            if self.graphs > 1:
                self.refuse("a second graph starts here; save each in a file of its own")

    def end(self, tag: str) -> None:
        if tag == "node":
            self.open_nodes.pop()
        elif tag == "default" and self.are_of_nodes and self.title:
            self.defaults[self.title] = self.text


def read(source: Source) -> Content:
    reader = _Reader()
    reader.read(source)
    if not reader.graphs:
        raise source.error("there is no <graph> element")
    if reader.is_dynamic:
        source.notes.append(Doubt("Times are ignored: an edge that ever exists is an edge."))
    return with_spelled_labels(reader.nodes.content(("label",), reader.defaults))
