"""The bundled graphs, which commands accept by name. Quick to import."""

from __future__ import annotations

import os
from pathlib import Path
from typing import NamedTuple

import parls_samples

_FOLDER = Path(parls_samples.__file__).parent


class Sample(NamedTuple):
    name: str
    path: Path
    description: str
    recipe: str  # The arguments of `parls generate` that make it, without the file.


HARD_SAMPLE = Sample(
    "rb100",
    _FOLDER / "rb100.mis.b.xz",
    "Model RB, 4,000 vertices: hard",
    "rb --groups 100 --seed 1",
)
SAMPLES = (
    HARD_SAMPLE,
    Sample(
        "rb30",
        _FOLDER / "rb30.mis.b.xz",
        "Model RB, 450 vertices: a smaller one",
        "rb --groups 30 --seed 1",
    ),
    Sample(
        "random200",
        _FOLDER / "random200.clq.gz",
        "Random, 200 vertices, density 0.75: easy",
        "random --vertices 200 --density 0.75 --seed 1",
    ),
    Sample(
        "hamming8",
        _FOLDER / "hamming8.clq.xz",
        "Words of 8 bits, adjacent when 4 or more bits differ: easy",
        "hamming --bits 8 --distance 4",
    ),
    Sample(
        "network",
        _FOLDER / "network.mtx.xz",
        "Sparse power-law network, 5,000 vertices: easy",
        "power-law --vertices 5000 --edges 25000 --seed 1",
    ),
    Sample(
        "teams",
        _FOLDER / "teams.csv",
        "Teams of 3 from 7 letters that share at most one, with text labels: easy",
        "johnson --bits 7 --ones 3 --distance 4 --weights random --seed 1",
    ),
)


def locate_graph(source: str | Path) -> Path:
    """The file that a user means: their own if it exists, or else the sample of that name."""
    path = Path(os.path.expanduser(source))
    if not os.path.isfile(path):
        for sample in SAMPLES:
            if os.fspath(source) in (sample.name, sample.path.name):
                return sample.path
    return path
