"""From a `Graph` to a file."""

from __future__ import annotations

import sys
from collections.abc import Iterable
from dataclasses import replace
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np
from xopen import xopen

from parls.errors import InputError
from parls.graph.graph import Graph
from parls.graph.limits import TooLargeError, check_size
from parls.graph.quoting import counted, printable
from parls.graph.subgraph import induced
from parls.io.formats import FORMATS, MODELS, Format, format_named, format_with_suffix
from parls.io.formats.tables.writers import table_cell
from parls.io.load import INDEPENDENT_SET_SUFFIX
from parls.io.source import STANDARD_INPUT, format_suffix
from parls.io.text.printing import spelled_weights
from parls.io.weights.weighing import reweighted
from parls.saving import replacing

STANDARD_OUTPUT = STANDARD_INPUT
# Higher levels of gzip are several times slower on lists of numbers, for little gain.
_LEVELS = {"gz": 4, "bz2": 9, "xz": 6}


def output_format(path: str | Path, name: str | None = None) -> Format:
    if name is None and ".b" in Path(path).suffixes[-2:]:
        name = "dimacs-binary"
    elif name is None and str(path) == STANDARD_OUTPUT:
        name = "dimacs"
    format = format_named(name) if name else format_with_suffix(format_suffix(path))
    if format is None or format.write is None or str(path).lower().endswith(".zip"):
        names = ", ".join(f"{f.name} ({(*f.suffixes, '.clq.b')[0]})" for f in FORMATS if f.write)
        raise InputError(
            f"{printable(str(path))}: choose one of these formats, by suffix or with --to: {names}"
        )
    return format


def as_written(graph: Graph, path: str | Path) -> Graph:
    """The graph whose edges the file lists. A .mis file lists conflicts: its cliques stay."""
    if format_suffix(path) == INDEPENDENT_SET_SUFFIX:
        return replace(graph, complement=not graph.complement)
    return graph


def without_lost_loops(graph: Graph, path: str | Path, format: Format, as_is: bool) -> Graph:
    """Where the file cannot list a self-loop, the vertex that it rules out is left out instead."""
    if not len(graph.loops) or _lists_loops(graph, path, format):
        return graph
    looped = f"the {counted(len(graph.loops), 'vertex')} with a self-loop"
    if graph.complement:
        kept = np.setdiff1d(np.arange(graph.vertex_count), graph.loops).astype(np.int32)
        weights = spelled_weights(graph, range(graph.vertex_count))
        rest = replace(induced(graph, kept), labels=list(map(graph.label, kept.tolist())))
        rest = reweighted(rest, [weights[vertex] for vertex in kept.tolist()])
        notes = (*graph.notes, f"Left out {looped}.")
        return replace(rest, weight_source=graph.weight_source, notes=notes)
    if not as_is and format.name not in MODELS and not as_written(graph, path).complement:
        raise InputError(
            f"{printable(str(path))}: {format.name} cannot mark {looped}, which no independent set "
            "may hold; write .clq, .edges or .csv, or add --as-is to drop the loops"
        )
    return graph


def _lists_loops(graph: Graph, path: str | Path, format: Format) -> bool:
    return format.name not in ("mtx", "metis", *MODELS) and not as_written(graph, path).complement


def save_graph(
    graph: Graph, path: str | Path, *, format: str | None = None, weighted: bool = True
) -> None:
    """Writes a file that poses the same problem. `-` is standard output."""
    target = output_format(path, format)
    graph = without_lost_loops(graph, path, target, as_is=True)
    if not _lists_loops(graph, path, target):
        graph = replace(graph, loops=graph.loops[:0])
    write, graph = target.write, as_written(graph, path)
    assert write
    if not graph.is_listed and target.name not in MODELS:
        raise InputError(
            f"{printable(str(path))}: there are too many conflicts to list; write .mps or .lp"
        )
    try:
        check_size(graph.vertex_count, 0 if target.name in MODELS else graph.edge_count)
    except TooLargeError as error:
        fix = "name the file .mis to write its complement"
        raise InputError(f"{printable(str(path))}: {error}; {fix}") from None
    save_chunks(write(graph, weighted), path)


def save_labels(graph: Graph, path: str | Path, format: Format) -> None:
    """A table from each vertex's id in a saved file to its label."""
    labels = map(table_cell, map(graph.label, range(graph.vertex_count)))
    is_kept = format.keeps_labels(graph)
    rows = (f"{label if is_kept else number},{label}\n" for number, label in enumerate(labels, 1))
    save_chunks(map(str.encode, chain(["vertex,label\n"], rows)), path)


def describe_saved(graph: Graph, path: str | Path, format: Format, *, weighted: bool) -> str:
    name = "standard output" if str(path) == STANDARD_OUTPUT else printable(str(path))
    noun = "conflict" if format_suffix(path) == INDEPENDENT_SET_SUFFIX else "edge"
    edges = counted(as_written(graph, path).edge_count, noun)
    if format.name in MODELS and graph.groups:
        edges = counted(graph.groups.count, "packing row")
    weights = f"weights: {graph.weight_source}" if weighted else "no weights"
    return (
        f"Wrote {name} ({format.name}): {counted(graph.vertex_count, 'vertex')}, {edges}, {weights}"
    )


def save_chunks(chunks: Iterable[bytes], path: str | Path) -> None:
    """Packs them if the suffix says so. A failure leaves an earlier file of that name as it was."""
    if str(path) == STANDARD_OUTPUT:
        sys.stdout.buffer.writelines(chunks)
        return
    packing: Any = Path(path).suffix.lower().lstrip(".")
    with replacing(path) as file:
        if packing in _LEVELS:
            with xopen(file, "wb", _LEVELS[packing], threads=0, format=packing) as packed:
                packed.writelines(chunks)
        else:
            file.writelines(chunks)
