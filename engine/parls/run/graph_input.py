"""Where a run's graph comes from, and how it is read."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from parls.errors import InputError
from parls.io.samples import locate_graph
from parls.run.events import GraphSummary
from parls.saving import check_destination

if TYPE_CHECKING:
    from parls.graph.graph import Graph


@dataclass(frozen=True)
class GraphInput:
    path: str | None = None  # A file, a sample's name, `-`, or None for a Python object.
    weights: str = "auto"
    complement: bool | None = None
    format: str | None = None
    columns: tuple[object, object] | None = None  # Of an edge's ends.
    bundles: str | None = None  # The column that lists each row's items; empty to find it.
    as_is: bool = False  # Take it literally, where it would be refused in doubt.

    @classmethod
    def of(cls, recorded: GraphSummary) -> GraphInput:
        return cls(
            recorded.path,
            recorded.weights_option,
            recorded.complement,
            recorded.format_option,
            recorded.columns_option,
            recorded.bundles_option,
            recorded.as_is_option,
        )

    @property
    def name(self) -> str:
        return "standard input" if self.path == "-" else os.path.basename(self.path or "")

    @property
    def weights_file(self) -> str | None:
        """Without the `:COLUMN` that may follow it."""
        return next(filter(os.path.isfile, (self.weights, self.weights.rpartition(":")[0])), None)

    def files(self) -> dict[str, Path]:
        """Those that loading reads, by their roles."""
        graph = self.path and locate_graph(self.path)
        roles = {"the graph": graph, "the weights": self.weights_file}
        return {role: Path(path) for role, path in roles.items() if path and os.path.isfile(path)}

    def check_destinations(
        self, written: Mapping[str, str | Path | None], read: Mapping[str, str | Path | None] = {}
    ) -> None:
        """No file, each given by its role, may replace an input or another that is written."""
        in_use = {**self.files(), **read}
        if "-" in (self.path, self.weights):
            in_use["the file on standard input"] = "/dev/stdin"
        for role, path in written.items():
            if path is not None:
                check_destination(path, in_use)
                in_use[role] = path

    def load(self, progress: Callable[[float], None] | None = None) -> Graph:
        from parls.io.bundles import load_bundles
        from parls.io.load import load_graph

        assert self.path is not None
        if self.bundles is not None:
            if self.complement is False or self.format or self.columns:
                raise InputError(
                    "--bundles reads its own table; drop --no-complement, --format and --columns"
                )
            return load_bundles(
                self.path,
                self.bundles or None,
                weights=self.weights,
                as_is=self.as_is,
                progress=progress,
            )
        return load_graph(
            self.path,
            weights=self.weights,
            complement=self.complement,
            format=self.format,
            columns=self.columns,
            as_is=self.as_is,
            progress=progress,
        )
