"""The weights to reach: the user's own, or published ones. The search never reads them."""

from __future__ import annotations

import csv
import re
from fractions import Fraction
from functools import cache
from importlib.resources import files
from pathlib import Path

import msgspec

from parls.bench.trial import Weight, as_weight
from parls.errors import InputError
from parls.graph.graph import Graph
from parls.graph.quoting import shown

_SUFFIXES = re.compile(r"(\.[A-Za-z][A-Za-z0-9]*)+$")
_NAME_COLUMNS = ("name", "graph", "file")
_WEIGHT_COLUMNS = ("target", "best_known", "weight")


class Published(msgspec.Struct, frozen=True):
    """For `mod200` weights. The study is Sevinc and Dokeroglu's, on up to 64 processors."""

    name: str
    set: str
    vertices: int
    edges: int
    best_known: int
    source: str
    study_best: int
    study_seconds: float


def graph_name(path: str) -> str:
    """`C2000.9` for `graphs/C2000.9.clq.xz`."""
    return _SUFFIXES.sub("", Path(path).name) or Path(path).name


@cache
def published_table() -> dict[str, Published]:
    lines = files("parls.bench").joinpath("published.tsv").read_text().splitlines()
    rows = msgspec.convert(
        list(csv.DictReader(lines, delimiter="\t")), list[Published], strict=False
    )
    return {row.name: row for row in rows}


def published_for(name: str, graph: Graph) -> Published | None:
    """A name is not enough: the size and the weights must be the published ones too."""
    row = published_table().get(name)
    facts = (graph.vertex_count, graph.edge_count, graph.weight_source)
    return row if row and facts == (row.vertices, row.edges, "mod200") else None


def read_targets(path: Path) -> dict[str, Weight]:
    """Two columns of graph and weight, or any table whose header names them."""
    try:
        content = path.read_bytes()
        is_wide = content[:2] in (b"\xff\xfe", b"\xfe\xff")
        lines = content.decode("utf-16" if is_wide else "utf-8-sig").splitlines()
    except (OSError, UnicodeError) as error:
        cause = getattr(error, "strerror", "it is not UTF-8 text")
        raise InputError(f"{path}: cannot read the targets: {cause}") from None
    delimiter = next((mark for mark in "\t;," if lines and mark in _last_row(lines)), " ")
    rows = [
        (number, [cell.strip() for cell in cells])
        for number, cells in enumerate(
            csv.reader(lines, delimiter=delimiter, skipinitialspace=True), 1
        )
        if "".join(cells).strip() and not cells[0].lstrip().startswith("#")
    ]
    name_at, weight_at = 0, 1
    for place, (_, cells) in enumerate(rows):
        header = [cell.lower() for cell in cells]
        names = [header.index(name) for name in _NAME_COLUMNS if name in header]
        weights = [header.index(name) for name in _WEIGHT_COLUMNS if name in header]
        if names and weights:
            name_at, weight_at, rows = names[0], weights[0], rows[place + 1 :]
            break
    targets: dict[str, Weight] = {}
    for number, cells in rows:
        weight = cells[weight_at] if len(cells) > max(name_at, weight_at) else ""
        weight = weight.replace(",", ".") if delimiter == ";" else weight
        if not re.fullmatch(r"[0-9]{1,400}(\.[0-9]{0,400})?([eE]\+?\d\d?)?", weight) or not float(
            weight
        ):
            raise InputError(
                f"{path}, line {number}: {shown(lines[number - 1])} is not a graph's name and a "
                "weight above 0; give those two columns, or a header with name and target"
            )
        targets[graph_name(cells[name_at])] = as_weight(Fraction(weight))
    if not targets:
        raise InputError(
            f"{path}: it has no targets; give a graph's name and a weight on each line"
        )
    return targets


def _last_row(lines: list[str]) -> str:
    return next((line for line in reversed(lines) if line.strip()[:1] not in ("", "#")), "")
