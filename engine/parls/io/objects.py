"""From whatever a Python caller holds to a `Graph`."""

from __future__ import annotations

import os
from dataclasses import replace
from typing import Any

from parls.errors import InputError
from parls.graph.graph import Graph
from parls.graph.limits import TooLargeError
from parls.io.content import WEIGHT, NotAGraphError
from parls.io.layout.chosen_ends import Columns, column_pair
from parls.io.load import load_graph
from parls.io.structures.dispatch import from_object
from parls.io.weights.weighing import Weights, attribute_name, reweighted, weighted_graph

_NAME = "the graph"


def as_graph(
    graph: Any,
    *,
    weights: Weights = "auto",
    complement: bool | None = None,
    format: str | None = None,
    columns: Columns = None,
    as_is: bool = False,
) -> Graph:
    """Takes a path, another library's graph, a matrix, a table, edges or lists of neighbours.

    Matrices number their vertices from 0; all others keep the caller's labels. `weights` is a
    rule, a vertex attribute's name, a file, a table, a sequence in vertex order or a mapping.
    """
    if isinstance(graph, str | os.PathLike):
        path = os.fspath(graph)
        return load_graph(
            path,
            weights=weights,
            complement=complement,
            format=format,
            columns=columns,
            as_is=as_is,
        )
    if format not in (None, "auto"):
        raise InputError(f"format is for files, and this is a {type(graph).__name__}")
    attribute = weights if isinstance(weights, str) else "auto" if weights is None else None
    if isinstance(graph, Graph):
        own = graph if attribute == "auto" else reweighted(graph, weights, as_is)
        return own if complement is None else replace(own, complement=complement)
    try:
        content = from_object(graph, attribute_name(weights), column_pair(columns))
        content.weight_origin, content.as_is = f"attribute {WEIGHT}", as_is
        return weighted_graph(content, weights, name=_NAME, complement=bool(complement))
    except (NotAGraphError, TooLargeError) as error:
        raise InputError(str(error)) from None
