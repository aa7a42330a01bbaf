"""A graph file, and how to read it."""

from __future__ import annotations

import os
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

import msgspec

from parls.io.samples import SAMPLES, locate_graph

if TYPE_CHECKING:
    from parls.graph.graph import Graph


class GraphFile(msgspec.Struct, frozen=True):
    path: str  # Absolute.
    weights: str = "auto"
    complement: bool | None = None
    format: str | None = None

    def load(self, progress: Callable[[float], None] | None = None) -> Graph:
        from parls.io.load import load_graph

        return load_graph(
            self.path,
            weights=self.weights,
            complement=self.complement,
            format=self.format,
            progress=progress,
        )

    @property
    def is_sample(self) -> bool:
        return any(Path(self.path) == sample.path for sample in SAMPLES)

    @property
    def short_path(self) -> str:
        """The shortest name by which a command in this folder finds it."""
        path = Path(self.path)
        for sample in SAMPLES:
            if path == sample.path == locate_graph(sample.name):
                return sample.name
        return os.path.relpath(path) if path.is_relative_to(Path.cwd()) else self.path


def full_path(typed: str) -> str:
    return os.path.abspath(locate_graph(typed))
