"""The file formats. A new one is a module with `recognises` and `read`, and a row in `FORMATS`."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from types import ModuleType
from typing import Any, NamedTuple

from parls.errors import InputError
from parls.graph.graph import Graph
from parls.graph.labels import own_ids
from parls.graph.quoting import shown
from parls.io.content import Content
from parls.io.formats import graph6, json_files, numpy_files
from parls.io.formats.attributed import gexf, gml, graphml
from parls.io.formats.declared import dimacs, dimacs_binary, matrix_market, metis, pajek
from parls.io.formats.packings import cats, models
from parls.io.formats.tables import (
    adjacency_list,
    counted_edges,
    edge_list,
    edge_rows,
    matrix,
    parquet,
)
from parls.io.formats.tables.writers import write_plain, write_table
from parls.io.source import Source


class Format(NamedTuple):
    name: str
    suffixes: tuple[str, ...]
    recognises: Callable[[Source, list[bytes]], bool]  # Given the first lines.
    read: Callable[[Source], Content]
    write: Callable[[Graph, bool], Iterator[bytes]] | None = None  # Whether to write weights.

    def keeps_labels(self, graph: Graph) -> bool:
        if self.name in MODELS:
            return models.keeps_labels(graph)
        if graph.labels is None or self.name in ("csv", "tsv"):
            return True
        if (ids := own_ids(graph.labels)) is None:
            return not graph.vertex_count
        return self.name == "edges" or bool((ids == range(1, len(ids) + 1)).all())


def _format(name: str, suffixes: str, reader: ModuleType, write: Any = None) -> Format:
    writer = write or getattr(reader, "write", None)
    return Format(name, tuple(suffixes.split()), reader.recognises, reader.read, writer)


# In the order in which they are tried: those with a signature first, and plain edge lists last.
FORMATS = (
    _format("numpy", ".npy .npz", numpy_files),
    _format("parquet", ".parquet", parquet),
    _format("dimacs-binary", "", dimacs_binary),
    _format("graphml", ".graphml", graphml),
    _format("gexf", ".gexf", gexf),
    _format("json", ".json .jsonl .cyjs", json_files),
    Format(
        "mps",
        (".mps",),
        models.recognises_mps,
        partial(models.read, suffix=".mps"),
        models.write_mps,
    ),
    Format(
        "lp", (".lp",), models.recognises_lp, partial(models.read, suffix=".lp"), models.write_lp
    ),
    _format("cats", ".cats", cats),
    _format("pajek", ".paj", pajek),
    _format("graph6", " ".join(graph6.SUFFIXES), graph6),
    _format("gml", ".gml", gml),
    _format("mtx", ".mtx .mm", matrix_market),
    Format("pace", (".gr",), dimacs.recognises_pace, dimacs.read),
    _format("dimacs", ".clq .col .mis .dimacs .wclq", dimacs),
    Format("sif", (), adjacency_list.recognises_sif, adjacency_list.read_sif),
    _format("adjlist", "", adjacency_list),
    _format("metis", " ".join(metis.SUFFIXES), metis),
    _format("edge-rows", "", edge_rows),
    _format("matrix", "", matrix),
    _format("counted-edges", "", counted_edges),
    _format("edges", ".edges .txt .edgelist .el", edge_list, write_plain),
    _format("csv", ".csv", edge_list, partial(write_table, delimiter=",")),
    _format("tsv", ".tsv", edge_list, partial(write_table, delimiter="\t")),
)
# Rows of plain words, which only their shape tells apart. A workbook may hold any of them.
TABLES = ("sif", "adjlist", "metis", "edge-rows", "matrix", "counted-edges", "edges", "csv", "tsv")
WITH_COLUMNS = ("parquet", "json", "counted-edges", "edges", "csv", "tsv")
MODELS = ("mps", "lp")  # Their writers need the graph's groups.
WORKBOOK = "excel"
_ALIASES = {
    "adjacency": "matrix",
    "adjacency-list": "adjlist",
    "dimacs-text": "dimacs",
    "edge-list": "edges",
    "edgelist": "edges",
    "g6": "graph6",
    "matrix-market": "mtx",
    "ncol": "edges",
    "node-link": "json",
    "npy": "numpy",
    "npz": "numpy",
    "s6": "graph6",
    "snap": "edges",
    "sparse6": "graph6",
}


def format_named(name: str) -> Format:
    wanted = name.lower().replace("_", "-")
    for format in FORMATS:
        if format.name == _ALIASES.get(wanted, wanted):
            return format
    names = ", ".join(sorted([WORKBOOK, *(format.name for format in FORMATS)]))
    raise InputError(f"there is no format {shown(name)}; choose one of {names}")


def format_with_suffix(suffix: str) -> Format | None:
    return next((format for format in FORMATS if suffix in format.suffixes), None)
