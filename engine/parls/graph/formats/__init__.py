"""The file formats. A new one is a module with `recognises` and `read`, and a row in `FORMATS`."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import NamedTuple

from parls.errors import InputError
from parls.graph.content import Content
from parls.graph.formats import dimacs, dimacs_binary, matrix_market
from parls.graph.graph import Graph
from parls.graph.quoting import shown
from parls.graph.source import Source


class Format(NamedTuple):
    name: str
    suffixes: tuple[str, ...]
    default_weights: str
    recognises: Callable[[Source, list[bytes]], bool]  # Given the first lines.
    read: Callable[[Source], Content]
    write: Callable[[Graph, bool], Iterator[bytes]] | None = None  # Whether to write weights.


# In the order in which they are tried: those with a signature first.
FORMATS = (
    Format(
        "dimacs-binary",
        (),
        "mod200",
        dimacs_binary.recognises,
        dimacs_binary.read,
        dimacs_binary.write,
    ),
    Format(
        "mtx",
        (".mtx", ".mm"),
        "mod200",
        matrix_market.recognises,
        matrix_market.read,
        matrix_market.write,
    ),
    Format(
        "dimacs",
        (".clq", ".col", ".mis", ".dimacs", ".wclq"),
        "mod200",
        dimacs.recognises,
        dimacs.read,
        dimacs.write,
    ),
)
_ALIASES = {"dimacs-text": "dimacs", "pace": "dimacs", "matrix-market": "mtx"}


def format_named(name: str) -> Format:
    wanted = name.lower().replace("_", "-")
    for format in FORMATS:
        if format.name == _ALIASES.get(wanted, wanted):
            return format
    names = ", ".join(sorted(format.name for format in FORMATS))
    raise InputError(f"there is no format {shown(name)}; choose one of {names}")


def format_with_suffix(suffix: str) -> Format | None:
    return next((format for format in FORMATS if suffix in format.suffixes), None)
