"""GEXF of any version, as Gephi and NetworkX save it."""

from __future__ import annotations

from parls.io.content import Content, Doubt
from parls.io.formats.attributed.xml import ends_of, has_root, read_graph, required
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
    nodes.ends += ends_of(edges := list(graph.iter(f"{space}edge")))
    spells = (s for edge in edges if graph.get("mode") == "dynamic" for s in edge.iter())
    times = {
        (s.get("start"), s.get("end"), s.get("timestamp")) for s in spells if "attv" not in s.tag
    }
    if len(times - {(None, None, None)}) > 1:
        source.doubt(Doubt("The edges exist at different times. Export the graph of one moment."))
    return with_spelled_labels(nodes.content(("label",), defaults))
