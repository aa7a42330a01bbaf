"""What the event stream says about a graph and its vertices."""

from __future__ import annotations

import hashlib
import math
import os
from numbers import Integral
from typing import Any

import numpy as np
from numpy.typing import NDArray

from parls.graph.graph import Graph
from parls.graph.labels import vertices_of
from parls.run.events import Clique, GraphSummary, Label
from parls.run.graph_input import GraphInput


def summarise_graph(
    graph: Graph, name: str, origin: GraphInput, *, with_fingerprint: bool
) -> GraphSummary:
    weights_option = os.path.abspath(origin.weights) if origin.weights_file else origin.weights
    return GraphSummary(
        name=encodable(name),
        path=origin.path and encodable(_located(origin.path)),
        vertices=graph.vertex_count,
        edges=graph.edge_count,
        weights=encodable(graph.weight_source),
        weights_option=encodable(weights_option),
        format_option=origin.format,
        weight_scale=graph.weight_scale,
        complement=graph.complement,
        notes=tuple(map(encodable, graph.notes)),
        fingerprint=fingerprint(graph) if with_fingerprint else "",
    )


def fingerprint(graph: Graph) -> str:
    """`edges:weights`, each as a digest, so that a refusal can say which one differs."""
    edges = _digest(graph.complement, graph.offsets, graph.neighbours)
    return f"{edges}:{_digest(graph.weight_scale, graph.weights)}"


def describe_vertices(graph: Graph, vertices: NDArray[Any], weight: int) -> Clique:
    labels: list[Label]
    if graph.labels is None or isinstance(graph.labels, range):
        ids = graph.labels or range(1, 2)
        labels = [ids.start + ids.step * vertex for vertex in vertices.tolist()]
    else:
        labels = [_as_label(graph.labels[vertex]) for vertex in vertices.tolist()]
    return Clique(weight, labels, graph.weights[vertices].tolist())


def vertices_left_out(graph: Graph, vertices: NDArray[Any]) -> NDArray[np.intp]:
    is_left_out = np.ones(graph.vertex_count, np.bool_)
    is_left_out[vertices] = False
    return np.flatnonzero(is_left_out)


def describe_cover(graph: Graph, independent_set: Clique) -> Clique:
    cover = vertices_left_out(graph, np.array(vertices_of(graph, independent_set.vertices), int))
    return describe_vertices(graph, cover, sum(graph.weights[cover].tolist()))


def rounding_slack(graph: Graph) -> int:
    """By how much a clique's true weight can exceed its scaled one: half a unit a member."""
    if not graph.weights_rounded or not graph.vertex_count:
        return 0
    largest = graph.vertex_count if graph.complement else int(np.diff(graph.offsets).max()) + 1
    return math.ceil(largest / 2)


def encodable(text: str) -> str:
    """A file name that is not UTF-8 holds surrogates, which JSON cannot carry."""
    return text if text.isascii() else text.encode(errors="backslashreplace").decode()


def _located(path: str) -> str:
    return os.path.abspath(path) if os.path.exists(path) else path  # A sample keeps its name.


def _as_label(label: object) -> Label:
    if type(label) is int or isinstance(label, Integral):
        return int(label)
    return encodable(str(label))


def _digest(fact: int, *arrays: NDArray[Any]) -> str:
    digest = hashlib.sha256(b"%d" % fact)
    for array in arrays:
        digest.update(np.ascontiguousarray(array).data)
    return digest.hexdigest()[:24]
