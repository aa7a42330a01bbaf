"""Files' paths: absolute where they are kept, and short where they are shown."""

from __future__ import annotations

import os
from dataclasses import replace
from pathlib import Path

from parls.io.samples import SAMPLES, Sample, locate_graph
from parls.run.graph_input import GraphInput


def full_path(typed: str) -> str:
    return os.path.abspath(locate_graph(typed))


def anchored(source: GraphInput) -> GraphInput:
    """With a weights file's absolute path, so that it means the same from any folder."""
    if source.weights_file is None:
        return source
    return replace(source, weights=os.path.abspath(source.weights))


def sample_at(path: str | None) -> Sample | None:
    return next((each for each in SAMPLES if path in (each.name, str(each.path))), None)


def short_path(path: str) -> str:
    """The shortest name by which a command in this folder finds the file."""
    if (sample := sample_at(path)) and locate_graph(sample.name) == sample.path:
        return sample.name
    return within(Path.cwd(), path)


def within(folder: Path, path: str) -> str:
    """Relative to the folder, if it is in there."""
    return os.path.relpath(path, folder) if Path(path).is_relative_to(folder) else path
