"""Chooses the vertex weights, and makes a `Graph` of what a reader found."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from parls.errors import InputError
from parls.graph.edges import Edges
from parls.graph.graph import Graph
from parls.graph.quoting import counted, printable, shown
from parls.graph.weights import mod200
from parls.io.content import WEIGHT, Caution, Column, Content, Doubt, NotAGraphError, refusal
from parls.io.layout.headers import names_weights
from parls.io.source import STANDARD_INPUT
from parls.io.weights.files import read_weight_file
from parls.io.weights.given import given_column
from parls.io.weights.scaling import scale_weights

# A rule's name, an attribute's name, a file, weights in vertex order, or weights by label.
Weights = str | os.PathLike[str] | Iterable[Any] | Mapping[Any, Any] | None
MOD200_OFFER = "The file has no weights, so all are 1; --weights mod200 gives the benchmarks' own."
# The weighted clique benchmarks come in these formats, without their weights.
_BENCHMARK_FORMATS = ("dimacs", "dimacs-binary", "mtx", "metis")
# The notes that new weights outdate.
_ON_WEIGHTS = re.compile(
    r"^Weights |^No clique gains|without a weight line|named as weights|has no weights"
)


def weighted_graph(content: Content, weights: Weights, *, name: str, complement: bool) -> Graph:
    """`name` is the input's, for messages."""
    fields = weight_fields(content, weights, name=name)
    edges, notes = content.edges, content.notes
    loops = np.zeros(0, np.int32) if content.is_matrix else edges.looped_vertices()
    if complement and len(loops):
        notes.append(
            f"No independent set holds the {counted(len(loops), 'vertex')} with a self-loop."
        )
    elif edges.loops:
        notes.append(f"Dropped {counted(edges.loops, 'self-loop')}.")
    if not content.expects_repeats and (repeats := edges.count_repeats()):
        notes.append(f"Dropped {counted(repeats, 'repeated edge')}.")
    return Graph(
        *edges.take_lists(content.vertex_count),
        complement=complement,
        labels=content.labels,
        notes=tuple(map(str, notes)),
        warnings=tuple(str(note) for note in notes if isinstance(note, Caution)),
        loops=loops,
        file_format=content.file_format,
        **fields,
    )


def reweighted(graph: Graph, weights: Weights, as_is: bool = False) -> Graph:
    """The same lists and labels with other weights. A graph keeps no attributes to name."""
    content = Content(graph.vertex_count, Edges(), graph.labels, as_is=as_is)
    fields = weight_fields(content, weights, name="the graph")
    kept = [note for note in graph.notes if not _ON_WEIGHTS.search(note)]
    doubts = (note for note in content.notes if isinstance(note, Caution))
    warnings = (*(note for note in graph.warnings if note in kept), *map(str, doubts))
    return replace(graph, notes=(*kept, *map(str, content.notes)), warnings=warnings, **fields)


def weight_fields(content: Content, weights: Weights, *, name: str) -> dict[str, Any]:
    """The arguments of `Graph` that are about weights. May add notes and vertices to `content`."""
    _refuse_doubts(content, name)
    column, origin, blamed = _choose(content, "auto" if weights is None else weights, name)
    _refuse_doubts(content, blamed)

    def blame(vertex: int, cause: str) -> InputError:
        return InputError(f"{blamed}: the weight of vertex {shown(content.label(vertex))} {cause}")

    scaled = scale_weights(column, blame, content.usual_decimal_mark)
    if scaled.note:
        content.notes.append(scaled.note)
    if useless := int(np.count_nonzero(scaled.weights <= 0)):
        vertices = counted(useless, "vertex")
        content.notes.append(f"No clique gains from the {vertices} of weight 0 or less.")
    return {
        "weights": scaled.weights,
        "weight_scale": scaled.scale,
        "weights_rounded": scaled.rounded,
        "true_weights": scaled.true_weights,
        "weight_source": origin,
    }


def _refuse_doubts(content: Content, name: str) -> None:
    if not content.as_is and (doubts := [n for n in content.notes if isinstance(n, Doubt)]):
        raise refusal(name, doubts[0])


def attribute_name(weights: Weights) -> str | None:
    """The column or the attribute that a reader has to keep, if the choice could be one."""
    name = "auto" if weights is None else weights
    return (WEIGHT if name.lower() == "auto" else name) if isinstance(name, str) else None


def _choose(content: Content, weights: Any, name: str) -> tuple[Column, str, str]:
    """The weights, their origin as users see it, and whom to blame for a bad one."""
    if not isinstance(weights, str | os.PathLike):
        try:
            return given_column(content, weights), "given", "weights"
        except NotAGraphError as error:
            raise InputError(f"weights: {error}") from None
    choice = os.fspath(weights)
    if choice.lower() == "auto":
        if (own := _attribute(content, WEIGHT)) is not None:
            return own, content.weight_origin, name
        for key in filter(names_weights, content.attributes):
            content.doubt_weights(shown(key), key)
        content.notes += content.weight_doubts[:1]
        if content.attributes:
            found = ", ".join(map(shown, content.attributes))
            content.notes.append(f"These vertex attributes can be named as weights: {found}.")
        if content.file_format in _BENCHMARK_FORMATS:
            content.notes.append(MOD200_OFFER)
        choice = "unit"
    if choice.lower() == "unit":
        return np.ones(content.vertex_count, np.int64), "unit", name
    if choice.lower() == "mod200":
        return mod200(content.vertex_count, content.labels), "mod200", name
    is_name = isinstance(weights, str) and (
        choice in content.attributes or not _is_readable(choice)
    )
    if is_name and (named := _attribute(content, choice)) is not None:
        return named, f"attribute {printable(choice)}", name
    path, _, column = (choice, "", "") if _is_readable(choice) else choice.rpartition(":")
    if not _is_readable(path):
        known = ", ".join(["auto", "mod200", "unit", *map(shown, content.attributes)])
        cause = (
            f"there is no such file of weights or vertex attribute; give a file or one of {known}"
        )
        raise InputError(f"{printable(choice)}: {cause}")
    return read_weight_file(path, column, content), printable(choice), printable(path)


def _is_readable(path: str) -> bool:
    return path == STANDARD_INPUT or os.path.exists(path)


def _attribute(content: Content, name: str) -> Column | None:
    """The exact spelling, with other letter cases for the vertices that lack it."""
    keys = [key for key in content.attributes if key.casefold() == name.casefold()]
    columns = [content.attributes[key] for key in sorted(keys, key=lambda key: key != name)]
    if len(columns := [c for c in columns if len(c) == content.vertex_count]) < 2:
        return next(iter(columns), None)
    rows = [[item for item in row if item is not None] for row in zip(*columns, strict=True)]
    if name not in keys and any(row[1:] and row[0] != row[1] for row in rows):
        both = " and ".join(map(shown, keys))
        raise InputError(f"the attributes {both} differ; name one of them as the weights")
    return [row[0] if row else None for row in rows]
