"""From whatever a Python caller holds to a `Graph`. Imports no graph library."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterable, Mapping, Sized
from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np

from parls.errors import InputError
from parls.graph.edges import Edges
from parls.graph.graph import Graph
from parls.graph.limits import TooLargeError
from parls.io.content import WEIGHT, Content, NotAGraphError
from parls.io.layout.choice import Columns
from parls.io.load import load_graph
from parls.io.structures.arrays import from_array, from_entries, from_pairs
from parls.io.weights.choice import Weights, reweighted, weighted_graph

_NAME = "the graph"


def as_graph(
    graph: Any,
    *,
    weights: Weights = "auto",
    complement: bool | None = None,
    format: str | None = None,
    columns: Columns = None,
) -> Graph:
    """Takes a path, a NetworkX or igraph graph, a SciPy or NumPy matrix, or edges.

    Matrices number their vertices from 0; all others keep the caller's labels. `weights` is a
    rule, a vertex attribute's name, a file, a sequence in vertex order or a mapping by label.
    """
    if isinstance(graph, str | os.PathLike):
        return load_graph(
            os.fspath(graph), weights=weights, complement=complement, format=format, columns=columns
        )
    attribute = weights if isinstance(weights, str) else "auto" if weights is None else None
    if isinstance(graph, Graph):
        return _adjusted(graph, weights, attribute == "auto", complement)
    try:
        content = _content(graph, WEIGHT if attribute == "auto" else attribute)
        content.weight_origin = f"attribute {WEIGHT}"
        if attribute is None and isinstance(weights, Sized) and not hasattr(weights, "items"):
            content.index_by_id(len(weights) if getattr(weights, "ndim", 1) else 0)
        return weighted_graph(
            content, weights, name=_NAME, default="unit", complement=bool(complement)
        )
    except (NotAGraphError, TooLargeError) as error:
        raise InputError(str(error)) from None


def _adjusted(
    graph: Graph, weights: Weights, keeps_weights: bool, complement: bool | None
) -> Graph:
    if not keeps_weights:
        graph = reweighted(graph, weights)
    return graph if complement is None else replace(graph, complement=complement)


def _is_from(library: str, kind: str, graph: Any) -> bool:
    """Whoever holds a library's object has imported it already."""
    return isinstance(graph, getattr(sys.modules.get(library), kind, ()))


def _content(graph: Any, attribute: str | None) -> Content:
    if _is_from("networkx", "Graph", graph):
        return _from_networkx(graph, attribute)
    if _is_from("igraph", "Graph", graph):
        return _from_igraph(graph, attribute)
    if "scipy.sparse" in sys.modules and sys.modules["scipy.sparse"].issparse(graph):
        entries = graph.tocoo(copy=True)
        if graph.format == "coo":
            entries.sum_duplicates()
        return from_entries(entries.shape, entries.row, entries.col, entries.data)
    if hasattr(graph, "__array__"):
        content = from_array(np.asarray(graph))
        if content.lists_all_vertices and hasattr(graph, "columns") and hasattr(graph, "index"):
            content.labels = _frame_labels(graph)
        return content
    if isinstance(graph, Mapping):
        return _from_neighbours(graph)
    if isinstance(graph, Iterable) and not isinstance(graph, bytes) and not hasattr(graph, "read"):
        rows = list(graph)
        is_square = all(isinstance(row, list) and len(row) == len(rows) for row in rows)
        if is_square and all(isinstance(item, int | float) for row in rows for item in row):
            return from_array(np.array(rows))
        return from_pairs(rows)
    raise NotAGraphError(
        f"a {type(graph).__name__} is not a graph; give a path, a NetworkX or igraph graph, "
        "a SciPy or NumPy matrix, or a list of edges"
    )


def _frame_labels(frame: Any) -> list[object]:
    if list(frame.index) != list(frame.columns):
        raise NotAGraphError("a square table needs the same labels on its rows and its columns")
    return list(frame.columns)


def _from_neighbours(neighbours: Mapping[Any, Any]) -> Content:
    labels = list(neighbours)
    vertex_of = dict(zip(labels, range(len(labels)), strict=True))
    try:
        degrees = list(map(len, neighbours.values()))
        ends = map(vertex_of.__getitem__, chain.from_iterable(neighbours.values()))
        targets = np.fromiter(ends, np.int64, sum(degrees))
    except KeyError as missing:
        raise NotAGraphError(f"{missing} is a neighbour, but not a key of the mapping") from None
    except TypeError:
        raise NotAGraphError(
            "a mapping must give a collection of neighbours for each vertex"
        ) from None
    edges = Edges()
    edges.add(np.repeat(np.arange(len(labels)), degrees), targets)
    return Content(len(labels), edges, labels, expects_repeats=True)


def _from_networkx(graph: Any, attribute: str | None) -> Content:
    content = _from_neighbours(dict(graph.adjacency()))
    if attribute is not None:
        of_node = dict(graph.nodes(data=attribute))
        _add_attribute(content, attribute, [of_node[label] for label in content.labels or ()])
    return _undirected(content, graph)


def _from_igraph(graph: Any, attribute: str | None) -> Content:
    count, names = graph.vcount(), graph.vs.attributes()
    ends = np.fromiter(chain.from_iterable(graph.get_edgelist()), np.int64, 2 * graph.ecount())
    content = Content(count, Edges(), range(count))
    content.edges.add(ends[0::2], ends[1::2])
    if "name" in names and len(set(graph.vs["name"]) - {None}) == count:
        content.labels = graph.vs["name"]
    if attribute is not None and attribute in names:
        _add_attribute(content, attribute, graph.vs[attribute])
    return _undirected(content, graph)


def _add_attribute(content: Content, name: str, column: list[Any]) -> None:
    if any(item is not None for item in column) or not column:
        content.attributes[name] = column


def _undirected(content: Content, graph: Any) -> Content:
    if graph.is_directed():
        content.notes.append("Directions are ignored: an arc either way is an edge.")
    return content
