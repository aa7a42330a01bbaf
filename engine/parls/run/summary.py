"""What the event stream says about a graph and its vertices."""

from __future__ import annotations

import hashlib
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
        columns_option=origin.columns and (str(origin.columns[0]), str(origin.columns[1])),
        bundles_option=origin.bundles,
        as_is_option=origin.as_is,
        edges_are_counted=graph.is_listed,
        weight_scale=graph.true_scale,
        complement=graph.complement,
        notes=tuple(map(encodable, graph.notes)),
        fingerprint=fingerprint(graph) if with_fingerprint else "",
    )


def fingerprint(graph: Graph) -> str:
    """`edges:weights`, each as a digest, so that a refusal can say which one differs."""
    edges = _digest(graph.complement, graph.offsets, graph.neighbours)
    if graph.groups and not graph.is_listed:
        edges = _digest(
            True, np.asarray(graph.groups.offsets.view), np.asarray(graph.groups.members.view)
        )
    return f"{edges}:{_digest(graph.weight_scale, graph.weights)}"


class Describer:
    """Tells vertices by their labels and true weights."""

    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        self._unshared = 2 * graph.vertex_count
        # After that many vertices each is described once, so that large cliques share objects.
        self._known: tuple[NDArray[np.object_], NDArray[np.object_], NDArray[np.bool_]] | None = (
            None
        )

    def __call__(self, vertices: NDArray[Any]) -> Clique:
        self._unshared -= len(vertices)
        if self._unshared >= 0:
            return describe_vertices(self._graph, vertices)
        count = self._graph.vertex_count
        self._known = self._known or (
            np.empty(count, object),
            np.empty(count, object),
            np.zeros(count, bool),
        )
        labels, weights, is_known = self._known
        described = describe_vertices(self._graph, new := vertices[~is_known[vertices]])
        labels[new], weights[new], is_known[new] = described.vertices, described.weights, True
        listed = weights[vertices].tolist()
        return Clique(sum(listed), labels[vertices].tolist(), listed)


def describe_vertices(graph: Graph, vertices: NDArray[Any]) -> Clique:
    labels: list[Label]
    if graph.labels is None or isinstance(graph.labels, range):
        ids = graph.labels or range(1, 2)
        labels = [ids.start + ids.step * vertex for vertex in vertices.tolist()]
    else:
        labels = [as_label(graph.labels[vertex]) for vertex in vertices.tolist()]
    true = graph.true_weights
    weights = true.of(vertices) if true else graph.weights[vertices].tolist()
    return Clique(sum(weights), labels, weights)


def vertices_left_out(graph: Graph, vertices: NDArray[Any]) -> NDArray[np.intp]:
    is_left_out = np.ones(graph.vertex_count, np.bool_)
    is_left_out[vertices] = False
    return np.flatnonzero(is_left_out)


def describe_cover(graph: Graph, independent_set: Clique) -> Clique:
    cover = vertices_left_out(graph, np.array(vertices_of(graph, independent_set.vertices), int))
    return describe_vertices(graph, cover)


def encodable(text: str) -> str:
    """A file name that is not UTF-8 holds surrogates, which JSON cannot carry."""
    return text if text.isascii() else text.encode(errors="backslashreplace").decode()


def _located(path: str) -> str:
    return os.path.abspath(path) if os.path.exists(path) else path  # A sample keeps its name.


def as_label(label: object) -> Label:
    if type(label) is int or isinstance(label, Integral):
        return int(label)
    return encodable(str(label))


def _digest(fact: int, *arrays: NDArray[Any]) -> str:
    digest = hashlib.sha256(b"%d" % fact)
    for array in arrays:
        digest.update(np.ascontiguousarray(array).data)
    return digest.hexdigest()[:24]
