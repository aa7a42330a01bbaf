"""Tells what kind of graph a Python object is. Imports no graph library."""

from __future__ import annotations

import sys
from collections.abc import Collection, ItemsView, Iterable, Mapping
from contextlib import suppress
from typing import Any

import numpy as np

from parls.io.content import Content, NotAGraphError
from parls.io.layout.chosen_ends import Pair
from parls.io.structures.adjacency_arrays import from_array, from_entries
from parls.io.structures.frame import Frame, as_frame, is_from
from parls.io.structures.frame_graph import from_frame
from parls.io.structures.graph_objects import from_igraph, from_networkx, from_rustworkx, from_view
from parls.io.structures.mappings import as_table, from_mapping
from parls.io.structures.node_link import from_node_link, node_link_part
from parls.io.structures.sequences import as_records, from_rows

_VIEW_MODULES = ("networkx.classes.reportviews", "rustworkx")


def from_object(
    graph: Any, attribute: str | None, wanted: Pair | None = None, *, in_python: bool = True
) -> Content:
    """`attribute` is the vertex attribute to keep, and `wanted` the columns of a table's ends."""
    if content := _from_library(graph, attribute):
        if wanted:
            raise NotAGraphError(f"columns are for tables, and this is a {type(graph).__name__}")
        return content
    if is_from("pandas", "Series", graph):
        graph = _from_series(graph)
    if isinstance(graph, Mapping) and (part := node_link_part(graph)):
        return from_node_link(part, wanted)
    is_array = hasattr(graph, "__array__")
    if not isinstance(graph, Mapping) and not is_array and not hasattr(graph, "collect"):
        if (
            not isinstance(graph, Iterable)
            or isinstance(graph, bytes | str)
            or hasattr(graph, "read")
        ):
            raise NotAGraphError(
                f"a {type(graph).__name__} is not a graph; give a path, a graph of NetworkX, "
                "igraph or rustworkx, a table, a SciPy or NumPy matrix, or a list of edges"
            )
        graph = _listed(graph)
    elif getattr(graph, "ndim", None) == 1 and getattr(graph, "dtype", None) == np.dtype(object):
        graph = list(graph)  # Pairs, as in a MultiIndex.
    if frame := _frame(graph, wanted, in_python):
        return from_frame(frame, wanted, attribute, in_python)
    if wanted:
        raise NotAGraphError("columns are for tables, whose rows all have the same fields")
    if isinstance(graph, Mapping):
        return from_mapping(graph)
    return from_rows(graph) if isinstance(graph, list) else from_array(np.asanyarray(graph))


def _listed(items: Iterable[Any]) -> Any:
    """A mapping's items, or NetworkX's `graph.adjacency()`, become that mapping again."""
    rows = list(items)
    kinds = (list, set, dict, tuple) if isinstance(items, ItemsView) else (list, set, dict)
    if rows and all(isinstance(r, tuple) and len(r) == 2 and isinstance(r[1], kinds) for r in rows):
        with suppress(TypeError):
            return mapping if len(mapping := dict(rows)) == len(rows) else rows
    return rows


def _from_library(graph: Any, attribute: str | None) -> Content | None:
    if is_from("networkx", "Graph", graph):
        return from_networkx(graph, attribute)
    if is_from("igraph", "Graph", graph):
        return from_igraph(graph, attribute)
    if is_from("rustworkx", "PyGraph", graph) or is_from("rustworkx", "PyDiGraph", graph):
        return from_rustworkx(graph, attribute)
    if type(graph).__module__ in _VIEW_MODULES:
        return from_view(graph)
    if is_from("igraph", "Matrix", graph):
        return from_array(np.array(graph.data))
    if "scipy.sparse" in sys.modules and sys.modules["scipy.sparse"].issparse(graph):
        entries = graph.tocoo(copy=True)
        if graph.format == "coo":
            entries.sum_duplicates()
        return from_entries(entries.shape, entries.row, entries.col, entries.data)
    return None


def _from_series(series: Any) -> Any:
    """Tuples are edges, other collections are neighbours, and anything else is a column."""
    values = series.tolist()
    if all(isinstance(value, tuple) and len(value) == 2 for value in values):
        return values
    if all(isinstance(value, Collection) and not isinstance(value, str) for value in values):
        if not series.index.is_unique:
            raise NotAGraphError("the index of the Series has repeats; give each vertex one list")
        return dict(series.items())
    return series.to_frame()


def _frame(graph: Any, wanted: Pair | None, in_python: bool) -> Frame | None:
    if isinstance(graph, list):
        return as_records(graph, wanted, is_table=not in_python)
    if not isinstance(graph, Mapping):
        frame = as_frame(graph)
        if wanted and not frame and (array := np.asanyarray(graph)).ndim == 2:
            return Frame(list(range(array.shape[1])), list(array.T))  # As `DataFrame(array)`.
        if not frame and np.ndim(graph) == 2 and np.shape(graph)[1] == 3 < len(graph):
            return Frame([0, 1, 2], list(np.asanyarray(graph).T))  # The third may not be weights.
        return frame
    # pandas' orientations `split` and `table`.
    if isinstance(rows := graph.get("data"), list) and {"columns", "schema"} & graph.keys():
        if "schema" in graph:
            return as_records(rows, wanted)
        names, index = graph["columns"], graph.get("index")
        if isinstance(names, list) and all(
            isinstance(r, list) and len(r) == len(names) for r in rows
        ):
            columns = [[row[n] for row in rows] for n in range(len(names))]
            is_indexed = isinstance(index, list) and len(index) == len(rows)
            return Frame([None, *names], [index, *columns]) if is_indexed else Frame(names, columns)
    return as_table(graph, wanted)
