"""The graphs of NetworkX, igraph and rustworkx. None of these is imported here."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import chain
from typing import Any

import numpy as np

from parls.graph.edges import Edges
from parls.io.content import Caution, Content, NotAGraphError
from parls.io.structures.mappings import from_neighbours
from parls.io.structures.pairs import from_pairs


def from_networkx(graph: Any, attribute: str | None) -> Content:
    content = from_neighbours(dict(graph.adjacency()))
    if attribute is not None:
        of_node = dict(graph.nodes(data=True))
        _add_attribute(content, attribute, [of_node[label] for label in content.labels or ()])
    return _undirected(content, graph.is_directed())


def from_view(view: Any) -> Content:
    """Such as `graph.edges`, or rustworkx's `graph.edge_list()`."""
    kind = type(view).__name__
    if "Edge" not in kind:
        raise NotAGraphError(f"a {kind} lists no edges; give the graph itself")
    return from_pairs([edge[:2] if isinstance(edge, tuple) else edge for edge in view])


def from_igraph(graph: Any, attribute: str | None) -> Content:
    count, columns = graph.vcount(), {name: graph.vs[name] for name in graph.vs.attributes()}
    content = _from_indices(count, graph.get_edgelist())
    for key in ("name", "Name", "_nx_name"):
        if _are_labels(columns.get(key, ()), count):
            content.labels = columns[key]
            break
    wanted = str(attribute).casefold()
    content.attributes = {
        name: c
        for name, c in columns.items()
        if name.casefold() == wanted and any(v is not None for v in c)
    }
    return _undirected(content, graph.is_directed())


def from_rustworkx(graph: Any, attribute: str | None) -> Content:
    """Distinct payloads are the labels, and dictionaries hold attributes. Indices may have gaps."""
    indices, payloads = list(graph.node_indices()), list(graph.nodes())
    content = _from_indices(len(indices), graph.edge_list())
    vertex_of = np.zeros(max(indices, default=0) + 1, np.int64)
    vertex_of[indices] = np.arange(len(indices))
    content.edges.renumber(vertex_of)
    fields = [payload if isinstance(payload, Mapping) else {} for payload in payloads]
    candidates = [
        payloads,
        *([f.get(key) for f in fields] for key in ("__networkx_node__", "name")),
    ]
    content.labels = next((c for c in candidates if _are_labels(c, len(indices))), indices)
    if attribute is not None:
        _add_attribute(content, attribute, fields)
    return _undirected(content, type(graph).__name__ != "PyGraph")


def _from_indices(count: int, pairs: Sequence[tuple[int, int]]) -> Content:
    ends = np.fromiter(chain.from_iterable(pairs), np.int64, 2 * len(pairs))
    content = Content(count, Edges(), range(count))
    content.edges.add(ends[0::2], ends[1::2])
    return content


def _are_labels(values: Sequence[Any], count: int) -> bool:
    try:
        return len(values) == count == len({v for v in values if v is not None}) > 0
    except TypeError:
        return False


def _add_attribute(content: Content, name: str, nodes: list[Mapping[Any, Any]]) -> None:
    """In every letter case that occurs."""
    for key in dict.fromkeys(chain.from_iterable(nodes)) if nodes else (name,):
        if str(key).casefold() == name.casefold():
            column = [node.get(key) for node in nodes]
            if any(item is not None for item in column) or not column:
                content.attributes[str(key)] = column


def _undirected(content: Content, is_directed: bool) -> Content:
    if is_directed:
        note, edges = "Directions are ignored: an arc either way is an edge.", content.edges
        is_one_way = edges.listed - edges.loops < 2 * edges.count_distinct()
        content.notes.append(Caution(note) if is_one_way else note)
    return content
