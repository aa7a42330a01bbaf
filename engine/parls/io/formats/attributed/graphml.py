"""GraphML, as NetworkX, igraph, Gephi and yEd save it."""

from __future__ import annotations

from xml.etree.ElementTree import Element

from parls.graph.quoting import shown
from parls.io.content import Content, Doubt, NotAGraphError
from parls.io.formats.attributed.xml import ends_of, has_root, read_graph, required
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
    nodes, containers = Nodes(), set[str]()
    waiting = _nodes_in(top, space, nodes)  # The data in a node is no part of the graph.
    while waiting:
        node = waiting.pop()
        if (inner := node.findall(f"{space}graph")) or "yfiles.foldertype" in node.attrib:
            containers.add(required(node, "id"))
            waiting += (child for graph in inner for child in _nodes_in(graph, space, nodes))
        else:
            nodes.add_node(required(node, "id")).update(_attributes(node, space, names))
    if containers and (met := sorted(containers.intersection(nodes.ends))):
        cause = f"An edge ends at {shown(met[0])}, which holds a nested graph"
        source.doubt(Doubt(f"{cause}. Let it end at the nodes inside."))
    elif containers:
        source.notes.append("A node that holds a nested graph is no vertex.")
    # igraph and yEd make up the ids n0, n1 and so on, and keep the user's names beside them.
    is_made_up = all(node == f"n{index}" for index, node in enumerate(nodes.attributes))
    labels = ("name", "label", _YED_LABEL) if is_made_up else (_YED_LABEL,)
    return with_spelled_labels(nodes.content(labels, defaults))


def _nodes_in(graph: Element, space: str, nodes: Nodes) -> list[Element]:
    """The last first. Adds the graph's edges."""
    if graph.find(f"{space}hyperedge") is not None:
        raise NotAGraphError("hyperedges are not edges of a graph")
    nodes.ends += ends_of(graph.findall(f"{space}edge"))
    return graph.findall(f"{space}node")[::-1]


def _attributes(node: Element, space: str, names: dict[str, str]) -> Attributes:
    found: Attributes = {}
    for data in node.findall(f"{space}data"):
        key = required(data, "key")
        found[names.get(key, key)] = (data.text or "").strip()
        for drawn in data.iter() if len(data) else ():
            if drawn.tag.endswith(("NodeLabel", "Label.Text")) and not found.get(_YED_LABEL):
                found[_YED_LABEL] = (drawn.text or "").strip()
    return found
