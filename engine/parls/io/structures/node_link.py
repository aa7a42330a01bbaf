"""Node-link data, as NetworkX, D3, Cytoscape, vis.js and the JSON Graph Format spell it."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from typing import Any

from parls.graph.quoting import shown
from parls.io.content import Content, NotAGraphError
from parls.io.layout.chosen_ends import Pair, by_name
from parls.io.layout.headers import named_ends, names_weights
from parls.io.structures.nodes import Nodes

_NODE_KEYS, _EDGE_KEYS = ("nodes", "vertices"), ("links", "edges", "adjacency")
_ID_KEYS = ("id", "key", "name", "label")
_WRAPPERS = ("data", "attributes", "metadata")


def node_link_part(data: Mapping[Any, Any]) -> Mapping[Any, Any] | None:
    """The mapping that holds the nodes and the edges, if there is one."""
    for part in (data, data.get("elements"), data.get("graph")):
        if isinstance(part, Mapping):
            edges = _first(part, _EDGE_KEYS)
            if isinstance(edges, list | tuple) and all(
                isinstance(e, Mapping | list | tuple) for e in edges[:1]
            ):
                return part
    return None


def _first(mapping: Mapping[Any, Any], keys: tuple[str, ...]) -> Any:
    return next((mapping[key] for key in keys if key in mapping), None)


def _flat(item: Mapping[Any, Any]) -> dict[Any, Any]:
    fields = dict(item)
    for key in _WRAPPERS:
        if isinstance(item.get(key), Mapping):
            fields |= fields.pop(key)
    return fields


def _id(value: Any) -> Hashable:
    """JSON spells a tuple as a list, and D3 replaces an end by its node."""
    if isinstance(value, Mapping):
        value = _first(_flat(value), _ID_KEYS)
    if value is None or isinstance(value, Mapping | set):
        raise NotAGraphError("a node has no id, or an edge lacks an end")
    return tuple(map(_id, value)) if isinstance(value, list | tuple) else value


def from_node_link(data: Mapping[Any, Any], wanted: Pair | None) -> Content:
    nodes, listed = Nodes(), _first(data, _NODE_KEYS) or []
    if isinstance(listed, Mapping):
        listed = [
            {**node, "id": key} if isinstance(node, Mapping) else key
            for key, node in listed.items()
        ]
    elif isinstance(listed, int):
        raise NotAGraphError(f"list the {listed} nodes by their ids, or leave their count out")
    elif not isinstance(listed, list | tuple):
        raise NotAGraphError("the nodes must be a list")
    ids: list[Hashable] = []
    for node in listed:
        fields = _flat(node) if isinstance(node, Mapping) else {"id": node}
        key = next((key for key in _ID_KEYS if key in fields), None)
        ids.append(_id(fields.pop(key)) if key else len(ids))
        nodes.add_node(ids[-1]).update(fields)
    ends = _ends(data, ids, wanted)
    # D3 once named the ends by their positions in the list of nodes.
    are_positions = all(type(end) is int and 0 <= end < len(ids) for pair in ends for end in pair)
    spelled = set(map(str, ids))
    if are_positions and not all(str(end) in spelled for pair in ends for end in pair):
        ends = [(ids[source], ids[target]) for source, target in ends]
    nodes.ends += (end for pair in ends for end in pair)
    content = nodes.content((), {})
    for key in (key for key in data if names_weights(str(key)) and "edge" not in str(key)):
        content.doubt_weights(f"the key {shown(key)}", fix="give each node a `weight`")
    content.expects_repeats = "adjacency" in data
    return content


def _ends(
    data: Mapping[Any, Any], ids: list[Hashable], wanted: Pair | None
) -> list[tuple[Any, Any]]:
    edges = _first(data, _EDGE_KEYS)
    if "adjacency" in data and edges is data["adjacency"]:
        if len(edges) != len(ids) or not all(isinstance(row, list) for row in edges):
            raise NotAGraphError("`adjacency` must hold one list for each of the nodes")
        return [(node, _id(end)) for node, row in zip(ids, edges, strict=True) for end in row]
    ends = []
    keys_of: dict[tuple[Any, ...], tuple[int, int] | None] = {}
    for edge in edges:
        pair: tuple[int, int] | None = (0, 1)
        if isinstance(edge, Mapping):
            keys, values = tuple(fields := _flat(edge)), list(fields.values())
            if keys not in keys_of:
                names = list(map(str, keys))
                keys_of[keys] = by_name(names, wanted) if wanted else named_ends(names)
            pair = keys_of[keys]
        else:
            values = list(edge) if isinstance(edge, list | tuple) and len(edge) <= 3 else []
        if pair is None or len(values) < 2:
            fix = "call its ends source and target, or name them as the columns"
            raise NotAGraphError(f"{shown(edge)} is not clearly an edge; {fix}")
        ends.append((_id(values[pair[0]]), _id(values[pair[1]])))
    return ends
