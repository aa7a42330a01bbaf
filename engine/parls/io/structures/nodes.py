"""Nodes that have ids and attributes, in any order with their edges."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from parls.graph.edges import Edges
from parls.graph.labels import normal_form
from parls.graph.limits import check_memory
from parls.graph.quoting import counted, shown
from parls.io.content import WEIGHT, Content, Doubt, NotAGraphError
from parls.io.text.dialect import is_number
from parls.io.text.naming import as_labels

Attributes = dict[Any, Any]


class Nodes:
    def __init__(self) -> None:
        self.attributes: dict[Hashable, Attributes] = {}  # Of each declared node, by its id.
        self.ends: list[Hashable] = []  # Of one edge after another.

    def add_node(self, node: Hashable) -> Attributes:
        if node in self.attributes:
            raise NotAGraphError(f"two nodes have the id {shown(node)}")
        return self.attributes.setdefault(node, {})

    def content(self, label_keys: Sequence[str], defaults: Attributes) -> Content:
        """Labels come from the first of `label_keys` that tells all nodes apart, or are the ids."""
        vertex_of, notes = {node: vertex for vertex, node in enumerate(self.attributes)}, []
        if strays := [node for node in dict.fromkeys(self.ends) if node not in vertex_of]:
            by_spelling = {normal_form(str(node)): vertex for node, vertex in vertex_of.items()}
            declared = len(self.attributes)
            for node in strays:
                vertex_of[node] = by_spelling.setdefault(
                    normal_form(str(node)), len(self.attributes)
                )
                if vertex_of[node] == len(self.attributes):
                    self.attributes[node] = {}
            if declared and (added := list(self.attributes)[declared:]):
                count = counted(len(added), "vertex")
                notes.append(
                    Doubt(
                        f"Edges name {count} not declared, {shown(added[0])} first. Declare each."
                    )
                )
        ends, edges = np.fromiter(map(vertex_of.__getitem__, self.ends), np.int64), Edges()
        edges.add(ends[0::2], ends[1::2])
        nodes = list(self.attributes.values())
        content = Content(len(nodes), edges, self._labels(label_keys), notes=[*notes])
        keys = dict.fromkeys([*defaults, *(key for node in nodes for key in node)])
        check_memory(8 * len(keys) * len(nodes))
        for key in keys:
            column = [node.get(key, defaults.get(key)) for node in nodes]
            has_numbers = key not in label_keys and any(map(_is_quantity, column))
            if has_numbers or str(key).lower() == WEIGHT:
                content.attributes[str(key)] = column
        return content

    def _labels(self, keys: Sequence[str]) -> Sequence[object]:
        for key in keys:
            for spelled in (key, key.title(), key.upper()):
                named = [node.get(spelled) for node in self.attributes.values()]
                usable = {name for name in named if isinstance(name, str | int) and name != ""}
                if len(usable) == len(named):
                    return named
        return list(self.attributes)


def _is_quantity(value: object) -> bool:
    return is_number(value) if isinstance(value, str) else isinstance(value, int | float)


def with_spelled_labels(content: Content) -> Content:
    """A file's labels are all ids, or else all text."""
    if isinstance(content.labels, list):
        texts = list(map(str, content.labels))
        if len(set(texts)) == len(texts):
            content.labels = as_labels(texts)
    return content
