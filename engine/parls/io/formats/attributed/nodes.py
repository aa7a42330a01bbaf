"""What GraphML and GML share: nodes that have ids and attributes, in any order with the edges."""

from __future__ import annotations

from array import array
from collections.abc import Sequence

import numpy as np

from parls.graph.edges import Edges
from parls.graph.limits import check_memory
from parls.graph.quoting import counted, shown
from parls.io.content import WEIGHT, Content
from parls.io.source import Source
from parls.io.text.naming import as_ids
from parls.io.text.tables import is_number

_BYTES_PER_NODE = 600
_BYTES_PER_EDGE = 60


class Nodes:
    def __init__(self, source: Source) -> None:
        self.source = source
        self.attributes: dict[str, dict[str, str]] = {}  # Of each declared node, by its id.
        self._numbers: dict[str, int] = {}  # In order of first mention by an edge.
        self._ends = array("q")

    def add_node(self, node: str, line: int) -> dict[str, str]:
        if node in self.attributes:
            raise self.source.error(f"two nodes have the id {shown(node)}", line)
        check_memory(len(self.attributes) * _BYTES_PER_NODE)
        return self.attributes.setdefault(node, {})

    def add_edge(self, source: str, target: str) -> None:
        check_memory(len(self._numbers) * _BYTES_PER_NODE + len(self._ends) // 2 * _BYTES_PER_EDGE)
        for node in (source, target):
            self._ends.append(self._numbers.setdefault(node, len(self._numbers)))

    def content(self, label_keys: Sequence[str], defaults: dict[str, str]) -> Content:
        """Labels come from the first of `label_keys` that tells all nodes apart, or are the ids."""
        if undeclared := [node for node in self._numbers if node not in self.attributes]:
            self.attributes.update((node, {}) for node in undeclared)
            added = counted(len(undeclared), "vertex")
            self.source.notes.append(
                f"Added {added} that only edges name: {shown(undeclared[0])} first."
            )
        vertex_of = {node: vertex for vertex, node in enumerate(self.attributes)}
        vertices = np.array([vertex_of[node] for node in self._numbers], np.int64)
        ends, edges = vertices[np.array(self._ends, np.int64)], Edges()
        edges.add(ends[0::2], ends[1::2])
        nodes = list(self.attributes.values())
        content = Content(len(nodes), edges, self._labels(label_keys))
        keys = dict.fromkeys([*defaults, *(key for node in nodes for key in node)])
        check_memory(8 * len(keys) * len(nodes))
        for key in keys:
            column = [node.get(key, defaults.get(key)) for node in nodes]
            has_numbers = key not in label_keys and any(map(is_number, filter(None, column)))
            if has_numbers or key.lower() == WEIGHT:
                content.attributes[key] = column
        return content

    def _labels(self, keys: Sequence[str]) -> Sequence[object]:
        labels = list(self.attributes)
        for key in keys:
            named = [node[key] for node in self.attributes.values() if node.get(key)]
            if len(set(named)) == len(labels):
                labels = named
                break
        ids = as_ids(labels)
        return ids if ids and len(set(ids)) == len(ids) else labels
