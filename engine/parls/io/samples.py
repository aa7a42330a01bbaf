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
    description: str  # At most 64 characters, so that it fits a line of a narrow screen.
    story: str  # What a vertex and a clique stand for.
    recipe: str  # The arguments of `parls generate` that make it, without the file.


HARD_SAMPLE = Sample(
    "rb100",
    _FOLDER / "rb100.mis.b.xz",
    "A timetable: 100 events, 40 slots each, many clashes. Hard",
    "Each of 100 events can take one of 40 slots, and many pairs of choices clash. "
    "A vertex is a choice, and a clique is a timetable without a clash.",
    "rb --groups 100 --weights mod200 --seed 1",
)
SAMPLES = (
    HARD_SAMPLE,
    Sample(
        "auction",
        _FOLDER / "auction.mis.xz",
        "An auction: which of 600 bids win, if no item is sold twice?",
        "A vertex is a bid for a few of 120 items. A clique is a set of bids that share no item, "
        "and its weight is the revenue.",
        "auction --vertices 600 --items 120 --seed 1",
    ),
    Sample(
        "rb30",
        _FOLDER / "rb30.mis.b.xz",
        "A smaller timetable: 30 events, 15 slots each",
        "Each of 30 events can take one of 15 slots, and many pairs of choices clash. "
        "A vertex is a choice, and a clique is a timetable without a clash.",
        "rb --groups 30 --weights mod200 --seed 1",
    ),
    Sample(
        "random200",
        _FOLDER / "random200.clq.gz",
        "200 people: the best party where all get along. Easy",
        "Each pair of 200 people gets along with chance 3 in 4. "
        "A clique is a party in which everyone gets along.",
        "random --vertices 200 --density 0.75 --weights mod200 --seed 1",
    ),
    Sample(
        "hamming8",
        _FOLDER / "hamming8.clq.xz",
        "An error-correcting code: 8-bit words far apart. Easy",
        "A vertex is a word of 8 bits. A clique is a code whose words all differ in 4 or more "
        "bits, so one flipped bit can be corrected.",
        "hamming --bits 8 --distance 4 --weights mod200",
    ),
    Sample(
        "network",
        _FOLDER / "network.mtx.xz",
        "A social network of 5,000: who all know each other? Easy",
        "A few of 5,000 people have many friends, and most have few. "
        "A clique is a circle in which all know each other.",
        "power-law --vertices 5000 --edges 25000 --weights mod200 --seed 1",
    ),
    Sample(
        "atoms",
        _FOLDER / "atoms.mis.xz",
        "353 atoms on a lattice: how many can be excited at once?",
        "A vertex is an atom on a square lattice. An excited atom blocks all others within three "
        "sites, so a clique is a set of atoms that can be excited together.",
        "lattice --side 21 --radius 3 --weights unit --seed 1",
    ),
    Sample(
        "teams",
        _FOLDER / "teams.csv",
        "Teams of 3 from 7 people; no pair meets twice. Easy",
        "A vertex is a team of 3 from 7 people. "
        "A clique is a set of teams in which no two people meet twice.",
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
