"""GEXF of any version, as Gephi and NetworkX save it."""

from __future__ import annotations

from parls.io.content import Content, Doubt
from parls.io.formats.attributed.xml import has_root, read_graph, required
from parls.io.source import Source
from parls.io.structures.nodes import Nodes, with_spelled_labels


def recognises(source: Source, lines: list[bytes]) -> bool:
    return has_root(lines, b"gexf")


def read(source: Source) -> Content:
    _, graph, space = read_graph(source)
    nodes, titles, defaults = Nodes(), {}, {}
    for attributes in graph.iter(f"{space}attributes"):
        for attribute in attributes if attributes.get("class", "node") == "node" else ():
            title = titles[required(attribute, "id")] = attribute.get("title", attribute.get("id"))
            if (default := attribute.findtext(f"{space}default")) is not None:
                defaults[title] = default.strip()
    for node in graph.iter(f"{space}node"):
        found = nodes.add_node(required(node, "id"))
        found["label"] = node.get("label")
        for given in node.findall(f"{space}attvalues/{space}attvalue"):
            key, value = given.get("for") or required(given, "id"), required(given, "value")
            is_same = found.get(title := titles.get(key, key)) in (None, value)
            found[title] = value if is_same else "changing over time"
    times = set()
    for edge in graph.iter(f"{space}edge"):
        nodes.add_edge(required(edge, "source"), required(edge, "target"))
        for spell in (edge, *edge.iter(f"{space}spell")) if graph.get("mode") == "dynamic" else ():
            times.add((spell.get("start"), spell.get("end"), spell.get("timestamp")))
    if len(times - {(None, None, None)}) > 1:
        source.doubt(Doubt("The edges exist at different times. Export the graph of one moment."))
    return with_spelled_labels(nodes.content(("label",), defaults))
