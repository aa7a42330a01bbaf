"""The graph or the bundles that a caller gives, and how to read them."""

from __future__ import annotations

import os
import warnings
from typing import Any, NamedTuple

from parls.errors import InputError, InputWarning
from parls.graph.graph import Graph
from parls.io.bundles import as_bundles
from parls.io.objects import as_graph
from parls.run.graph_input import GraphInput

NO_FILE = GraphInput()


class Source(NamedTuple):
    graph: Any = None
    complement: bool | None = None
    format: str | None = None
    columns: tuple[Any, Any] | None = None
    as_is: bool = False
    bundles: Any = None
    column: Any = None

    def read(self, weights: Any = "auto") -> Graph:
        if self.bundles is None:
            if self.graph is None:
                raise InputError("give a graph or bundles, not None")
            if self.column is not None:
                raise InputError("column is for bundles; for the ends of edges, give columns")
            options: dict[str, Any] = {"format": self.format, "columns": self.columns}
            return as_graph(
                self.graph, weights=weights, complement=self.complement, as_is=self.as_is, **options
            )
        if self.graph is not None:
            raise InputError("give a graph or bundles, not both; with bundles, write weights=")
        if self.complement is False or self.format or self.columns:
            raise InputError("complement, format and columns are for graphs, not for bundles")
        return as_bundles(self.bundles, weights, column=self.column, as_is=self.as_is)

    def describe(self, weights: Any) -> tuple[str | None, GraphInput]:
        """The input's name, unless it is a file's, and how to read it again."""
        given = self.graph if self.bundles is None else self.bundles
        if not isinstance(given, str | os.PathLike):
            return type(given).__name__, NO_FILE
        return None, GraphInput(
            os.fspath(given),
            os.fspath(weights) if isinstance(weights, str | os.PathLike) else "auto",
            format=self.format,
            columns=self.columns,
            bundles=None if self.bundles is None else str(self.column or ""),
            as_is=self.as_is,
        )


def warn_of_reading(graph: Graph) -> None:
    """At the line that called the public function."""
    for note in graph.warnings:
        warnings.warn(note, InputWarning, 3)
