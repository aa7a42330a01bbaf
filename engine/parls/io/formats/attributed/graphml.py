"""GraphML, as NetworkX, igraph, Gephi and yEd save it."""

from __future__ import annotations

from xml.etree.ElementTree import Element

from parls.graph.quoting import shown
from parls.io.content import Content, Doubt
from parls.io.formats.attributed.xml import has_root, read_graph, required
from parls.io.source import Source
from parls.io.structures.nodes import Attributes, Nodes, with_spelled_labels

_YED_LABEL = "yEd label"


def recognises(source: Source, lines: list[bytes]) -> bool:
    return has_root(lines, b"graphml")


def read(source: Source) -> Content:
    root, top, space = read_graph(source)
    keys = [key for key in root.findall(f"{space}key") if key.get("for", "all") in ("node", "all")]
    names = {required(key, "id"): key.get("attr.name", required(key, "id")) for key in keys}
    defaults = {
        names[required(key, "id")]: text.strip()
        for key in keys
        if (text := key.findtext(f"{space}default")) is not None
    }
    nodes, containers, ends = Nodes(), set[str](), set[str]()
    waiting = list(reversed(top))  # In the order of the file. The data in a node is no part of it.
    while waiting:
        element = waiting.pop()
        if element.tag == f"{space}edge":
            nodes.add_edge(*(pair := (required(element, "source"), required(element, "target"))))
            ends.update(pair)
        elif element.tag == f"{space}hyperedge":
            raise source.error("hyperedges are not edges of a graph")
        elif element.tag != f"{space}node":
            continue
        elif (inner := element.findall(f"{space}graph")) or "yfiles.foldertype" in element.attrib:
            containers.add(required(element, "id"))
            waiting += reversed([child for graph in inner for child in graph])
        else:
            nodes.add_node(required(element, "id")).update(_attributes(element, space, names))
    if met := sorted(containers & ends):
        cause = f"An edge ends at {shown(met[0])}, which holds a nested graph"
        source.doubt(Doubt(f"{cause}. Let it end at the nodes inside."))
    elif containers:
        source.notes.append("A node that holds a nested graph is no vertex.")
    # igraph and yEd make up the ids n0, n1 and so on, and keep the user's names beside them.
    is_made_up = all(node == f"n{index}" for index, node in enumerate(nodes.attributes))
    labels = ("name", "label", _YED_LABEL) if is_made_up else (_YED_LABEL,)
    return with_spelled_labels(nodes.content(labels, defaults))


def _attributes(node: Element, space: str, names: dict[str, str]) -> Attributes:
    found: Attributes = {}
    for data in node.findall(f"{space}data"):
        key = required(data, "key")
        found[names.get(key, key)] = (data.text or "").strip()
        for drawn in data.iter() if len(data) else ():
            if drawn.tag.endswith(("NodeLabel", "Label.Text")) and not found.get(_YED_LABEL):
                found[_YED_LABEL] = (drawn.text or "").strip()
    return found
